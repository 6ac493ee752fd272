"""Rows come back when the fault is the pilot's, and errors stay aside when it is not."""

import re
from itertools import combinations

import numpy as np
import pytest
import pyvinecopulib as pv

import mmdcop
from mmdcop.copulas import FAMILIES
from mmdcop.data.shared_curve import _longest_chain, shared_curve
from mmdcop.examples import populations
from mmdcop.screening import second_looks
from mmdcop.screening.pair_pilot import PairPilot
from mmdcop.study.populations.matrices import banded
from tests.helpers import member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def shocked():
    return populations.common_shock(10_000, np.random.default_rng(0))[0]


def chain_of(pairs, n, rng):
    """Draw from a vine of one tree, which joins the columns in order."""
    structure = pv.DVineStructure(list(range(1, len(pairs) + 2)), trunc_lvl=1)
    tree = [pair.to_pyvinecopulib() for pair in pairs]
    vine = pv.Vinecop.from_structure(structure=structure, pair_copulas=[tree])
    return vine.inverse_rosenblatt(rng.random((n, len(pairs) + 1)))


def test_a_wrong_family_keeps_the_rows_that_a_better_one_explains_and_says_so():
    x = shocked()
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert len(fit.outliers) <= 0.001 * len(x) and len(fit.doubtful) > 0.005 * len(x)
    (note,) = [note for note in fit.notes if "but not under joe, which fits better" in note]
    assert "doubtful='drop'" in note and f"tau is {fit.tau:.3f} with them" in note
    plain = mmdcop.fit(np.delete(x, fit.outliers, axis=0), "gaussian", method="cml")
    assert fit.tau == pytest.approx(plain.tau, abs=1e-6)
    assert fit.confint(n_resamples=99, rng=0) == pytest.approx(
        plain.confint(n_resamples=99, rng=0), abs=1e-5
    )


def test_the_user_can_drop_such_rows():
    x = shocked()
    in_doubt = mmdcop.fit(x, "gaussian", method="reweighted").doubtful
    fit = mmdcop.fit(x, "gaussian", method="reweighted", doubtful="drop")
    assert fit.dropped == len(in_doubt) and np.isnan(fit.rarity[in_doubt]).all()


def test_an_error_goes_even_then():
    x = member("gumbel", 0.7).rvs(10_000, rng=1)
    x[0] = 0, 1
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert 0 in fit.outliers and len(fit.doubtful) > 25


def test_a_cluster_that_no_family_explains_goes_under_a_wrong_family():
    x = member("gumbel", 0.7).rvs(2000, rng=0)
    x[:100] = [0.2, 0.8] + 0.02 * x[:100]
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert set(range(100)) <= set(fit.outliers)


def test_a_poor_fit_that_outliers_cause_excuses_none_of_them():
    x = member("gaussian").rvs(5000, rng=0)
    x[:500] = member("gaussian", -0.8).rvs(500, rng=1)
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert fit.gof(n_resamples=19, rng=0).pvalue == 0.05
    assert np.sum(fit.outliers < 500) > 50 and not len(fit.doubtful)


def test_the_interval_of_a_flexible_tail_is_that_of_the_plain_fit():
    x = member("tawn2", 0.85).rvs(1000, rng=0)
    found, plain = (
        mmdcop.fit(x, "tawn2", method=name).confint(n_resamples=99, rng=0)
        for name in ("reweighted", "cml")
    )
    assert found == pytest.approx(plain, abs=0.01)


def test_a_row_that_comes_back_beside_a_block_is_not_called_rare():
    claims = populations.claims(5000, np.random.default_rng(0))
    fit = mmdcop.fit(claims, "gaussian", method="reweighted")
    assert np.delete(fit.rarity, fit.outliers).min() > 1e-4


@pytest.mark.parametrize(("family", "tau"), [("tawn", 0.85), ("student", 0.9)])
def test_a_vine_keeps_the_tails_of_a_flexible_pair_and_not_an_error(family, tau):
    x = chain_of([member(family, tau), member("gaussian", 0.8)], 3000, np.random.default_rng(0))
    assert len(mmdcop.fit_vine(x).outliers) <= 7
    x[0, 1:] = 0.01, 0.99
    outliers = mmdcop.fit_vine(x).outliers
    assert 0 in outliers and len(outliers) <= 8


