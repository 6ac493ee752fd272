"""Codes are found by their evidence, and can be declared by column."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.cli.main import main
from mmdcop.data.checks import prepare
from tests.helpers import LOGNORMAL, equicorrelated

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

RNG = np.random.default_rng(0)
POSITIVE, NORMAL, RATINGS = RNG.lognormal(size=500), RNG.normal(size=500), RNG.integers(1, 6, 500)


def beside_noise(column):
    """The second column can then say nothing for or against a code."""
    return prepare(np.column_stack([column, np.random.default_rng(1).random(len(column))]))


@pytest.mark.parametrize(
    ("column", "codes"),
    [
        (POSITIVE, [-999]),
        (POSITIVE, [-999 * 0.3048]),
        (POSITIVE, [-99, -88]),
        (POSITIVE * 100, [-9, -8]),
        (POSITIVE * 1e5, [-1]),
        (NORMAL, [-9999, -999, 9999]),
        (NORMAL, [float(np.float32(-999.9))]),
        (NORMAL, [-32768]),
        (NORMAL, [9.97e36]),
        (NORMAL, [12.5]),
        (RATINGS, [9]),
        (RATINGS, [98, 99]),
        (RATINGS > 3, [-9]),
        (RATINGS > 3, [98, 99]),
    ],
)
def test_codes_are_found(column, codes):
    assert sorted(beside_noise(np.append(column, np.repeat(codes, 12))).codes[0]) == codes


@pytest.mark.parametrize(
    "column",
    [
        np.where(NORMAL > 0, 0, 1000 + POSITIVE),  # zeros, however far from the rest
        np.minimum(POSITIVE * 3000, 9999),  # a policy limit
        np.maximum(POSITIVE * 1000, 999),  # a deductible
        np.minimum(RNG.normal(70, 20, 500).round(), 99),  # ages
        RNG.integers(1, 10, 500),
        RNG.integers(-1, 2, 500),
        np.sign(NORMAL),
        np.maximum(NORMAL, -1),
        np.where(NORMAL < 0, -1, np.exp(NORMAL) - 1),  # a total loss
        RNG.poisson(3, 5000).clip(max=9),
        RNG.choice([9, 19, 49, 99], 500, p=[0.4, 0.3, 0.2, 0.1]),
        RNG.choice([0, 1, 3, 9], 500, p=[0.4, 0.3, 0.2, 0.1]),
        RNG.choice([1, 2, 5, 10, 20], 500, p=[0.4, 0.3, 0.1, 0.1, 0.1]),
    ],
)
def test_repeated_extremes_that_are_data(column):
    assert beside_noise(column.astype(float)).codes == ((), ())


def test_a_code_does_not_take_an_honest_zero_with_it():
    column = np.concatenate([[-9.99] * 100, [0, 0], (0.2 + POSITIVE / 10).round(2)])
    assert beside_noise(column).codes[0] == (-9.99,)


@pytest.mark.parametrize("code", [-200, -666, -1000])
def test_a_code_in_every_column_makes_no_tail_dependence(code):
    x = 100 * np.exp(0.5 * equicorrelated(1000, 6, 0.3))
    x[:50] = code
    fit = mmdcop.fit_elliptical(x)
    assert fit.family == "gaussian" and fit.outlying_cells[:50].all()
    assert fit.correlation[np.triu_indices(6, 1)].mean() == pytest.approx(0.3, abs=0.03)
    assert mmdcop.select(x[:, :2], families=["gaussian", "joe_180"]).best.copula.name == "gaussian"


def test_the_other_column_tells_a_total_loss_from_a_code():
    x = np.exp(equicorrelated(1000, 2, 0.707)) - 1
    is_lost = x[:, 0] < 0
    x[is_lost, 0] = -1
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert fit.tau == pytest.approx(0.5, abs=0.04) and len(fit.outliers) < 5
    assert is_lost[fit.doubtful].all() and len(fit.doubtful) > 480
    x[is_lost, 1] = np.random.default_rng(0).choice(x[~is_lost, 1], is_lost.sum())
    assert prepare(x).codes == ((-1,), ())


@pytest.mark.parametrize(
    ("cells", "code"), [(np.s_[:50], -999), (np.s_[:150, 0], -999), (np.s_[:20], 9999)]
)
def test_a_code_is_named_and_set_aside(cells, code):
    x = LOGNORMAL.copy()
    x[cells] = code
    coded = np.flatnonzero((x == code).any(axis=1))
    with pytest.warns(mmdcop.FitWarning, match=f"{code} looks like a code .* {len(coded)} rows"):
        fit = mmdcop.select(x).best
    assert (fit.copula.name, fit.tau) == ("gaussian", pytest.approx(0.4, abs=0.02))
    assert [row.position for row in fit.outlier_table if row.reason == "code"] == coded.tolist()
    assert code not in fit.rvs(5000, rng=0)
    declared = mmdcop.fit(x, "gaussian", method="reweighted", na_values=code)
    assert (declared.tau, declared.dropped, declared.notes) == (fit.tau, len(coded), [])
    assert "fits those rows as data" in mmdcop.fit(x, "gaussian").notes[0]
    assert "code" not in mmdcop.fit(x, "gaussian", method="reweighted", na_values=[]).notes[0]


def test_a_vine_sets_codes_aside():
    x = pd.DataFrame(stats.norm.rvs(size=(400, 3), random_state=0).cumsum(axis=1), columns=[*"abc"])
    x.loc[:39, "b"] = -999
    vine = mmdcop.fit_vine(x)
    assert vine.outliers[:40].tolist() == list(range(40)) and "40 rows of b" in vine.notes[0]
    assert vine.pairs == mmdcop.fit_vine(x, na_values=[-999]).pairs


AGES = pd.DataFrame(equicorrelated(400, 2, 0.5) * [15, 1] + [80, 5], columns=["age", "wave"])
AGES["age"], AGES.loc[:29, "wave"] = AGES["age"].round(), 99


def test_codes_by_column(tmp_path, capsys):
    assert (AGES["age"][30:] == 99).any()
    for na_values in ({"wave": 99}, {1: [99], "age": []}):
        assert mmdcop.fit(AGES, "gaussian", na_values=na_values).dropped == 30
    assert mmdcop.fit(AGES, "gaussian", na_values={"wave": []}).data.codes == ((), ())
    with pytest.raises(ValueError, match="unknown column 'waves'"):
        mmdcop.fit(AGES, "gaussian", na_values={"waves": 99})

    AGES.to_csv(path := tmp_path / "ages.csv", index=False)
    assert main(["fit", str(path), "--family", "frank", "--json", "--na-values", "wave=99"]) == 0
    assert json.loads(capsys.readouterr().out)["dropped"] == 30


def test_a_matrix_loses_the_row_of_a_declared_code_only_if_asked():
    by_cell, by_row = (
        mmdcop.fit_elliptical(AGES, na_values={"wave": 99}, missing=missing)
        for missing in ("raise", "drop")
    )
    assert (by_cell.dropped, by_row.dropped) == (0, 30)


def test_na_values_must_be_numbers():
    with pytest.raises(ValueError, match="na_values must be a number"):
        mmdcop.fit(LOGNORMAL, "gaussian", na_values="n/a")
