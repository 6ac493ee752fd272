"""The functions with which the scripts of releases 0.1 and 0.2 draw from a flat table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
from matplotlib.figure import Figure

from mmdcop._compat.tables import read_table, with_catalogue
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.view import View
from mmdcop.study.config.figures import PAPER_FIGURES, SURFACES
from mmdcop.study.config.plots import Drawing
from mmdcop.study.config.schema import Config
from mmdcop.study.config.selection import Quantity
from mmdcop.study.figures import drawing, gallery, typesetting
from mmdcop.study.figures.compact import Tabulation
from mmdcop.study.figures.exhibit import Compact
from mmdcop.study.figures.kinds.surfaces import as_page  # noqa: F401
from mmdcop.study.figures.picture import Picture
from mmdcop.study.storage.files import File


@dataclass(frozen=True)
class Labels:
    config: Config

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls(config)


@dataclass(frozen=True)
class Sketch:
    """A figure that is drawn when it is written, since both must be in the study's style."""

    config: Config | None
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class TableForAPaper:
    table: Compact

    def as_markdown(self) -> str:
        return typesetting.as_markdown(self.table)

    def as_latex(self) -> str:
        return typesetting.as_latex(self.table)


def read_tables(paths: Sequence[File]) -> pd.DataFrame:
    frames = [read_table(path) for path in paths]
    return pd.concat(frames, ignore_index=True)[frames[0].columns]


def draw(name: str, frame: pd.DataFrame, estimates: File, plot: Any, labels: Labels) -> Sketch:
    picture = _picture(name, frame, estimates, plot, labels)
    return Sketch(labels.config, lambda: drawing.drawn(picture, has_note=True))


def compact(frame: pd.DataFrame, plot: Any, labels: Labels) -> TableForAPaper:
    picture = _picture("", frame, "", plot or Drawing(quantities=(Quantity(None),)), labels)
    return TableForAPaper(Tabulation(picture.view, picture.numbers, picture.labels).for_a_paper())


def select(frame: pd.DataFrame, truth: str, labels: Labels) -> Picture:
    name = next(name for name in SURFACES if SURFACES[name] == truth)
    return _picture(name, frame, "", None, labels)


def draw_still(picture: Picture) -> Sketch:
    return Sketch(None, lambda: drawing.drawn(picture))


def draw_gallery(scenarios: Mapping[str, Any], seed: int, labels: Labels) -> Sketch:
    return Sketch(labels.config, lambda: gallery.draw_gallery(labels.config, list(scenarios), {}))


def write_figure(sketch: Sketch, *paths: File) -> None:
    with drawing.styled(sketch.config or Config(seed=0)):
        drawing.save(sketch.draw(), *paths)


def _picture(name: str, frame: pd.DataFrame, estimates: File, plot: Any, labels: Labels) -> Picture:
    table = with_catalogue(frame)
    quantities = (*plot.quantities, plot.across) if plot else ()
    if plot and (
        plot.limit or plot.check or any(q and (q.comparison or q.worst_over) for q in quantities)
    ):
        raise ValueError("this plot needs a newer workflow; make one with `mmdcop init`")
    plot = plot or PAPER_FIGURES[name].drawing(table.columns, table.cells, is_changed=False)
    return drawing.picture_of(View.of(plot, SingleFits(estimates, table)), labels.config)
