"""The look that all figures share."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Both are safe for colour-blind readers. Okabe and Ito's are kept for the estimators.
ESTIMATOR_COLOURS = ("#D55E00", "#E69F00", "#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#000000")
OTHER_COLOURS = (
    "#332288",
    "#CC6677",
    "#44AA99",
    "#999933",
    "#AA4499",
    "#88CCEE",
    "#882255",
    "#117733",
)
MARKERS = "osD^vPX"
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))

WIDTH = 7.2  # inches: a journal's full page

STYLE: dict[Any, Any] = {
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


def panel_grid(count: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """`height` is that of a row with three panels; fewer panels are larger."""
    columns = 2 if count == 4 else min(count, 3) if count <= 12 else 4
    rows = -(-count // columns)
    size = (
        WIDTH * max(0.75, min(1, columns), columns / 3),
        rows * height * {1: 1.5, 2: 1.25}.get(columns, 1) + 0.9,
    )
    figure = Figure(size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].xaxis.set_tick_params(labelbottom=True)
    return figure, axes[:count]


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    texts = [literal(label, 90) for label in labels]
    widest = max(len(line) for text in texts for line in text.splitlines() or [""])
    columns = max(1, min(len(texts), int(14 * figure.get_figwidth()) // (widest + 9)))
    rows = -(-len(texts) // columns)
    figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 1))
    columns = -(-len(texts) // rows)  # as even as can be
    figure.legend(handles, texts, loc="outside lower center", ncols=columns, handlelength=2.8)


@styled()
def save(figure: Figure, path: str | Path, file_format: str | None = None) -> None:
    """With no date inside, so that equal results give equal files."""
    is_pdf = (file_format or Path(path).suffix.lstrip(".")) == "pdf"
    figure.savefig(path, format=file_format, metadata={"CreationDate": None} if is_pdf else None)
