"""MSE over γ and the true parameter, in 3-D: as a page to turn by hand, and as a still figure."""

import html
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.figure import Figure
from plotly.graph_objects import Surface as SurfaceTrace
from plotly.subplots import make_subplots

from mmdcop.plots.style import styled, title_above
from mmdcop.study.analysis.selection import surface_rows
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.notes import Marks, constants, footing

SCALES = ("log", "linear")
GAMMA_TICKS = (0.005, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 20)


@dataclass(frozen=True)
class Surfaces:
    mse: dict[tuple[str, str], pd.DataFrame]  # by family and transform; true values × γ
    truth: str
    title: str

    @property
    def families(self) -> list[str]:
        return list(dict.fromkeys(family for family, _ in self.mse))

    @property
    def views(self) -> list[tuple[str, str]]:
        return list(product(dict.fromkeys(transform for _, transform in self.mse), SCALES))


def select(table: pd.DataFrame, truth: str, labels: Labels) -> Surfaces:
    """Select the rows of a surface. `truth` is "tau", or "parameter" for Marshall–Olkin's α."""
    table = surface_rows(table)
    mse = {
        (labels.value("family", family), transform): rows.pivot_table(
            "mse", truth, "gamma", "first"
        )
        for (family, transform), rows in table.groupby(["family", "transform"], sort=False)
    }
    return Surfaces(
        mse,
        "τ" if truth == "tau" else "α",
        f"{constants(table, labels)}. {footing(table, marks=Marks('See the table', ''))}",
    )


@styled()
def draw_still(surfaces: Surfaces) -> Figure:
    """Draw the surfaces, with a row for each family, or two rows for a lone one."""
    count = max(1, len(surfaces.families) * len(surfaces.views))
    columns = 2 if count <= 4 else len(surfaces.views)
    rows = -(-count // columns)
    figure = Figure((3.5 * columns, 3.1 * rows + 0.5))
    for index, (family, (transform, scale)) in enumerate(
        product(surfaces.families, surfaces.views)
    ):
        mse = surfaces.mse.get((family, transform), pd.DataFrame())
        if mse.empty:
            continue
        ax = figure.add_subplot(rows, columns, index + 1, projection="3d")
        x, y = np.meshgrid(np.log10(mse.columns), mse.index)
        z = np.log10(mse.to_numpy()) if scale == "log" else mse.to_numpy()
        if min(z.shape) > 1:
            ax.plot_surface(x, y, z, cmap="viridis", edgecolor="0.2", linewidth=0.15)
        else:
            ax.scatter(x, y, z)
        ticks = _gamma_ticks(mse)[:: 1 + len(_gamma_ticks(mse)) // 5]
        ax.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
        ax.yaxis.set_major_locator(ticker.MaxNLocator(4))
        ax.zaxis.set_major_locator(ticker.MaxNLocator(4))
        ax.set(xlabel="γ", ylabel=surfaces.truth, zlabel="log₁₀ MSE" if scale == "log" else "MSE")
        ax.zaxis.labelpad = 7
        ax.set_title(f"{family}, {transform}, {scale}", y=0.98)
        ax.view_init(24, -62)
        ax.set_box_aspect(None, zoom=0.92)
    margin = 0.45 / figure.get_figheight()
    figure.subplots_adjust(0, margin / 2, 0.95, 1 - 1.3 * margin, wspace=0.08, hspace=0.12)
    title_above(figure, surfaces.title, y=1 - margin / 4)
    return figure


def as_page(surfaces: Surfaces) -> str:
    """Make a page that shows one family at a time, as a browser allows few 3-D views."""
    rows = max(1, len(surfaces.views) // 2)
    page = make_subplots(
        rows,
        2,
        specs=[[{"type": "scene"}] * 2] * rows,
        subplot_titles=[
            f"{transform} transform, {scale} scale" for transform, scale in surfaces.views
        ],
        horizontal_spacing=0.02,
        vertical_spacing=0.06,
    )
    for (family, transform), mse in surfaces.mse.items():
        for scale in SCALES:
            row, column = (k + 1 for k in divmod(surfaces.views.index((transform, scale)), 2))
            trace = SurfaceTrace(
                x=mse.columns,
                y=mse.index,
                z=mse.to_numpy(),
                surfacecolor=np.log10(mse.to_numpy()) if scale == "log" else None,
                name=family,
                visible=family == surfaces.families[0],
                colorscale="Viridis",
                showscale=False,
                hovertemplate=f"γ = %{{x}}<br>{surfaces.truth} = %{{y}}<br>MSE = %{{z:.3g}}",
            )
            page.add_trace(trace, row, column)
            page.update_scenes(
                xaxis={"title": "γ", "type": "log", "tickvals": _gamma_ticks(mse)},
                yaxis={"title": surfaces.truth},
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
        for family in surfaces.families
    ]
    page.update_layout(
        title={
            "text": html.escape(f"MSE of τ. {surfaces.title}", quote=False),
            "font_size": 15,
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
        height=130 + 480 * rows,
        margin={"l": 20, "r": 20, "t": 130, "b": 10},
        template="plotly_white",
    )
    return page.to_html(include_plotlyjs=True, div_id="surfaces", config={"displaylogo": False})


def _gamma_ticks(mse: pd.DataFrame) -> list[float]:
    return [tick for tick in GAMMA_TICKS if mse.columns.min() <= tick <= mse.columns.max()]
