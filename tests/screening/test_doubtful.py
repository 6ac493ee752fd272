"""What the data cannot tell from an event stays in the fit, and the user decides."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.cli.main import main
from mmdcop.data import breaks
from mmdcop.examples.populations import common_shock
from mmdcop.plots import plot_elliptical, plot_fit, plot_vine
from mmdcop.screening.strays import find_strays
from tests.helpers import LOGNORMAL, banded, equicorrelated

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

FAMILIES = ["gaussian", "gumbel", "joe"]
MODELS = {
    "pair": (2, lambda x, **options: mmdcop.select(x, families=FAMILIES, **options).best, plot_fit),
    "vine": (3, partial(mmdcop.fit_vine, families=FAMILIES), plot_vine),
    "matrix": (3, mmdcop.fit_elliptical, plot_elliptical),
}


def shock(seed, d=2):
    return common_shock(1000, np.random.default_rng(seed), d)[0]


@pytest.mark.parametrize("seed", range(10))
def test_the_largest_events_of_a_common_shock_stay(seed):
    x = shock(seed)
    fit = mmdcop.fit(x, "joe", method="reweighted")
    assert not set(np.argsort(-x.min(axis=1))[:30]) & set(fit.outliers) and len(fit.outliers) < 6


@pytest.mark.parametrize("kind", MODELS)
def test_a_doubt_is_shown_and_can_be_settled_either_way(kind):
    d, fit_to, plot = MODELS[kind]
    x = shock(4, d)
    fit, kept, dropped = (fit_to(x, doubtful=choice) for choice in ("warn", "keep", "drop"))
    count, (note,) = len(fit.doubtful), [note for note in fit.notes if "doubtful" in note]
    assert count >= 10 and x[fit.doubtful].min() > np.quantile(x, 0.8)
    assert "with them" in note and "doubtful='drop'" in note and "doubtful='keep'" in note
    assert str(count) in "".join(
        text.get_text() for text in plot(fit).legends[0].texts if "doubtful" in text.get_text()
    )
    assert kept.bic == fit.bic and kept.notes == [each for each in fit.notes if each != note]
    assert dropped.dropped == count and np.isnan(dropped.rarity[fit.doubtful]).all()
    assert dropped.bic == fit_to(np.delete(x, fit.doubtful, axis=0)).bic
    if kind == "pair":
        assert f"{fit.tau:.3f} with them, and {dropped.tau:.3f} without" in note


def test_the_command_lists_doubtful_rows_and_can_drop_them(tmp_path, capsys):
    np.savetxt(path := tmp_path / "shock.csv", x := shock(4), delimiter=",")
    doubtful = mmdcop.fit(x, "joe", method="reweighted").doubtful
    command = ["fit", str(path), "--among", "joe", "--n-resamples", "9", "--json"]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["doubtful_lines"] == (doubtful + 1).tolist()
    assert main([*command, "--doubtful", "drop", "--rows", str(tmp_path / "rows.csv")]) == 0
    notes = json.loads(capsys.readouterr().out)["notes"]
    assert notes[0] == f"Left out {len(doubtful)} of 1000 rows as doubtful."
    assert (pd.read_csv(tmp_path / "rows.csv")["reason"][doubtful] == "doubtful").all()


def test_ranks_cannot_speak_for_a_cluster():
    x = shock(4)
    doubtful = mmdcop.fit(x, "joe", method="reweighted").doubtful
    ranked = mmdcop.fit(stats.rankdata(x, axis=0) / 1001, "joe", method="reweighted")
    assert set(doubtful) <= set(ranked.outliers) and not len(ranked.doubtful)


@pytest.mark.parametrize("seed", range(20))
def test_shared_zeros_stay(seed):
    x = np.random.default_rng(seed).exponential(size=(200, 2))
    x[:40] = 0
    assert mmdcop.fit(x, "gaussian", method="reweighted").outliers.min(initial=40) >= 40


@pytest.mark.parametrize("kind", MODELS)
def test_a_trend_is_no_error_and_is_named(kind):
    d, fit_to, _ = MODELS[kind]
    rng = np.random.default_rng(0)
    level = np.interp(np.arange(1500), [0, 300, 400, 1500], [12, 13, 6, 2])
    rates = (level[:, None] + 0.05 * rng.normal(size=(1500, d)).cumsum(axis=0)).round(2)
    fit = fit_to(rates + rng.normal(0, 0.2, rates.shape).round(2))
    assert {row.reason for row in fit.outlier_table} <= {"rare"} and len(fit.outliers) < 75
    assert any("look like a time series" in note for note in fit.notes)


def test_calm_rows_of_a_wide_common_shock_stay():
    assert len(mmdcop.fit_elliptical(shock(0, 20)).outliers) <= 5


@pytest.mark.parametrize("d", [20, 40])
def test_a_wrong_unit_is_found_among_any_number_of_columns(d):
    x = np.exp(stats.multivariate_normal(cov=banded(d)).rvs(1000, random_state=0))
    x[:50, [2, 14]] *= 1e4
    assert mmdcop.fit_elliptical(x).outlying_cells[:50, [2, 14]].all()


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize("count", [20, 100])
def test_a_wrong_unit_in_one_column(factor, count):
    x = LOGNORMAL**0.5
    x[:count, 0] *= factor
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert [row.position for row in fit.outlier_table if row.reason == "stray"] == [*range(count)]
    assert f"{count} values of column 1 lie beyond a gap" in fit.notes[0]


def test_a_second_mode_of_an_ordinary_size_is_only_doubtful():
    x = 20 + equicorrelated(1000, 2, 0.1)
    x[:100, 0] += 15
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert len(fit.outliers) < 8 and fit.doubtful.max() < 100 and len(fit.doubtful) > 92


@pytest.mark.parametrize(
    "law", [stats.norm, stats.expon, stats.pareto(1), stats.lognorm(2), stats.uniform]
)
def test_smooth_tails_seldom_have_strays(law):
    """A tail as heavy as Cauchy's has them in about one column in a hundred."""
    found = find_strays(law.rvs(size=(500, 300), random_state=0))
    assert len(found) <= (1 if np.isfinite(law.mean()) else 6)


def test_the_chance_of_a_gap_is_uniform_in_an_exponential_tail():
    samples = -np.sort(-np.random.default_rng(0).exponential(size=(1000, 200)))
    chances = [breaks.chances_of_gaps(breaks.spacings(x), np.array([5, 80])) for x in samples]
    assert stats.kstest(np.ravel(chances), "uniform").pvalue > 0.01
