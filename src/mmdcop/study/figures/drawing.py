"""Draw a plot in the study's style, and save it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mmdcop.plots.style import STYLE
from mmdcop.study.analysis.view import View
from mmdcop.study.config.schema import Config
from mmdcop.study.figures import panels
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.picture import Picture
from mmdcop.study.storage.files import File, atomic

# Every size follows `font.size`, so that a user's style need change only that.
STUDY_STYLE: dict[Any, Any] = STYLE | {
    **dict.fromkeys(("axes.titlesize", "figure.titlesize", "figure.labelsize"), "medium"),
    "lines.markersize": 3.8,
    "legend.handlelength": 3,
    "legend.columnspacing": 1.4,
    "hatch.linewidth": 0.5,
}


def picture_of(view: View, config: Config) -> Picture:
    kind = resolve_name(f"mmdcop.study.figures.kinds.{view.plot.drawn_by}")
    return kind(view, Labels.of(config, view.table))


@contextmanager
def styled(config: Config) -> Iterator[None]:
    """Draw a study's figures alike everywhere, whatever the user's own `matplotlibrc`."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STUDY_STYLE | (config.style.settings if config.style else {}))
        yield


def drawn(picture: Picture, has_note: bool = False) -> Figure:
    """Draw a picture with its title and its legend, and with `has_note`, with its caption."""
    figure = picture.draw()
    plot = picture.plot
    if text := picture.caption() if has_note else plot.text(plot.title):
        size = panels.small_text() if has_note else None
        title = figure.suptitle(panels.wrapped(text, figure.get_figwidth() - 0.2), size=size)
        figure.set_figheight(figure.get_figheight() + title.get_window_extent().height / figure.dpi)
    picture.legend.put_below(figure)
    settle(figure)
    picture.finish(figure)
    return figure


def settle(figure: Figure) -> None:
    """Lay a figure out once, so that each of its files need not."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine("none")


def save(figure: Figure, *paths: File) -> None:
    """Save a figure with no date inside, so that equal results give equal files."""
    for path in paths:
        kind = Path(path).suffix.lstrip(".")
        with atomic(path) as scratch:
            figure.savefig(
                scratch, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None
            )
