"""MSE over γ and the true parameter, in 3-D: as a still figure, and as a page to turn by hand."""

import html
import textwrap
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.figure import Figure

from mmdcop.plots.style import WIDTH
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.figures import panels
from mmdcop.study.figures.captions import UNMARKED, number
from mmdcop.study.figures.markup import as_typed
from mmdcop.study.figures.picture import Picture

SCALES = ("log", "linear")
GAMMA_TICKS = (0.005, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 20)


class OverGammaAndTruth(Picture):
    """A picture with a surface for each family and each transform."""

    marks = UNMARKED

    def lay_out(self) -> Layout:
        return Layout(panels=("family", "transform"), others=("gamma", "tau", "parameter"))

    def findings(self) -> list[str]:
        """The verdicts on the paper's claims are what these figures show."""
        return []

    def remarks(self) -> Iterator[str]:
        rows = self.view.shown[0].rows
        if (shares := (rows[r.ERROR] / rows[r.VALUE]).dropna()).size:
            typical, most = (number(100 * each, 2) for each in shares.agg(["median", "max"]))
            yield (
                f"A Monte Carlo standard error is typically {typical} % of its MSE, and at most "
                f"{most} %."
            )

    @cached_property
    def surfaces(self) -> dict[tuple[str, str], pd.DataFrame]:
        """The MSE by true value and γ, for each family and transform."""
        rows = self.view.shown[0].rows.dropna(subset=["gamma", "transform"])
        by_panel = rows.groupby(["family", "transform"], sort=False)
        return {
            key: own.pivot_table(r.VALUE, truth_of(key[0]), "gamma", "first")
            for key, own in by_panel
        }

    @property
    def families(self) -> list[str]:
        return list(dict.fromkeys(family for family, _ in self.surfaces))

    @property
    def transforms(self) -> list[str]:
        return list(dict.fromkeys(transform for _, transform in self.surfaces))

    def symbol_of_truth(self, family: str) -> str:
        return "τ" if truth_of(family) == "tau" else "α"


