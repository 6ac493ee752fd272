"""What a detector returns: some rows, why they are suspect, and how sure that is."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from mmdcop._utils.types import Array


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A finding is some suspect rows.

    A certain one is set aside, and a doubtful one stays in the fit until the user decides.
    """

    rows: Array  # positions among the rows that were examined
    columns: tuple[int, ...]  # those in which it shows
    is_certain: bool = True

    reason: ClassVar[str]

    def among(self, positions: Array) -> Self:
        """Place the finding in a larger table, in which the examined rows have these positions."""
        return replace(self, rows=positions[self.rows])


def rows_of(findings: Iterable[Finding], n: int) -> Array:
    """Mark the rows that are in any of the findings."""
    is_in = np.zeros(n, dtype=bool)
    for finding in findings:
        is_in[finding.rows] = True
    return is_in


def certain(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.is_certain]
