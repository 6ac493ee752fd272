"""Mark the cells of a figure whose values leave something out. `notes` explains the marks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mmdcop.plots.style import mark_failures
from mmdcop.study.analysis.tables import missing_from


def mark_cells(
    ax: Axes, x: Any, height: Any, rows: pd.DataFrame, y: str, colour: str, size: float = 1.0
) -> None:
    """Mark troubled cells in the colour of their line, so that it is clear whose each mark is."""
    x, height = np.asarray(x), np.asarray(height)
    has_failed = rows["failures"].to_numpy() > 0
    mark_failures(ax, x[has_failed], height[has_failed], colour, size)
    for marker, counts, area in (("o", rows["boundary"], 50), ("s", missing_from(rows, y), 75)):
        if (is_marked := counts.to_numpy() > 0).any():
            look: dict[str, Any] = {"facecolors": "none", "edgecolors": colour, "linewidths": 0.6}
            ax.scatter(x[is_marked], height[is_marked], size * area, marker=marker, **look)