class Surfaces(OverGammaAndTruth):
    def subject(self) -> str:
        truth = " or ".join(dict.fromkeys(map(self.symbol_of_truth, self.families)))
        return (
            f"MSE of τ over the bandwidth γ and the true {truth}, on a log scale and on a linear "
            "one"
        )

    def draw(self) -> Figure:
        """Draw the surfaces, with a row for each family, or two rows for a lone one."""
        views = list(product(self.families, self.transforms, SCALES))
        columns = 2 if len(views) <= 4 else len(views) // len(self.families)
        rows = max(1, -(-len(views) // columns))
        side = WIDTH / max(columns, 2.4)
        figure = panels.new_figure(side * columns, 1.08 * side * rows)
        figure.set_layout_engine("none")  # which cannot tell how far the labels of 3-D axes reach
        for index, (family, transform, scale) in enumerate(views):
            mse = self.surfaces.get((family, transform), pd.DataFrame())
            if not mse.empty:
                row, column = divmod(index, columns)
                place = (
                    (column + 0.02) / columns,
                    1 - (row + 0.92) / rows,
                    0.78 / columns,
                    0.8 / rows,
                )
                self._draw_surface(figure, place, mse, family, scale)
                title = f"{self.labels.plain('family', family)}, {transform}"
                at = (column + 0.5) / columns, 1 - (row + 0.03) / rows
                what = "log₁₀ MSE" if scale == "log" else "MSE"
                figure.text(
                    *at, f"{title}\n{what}", ha="center", va="top", size=panels.small_text()
                )
        return figure

    def _draw_surface(
        self,
        figure: Figure,
        place: tuple[float, float, float, float],
        mse: pd.DataFrame,
        family: str,
        scale: str,
    ) -> None:
        ax: Any = figure.add_axes(place, projection="3d", facecolor="none")
        x, y = np.meshgrid(np.log10(mse.columns), mse.index)
        z = np.log10(mse.where(mse > 0).to_numpy()) if scale == "log" else mse.to_numpy()
        if min(z.shape) > 1:
            ax.plot_surface(x, y, z, cmap="viridis", edgecolor="0.2", linewidth=0.1)
        else:
            ax.scatter(x, y, z)
        ticks = _gamma_ticks(mse)
        ticks = ticks[1::2] if len(ticks) > 3 else ticks
        ax.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
        ax.yaxis.set_major_locator(ticker.MaxNLocator(2, steps=[1, 2, 4, 5, 10]))
        ax.zaxis.set_major_locator(ticker.MaxNLocator(3, steps=[1, 2, 5, 10]))
        ax.tick_params(labelsize=panels.small_text(), pad=-3)
        ax.tick_params("z", pad=0)
        ax.set_xlabel("γ", labelpad=-6)
        ax.set_ylabel(self.symbol_of_truth(family), labelpad=-5)
        ax.view_init(24, -52)


def truth_of(family: str) -> str:
    """Name the setting along which the paper varies a family."""
    return "parameter" if family == "marshall_olkin" else "tau"


def as_page(picture: Surfaces) -> str:
    """Make a page that shows one family at a time, as a browser allows few 3-D views."""
    from plotly.graph_objects import Surface  # slow to import, and only this needs it
    from plotly.subplots import make_subplots

    views = list(product(picture.transforms, SCALES))
    families = [picture.labels.plain("family", each) for each in picture.families]
    rows = max(1, len(picture.transforms))
    page = make_subplots(
        rows,
        2,
        specs=[[{"type": "scene"}] * 2] * rows,
        subplot_titles=[f"{transform} transform, {scale} scale" for transform, scale in views],
        horizontal_spacing=0.02,
        vertical_spacing=0.06,
    )
    for (family, transform), mse in picture.surfaces.items():
        truth = picture.symbol_of_truth(family)
        for scale in SCALES:
            row, column = (k + 1 for k in divmod(views.index((transform, scale)), 2))
            trace = Surface(
                x=mse.columns,
                y=mse.index,
                z=mse.to_numpy(),
                surfacecolor=np.log10(mse.to_numpy()) if scale == "log" else None,
                name=picture.labels.plain("family", family),
                visible=family == picture.families[0],
                colorscale="Viridis",
                showscale=False,
                hovertemplate=f"γ = %{{x}}<br>{truth} = %{{y}}<br>MSE = %{{z:.3g}}",
            )
            page.add_trace(trace, row, column)
            page.update_scenes(
                xaxis={"title": "γ", "type": "log", "tickvals": _gamma_ticks(mse)},
                yaxis={"title": truth},
                zaxis={
                    "title": "MSE",
                    "type": scale,
                    "exponentformat": "e",
                    "dtick": 1 if scale == "log" else None,
                },
                aspectmode="cube",
                camera={"eye": {"x": 1.0, "y": -1.9, "z": 0.7}, "center": {"z": -0.15}},
                row=row,
                col=column,
            )
    buttons = [
        {"label": family, "args": [{"visible": [trace.name == family for trace in page.data]}]}
        for family in families
    ]
    caption = textwrap.wrap(as_typed(picture.caption()), 150)
    top = 90 + 20 * len(caption)
    page.update_layout(
        title={
            "text": "<br>".join(html.escape(line, quote=False) for line in caption),
            "font_size": 13,
            "y": 0.985,
        },
        updatemenus=[
            {
                "type": "buttons",
                "direction": "right",
                "buttons": buttons,
                "x": 0,
                "xanchor": "left",
                "y": 1.04,
                "yanchor": "bottom",
            }
        ],
        height=top + 480 * rows,
        margin={"l": 20, "r": 20, "t": top, "b": 10},
        template="plotly_white",
    )
    return page.to_html(include_plotlyjs=True, div_id="surfaces", config={"displaylogo": False})


def _gamma_ticks(mse: pd.DataFrame) -> list[float]:
    return [tick for tick in GAMMA_TICKS if mse.columns.min() <= tick <= mse.columns.max()]
