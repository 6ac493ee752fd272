"""Draw any figure of the study, by name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from mmdcop._utils.text import GLUE, MATH
from mmdcop.plots.style import save
from mmdcop.study.analysis.selection import first_solver, surface_rows
from mmdcop.study.analysis.tables import read_table
from mmdcop.study.config.figures import PAPER_FIGURES
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import intervals, paper
from mmdcop.study.figures.curves import curves_caption, draw_curves
from mmdcop.study.figures.from_above import draw_from_above
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.maps import draw_maps, map_caption
from mmdcop.study.figures.notes import Marks, constants, footing
from mmdcop.study.figures.theory import draw_bound, draw_normality, theory_caption
from mmdcop.study.storage.files import File, atomic

# For the checks of the theory that are not curves of a measure.
THEORY = {"bound": draw_bound, "normality": draw_normality}


def draw(
    name: str, table: pd.DataFrame, estimates: File, plot: Plot | None, labels: Labels
) -> Figure:
    if plot:
        usual = draw_maps if plot.map else draw_curves
        return THEORY.get(str(plot.check), usual)(table, plot, labels)
    if name in paper.OVER_CELLS | paper.OVER_GAMMA:
        return paper.draw_mse_figure(name, table, labels)
    if name == "surfaces_from_above":
        return draw_from_above(table, labels)
    if name == "fig5_interval_length":
        return intervals.draw_lengths(table, estimates, labels)
    if name == "fig6_interval_coverage":
        return intervals.draw_coverage(table, labels)
    return intervals.draw_methods(table, labels)


def caption(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    """Write all that the picture would say above its panels."""
    usual = map_caption if plot.map else curves_caption
    return _joined((theory_caption if plot.check in THEORY else usual)(table, plot, labels)) + "\n"


def paper_caption(name: str, table: pd.DataFrame, labels: Labels) -> str:
    """Write a caption that stands alone, for one of the `PAPER_FIGURES`."""
    if name in paper.OVER_CELLS | paper.OVER_GAMMA:
        parts = curves_caption(*paper.as_plot(name, table), labels, paper.y_label(name, table))
    else:
        rows = surface_rows(table) if name.startswith("surfaces") else first_solver(table)
        shown = ["gamma"] if name.startswith("surfaces") else []
        parts = [constants(rows, labels, shown), footing(rows, marks=Marks("See the table", ""))]
    return f"{PAPER_FIGURES[name].caption} {_joined(parts)}"


def _joined(parts: Sequence[str]) -> str:
    return ". ".join(filter(None, parts)).replace(MATH, "$").replace(GLUE, " ")


def read_tables(paths: Sequence[File]) -> pd.DataFrame:
    return pd.concat(map(read_table, paths), ignore_index=True)


@contextmanager
def without_matplotlibrc() -> Iterator[None]:
    """Draw a study's figures alike everywhere, whatever the user's own settings of Matplotlib."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        yield


def write_figure(figure: Figure, *paths: File) -> None:
    for path in paths:
        with atomic(path) as scratch:
            save(figure, scratch, Path(path).suffix.lstrip("."))
        figure.set_layout_engine("none")  # the first file has settled it
