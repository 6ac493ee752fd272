"""What the commands that fit a file share: its flags, reading it, and printing the report."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mmdcop._utils import progress
from mmdcop._utils.extras import require
from mmdcop._utils.types import Array
from mmdcop.data.files import Columns, read_bounded, read_columns
from mmdcop.data.missing import MissingValues
from mmdcop.data.ties import TIES

PLOT_KINDS = (".png", ".pdf", ".svg")
LINES_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser, **columns: Any) -> None:
    add = parser.add_argument
    add("file", help="delimited text (.gz too), .xlsx or Parquet; - is standard input")
    add("--json", action="store_true", help="print the results as JSON")
    add("--plot", type=Path, metavar="FILE", help=f"as {', '.join(PLOT_KINDS)}")
    add("--among", nargs="+", metavar="FAMILY", help="choose among these only")

    add = parser.add_argument_group("the file (all but --missing are detected)").add_argument
    add("--columns", help="by name, or by number from 1", **columns)
    add("--missing", choices=("raise", "drop"), default="raise", help="stop at such rows, or drop")
    add("--ties", default="auto", help=f"as intervals of ranks, or averaged: {', '.join(TIES)}")
    add("--sheet", help="of a workbook: by name, or by number from 1")
    add("--separator", type=_separator, help="one character, or: tab, space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", help="such as utf-8 or cp1251")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns")


@contextmanager
def reading(args: argparse.Namespace, many: bool = False) -> Iterator[Columns]:
    """The file's columns, for work that shows its progress. `many` allows more than two."""
    if args.plot:
        if args.plot.suffix.lower() not in PLOT_KINDS:
            kinds = ", ".join(PLOT_KINDS)
            raise ValueError(f"--plot needs a name that ends in {kinds}: {args.plot}")
        if not args.plot.parent.is_dir():
            raise ValueError(f"--plot: there is no folder {args.plot.parent}")
        require("matplotlib", "plot")
    columns = _read(args, many)
    try:
        with progress.shown(sys.stderr.isatty()):
            yield columns
    except MissingValues as error:
        found = error.at(f"on line {columns.lines[error.first]}")
        raise ValueError(f"{args.file}: {found}; --missing drop leaves them out") from None


def notes_on(columns: Columns, dropped: int) -> list[str]:
    notes = []
    if columns.skipped:
        notes.append(f"Skipped {columns.skipped} line(s) of text around the table.")
    if dropped:
        notes.append(f"Left out {dropped} of {len(columns.lines)} rows for missing values.")
    return notes


def suspect_lines(lines: Array | list[int]) -> list[str]:
    if not len(lines):
        return []
    more = f" and {len(lines) - LINES_SHOWN} more (see --json)" if len(lines) > LINES_SHOWN else ""
    return [f"Suspect lines: {', '.join(map(str, lines[:LINES_SHOWN]))}{more}"]


def show(report: dict[str, Any], text: str, args: argparse.Namespace) -> None:
    print(json.dumps(report, indent=2) if args.json else text, flush=True)
    for note in report["notes"]:
        print(f"note: {note}", file=sys.stderr)


def given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    """The rest keep the library's defaults."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _read(args: argparse.Namespace, many: bool) -> Columns:
    with sys.stdin.buffer if args.file == "-" else Path(args.file).open("rb") as file:
        content = read_bounded(file)
    try:
        hints = given(args, ("sheet", "encoding", "separator", "decimal", "header"))
        return read_columns(content, args.columns, many=many, **hints)
    except ValueError as error:
        raise ValueError(f"{args.file}: {error}") from None


def _separator(text: str) -> str:
    separator = {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one character, tab or space")
    return separator
