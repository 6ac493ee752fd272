"""Lay out the panels of a figure, with a block of them for each measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from mmdcop._utils.text import GLUE
from mmdcop.plots.style import WIDTH, literal

# In inches.
LONE_WIDTH = 4.8
NARROWEST = 1.55  # panel
LOWEST, HIGHEST = 1.65, 3.0  # row of panels
PAGE_HEIGHT = 7.6  # which leaves room for the legend and the caption
MARGIN = 0.6  # that the ticks and the name of an axis take

MOST_PANELS = 48
MOST_ACROSS = 4
SMALLEST_TEXT = 7  # points


@dataclass(frozen=True)
class Block:
    """The panels of one measure."""

    axes: list[Axes]
    columns: int
    width: float  # of one panel, roughly
    height: float

    @property
    def left(self) -> list[Axes]:
        return self.axes[:: self.columns]

    @property
    def bottom(self) -> list[Axes]:
        return self.axes[-self.columns :]

    def set_titles(self, titles: Sequence[str]) -> None:
        for ax, title in zip(self.axes, titles, strict=False):
            ax.set_title(wrapped(title, self.width))

    def set_xlabel(self, text: str) -> None:
        for ax in self.bottom:
            ax.set_xlabel(wrapped(text, self.width))

    def set_ylabel(self, text: str) -> None:
        for ax in self.left:
            ax.set_ylabel(wrapped(text, self.height - 0.25))


def new_figure(width: float, height: float) -> Figure:
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)  # which can measure text
    return figure


def panel_blocks(
    count: int,
    shares_y: Sequence[bool],
    width: float | None,
    shares_x: bool = True,
    shape: float = 0.8,
) -> tuple[Figure, list[Block]]:
    """Make `count` panels for each measure. Lone panels stand side by side, and rows in a stack.

    `shape` is the height of a panel over its width.
    """
    measures = len(shares_y)
    count = shown_panels(count, measures)
    width = width or (WIDTH if count * measures > 1 else LONE_WIDTH)
    fitting = max(1, min(MOST_ACROSS, int((width - MARGIN) / NARROWEST)))
    usual = 2 if count == 4 else 3 if count <= 9 else MOST_ACROSS
    columns = min(count, fitting, usual if measures == 1 else MOST_ACROSS)
    rows = math.ceil(count / columns)
    across = min(measures, fitting, 3) if count == 1 else 1
    down = math.ceil(measures / across) * rows

    panel_width = (width - MARGIN) / (columns * across) - (
        0.15 if count > 1 and all(shares_y) else 0.45
    )
    height = max(LOWEST, min(shape * (width / (columns * across)), HIGHEST, PAGE_HEIGHT / down))
    figure = new_figure(width, down * height + 0.45)
    grid = figure.add_gridspec(down, columns * across)
    blocks = []
    for number, is_shared in enumerate(shares_y):
        axes: list[Axes] = []
        for place in range(count):
            first = axes[0] if axes else None
            sharing = {
                "sharex": first if shares_x else None,
                "sharey": first if is_shared else None,
            }
            axes.append(figure.add_subplot(grid[number * rows * columns + place], **sharing))
            axes[-1].tick_params(
                labelbottom=place >= count - columns or not shares_x,
                labelleft=place % columns == 0 or not is_shared,
            )
        blocks.append(Block(axes, columns, panel_width, height))
    return figure, blocks


def shown_panels(count: int, measures: int = 1) -> int:
    return max(1, min(count, MOST_PANELS // measures))


def characters(inches: float) -> int:
    """Estimate how many characters fit in this width."""
    return max(8, int(inches * 72 / (0.56 * matplotlib.rcParams["font.size"])))


def wrapped(text: str, inches: float) -> str:
    return literal(text.replace(" = ", f"{GLUE}={GLUE}"), characters(inches))


def small_text() -> float:
    """Give the size of what is written within a panel."""
    return max(SMALLEST_TEXT, 0.85 * matplotlib.rcParams["font.size"])
