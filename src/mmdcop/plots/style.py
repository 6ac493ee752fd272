"""The look that all figures share."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from mmdcop._utils.palette import MARKERS, OTHER_COLOURS

DASHES = (
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (8, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
)

WIDTH = 7.2  # inches: a journal's full page
MAX_PANELS = 48

# For labels in scripts that Matplotlib's own font lacks.
WIDE_FONTS = {"Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi Zen Hei"}

STYLE: dict[Any, Any] = {
    "font.family": ["sans-serif", *sorted(WIDE_FONTS & set(fontManager.get_font_names()))],
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 9,
    "figure.labelsize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.2,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # embedded TrueType, which journals ask for
    "savefig.dpi": 200,
}


def styled() -> Any:
    """A context, or a decorator, that leaves the user's own settings as they were."""
    return mpl.rc_context(STYLE)


def literal(text: object, width: int = 1000) -> str:
    """Text that Matplotlib draws as it is, with no mathematics between dollar signs."""
    lines = (textwrap.fill(line, width) for line in str(text).splitlines())
    return "\n".join(lines).replace("$", r"\$")


def other_look(index: int) -> dict[str, str]:
    """For lines that are not estimators."""
    colour = OTHER_COLOURS[index % len(OTHER_COLOURS)]
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def panel_columns(count: int) -> int:
    return 2 if count == 4 else min(count, 3) if count <= 12 else 4


def panel_grid(
    count: int, height: float, most: int = MAX_PANELS, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """`height` is that of a row of three panels; fewer panels are larger."""
    count = min(count, most)
    columns = panel_columns(count)
    rows = -(-count // columns)
    wider, taller = {1: (0.75, 1.5), 2: (1, 1.25), 3: (1, 1), 4: (4 / 3, 1)}[columns]
    figure = Figure((WIDTH * wider, rows * height * taller + 0.9), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].xaxis.set_tick_params(labelbottom=True)
    return figure, axes[:count]


def mark_level(ax: Axes, level: float) -> None:
    """The coverage that an interval promises."""
    ax.axhline(level, color="0.2", linewidth=0.9, linestyle="--")


def title_above(figure: Figure, text: str, **place: Any) -> None:
    figure.suptitle(literal(text, _characters_across(figure)), color="0.25", **place)


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    texts = [literal(label, 90) for label in labels]
    widest = max(len(line) for text in texts for line in text.splitlines() or [""])
    columns = max(1, min(len(texts), _characters_across(figure) // (widest + 9)))
    rows = -(-len(texts) // columns)
    figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 1))
    columns = -(-len(texts) // rows)  # as even as can be
    figure.legend(handles, texts, loc="outside lower center", ncols=columns, handlelength=2.8)


@styled()
def save(figure: Figure, path: str | Path, file_format: str | None = None) -> None:
    """With no date inside, so that equal results give equal files."""
    is_pdf = (file_format or Path(path).suffix.lstrip(".")) == "pdf"
    figure.savefig(path, format=file_format, metadata={"CreationDate": None} if is_pdf else None)


def _characters_across(figure: Figure) -> int:
    return int(14 * figure.get_figwidth())
