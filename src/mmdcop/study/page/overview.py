"""The one description of a run's results, from which the page and the report are both made.

The figures describe themselves, each as an `Exhibit`. This holds all the rest.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from mmdcop.study.config.origin import Origin
from mmdcop.study.figures.exhibit import Compact
from mmdcop.study.storage.files import File, write_text

T = TypeVar("T")


@dataclass(frozen=True)
class Section:
    """What is said about one experiment."""

    name: str
    title: str
    origin: Origin
    description: str
    methods: list[str]  # paragraphs
    cautions: list[str]
    failures: Compact | None  # a row for each cell with failed fits
    files: dict[str, str]  # by their kind, as paths from the results
    about_files: str = ""


@dataclass(frozen=True)
class Verdict:
    """One of the paper's claims, and how it has fared."""

    text: str
    verdict: str
    rule: str
    caveat: str
    figure: str
    checks: Compact | None = None  # a claim that is not tested has none
    table: Compact | None = None  # that says more than its checks


@dataclass(frozen=True)
class Comparison:
    """A table that sets our results beside the authors', with what it shows."""

    name: str
    title: str
    paragraphs: list[str]
    table: Compact
    files: dict[str, str]


@dataclass(frozen=True)
class Overview:
    title: str
    date: str
    seed: int
    versions: str
    sections: list[Section]
    # These are empty unless the run has some of the paper's study.
    introduction: str = ""
    lead: list[str] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    how_claims_are_judged: list[str] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)  # between our study and the paper's
    files: dict[str, str] = field(default_factory=dict)


def write_part(part: Any, path: File) -> None:
    """Write an overview or an exhibit, for the job that makes the page."""
    write_text(TypeAdapter(type(part)).dump_json(part).decode(), path)


def read_part(kind: type[T], path: File) -> T:
    return TypeAdapter(kind).validate_json(Path(path).read_bytes())
