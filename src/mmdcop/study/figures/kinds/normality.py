"""Theorem 3: the error falls as 1/√n, and is normal with the sandwich's variance."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from statsmodels.graphics.gofplots import ProbPlot
from statsmodels.regression.linear_model import WLS
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tools import add_constant

from mmdcop._utils.types import Array
from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import number
from mmdcop.study.figures.lines import Look, estimator_look
from mmdcop.study.figures.picture import Picture
from mmdcop.study.measures.errors import Bias, Mse
from mmdcop.study.measures.intervals import StandardError

FEWEST_FITS = 8  # for a skewness
MOST_COLUMNS = 8
THEOREM = "What the theorem says"
NAMES = {
    "se_ratio": "Sandwich's standard error ÷ true one",
    "skewness": "Skewness of the standardised estimate",
}


class Normality(Picture):
    def lay_out(self) -> Layout:
        return Layout("n", panels=tuple(layout.free_settings(self.view, ["n"])))

    @property
    def most_panels(self) -> int:
        return min(len(self.panels), MOST_COLUMNS)

    @cached_property
    def further(self) -> pd.DataFrame:
        cells = self.view.shown[0].cells
        diagnostics = pd.DataFrame([_diagnostics(*self._errors(cell)) for cell in cells], cells)
        keys = [key for key in self.view.columns.names() if key != "n"]
        by_size = layout.groups(self.view.table.frame.loc[cells], keys)
        return diagnostics.join(pd.concat(map(_slope, by_size)))

    @property
    def numbers(self) -> Sequence[Shown]:
        (coverage,), found = self.view.shown, self.further
        own = [
            coverage.with_numbers(key, NAMES[key], found[key], found[f"{key}_se"]) for key in NAMES
        ]
        return [*own, coverage]

    def draw(self) -> Figure:
        (shown,), table = self.view.shown, self.view.table
        figure, blocks = panels.panel_blocks(
            self.most_panels, [True] * 3, self.plot.width, shape=0.8
        )
        rates, ratios, quantiles = blocks
        for rate, ratio, quantile, panel in zip(
            *(each.axes for each in blocks), self.panels, strict=False
        ):
            rows = layout.matching(shown.rows, panel, self.layout.panels).sort_values("n")
            found = table.frame.loc[rows.index, ["n", "mse", "mse_se"]].join(self.further)
            look = estimator_look(panel["estimator"], self.labels)
            self._draw_rate(rate, found, look)
            marks.mark_cells(rate, found["n"], found["mse"], rows, look["color"], self.legend)
            ratio.errorbar(found["n"], found["se_ratio"], 2 * found["se_ratio_se"], **look)
            marks.mark_level(ratio, 1, THEOREM, self.legend)
            self._draw_quantiles(quantile, found.iloc[-1], look["color"])
        for block in blocks:
            block.set_titles(self.panel_titles if block is rates or len(block.left) > 1 else ())
        for block in (rates, ratios):
            axes.numeric_x(block, settings.N, shown.rows["n"], "log")
            block.set_xlabel(self.labels.axis("n"))
        axes.scale_measure(rates.axes, "y", shown, True, None)
        rates.set_ylabel(self.labels.measure(Mse()))
        ratios.set_ylabel(NAMES["se_ratio"])
        quantiles.set_xlabel("Normal quantile")
        quantiles.set_ylabel("Standardised estimate")
        return figure

    def subject(self) -> str:
        return "Three checks of the normal limit in the paper's Theorem 3"

    def remarks(self) -> Iterator[str]:
        yield (
            "By that theorem, log MSE has the slope −1 in log n, the sandwich's standard error "
            "is the true one, and the standardised estimate, (estimate − τ) ÷ standard error, is "
            "standard normal. It assumes clean data and a smooth family, which Marshall–Olkin is "
            "not. Bars reach two Monte Carlo standard errors to either side. A slope is by "
            "weighted least squares, with its 95 % interval, and p is that of Jarque and Bera's "
            "test of normality."
        )

    def findings(self) -> list[str]:
        sentences = []
        for panel in self.panels[: self.most_panels]:
            rows = layout.matching(self.view.shown[0].rows, panel, self.layout.panels)
            last = self.further.loc[rows["n"].idxmax()]
            if last[["slope", "se_ratio", "se_ratio_se"]].notna().all():
                name = self.labels.row(panel, self.layout.panels)
                sentences.append(
                    f"{f'For {name}, the' if name else 'The'} slope of log MSE is "
                    f"{_slope_text(last, ' ')}. At n = {rows['n'].max()}, the sandwich gives "
                    f"{number(last['se_ratio'])} times the true standard error (standard error "
                    f"{number(last['se_ratio_se'], 1)})."
                )
        return sentences

    def _errors(self, cell: int) -> tuple[Array, Array]:
        """Give the errors of a cell's fits, and their standard errors by the sandwich."""
        both = np.vstack(
            [
                self.view.fits.by_replicate(each, np.array([cell]))
                for each in (Bias(), StandardError())
            ]
        )
        error, sandwich = both[:, ~np.isnan(both).any(axis=0)]
        return error, sandwich

    def _draw_rate(self, ax: Axes, found: pd.DataFrame, look: Look) -> None:
        ax.errorbar(found["n"], found["mse"], 2 * found["mse_se"], **look)
        last = found.iloc[-1]
        ax.plot(found["n"], last["mse"] * last["n"] / found["n"], **marks.LEVEL)
        self.legend.add_mark(Line2D([], [], **marks.LEVEL), THEOREM)
        if np.isfinite(last["slope"]):
            text = "slope " + _slope_text(last, "\n")
            ax.text(0.04, 0.04, text, transform=ax.transAxes, size=panels.small_text())

    def _draw_quantiles(self, ax: Axes, cell: pd.Series, colour: str) -> None:
        error, sandwich = self._errors(int(str(cell.name)))
        if len(standardised := error[sandwich > 0] / sandwich[sandwich > 0]):
            points = ProbPlot(standardised)
            ax.plot(points.theoretical_quantiles, points.sample_quantiles, ".", color=colour)
        ax.axline((0, 0), slope=1, **marks.LEVEL)
        pvalue = cell["normality_pvalue"]
        text = f"n = {cell['n']:.0f}" + (
            f"\np = {number(pvalue, 2)}" if np.isfinite(pvalue) else ""
        )
        ax.text(0.04, 0.96, text, transform=ax.transAxes, va="top", size=panels.small_text())


