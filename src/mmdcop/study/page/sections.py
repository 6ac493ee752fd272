"""Gather what the page shows of each experiment: its methods, figures, tables and cautions."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mmdcop.study.config import Study
from mmdcop.study.config.figures import PAPER_EXPERIMENTS, PAPER_FIGURES, SURFACES
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import drawing
from mmdcop.study.figures.compact import Compact
from mmdcop.study.figures.labels import Labels
from mmdcop.study.page.beware import things_to_beware_of
from mmdcop.study.page.methods import methods_of

MOST_ROWS = 24  # of a table that is shown; a longer one is linked
GALLERY_CAPTION = (
    "The ranks of one sample from each outlier scenario, which is all that a rank-based estimator "
    "sees. It has more outliers than most experiments have, to make their shape plain."
)


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    experiments: list[str]
    can_be_turned: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    content: Compact
    csv: str  # the name of the file that has its numbers

    @property
    def is_shown(self) -> bool:
        return len(self.content.rows) <= MOST_ROWS


@dataclass(frozen=True)
class ExperimentSection:
    name: str
    owner: str  # "paper", "ours" or "user"
    methods: list[str]
    pictures: list[Picture]
    tables: list[Table]
    beware: list[str]


@dataclass(frozen=True)
class Results:
    """What a run has worked out by the time that it writes the page."""

    study: Study
    tables: Mapping[str, pd.DataFrame]  # by experiment
    views: Mapping[str, pd.DataFrame]  # the rows that each plot shows
    compact: Mapping[str, Compact]  # by experiment or plot
    unchanged: set[str]  # the paper's experiments that still have its design

    @property
    def labels(self) -> Labels:
        return Labels.of(self.study.config)

    def section(self, name: str) -> ExperimentSection:
        study = self.study
        table = self.tables[name]
        figures = [figure for figure, sources in study.sources.items() if sources == [name]]
        plots = [figure for figure in figures if figure in study.plots]
        first_plot = study.plots[plots[0]] if plots else Plot()
        csv_names = {figure: csv for csv, figure in study.plot_tables.items()}
        return ExperimentSection(
            name,
            self._owner(name),
            methods_of(study, name, table, self.labels),
            [self.picture(figure) for figure in figures if self._is_in_section(figure)],
            [
                Table(each, self.compact[each], csv_names.get(each, name))
                for each in dict.fromkeys([name, *plots])
            ],
            things_to_beware_of(study.experiments[name], table, first_plot, self.labels),
        )

    def paper_pictures(self) -> list[Picture]:
        """List the paper's figures in its own order."""
        return [self.picture(name) for name in self.study.sources if not self._is_in_section(name)]

    def picture(self, name: str) -> Picture:
        sources = self.study.sources[name]
        if plot := self.study.plots.get(name):
            title = f"{plot.title}. " if plot.title else ""
            caption = title + drawing.caption(self.views[name], plot, self.labels)
        else:
            rows = pd.concat([self.tables[each] for each in sources], ignore_index=True)
            caption = drawing.paper_caption(name, rows, self.labels)
        return Picture(name, caption.strip(), sources, name in SURFACES)

    def _is_in_section(self, figure: str) -> bool:
        """Say whether a figure belongs in an experiment's section.

        The paper's figures stand together, and any other goes with its experiment.
        """
        return figure not in PAPER_FIGURES or self._owner(self.study.sources[figure][0]) != "paper"

    def _owner(self, name: str) -> str:
        if name == "interval_methods" or self.study.config.experiments[name].ours:
            return "ours"
        return "paper" if name in PAPER_EXPERIMENTS else "user"