def vine_losses(count, seed):
    rng = np.random.default_rng(seed)
    names = [name for name, family in mmdcop.FAMILIES.items() if family.has_density]
    for _ in range(count):
        families = [mmdcop.FAMILIES[name] for name in rng.choice(names, 3)]
        pairs = [
            mmdcop.copula(f.name, tau=(f.sign or 1) * rng.uniform(0.05, 0.9)) for f in families
        ]
        x = chain_of(pairs, rng.choice([300, 1000, 3000]), rng)
        yield len(mmdcop.fit_vine(x).outliers) / len(x)


def test_clean_vines_stay_whole():
    assert np.mean([*vine_losses(8, seed=1)]) <= 0.005


@pytest.mark.accuracy
def test_clean_vines_stay_whole_in_many_samples():
    losses = np.array([*vine_losses(100, seed=2)])
    print(
        f"vines: {100 * losses.mean():.2f} % of rows on average, {100 * losses.max():.1f} % at most"
    )
    assert losses.mean() <= 0.005


def test_a_matrix_keeps_the_entries_beside_shared_zeros_and_not_an_error():
    rng = np.random.default_rng(0)
    x = mmdcop.EllipticalCopula(banded(5, 0.7)).rvs(1000, rng=rng)
    x[600:] = 0
    x[0] = 0.999, 0.999, 0.001, 0.999, 0.999
    fit = mmdcop.fit_elliptical(x)
    assert fit.outlying_cells[0, 2] or 0 in fit.outliers
    assert fit.outlying_cells.sum() + 5 * len(fit.outliers) <= 0.005 * x.size
    assert not [note for note in fit.notes if "entries, which is far more" in note]


def test_a_matrix_that_loses_many_entries_says_that_its_model_may_be_wrong():
    x = chain_of([member("tawn", 0.85), member("gaussian")], 1000, np.random.default_rng(0))
    fit = mmdcop.fit_elliptical(x)
    (note,) = [note for note in fit.notes if "honest entries" in note]
    assert f"{fit.outlying_cells.sum()} of 3000 entries" in note


def test_a_family_that_suits_neither_a_shared_block_nor_the_rest_keeps_the_rows():
    """Beside such a block, `select` can name a family that the other rows are far from."""
    x = member("tawn2", 0.5).rvs(50_000, rng=0)
    x[:10_000] = 0
    fit = mmdcop.fit(x, "tawn_180", method="reweighted")
    assert len(fit.outliers) <= 0.005 * len(x) < len(fit.doubtful)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("tau", "n"), [(0.4, 5000), (0.6, 300), (0.9, 1000)])
def test_a_singular_part_costs_no_row_and_is_named(tau, n, sign):
    x = member("marshall_olkin", tau).rvs(n, rng=0)
    on_diagonal = np.isclose(x[:, 0], x[:, 1], rtol=1e-12).sum()
    fit = mmdcop.fit(x * [1, sign], "gaussian", method="reweighted")
    assert len(fit.outliers) <= 0.005 * n < len(fit.doubtful)
    (note,) = [note for note in fit.notes if "lie exactly on one curve" in note]
    assert 0 <= int(re.search(r"because (\d+) rows", note)[1]) - on_diagonal <= 0.02 * n
    assert ("marshall_olkin_2" in note) == (sign > 0)


def test_a_singular_part_shows_through_fine_rounding():
    x = np.ceil(100 * member("marshall_olkin", 0.6).rvs(1000, rng=0))
    assert len(mmdcop.fit(x, "gumbel", method="reweighted").outliers) <= 5


def test_a_cluster_goes_although_a_coarse_scale_has_a_heavy_diagonal():
    x = np.ceil(20 * member("gumbel", 0.95).rvs(1000, rng=0))
    x[:100] = 1, 20
    assert set(range(100)) <= set(mmdcop.fit(x, "gumbel", method="reweighted").outliers)


