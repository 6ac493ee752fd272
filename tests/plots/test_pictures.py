"""What the pictures of a fit draw is what the data and the fit hold."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

import mmdcop
from mmdcop.plots import plot_elliptical, plot_fit, plot_vine
from tests.helpers import member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def panel(figure, title):
    (ax,) = [ax for ax in figure.get_axes() if ax.get_title().startswith(title)]
    return ax


def labelled(artists, words):
    (artist,) = [each for each in artists if words in each.get_label()]
    return artist


def in_order(points):
    return np.array(sorted(np.asarray(points).tolist()))


@pytest.fixture(scope="module")
def pair():
    x = 10 + member("gumbel", 0.7).rvs(400, rng=0)
    x[7] = 10.01, 10.99
    return x


@pytest.fixture(scope="module")
def table():
    """Give a chain of columns, shuffled, with one entry that is far too low."""
    x = np.random.default_rng(0).normal(size=(500, 4)) * [2, 0.5, 0.5, 0.5]
    frame = pd.DataFrame(x.cumsum(axis=1), columns=list("abcd"))[list("cadb")]
    frame.iloc[9] = [3, 3, 3, -3]
    return frame


def test_every_row_is_drawn_once_with_its_verdict(pair):
    fit = mmdcop.fit(pair, "gumbel", method="reweighted")
    kept, aside = panel(plot_fit(fit), "Data").collections
    assert 7 in fit.outliers and aside.get_label() == f"{len(fit.outliers)} set aside as rare"
    assert in_order(aside.get_offsets()) == pytest.approx(in_order(pair[fit.outliers]))
    others = np.delete(pair, fit.outliers, axis=0)
    assert in_order(kept.get_offsets()) == pytest.approx(in_order(others))


def test_the_ranks_are_the_pseudo_observations(pair):
    ax = panel(plot_fit(mmdcop.fit(pair, "gumbel", method="cml")), "Gumbel")
    ranks = rankdata(pair, axis=0) / 401
    assert in_order(ax.collections[-1].get_offsets()) == pytest.approx(in_order(ranks))


def test_each_estimate_is_marked_and_that_of_mmd_at_the_least_of_the_curve(pair):
    mmd, cml = (mmdcop.fit(pair, "gumbel", method=name) for name in ("mmd", "cml"))
    curve, *marks = panel(plot_fit(mmd, cml), "MMD criterion").lines
    assert [mark.get_xdata()[0] for mark in marks] == [mmd.tau, cml.tau]
    assert curve.get_xdata()[curve.get_ydata().argmin()] == pytest.approx(mmd.tau, abs=0.01)


@pytest.mark.parametrize(("title", "sign"), [("Both low", 1), ("Both high", -1)])
def test_a_corner_shows_the_share_of_a_tail_that_is_in_the_other(pair, title, sign):
    fit = mmdcop.fit(pair, "gumbel")
    ax = panel(plot_fit(fit), title)
    share, seen = labelled(ax.lines, "All rows").get_xydata()[-1]
    in_tail = rankdata(sign * pair, axis=0) <= 400 * 0.3
    assert share == pytest.approx(30) and seen == in_tail.all(axis=1).sum() / 120
    mass = fit.copula.cdf([0.3, 0.3]) if sign > 0 else fit.copula.sf([0.7, 0.7])
    assert labelled(ax.lines, "Model").get_ydata()[-1] == pytest.approx(mass / 0.3, rel=0.01)


def test_a_matrix_is_drawn_under_the_names_of_its_columns(table):
    fit = mmdcop.fit_elliptical(table)
    figure = plot_elliptical(fit)
    left = panel(figure, "Gaussian")
    names = [label.get_text() for label in left.get_yticklabels()]
    assert names in (list("abcd"), list("dcba"))
    by_name = pd.DataFrame(fit.correlation, table.columns, table.columns)
    assert np.array_equal(left.images[0].get_array(), by_name.loc[names, names])
    marks = labelled(panel(figure, "Entries").collections, "lower than expected").get_segments()
    assert [9, names.index("b")] in np.mean(marks, axis=1).tolist()


def test_each_panel_of_a_vine_has_the_ranks_of_the_pair_that_it_names(table):
    vine = mmdcop.fit_vine(table, families=["gaussian"])
    ranks = table.rank(method="first") / 501
    taus = {pair.columns: pair.copula.tau for pair in vine.pairs}
    panels = plot_vine(vine).axes
    assert len(panels) == 3 and 9 in vine.outliers
    for ax in panels:
        names = ax.get_xlabel(), ax.get_ylabel()
        assert ax.get_title() == f"Gaussian, τ = {taus[names]:.2f}"
        aside = labelled(ax.collections, "set aside").get_offsets()
        assert in_order(aside) == pytest.approx(in_order(ranks.iloc[vine.outliers][list(names)]))
