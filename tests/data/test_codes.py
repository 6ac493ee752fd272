import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.data.codes import likely_codes
from tests.helpers import LOGNORMAL

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

RNG = np.random.default_rng(0)
POSITIVE, NORMAL, RATINGS = RNG.lognormal(size=500), RNG.normal(size=500), RNG.integers(1, 6, 500)


@pytest.mark.parametrize(
    ("column", "codes"),
    [
        (POSITIVE, [-999]),
        (POSITIVE * 1e5, [-1]),
        (NORMAL, [-9999, -999, 9999]),
        (NORMAL, [float(np.float32(-999.9))]),
        (NORMAL, [-32768]),
        (NORMAL, [9.97e36]),
        (NORMAL, [5000]),
        (RATINGS, [9]),
        (RATINGS, [98, 99]),
        (RATINGS > 3, [-9]),
    ],
)
def test_codes_are_found(column, codes):
    assert sorted(likely_codes(np.append(column, np.repeat(codes, 12)))) == codes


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
        np.maximum(NORMAL, -1),  # a total loss
        RNG.poisson(3, 5000).clip(max=9),
    ],
)
def test_repeated_extremes_that_are_data(column):
    assert likely_codes(column.astype(float)) == []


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


def test_na_values_must_be_numbers():
    with pytest.raises(ValueError, match="na_values must be a number"):
        mmdcop.fit(LOGNORMAL, "gaussian", na_values="n/a")
