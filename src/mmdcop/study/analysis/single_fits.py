"""Read an experiment's file of single fits, in pieces, so that memory does not grow with it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula, Family
from mmdcop.study import settings
from mmdcop.study.analysis.table import Table
from mmdcop.study.fitting.rows import MEASURE
from mmdcop.study.measures.errors import Bias
from mmdcop.study.measures.fits import Fits
from mmdcop.study.measures.measure import Measure
from mmdcop.study.storage.files import File
from mmdcop.study.storage.parquet import open_parquet, schema_of

MOST_VALUES = 2**21  # of one measure, that are in memory at once


class SingleFits:
    """The fits behind a table."""

    def __init__(self, path: File, table: Table) -> None:
        self.path = path
        self.table = table
        self.width = int(table.frame["replications"].max())

    def has(self, column: str) -> bool:
        return self.table.columns.header(column) in self._names

    def pieces(self, cells: Array | None = None) -> Iterator["Piece"]:
        """Give all the fits, or those of some cells."""
        is_wanted = np.isin(self.table.frame.index, [] if cells is None else cells)
        with open_parquet(self.path) as file:
            for group in range(file.num_row_groups):
                piece = Piece(self, file, group)
                if cells is None or (rows := is_wanted[piece.cell]).all():
                    yield piece
                elif rows.any():
                    yield Piece(self, file, group, rows)

    def by_replicate(self, measure: Measure, cells: Array) -> Array:
        """Give each fit's value, with these cells as the rows and the replicates as the columns."""
        distinct, places = np.unique(np.asarray(cells, dtype=int), return_inverse=True)
        row_of_cell = np.zeros(len(self.table.frame), dtype=int)
        row_of_cell[distinct] = np.arange(len(distinct))
        values = np.full((len(distinct), self.width), np.nan)
        for piece in self.pieces(distinct):
            values[row_of_cell[piece.cell], piece.replicate] = measure.of_fits(piece)
        return values[places]

    def blocks(self, count: int, cells_each: int = 1) -> Iterator[slice]:
        """Cut so many items into blocks, of which each one's cells fit in memory."""
        size = max(1, MOST_VALUES // (self.width * cells_each))
        return (slice(first, first + size) for first in range(0, count, size))

    @cached_property
    def true_parameters(self) -> Array:
        frame = self.table.frame
        is_right = frame.get("fitted_family", frame["family"]) == frame["family"]
        both = frame[["parameter", "parameter2"]].to_numpy(float)
        return np.where(is_right.to_numpy()[:, None], both, np.nan)

    @cached_property
    def has_our_interval(self) -> Array:
        """Mark the cells in which a fit with no interval counts as failed."""
        if not self.table.columns.has(settings.INTERVAL):
            return np.zeros(len(self.table.frame), dtype=bool)
        return (self.table.frame["interval"] != settings.OWN).to_numpy()

    @cached_property
    def models(self) -> tuple[list[tuple[object, Family | None]], Array]:
        """List each truth with each family that is fitted to it, and give each cell its number."""
        pairs = [(drawn.source.truth, done.method.family) for drawn, done in self.table.members]
        numbers: dict[tuple[object, Family | None], int] = {}
        of_cells = [numbers.setdefault(pair, len(numbers)) for pair in pairs]
        return list(numbers), np.array(of_cells)

    @cached_property
    def biases(self) -> Array:
        cells = self.table.frame.index.to_numpy()
        blocks = (self.by_replicate(Bias(), cells[some]) for some in self.blocks(len(cells)))
        return np.concatenate([Bias.statistic.estimate(values)[0] for values in blocks])

    @cached_property
    def _names(self) -> set[str]:
        return set(schema_of(self.path).names)


class Piece(Fits):
    """Some fits of one row group, whose columns are read as they are asked for."""

    def __init__(
        self, whole: SingleFits, file: pq.ParquetFile, group: int, rows: Array | None = None
    ) -> None:
        self._whole = whole
        self._file = file
        self._group = group
        self._rows = rows
        self._numbers: dict[str, Array] = {}

    @cached_property
    def cell(self) -> Array:
        return self._read("cell").to_numpy()

    @cached_property
    def replicate(self) -> Array:
        return self._read("replicate").to_numpy()

    def stored(self, column: str) -> Array:
        if not self._whole.has(column):
            return np.full(len(self.cell), np.nan)
        if column not in self._numbers:
            self._numbers[column] = self._read(column).to_numpy().astype(float, copy=False)
        return self._numbers[column]

    def score(self, name: str) -> Array:
        return self.stored(MEASURE + name)

    def texts(self, column: str) -> Array:
        """Read a column of text, which is empty where a fit has none."""
        if not self._whole.has(column):
            return np.full(len(self.cell), "", dtype=object)
        return self._read(column).cast(pa.string()).to_numpy()

    def has_status(self, status: str) -> Array:
        return pc.equal(self._status, status).to_numpy()

    @cached_property
    def has_failed(self) -> Array:
        """Mark the fits that failed, or whose interval of ours did."""
        is_asked = self._whole.has_our_interval[self.cell]
        if not is_asked.any():
            return self.has_status("failed")
        has_none = np.isnan(self.stored("low")) | np.isnan(self.stored("high"))
        return self.has_status("failed") | (
            is_asked & has_none & ~np.isnan(self.stored("estimate"))
        )

    @cached_property
    def truth(self) -> Array:
        if self._whole.has("truth"):
            return self.stored("truth")
        return self._whole.table.frame["tau"].to_numpy()[self.cell]

    @cached_property
    def square_error(self) -> Array:
        if self._whole.has("square_error"):
            return self.stored("square_error")
        return (self.stored("estimate") - self.truth) ** 2

    @cached_property
    def true_parameters(self) -> Array:
        return self._whole.true_parameters[self.cell]

    @property
    def bias(self) -> Array:
        return self._whole.biases[self.cell]

    def by_model(self) -> Iterator[tuple[Copula, Family, Array]]:
        models, of_cells = self._whole.models
        of_fits = of_cells[self.cell]
        for number in np.flatnonzero(np.bincount(of_fits)):
            truth, fitted = models[number]
            if fitted and isinstance(truth, Copula):
                yield truth, fitted, of_fits == number

    @cached_property
    def _status(self) -> pa.ChunkedArray:
        return self._read("status")

    def _read(self, column: str) -> pa.ChunkedArray:
        header = self._whole.table.columns.header(column)
        values = self._file.read_row_group(self._group, [header], use_threads=False)[header]
        return values if self._rows is None else values.filter(self._rows)
