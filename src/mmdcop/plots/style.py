"""The look that all figures share."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from mmdcop._utils.palette import MARKERS, OTHER_COLOURS
from mmdcop._utils.text import GLUE, MATH, phrases_filled, printable

DASHES = (
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (8, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
)

WIDTH = 7.2  # inches: a journal's full page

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
    """Apply our style as a context or a decorator, and then restore the user's settings."""
    return mpl.rc_context(STYLE)


def literal(text: object, width: int = 1000) -> str:
    """Escape text, so that Matplotlib draws it as it is.

    Only what `as_mathematics` marked is mathematics.
    """
    text = str(text)
    lines = (
        textwrap.fill(line, width, break_long_words=MATH not in text) for line in text.splitlines()
    )
    return printable("\n".join(lines)).replace("$", r"\$").replace(MATH, "$").replace(GLUE, " ")


def other_look(index: int) -> dict[str, Any]:
    """Give the colour and the marker of a line that is not an estimator."""
    colour = OTHER_COLOURS[index % len(OTHER_COLOURS)]
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def title_above(figure: Figure, text: str, **place: Any) -> None:
    text = phrases_filled(text, _characters_across(figure))
    figure.set_figheight(figure.get_figheight() + 0.15 * max(0, text.count("\n") - 1))
    figure.suptitle(literal(text), color="0.25", **place)


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    texts = [literal(label, min(90, _characters_across(figure) - 9)) for label in labels]
    widest = max(len(line) for text in texts for line in text.splitlines() or [""])
    columns = max(1, min(len(texts), _characters_across(figure) // (widest + 9)))
    rows = -(-len(texts) // columns)
    figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 1))
    columns = -(-len(texts) // rows)  # as even as can be
    figure.legend(handles, texts, loc="outside lower center", ncols=columns, handlelength=2.8)


@styled()
def save(figure: Figure, path: str | Path, file_format: str | None = None) -> None:
    """Save a figure with no date inside, so that equal results give equal files."""
    is_pdf = (file_format or Path(path).suffix.lstrip(".")) == "pdf"
    figure.savefig(path, format=file_format, metadata={"CreationDate": None} if is_pdf else None)


def _characters_across(figure: Figure) -> int:
    return int(14 * figure.get_figwidth())
