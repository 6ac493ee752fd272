"""What is read from a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from mmdcop._utils.types import Array
from mmdcop.data.frames import Frame


@dataclass(frozen=True)
class Columns:
    values: Array  # not finite where a value is missing
    names: tuple[str, ...]
    lines: Array  # of each row in the file
    is_declared: Array  # by cell: whether it holds one of the user's words for a missing value
    decimal: str = "."
    notes: Sequence[str] = ()  # on what was passed over

    @property
    def frame(self) -> Frame:
        return replace(Frame.of(self.values, self.names), is_declared=self.is_declared)

    def only(self, rows: Array | slice) -> Self:
        return replace(
            self,
            values=self.values[rows],
            lines=self.lines[rows],
            is_declared=self.is_declared[rows],
        )

    def with_notes(self, *notes: str) -> Self:
        return replace(self, notes=[*self.notes, *notes])