def _slope_text(found: pd.Series, separator: str) -> str:
    text = (
        f"{found['slope']:z.2f}{separator}({found['slope_low']:z.2f} to {found['slope_high']:z.2f})"
    )
    return text.replace("-", "−")


def _diagnostics(errors: Array, standard_errors: Array) -> dict[str, float]:
    """Compare one cell's errors with their standard errors, and with the normal distribution."""
    error, sandwich = pd.Series(errors), pd.Series(standard_errors)
    ratio = sandwich.mean() / (error.std() or np.nan)
    # The delta method, from each replicate's influence on the log of that ratio.
    influence = sandwich / sandwich.mean() - (error - error.mean()) ** 2 / (2 * error.var())
    is_enough = len(error) >= FEWEST_FITS
    _, pvalue, skewness, _ = (
        jarque_bera((error / sandwich).to_numpy()) if is_enough else [np.nan] * 4
    )
    return {
        "se_ratio": ratio,
        "se_ratio_se": ratio * influence.sem(),
        "skewness": skewness,
        "skewness_se": np.sqrt(6 / len(error)) if is_enough else np.nan,  # if it is normal
        "normality_pvalue": pvalue,
    }


def _slope(sizes: pd.DataFrame) -> pd.DataFrame:
    """Regress log MSE on log n. Each n has its own samples, and the variances are known."""
    usable = sizes[sizes["mse_se"] > 0]
    slope = low = high = np.nan
    if len(usable) > 1:
        design = add_constant(np.log(usable["n"].to_numpy(float)))
        weights = (usable["mse"] / usable["mse_se"]) ** 2
        fit = WLS(np.log(usable["mse"].to_numpy()), design, weights).fit(cov_type="fixed scale")
        slope, (low, high) = fit.params[1], fit.conf_int()[1]
    return pd.DataFrame({"slope": slope, "slope_low": low, "slope_high": high}, sizes.index)
