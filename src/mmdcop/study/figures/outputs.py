"""Make all the files of one figure from one view: the picture, its caption and its tables."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property

from matplotlib.figure import Figure

from mmdcop.study.analysis import plot_files
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.csv_files import write_csv
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.view import View
from mmdcop.study.config import Study
from mmdcop.study.config.figures import PAPER_FIGURES
from mmdcop.study.config.origin import Origin, origin_of_experiment
from mmdcop.study.figures import drawing, gallery, typesetting
from mmdcop.study.figures.compact import Tabulation
from mmdcop.study.figures.exhibit import Compact, Exhibit
from mmdcop.study.figures.kinds import surfaces
from mmdcop.study.figures.markup import as_typed
from mmdcop.study.storage.files import File, write_text


def view_of(study: Study, name: str, fits: Mapping[str, SingleFits]) -> View:
    """Work out a figure from the fits of its experiments."""
    sources = study.sources[name]
    if name in study.plots:
        return View.of(study.plots[name], fits[sources[0]])
    origins = [origin_of_experiment(study.experiments[each], study.config) for each in sources]
    first, *others = (
        View.of(
            PAPER_FIGURES[name].drawing(
                own.table.columns, own.table.cells, Origin.CHANGED in origins
            ),
            own,
        )
        for own in map(fits.__getitem__, sources)
    )
    return first.joined(others)


class FigureOutputs:
    """The figure called `name`. Each method writes some of its files."""

    def __init__(self, study: Study, name: str, fits: Mapping[str, SingleFits]) -> None:
        self.study = study
        self.name = name
        self.view = view_of(study, name, fits)
        self.picture = drawing.picture_of(self.view, study.config)

    def write_pictures(self, paths: Sequence[File], has_note: bool | None = None) -> Figure:
        with drawing.styled(self.study.config):
            figure = drawing.drawn(self.picture, bool(has_note or self.view.plot.has_note))
            drawing.save(figure, *paths)
        return figure

    def write_caption(self, path: File) -> None:
        write_text(as_typed(self._caption) + "\n", path)

    def write_tables(self, markdown: File, latex: File) -> None:
        typesetting.write(self.table, markdown, latex)

    def write_numbers(self, path: File) -> None:
        """Write the numbers that the figure draws."""
        rows = self.picture.drawn_rows()
        if r.LABEL in rows:
            rows[r.LABEL] = rows[r.LABEL].map(as_typed)
        write_csv(plot_files.drawn_numbers(self.view, rows), path, self.view.columns.names())

    def write_page(self, path: File) -> None:
        """Write the page on which the surfaces can be turned by hand."""
        assert isinstance(self.picture, surfaces.Surfaces)
        write_text(surfaces.as_page(self.picture), path)

    def write_rows(self, path: File) -> None:
        """Write the whole rows of the cells that it shows."""
        study = self.study
        plots = [
            plot
            for name, plot in study.plots.items()
            if study.sources[name] == study.sources[self.name]
        ]
        plotted = {
            quantity.measure
            for plot in plots
            for quantity in (*plot.quantities, plot.across)
            if quantity
        }
        rows = plot_files.whole_rows(self.view, self.picture.further, plotted)
        write_csv(rows, path, self.view.columns.names())

    def exhibit(self, files: Mapping[str, File], width: float) -> Exhibit:
        """Say all that the page and the report need, given its files and its width in inches."""
        return Exhibit(
            self.name,
            self.view.plot.origin,
            self.picture.subject_in_sentence(),
            self._caption,
            width,
            number="" if self.name in self.study.plots else PAPER_FIGURES[self.name].number,
            experiments=self.study.sources[self.name],
            findings=self.picture.findings(),
            table=self.table,
            whole_table=self._tabulation.for_a_screen() if self.table.is_part else None,
            files=_links(self.study, files),
        )

    @cached_property
    def table(self) -> Compact:
        return self._tabulation.for_a_paper()

    @cached_property
    def _caption(self) -> str:
        return self.picture.caption()

    @cached_property
    def _tabulation(self) -> Tabulation:
        return Tabulation(self.picture.view, self.picture.numbers, self.picture.labels)


def write_gallery(study: Study, pictures: Sequence[File]) -> Figure:
    """Draw a sample from each outlier scenario of the run."""
    with drawing.styled(study.config):
        figure = gallery.draw_gallery(study.config, _scenarios(study), study.widths)
        drawing.settle(figure)
        drawing.save(figure, *pictures)
    return figure


def exhibit_of_gallery(study: Study, files: Mapping[str, File], width: float) -> Exhibit:
    caption = gallery.caption_of_gallery(study.config, _scenarios(study))
    subject = "a sample from each outlier scenario"
    links = _links(study, files)
    return Exhibit("outlier_gallery", Origin.USER, subject, caption, width, files=links)


def _scenarios(study: Study) -> list[str]:
    return list(study.scenarios or study.config.outliers)


def _links(study: Study, files: Mapping[str, File]) -> dict[str, str]:
    return {kind: os.path.relpath(path, study.results) for kind, path in files.items()}
