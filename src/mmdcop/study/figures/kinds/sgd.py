"""Whether `descent`, which draws the paper's figures, stands in for the paper's `sgd`."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.view import View
from mmdcop.study.config.selection import Comparison
from mmdcop.study.figures.captions import number
from mmdcop.study.figures.kinds.curves import Curves
from mmdcop.study.figures.labels import Labels


class SgdAgainstDescent(Curves):
    def __init__(self, view: View, labels: Labels) -> None:
        bias, mse = view.plot.quantities
        gap = replace(
            bias, comparison=Comparison(view.plot.beside, False), label="Mean τ, sgd − descent"
        )
        ratio = replace(
            mse, comparison=Comparison(view.plot.beside, True), label="MSE, sgd ÷ descent"
        )
        plot = view.plot.model_copy(update={"quantities": (gap, ratio)})
        super().__init__(View.of(plot, view.fits), labels)

    def remarks(self) -> Iterator[str]:
        yield (
            "The solver sgd is the paper's stochastic gradient descent, and descent takes the same "
            "steps from the same starts with the exact gradient."
        )
        yield from super().remarks()

    def findings(self) -> list[str]:
        gaps, ratios = (each.rows.dropna(subset=r.VALUE) for each in self.view.shown)
        if gaps.empty or ratios.empty:
            return []
        largest = gaps.loc[gaps[r.VALUE].abs().idxmax()]
        span = " to ".join(dict.fromkeys(map(number, ratios[r.VALUE].agg(["min", "max"]))))
        return [
            f"The mean estimates by sgd and by descent differ by at most "
            f"{number(abs(largest[r.VALUE]), 2)} (standard error {number(largest[r.ERROR], 2)}), "
            f"and the MSE by sgd is {span} times that by descent."
        ]

    @property
    def further(self) -> pd.DataFrame:
        gaps, ratios = (each.rows[[r.VALUE, r.ERROR]] for each in self.view.shown)
        names = ["gap", "gap_se", "mse_ratio", "mse_ratio_se"]
        return pd.concat([gaps, ratios], axis=1).set_axis(names, axis=1)
