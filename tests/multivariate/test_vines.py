import json
import warnings

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from scipy import stats

import mmdcop
from mmdcop.cli.main import main
from tests.helpers import SPOILERS, TIES, member, random_vine

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

RNG = np.random.default_rng(3)
TRUTH = random_vine(4, RNG)
CLEAN, DRAWS = (TRUTH.inverse_rosenblatt(RNG.random((n, 4))) for n in (800, 4000))
NAMES = ["gold", "silver", "oil $a$", "gas"]
FRAME = pd.DataFrame(SPOILERS["5 % in a corner"](CLEAN, RNG) * [1, 10, 100, 1000], columns=NAMES)


def divergence(vinecop):
    return np.mean(TRUTH.logpdf(DRAWS) - vinecop.logpdf(DRAWS))


@pytest.fixture(scope="module")
def vine():
    return mmdcop.fit_vine(FRAME)


def test_outliers_are_found_and_do_no_harm(vine):
    assert type(vine.vinecop) is pv.Vinecop
    assert set(range(40)) <= set(vine.outliers) and len(vine.outliers) < 50
    controls = pv.FitControlsVinecop(family_set=pv.families.one_par)
    theirs = pv.Vinecop.from_data(pv.to_pseudo_obs(FRAME.to_numpy()), controls)
    by_mmd = mmdcop.fit_vine(FRAME, method="mmd")
    assert divergence(vine.vinecop) < 0.04 < divergence(by_mmd.vinecop) < divergence(theirs)
    assert not len(by_mmd.outliers)


def test_draws_and_json(vine):
    draws, kept = vine.rvs(3000, margins="kept", rng=0), FRAME.drop(index=vine.outliers)
    assert np.abs(stats.spearmanr(draws)[0] - stats.spearmanr(kept)[0]).max() < 0.06
    assert np.isin(draws[:, 3], kept["gas"]).all()
    assert np.array_equal(mmdcop.from_json(vine.to_json()).pdf(DRAWS), vine.vinecop.pdf(DRAWS))


@pytest.mark.parametrize("method", ["reweighted", "mmd"])
@pytest.mark.parametrize("name", ["clayton_90", "gumbel_270"])
@pytest.mark.parametrize("structure", [None, [0, 1], [1, 0]])
def test_a_pair_keeps_its_orientation(name, method, structure):
    x = member(name).rvs(1500, rng=0)
    found = mmdcop.fit_vine(x, method=method, structure=structure)
    assert np.mean(member(name).logpdf(x) - found.vinecop.logpdf(x)) < 0.02
    (pair,) = found.pairs
    points = x if pair.columns[0] == "column 1" else x[:, ::-1]
    assert np.allclose(pair.copula.logpdf(points), found.vinecop.logpdf(x))


def test_structure_families_and_truncation():
    order = ["gas", "gold", "oil $a$", "silver"]
    found = mmdcop.fit_vine(FRAME, structure=order, families=["frank"], truncation=1)
    assert [set(p.columns) for p in found.pairs] == [set(order[k : k + 2]) for k in range(3)]
    assert {pair.copula.name for pair in found.pairs} == {"frank"}
    assert mmdcop.from_json(found.to_json()).trunc_lvl == 1
    given = mmdcop.fit_vine(CLEAN, method="mmd", structure=TRUTH.structure)
    assert np.array_equal(given.vinecop.matrix, TRUTH.matrix)


@pytest.mark.parametrize("method", ["reweighted", "mmd"])
def test_weak_pairs_become_independence(method):
    found = mmdcop.fit_vine(np.random.default_rng(0).random((500, 4)), method=method)
    assert sum(pair.copula.name == "independence" for pair in found.pairs) >= 5


@pytest.mark.parametrize("method", ["reweighted", "mmd"])
def test_ties_leave_no_bias(method):
    x = np.random.default_rng(0).normal(size=(1000, 3)).cumsum(axis=1)
    u = stats.norm.cdf(x / np.sqrt([1, 2, 3]))
    u[:, ::2] = TIES["60 % zeros"](u[:, ::2])
    with pytest.warns(mmdcop.FitWarning, match="Heavy ties in column 1"):
        found = mmdcop.fit_vine(u, method=method, structure=[0, 1, 2], families=["gaussian"])
    rhos = [pair.copula.params["rho"] for pair in found.pairs]
    assert rhos == pytest.approx([0.5**0.5, (2 / 3) ** 0.5, 0], abs=0.08)
    assert len(found.outliers) < 6


def test_awkward_data():
    gappy = FRAME.copy()
    gappy.loc[2, "silver"] = np.nan
    with pytest.raises(ValueError, match="position 2, in silver"):
        mmdcop.fit_vine(gappy)
    found = mmdcop.fit_vine(gappy, missing="drop", truncation=1)
    assert found.dropped == 1 and 2 not in found.outliers and 39 in found.outliers
    for data, options, cause in [
        (FRAME.assign(gas=1), {}, "gas is constant"),
        (FRAME[:4], {}, "at least 5"),
        (FRAME[["gas"]], {}, "d from 2 to 50"),
        (FRAME, {"structure": ["gas", "gold"]}, "each of the 4 columns"),
        (FRAME, {"truncation": 0}, "truncation"),
        (FRAME, {"families": ["marshall_olkin"]}, "no density"),
    ]:
        with pytest.raises(ValueError, match=cause):
            mmdcop.fit_vine(data, **options)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", mmdcop.FitWarning)
        found = mmdcop.fit_vine(FRAME[:300].assign(gas=-FRAME["gold"][:300]))
    assert found.status == "boundary"
    assert "gold and gas are perfectly dependent" in str(said[0].message)
    assert mmdcop.fit_vine(CLEAN[:5]).n == 5


def test_the_command(vine, tmp_path, capsys):
    path, plot = str(tmp_path / "data.csv"), tmp_path / "pairs.svg"
    FRAME.to_csv(path)
    assert main(["vine", path, "--json", "--plot", str(plot)]) == 0
    out = capsys.readouterr().out
    assert json.loads(out)["suspect_lines"] == (vine.outliers + 2).tolist()
    assert mmdcop.from_json(out).dim == 4
    assert "oil $a$" in plot.read_text()
    assert main(["fit", path]) == 1
    assert "mmdcop vine" in capsys.readouterr().err


def test_one_bad_cell_shows_in_a_long_row():
    rng = np.random.default_rng(0)
    x = rng.random((500, 12))
    x[:, :2] = mmdcop.copula("gaussian", tau=0.5).rvs(500, rng=rng)
    x[0] = [0.05, 0.97, *[0.5] * 10]  # the sum of its squared scores is no surprise at d = 12
    assert 0 in mmdcop.fit_vine(x, families=["gaussian"]).outliers


def test_a_pair_on_a_boundary_says_whose_it_is():
    opposed = mmdcop.fit_vine(member("gaussian", -0.4).rvs(500, rng=0), families=["clayton"])
    assert opposed.status == "boundary" and "Try 'clayton_90'" in opposed.notes[0]
    strong = mmdcop.fit_vine(mmdcop.copula("frank", theta=80).rvs(500, rng=0), families=["frank"])
    assert "pyvinecopulib's bound" in strong.notes[0]


def test_a_structure_with_no_tree_is_refused():
    with pytest.raises(ValueError, match="no tree"):
        mmdcop.fit_vine(CLEAN, structure=pv.RVineStructure(4, 0))
