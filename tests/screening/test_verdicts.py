import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop.plots import plot_fit
from tests.helpers import member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("method", ["reweighted", "mmd"])
def test_every_row_has_a_rarity(method):
    x = member("gumbel", 0.7).rvs(2000, rng=0)
    x[3], x[7] = np.nan, [0.0001, 0.9999]
    fit = mmdcop.fit(x, "gumbel", method=method, missing="drop")
    assert np.flatnonzero(np.isnan(fit.rarity)).tolist() == [3] and np.nanargmin(fit.rarity) == 7
    assert stats.kstest(fit.rarity[8:], "uniform").statistic < 0.06
    table = [row for row in fit.outlier_table if row.position == 7]
    assert table == ([(7, (0.0001, 0.9999), fit.rarity[7], "rare")] if fit.screened else [])


def test_too_many_rows_in_a_cell_of_ratings():
    x = np.ceil(5 * member("gaussian").rvs(1000, rng=0))
    x[:50] = 1, 5
    with pytest.warns(mmdcop.FitWarning, match=r"set aside: 5\d at \(1, 5\)"):
        fit = mmdcop.select(x).best
    assert fit.tau == pytest.approx(0.5, abs=0.03)


def test_honest_extremes_are_named_and_still_drawn():
    u = mmdcop.copula("frank", tau=-0.4).rvs(2000, rng=0)
    u[:60] = 1 - 0.05 * np.random.default_rng(0).random((60, 2)) ** 2
    losses = (1 - u) ** -0.6
    fit = mmdcop.select(losses).best
    said = " ".join(fit.notes)
    assert "of the 20 largest values of column 1" in said and "understates a corner" in said
    assert f"{mmdcop.fit(losses, fit.copula.name, method='cml').tau:.3f} with them" in said
    seen, drawn, of_kept = (
        np.quantile(x.sum(axis=1), 0.995)
        for x in (losses, fit.rvs(10**5, rng=0), fit.rvs(10**5, margins="kept", rng=0))
    )
    assert of_kept < seen / 2 and drawn == pytest.approx(seen, rel=0.4)


@pytest.mark.parametrize("kind", ["student", "zeros"])
def test_a_vine_keeps_clean_rows(kind):
    law = stats.multivariate_t(shape=0.6 + 0.4 * np.eye(5), df=4 if kind == "student" else 1e6)
    x = law.rvs(1000, random_state=0)
    assert len(mmdcop.fit_vine(np.maximum(x, 0.5) if kind == "zeros" else x).outliers) <= 5


def test_a_crowd_of_unique_values_is_told_by_its_range():
    x = member("frank", 0.8).rvs(3000, rng=0)
    x[:, 1] = x[:, 1].clip(0.2)
    x[:200] = np.column_stack([np.linspace(0.6, 0.62, 200), np.full(200, 0.2)])
    fit = mmdcop.fit(x, "frank", method="reweighted")
    (note,) = [note for note in fit.notes if "table of ranks" in note]
    assert "rows, with column 1 from 0.6" in note and "column 2 from 0.2 to 0.2" in note
    figure = plot_fit(fit)
    assert "ends of a tied block" in [text.get_text() for text in figure.legends[0].texts]
    figure.draw_without_rendering()
    assert all(ax.title.get_window_extent().y1 <= figure.bbox.y1 for ax in figure.axes)
