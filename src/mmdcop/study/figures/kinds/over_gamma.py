"""The paper's Figures 1 and 7: the worst MSE over τ against γ, with the paper's own γ marked."""

from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.copulas import FAMILIES
from mmdcop.study.figures.kinds.curves import Curves

PUBLISHED: dict[str, Any] = {"color": "0.35", "linewidth": 0.8}


class OverGamma(Curves):
    def draw(self) -> Figure:
        figure = super().draw()
        for ax, panel in zip(figure.axes, self.panels, strict=False):
            if gamma := FAMILIES[panel["family"]].default_gamma.get(panel["transform"]):
                ax.axvline(gamma, **PUBLISHED)
                self.legend.add_mark(Line2D([], [], **PUBLISHED), "The paper's γ")
        return figure

    def remarks(self) -> Iterator[str]:
        taus = self.view.shown[0].quantity.where["tau"]
        low, high = (self.labels.plain("tau", each) for each in (min(taus), max(taus)))
        yield f"The true τ runs from {low} to {high}."
        yield from super().remarks()

    def findings(self) -> list[str]:
        """The verdicts on the paper's claims are what these figures show."""
        return []
