"""Draw any figure of the study, by name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from mmdcop._utils.text import GLUE, MATH
from mmdcop.plots.style import save
from mmdcop.study.analysis.tables import read_table
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import intervals, paper
from mmdcop.study.figures.curves import curves_caption, draw_curves
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.maps import draw_maps, map_caption
from mmdcop.study.storage.files import File, atomic


def draw(
    name: str, table: pd.DataFrame, estimates: File, plot: Plot | None, labels: Labels
) -> Figure:
    if plot:
        return (draw_maps if plot.map else draw_curves)(table, plot, labels)
    if name in paper.OVER_CELLS | paper.OVER_GAMMA:
        return paper.draw_mse_figure(name, table, labels)
    if name == "fig5_interval_length":
        return intervals.draw_lengths(table, estimates, labels)
    if name == "fig6_interval_coverage":
        return intervals.draw_coverage(table, labels)
    return intervals.draw_methods(table, labels)


def caption(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    """Write all that the picture would say above its panels."""
    parts = (map_caption if plot.map else curves_caption)(table, plot, labels)
    return ". ".join(filter(None, parts)).replace(MATH, "$").replace(GLUE, " ") + "\n"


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
