"""All that is said about one figure or table, from which any of its outputs can be made."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mmdcop.study.config.origin import Origin


@dataclass(frozen=True)
class Entry:
    """One number of a table."""

    value: str = ""
    error: str = ""  # in its brackets
    marks: str = ""
    place: str = ""  # of a worst cell
    is_best: bool = False


class Heading(NamedTuple):
    """The words over a column of numbers. Neighbours with the same `group` share that."""

    group: str
    own: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self))


class Row(NamedTuple):
    keys: list[str]
    entries: list[Entry]


@dataclass(frozen=True)
class Compact:
    """A table for a reader, in which a value has its Monte Carlo error in brackets."""

    caption: str
    keys: list[str]  # the headings of the first columns, which say what a row is
    columns: list[Heading]
    rows: list[Row]
    is_part: bool = False  # of the plot's numbers


@dataclass(frozen=True)
class Exhibit:
    """A figure, with its caption, its numbers and what they show."""

    name: str
    origin: Origin
    subject: str  # what it shows, to follow the word "shows"
    caption: str
    width: float  # inches
    number: str = ""  # in the paper
    experiments: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    table: Compact | None = None  # for a paper
    whole_table: Compact | None = None  # for the page, if that is only a part
    files: dict[str, str] = field(default_factory=dict)  # by their kind, as paths from the results
