"""An experiment's table, with the catalogue that says what its columns mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from mmdcop.study.analysis.csv_files import read_csv, write_csv
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.experiment import Cell, Experiment
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.measures.measure import Measure
from mmdcop.study.populations.replicates import Population
from mmdcop.study.storage.files import File


@dataclass(frozen=True)
class Table:
    """A row for each cell, whose number is its index."""

    columns: Catalogue
    frame: pd.DataFrame  # as in its file
    cells: Sequence[Cell]
    members: Sequence[tuple[Population, Procedure]]

    @classmethod
    def of_settings(cls, experiment: Experiment) -> Self:
        """Make the table as it is before any fit."""
        columns = experiment.columns
        cells = list(experiment.cells())
        numbers = {each.name: float for each in columns.settings if each.holds is float}
        frame = pd.DataFrame(cells).astype(numbers)
        frame["replications"] = experiment.replications_by_cell
        return cls(columns, frame, cells, list(experiment.members()))

    @classmethod
    def read(cls, experiment: Experiment, path: File) -> Self:
        table = cls.of_settings(experiment)
        settings = table.settings
        numeric = list(settings.select_dtypes("number"))
        results = read_csv(path, usecols=lambda header: header not in settings or header in numeric)
        if len(results) != len(settings):
            raise ValueError(
                f"{path} has {len(results)} rows, but the experiment has {len(settings)} cells; "
                "make it again with --forcerun aggregate"
            )
        # After `--touch` the file may be of other settings, and those are then the true ones.
        others = {
            key: results[key]
            for key in results.select_dtypes("number")
            if key in numeric and not np.allclose(results[key], settings[key], 1e-8, 0, True)
        }
        results = results.drop(columns=numeric, errors="ignore")
        return replace(table, frame=settings.assign(**others).join(results))

    def write(self, path: File) -> None:
        write_csv(self.frame, path, in_full=self.columns.names())

    @property
    def settings(self) -> pd.DataFrame:
        return self.frame[list(self.cells[0])]

    def ours(self, name: str, default: Any = np.nan) -> pd.Series:
        """Give a column of ours, which a table has only where it applies."""
        return self._column(self.columns.header(name), default)

    def has(self, measure: Measure) -> bool:
        return self.columns.value_header(measure) in self.frame

    def value(self, measure: Measure) -> pd.Series:
        return self._column(self.columns.value_header(measure), np.nan).astype(float)

    def error(self, measure: Measure) -> pd.Series:
        return self._column(self.columns.error_header(measure), np.nan).astype(float)

    def missing(self, measure: Measure) -> pd.Series:
        """Count the fits that did not fail, and that the measure leaves out all the same."""
        counts = self._column(self.columns.missing_header(measure), 0)
        return counts if measure.is_users else counts.where(self.value(measure).notna(), 0)

    def _column(self, header: str, default: Any) -> pd.Series:
        if header in self.frame:
            return self.frame[header]
        return pd.Series(default, self.frame.index)
