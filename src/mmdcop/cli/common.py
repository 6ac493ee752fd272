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
from mmdcop._utils.names import choose
from mmdcop.data.checks import DOUBTFUL, Accepts, prepare
from mmdcop.data.declared import NaValues
from mmdcop.data.files import Columns, read_columns
from mmdcop.data.files.numerals import is_number, parse
from mmdcop.data.files.packing import read_bounded
from mmdcop.data.missing import MissingValues
from mmdcop.data.prepared import Data
from mmdcop.data.ties import TIES

MISSING = {"raise": "stop at a missing value (the default)", "drop": "leave out its row"}
TIES_HELP = f"whether tied values count as intervals of ranks, or their average: {', '.join(TIES)}"
PLOT_KINDS = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser, missing: dict[str, str], **columns: Any) -> None:
    """`missing` describes each choice of --missing."""
    add = parser.add_argument
    add(
        "file",
        help="delimited text (or compressed), .xlsx, or Parquet (or a folder); - is standard input",
    )
    add("--json", action="store_true", help="print the results as JSON")
    add("--plot", type=Path, metavar="FILE", help=f"draw the fit, as {', '.join(PLOT_KINDS)}")
    add(
        "--rows",
        type=Path,
        metavar="FILE.csv",
        help="write how rare each row is, and any reason to set it aside",
    )

    add = parser.add_argument_group("the file (its layout is detected)").add_argument
    add("--columns", help="the columns to fit, by name or by number from 1", **columns)
    choices = "; ".join(f"{name}: {effect}" for name, effect in missing.items())
    add("--missing", choices=missing, default="raise", help=choices)
    add(
        "--na-values",
        nargs="*",
        metavar="CODE",
        help="numbers or words that mean missing, such as -999, or NAME=99 for one column; "
        "the bare flag means no codes",
    )
    add(
        "--doubtful",
        choices=DOUBTFUL,
        default="warn",
        help="for rows that may be errors or real events: fit them and say so (the default), "
        "fit them and say nothing, or leave them out",
    )
    add("--sheet", help="the sheet of a workbook, by name or by number from 1")
    add("--separator", type=_separator, help="what separates fields: a character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal point or comma")
    add("--encoding", help="the encoding of the text, such as utf-8 or cp1251")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns")


def add_arguments_of_pairs(parser: argparse.ArgumentParser) -> None:
    """For the models that are built of bivariate copulas."""
    add = parser.add_argument
    add("--among", nargs="+", metavar="FAMILY", help="choose the family among these only")
    add("--ties", default="auto", help=TIES_HELP)


@contextmanager
def reading(args: argparse.Namespace, many: bool = False) -> Iterator[Columns]:
    """The file's columns, for work that shows its progress. `many` allows more than two."""
    if args.columns and len(args.columns) < 2:
        raise ValueError("--columns needs two names or more")
    if args.plot:
        if args.plot.suffix.lower() not in PLOT_KINDS:
            kinds = ", ".join(PLOT_KINDS)
            raise ValueError(f"--plot needs a name that ends in {kinds}: {args.plot}")
        require("matplotlib", "plot")
    for flag, path in ((f"--{name}", vars(args).get(name)) for name in ("plot", "rows", "cells")):
        if path and not path.parent.is_dir():
            raise ValueError(f"{flag}: there is no folder {path.parent}")
        if path and path.exists() and args.file != "-" and path.samefile(args.file):
            raise ValueError(f"{flag} would overwrite the data, {args.file}")
    columns = _read(args, many)
    try:
        with progress.shown(sys.stderr.isatty()):
            yield columns
    except MissingValues as error:
        found = error.at(f"on line {columns.lines[error.first]}")
        keep = ", and --missing keep uses their other cells" if error.can_be_kept else ""
        raise ValueError(f"{args.file}: {found}; --missing drop leaves them out{keep}") from None


def notes_on(columns: Columns, data: Data) -> list[str]:
    notes = columns.notes
    if missing := data.dropped - len(data.dropped_in_doubt):
        notes.append(f"Left out {missing} of {len(columns.lines)} rows for missing values.")
    if doubtful := len(data.dropped_in_doubt):
        notes.append(f"Left out {doubtful} of {len(columns.lines)} rows as doubtful.")
    return notes


def data_of(columns: Columns, accepts: Accepts, args: argparse.Namespace) -> Data:
    choices = given(args, ("missing", "doubtful")) | {"ties": vars(args).get("ties", "auto")}
    return prepare(columns.frame, accepts, na_values=_numeric_codes(args, columns), **choices)


def _numeric_codes(args: argparse.Namespace, columns: Columns) -> NaValues:
    """Those of --na-values. Its words are read as empty fields."""
    if not args.na_values:
        return args.na_values
    names = columns.frame.names
    for_all, by_name = list[float](), dict[str, list[float]]()
    for name, code in map(_column_and_code, args.na_values):
        numbers = [min(parse(code, "."), parse(code, ","))] if is_number(code) else []
        if name is None:
            for_all += numbers
        elif numbers or not code:  # NAME= alone says that the column has no codes
            by_name.setdefault(choose(name, names, "column"), []).extend(numbers)
    if not by_name:
        return for_all or None
    return {name: for_all + by_name.get(name, []) for name in names if for_all or name in by_name}


def _column_and_code(text: str) -> tuple[str | None, str]:
    """NAME=CODE is for one column. Any other text, such as <=0.5, is a code for all of them."""
    name, _, code = text.rpartition("=")
    return (name, code) if name.strip("<>=") else (None, text)


def show(report: dict[str, Any], text: str, args: argparse.Namespace) -> None:
    if args.json:
        without_nan = json.loads(json.dumps(report), parse_constant=lambda _: None)
        text = json.dumps(without_nan, indent=2)
    print(text, flush=True)
    for note in report["notes"]:
        print(f"note: {note}", file=sys.stderr)


def given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    """The rest keep the library's defaults."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _read(args: argparse.Namespace, many: bool) -> Columns:
    try:
        content: bytes | Path = Path(args.file)
        if args.file == "-" or not Path(args.file).is_dir():
            with sys.stdin.buffer if args.file == "-" else Path(args.file).open("rb") as file:
                content = read_bounded(file)
        hints = given(args, ("sheet", "encoding", "separator", "decimal", "header"))
        texts = args.na_values or []  # each is kept whole too, since a word may hold a "="
        codes = texts + [code for _, code in map(_column_and_code, texts)]
        words = [code for code in codes if not is_number(code)]
        return read_columns(content, args.columns, many=many, blanks=words, **hints)
    except ValueError as error:
        raise ValueError(f"{args.file}: {error}") from None


def word_or_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _separator(text: str) -> str:
    separator = {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one character, tab or space")
    return separator
