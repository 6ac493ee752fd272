"""Theorem 1: the distance from the fitted copula to the true one, against its bound.

With probability 0.95, that distance is at most 4ε + c/√n, where c/√n is `mmdcop.error_bound`. The
bound tells us something only when it is below the distance of the family's farthest member.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.bivariate.distances import error_bound
from mmdcop.plots.style import other_look
from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import number
from mmdcop.study.figures.picture import Picture
from mmdcop.study.measures.distance import KERNEL, farthest_member

PROBABILITY = 0.95  # 1 − δ − ν, at the defaults of `error_bound`


class Bound(Picture):
    def lay_out(self) -> Layout:
        free = layout.free_settings(self.view, ["n", "epsilon"])
        return Layout("n", ("epsilon",), panels=tuple(free))

    @cached_property
    def further(self) -> pd.DataFrame:
        (shown,), fits = self.view.shown, self.view.fits
        cells = np.array(shown.cells)
        blocks = (fits.by_replicate(shown.measure, cells[some]) for some in fits.blocks(len(cells)))
        quantiles = np.concatenate(
            [pd.DataFrame(each).quantile(PROBABILITY, axis=1) for each in blocks]
        )
        populations = [self.view.table.members[cell][0] for cell in cells]
        farthest = np.array([farthest_member(each.source.truth) for each in populations])
        from_outliers = np.array([4 * each.outlier_count / each.n for each in populations])
        constant = error_bound(1, gamma=KERNEL.gamma)
        room = farthest - from_outliers
        found = {
            "distance_quantile": quantiles,
            "bound": from_outliers + constant / np.sqrt([each.n for each in populations]),
            "farthest": farthest,
            "informs_from_n": np.where(room > 0, np.ceil((constant / room) ** 2), np.inf),
        }
        return pd.DataFrame(found, cells)

    @property
    def numbers(self) -> Sequence[Shown]:
        names = {
            "distance_quantile": "95 % quantile of the distance",
            "bound": "Bound of Theorem 1",
        }
        return [
            self.view.shown[0].with_numbers(key, names[key], self.further[key]) for key in names
        ]

    def draw(self) -> Figure:
        (shown,) = self.view.shown
        figure, (block,) = panels.panel_blocks(len(self.panels), [True], self.plot.width)
        shares = layout.values_of(shown.rows, "epsilon")
        for ax, panel in zip(block.axes, self.panels, strict=False):
            rows = layout.matching(shown.rows, panel, self.layout.panels).sort_values("n")
            farthest = self.further["farthest"][rows.index[0]]
            marks.mark_level(ax, farthest, "Farthest member of the family", self.legend)
            for epsilon, line in rows.groupby("epsilon"):
                look, own = other_look(shares.index(epsilon)), self.further.loc[line.index]
                ax.plot(line["n"], own["distance_quantile"], **look)
                ax.plot(line["n"], own["bound"], linestyle="--", markerfacecolor="white", **look)
                marks.mark_cells(
                    ax, line["n"], own["distance_quantile"], line, look["color"], self.legend
                )
                name = self.labels.value("epsilon", epsilon)
                self.legend.add_line(shares.index(epsilon), Line2D([], [], **look), name)
        self.legend.add_mark(Line2D([], [], color="black"), "95 % quantile")
        self.legend.add_mark(Line2D([], [], color="black", linestyle="--"), "Bound")
        block.set_titles(self.panel_titles)
        axes.numeric_x(block, settings.N, shown.rows["n"], "log")
        axes.scale_measure(block.axes, "y", shown, True, None)
        block.set_xlabel(self.plot.text(self.plot.xlabel) or self.labels.axis("n"))
        block.set_ylabel(self.plot.text(self.plot.ylabel) or self.labels.quantity(shown))
        return figure

    def subject(self) -> str:
        return "The MMD from the fitted copula to the true one against the sample size n"

    def remarks(self) -> Iterator[str]:
        yield (
            "By the paper's Theorem 1, the 95 % quantile of that distance is at most the bound. A "
            "bound tells us something only once it is below the distance of the family's farthest "
            "member."
        )

    def findings(self) -> list[str]:
        found = self.further.loc[self.view.shown[0].rows.index].dropna()
        if found.empty:
            return []
        factors = found["bound"] / found["distance_quantile"]
        holds = f"The bound holds in {(factors >= 1).sum()} of the {len(found)} cells"
        sentences = [
            f"{holds}, and is {number(factors.min(), 2)} to {number(factors.max(), 2)} times the "
            "quantile."
        ]
        first = found["informs_from_n"].groupby(self.view.shown[0].rows["epsilon"]).min()
        for epsilon, n in first.items():
            when = (
                f"informs from n ≈ {float(f'{n:.2g}'):,.0f}" if np.isfinite(n) else "never informs"
            )
            sentences.append(f"At {self.labels.value('epsilon', epsilon)}, the bound {when}.")
        return sentences
