"""Draw any figure of the study, by name."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from mmdcop.plots.style import save
from mmdcop.study.analysis.tables import read_table
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import intervals, paper
from mmdcop.study.figures.curves import draw_curves
from mmdcop.study.figures.labels import Labels
from mmdcop.study.storage.files import File, atomic


def draw(
    name: str, table: pd.DataFrame, estimates: File, plot: Plot | None, labels: Labels
) -> Figure:
    if plot:
        return draw_curves(table, plot, labels)
    if name in paper.OVER_CELLS | paper.OVER_GAMMA:
        return paper.draw_mse_figure(name, table, labels)
    if name == "fig5_interval_length":
        return intervals.draw_lengths(table, estimates, labels)
    if name == "fig6_interval_coverage":
        return intervals.draw_coverage(table, labels)
    return intervals.draw_methods(table, labels)


def read_tables(paths: Sequence[File], texts: Collection[str] = ()) -> pd.DataFrame:
    return pd.concat([read_table(path, texts) for path in paths], ignore_index=True)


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