def test_an_error_goes_beside_a_total_that_often_has_one_part():
    rng = np.random.default_rng(0)
    part, rest = rng.lognormal(size=(2, 3000))
    x = np.column_stack([part, part * (1 + 0.5 * rest * (rng.random(3000) < 0.4))]).round(2)
    x[0] = x[:, 0].max(), x[:, 1].min()
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert 0 in fit.outliers and len(fit.outliers) <= 15 < len(fit.doubtful)


@pytest.mark.parametrize("family", ["gaussian", "clayton", "student", "tawn"])
def test_strong_dependence_with_a_density_has_no_shared_curve(family):
    x = member(family, 0.9).rvs(1000, rng=0)
    assert not shared_curve(x).any() and not shared_curve(x.round(2)).any()


def test_a_crowd_at_one_point_is_no_curve():
    x = member("gaussian").rvs(1000, rng=0)
    x[:400] = 0.5
    assert not shared_curve(x).any()


def test_the_longest_chain_is_that_of_a_search_of_every_subset():
    def is_chain(points):
        steps = np.diff(points, axis=0)
        return ((steps > 0).all(axis=1) | (steps == 0).all(axis=1)).all()

    rng = np.random.default_rng(0)
    for _ in range(30):
        points = np.array(sorted(rng.integers(4, size=(9, 2)).tolist()))
        rising = [
            size
            for size in range(1, len(points) + 1)
            for subset in combinations(points, size)
            if is_chain(subset)
        ]
        chain = points[_longest_chain(points)]
        assert len(chain) == max(rising) and is_chain(chain)


def test_errors_that_pass_for_a_flexible_tail_are_listed_as_doubtful():
    rng = np.random.default_rng(0)
    x = member("tawn", 0.9).rvs(1000, rng=rng)
    x[:20, 1] = rng.random(20)
    fit = mmdcop.fit(x, "tawn", method="reweighted")
    assert np.sum(fit.outliers < 20) + np.sum(fit.doubtful < 20) >= 12
    assert any("plausible only as the tail of tawn" in note for note in fit.notes)


def with_shared_zeros():
    x = mmdcop.copula("gaussian", tau=0.2).rvs(1000, rng=0)
    x[:700] = 0
    return x


@pytest.mark.parametrize(
    ("x", "family"),
    [
        (with_shared_zeros(), "gaussian"),
        (mmdcop.copula("marshall_olkin", tau=0.7).rvs(1000, rng=0), "gaussian"),
        (mmdcop.copula("tawn", tau=0.6).rvs(1000, rng=1), "tawn"),
        (mmdcop.copula("clayton", tau=0.8).rvs(1000, rng=2), "gumbel"),
    ],
)
def test_a_look_brings_rows_back_and_leaves_the_earlier_verdict_as_it_was(x, family):
    sample = mmdcop.fit(x, family).data.sample
    pilot = PairPilot(sample, sample.weights, [FAMILIES[family]])
    pilot.run()
    verdicts = [second_looks.PairVerdict.of(pilot, 0)]
    for look in second_looks.OF_A_PAIR:
        for array in (verdicts[-1].is_kept, verdicts[-1].rarity, verdicts[-1].coordinates):
            array.flags.writeable = False
        verdicts.append(look(verdicts[-1]))
        assert np.all(verdicts[-1].is_kept >= verdicts[-2].is_kept)
    assert verdicts[-1].lost < verdicts[0].lost


def test_a_few_doubtful_rows_of_clean_student_data_are_listed_without_a_warning():
    model = mmdcop.copula("student", tau=0.5, df=4)
    fits = (mmdcop.fit(model.rvs(1000, rng=k), "student", method="reweighted") for k in range(50))
    doubting = [fit for fit in fits if len(fit.doubtful)]
    assert len(doubting) >= 2
    assert not any("doubtful" in note for fit in doubting for note in fit.notes)
    assert f"doubtful, and kept: {len(doubting[0].doubtful)} of 1000" in doubting[0].summary()


def test_many_doubtful_rows_are_warned_of():
    x = mmdcop.copula("marshall_olkin", tau=0.7).rvs(1000, rng=0)
    with pytest.warns(mmdcop.FitWarning, match="listed as doubtful"):
        mmdcop.fit(x, "gaussian", method="reweighted")
