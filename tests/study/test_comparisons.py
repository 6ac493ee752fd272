"""Differences, ratios and their errors, against the same made by hand from the single fits."""

import numpy as np
import pytest
from scipy import stats

from mmdcop.study.config import ConfigError
from mmdcop.study.measures import statistics
from tests.study.helpers import run, show

KEYS = {"estimators": ["cml", "itau"], "replications": 60}


def errors_of(fits, query):
    return fits.query(query).sort_values("replicate")["estimate"].to_numpy() - 0.5


def number(shown, query):
    return shown.numbers.query(query)[["value", "value_se"]].to_numpy().ravel().tolist()


@pytest.mark.parametrize(("y", "power"), [("mse", 1), ("rmse", 0.5)])
def test_the_error_of_a_ratio_is_that_of_a_paired_bootstrap(tmp_path, y, power):
    keys = {"estimators": ["cml", "itau"], "epsilon": 0, "replications": 400}
    _, table, fits = run(tmp_path, plot={"relative_to": "cml", "y": y}, **keys)
    squares = (
        fits.pivot(index="replicate", columns="cell", values="estimate").to_numpy() - 0.5
    ) ** 2
    means = squares[np.random.default_rng(0).integers(400, size=(2000, 400))].mean(axis=1)
    assert table["ratio"].tolist() == pytest.approx([1, table[y][1] / table[y][0]])
    assert table["ratio_se"].tolist() == pytest.approx(
        [0, np.std((means[:, 1] / means[:, 0]) ** power)], rel=0.1
    )


def test_the_change_from_the_clean_sample_is_paired(tmp_path):
    shown = show(tmp_path, plot={"y": "bias", "minus": {"epsilon": 0}}, **KEYS)
    spoilt, clean = (
        errors_of(shown.fits, f"estimator == 'cml' and epsilon {x} 0") for x in (">", "==")
    )
    change = spoilt - clean
    found = number(shown, "estimator == 'cml' and epsilon > 0")
    assert found == pytest.approx([change.mean(), stats.sem(change)])
    assert "its error is paired" in shown.caption


def test_cells_with_other_samples_are_independent(tmp_path):
    plot = {"y": "mse", "relative_to": {"n": 50}}
    shown = show(tmp_path, n=[50, 100], epsilon=0, plot=plot, **KEYS)
    above, below = (
        errors_of(shown.fits, f"estimator == 'cml' and n == {n}") ** 2 for n in (100, 50)
    )
    ratio = above.mean() / below.mean()
    error = ratio * np.hypot(*(stats.sem(each) / each.mean() for each in (above, below)))
    assert number(shown, "estimator == 'cml' and n == 100") == pytest.approx([ratio, error])
    assert number(shown, "estimator == 'cml' and n == 50") == [1, 0]
    assert "its error is not paired" in shown.caption


def test_a_difference_of_coverages_is_mcnemars(tmp_path):
    plot = {"y": "coverage", "minus": {"estimator": "cml"}}
    intervals = {"method": "bootstrap", "n_resamples": 19}
    shown = show(tmp_path, epsilon=0.02, plot=plot, intervals=intervals, **KEYS)
    fits = shown.fits.assign(covers=lambda x: 1 * ((x["low"] <= 0.5) & (x["high"] >= 0.5)))
    covers = fits.pivot(index="replicate", columns="estimator", values="covers")
    gained, lost = ((covers["itau"] - covers["cml"] == k).sum() for k in (1, -1))
    error = np.sqrt((gained + lost - (gained - lost) ** 2 / 60) / (60 * 59))
    assert number(shown, "estimator == 'itau'") == pytest.approx([(gained - lost) / 60, error])


def test_each_new_measure_follows_its_formula(tmp_path):
    """The errors are those of Table 6 of Morris, White and Crowther (2019)."""
    shown = show(tmp_path, epsilon=0.05, estimators="cml", replications=61)
    error, row = errors_of(shown.fits, "cell == 0"), shown.table.iloc[0]
    spread, square = error.std(ddof=1), error**2
    expected = {
        "bias": (error.mean(), spread / 61**0.5),
        "abs_bias": (abs(error.mean()), spread / 61**0.5),
        "relative_bias": (error.mean() / 0.5, spread / 61**0.5 / 0.5),
        "empirical_se": (spread, spread / (2 * 60) ** 0.5),
        "mse": (square.mean(), (((square - square.mean()) ** 2).sum() / (61 * 60)) ** 0.5),
    }
    for name, both in expected.items():
        assert [row[name], row[f"{name}_se"]] == pytest.approx(both), name
    for name, values in {"median_bias": error, "median_abs_error": abs(error)}.items():
        resampled = stats.bootstrap([values], np.median, rng=0, method="percentile")
        assert row[name] == pytest.approx(np.median(values))
        assert row[f"{name}_se"] == pytest.approx(resampled.standard_error, rel=0.03)


@pytest.mark.parametrize(
    ("statistic", "truth"),
    [
        (statistics.Mean(), lambda mean, spread: mean),
        (statistics.SizeOfMean(), lambda mean, spread: mean),
        (statistics.RootOfMean(), lambda mean, spread: mean**0.5),
        (statistics.Variance(), lambda mean, spread: spread**2),
        (statistics.StandardDeviation(), lambda mean, spread: spread),
        (statistics.Median(), lambda mean, spread: mean),
    ],
    ids=lambda each: type(each).__name__,
)
def test_two_errors_cover_a_value_and_a_paired_difference(statistic, truth):
    common, own = np.random.default_rng(1).normal(size=(2, 600, 200))
    first, second = 5 + common, 6 + 1.2 * (0.8 * common + 0.6 * own)
    (a, error), (b, _) = statistic.estimate(first), statistic.estimate(second)
    paired = np.linalg.norm(statistic.deviations(second) - statistic.deviations(first), axis=1)
    assert 0.92 < np.mean(abs(a - truth(5, 1)) < 2 * error) < 0.98
    assert 0.92 < np.mean(abs(b - a - truth(6, 1.2) + truth(5, 1)) < 2 * paired) < 0.985


def test_a_trade_off_has_a_measure_on_each_axis(tmp_path):
    top = {"outliers": {"spot": {"near": ["u", 0.9], "vary": {"u": [0.01, 0.2, 0.9]}}}}
    x = {"measure": "mse", "where": {"epsilon": 0}, "relative_to": "cml", "label": "Price"}
    y = {"measure": "abs_bias", "where": {"epsilon": 0.05}, "worst_over": "u"}
    keys = {"estimators": ["cml", "mmd_probit"], "gamma": [0.3, 1], "solver": "exact"}
    shown = show(
        tmp_path, top=top, outliers="spot", plot={"x": x, "y": y, "along": "gamma"}, **keys
    )
    point = shown.numbers.query("gamma == 0.3").iloc[0]
    own, theirs = (
        errors_of(shown.fits, f"epsilon == 0 and u == 0.2 and {query}") ** 2
        for query in ("gamma == 0.3", "estimator == 'cml'")
    )
    ratio = own.mean() / theirs.mean()
    errors = [
        errors_of(shown.fits, f"epsilon > 0 and gamma == 0.3 and u == {u}")
        for u in (0.01, 0.2, 0.9)
    ]
    worst = max(errors, key=lambda each: abs(each.mean()))
    assert point[["x_value", "x_value_se", "value", "value_se"]].tolist() == pytest.approx(
        [
            ratio,
            stats.sem(own - ratio * theirs) / theirs.mean(),
            abs(worst.mean()),
            stats.sem(worst),
        ]
    )
    assert len(shown.numbers) == 3 and "“Price” is the ratio of the MSE" in shown.caption


def test_a_table_takes_its_columns_from_different_cells_and_marks_the_best(tmp_path):
    y = [{"measure": "rmse", "where": {"epsilon": each}} for each in (0, 0.05)]
    top = {"estimators": {"twin": {"method": "cml"}}}
    keys = {"estimators": ["cml", "twin", "mmd_probit"], "solver": "exact", "n": 400}
    plot = {"y": y, "table": {"rows": "estimator", "best": True}}
    shown = show(tmp_path, top=top, plot=plot, replications=200, **keys)
    rows = shown.compact.rows
    assert [row.keys for row in rows] == [["CML"], ["twin"], ["MMD probit"]]
    marks = [[entry.is_best for entry in row.entries] for row in rows]
    assert marks == [[True, False], [True, False], [False, True]]
    printed = [float(row.entries[k].value) for k in (0, 1) for row in rows]
    assert printed == pytest.approx(shown.table["rmse"].tolist(), abs=1e-3)


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        ({"relative_to": "nobody"}, "nobody"),
        ({"relative_to": "cml", "y": "bias"}, "says little"),
        ({"relative_to": "cml", "minus": "itau"}, "not both"),
        ({"minus": {"epsilon": 0.3}}, "0.3"),
        ({"minus": {"n": 100}}, "compared with itself"),
        ({"minus": {"epsilon": 0}, "worst_over": "epsilon"}, "no value of it is left"),
        ({"minus": "cml", "yscale": "log"}, "may be negative"),
        ({"minus": "cml", "y": "estimate"}, "needs a measure"),
        ({"along": "gamma"}, "needs a measure under x"),
        ({"kind": "zip"}, "no `intervals` key"),
        ({"ylim": [1, 0]}, "lower end first"),
        ({"x": "epsilon", "xscale": "log"}, "needs positive numbers"),
        ({"width": 85}, "write a unit"),
        ({"title": r"$\nosuch$", "math": True}, "cannot be drawn"),
    ],
)
def test_a_plot_that_has_no_meaning_is_refused_with_its_line(tmp_path, plot, cause):
    with pytest.raises(ConfigError, match=f"(?s){cause}.*mine.yaml, line"):
        run(tmp_path, plot=plot)


def test_an_error_of_the_estimates_is_shown_once_for_all_kinds_of_interval(tmp_path):
    intervals = {"method": ["bootstrap", "subsampling"], "n_resamples": 9}
    shown = show(tmp_path, plot={"y": ["bias", "coverage"]}, intervals=intervals, **KEYS)
    assert shown.numbers["measure"].value_counts().to_dict() == {"coverage": 8, "bias": 4}
    assert shown.drawn and all(entry.value for row in shown.compact.rows for entry in row.entries)
