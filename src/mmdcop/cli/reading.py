"""From the flags to the columns of a file, and from those to checked data."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from mmdcop._utils.names import choose
from mmdcop.cli.flags import given
from mmdcop.data.checks import Accepts, prepare
from mmdcop.data.declared import NaValues
from mmdcop.data.missing import MissingValues
from mmdcop.data.prepared import Data
from mmdcop.files.hints import Hints
from mmdcop.files.numerals import as_typed, is_number
from mmdcop.files.packing import check_byte_count, read_bounded
from mmdcop.files.reader import read_columns
from mmdcop.files.result import Columns


def read(args: argparse.Namespace, accepts: Accepts) -> Columns:
    if args.columns and len(args.columns) < 2:
        raise ValueError("--columns needs two names or more")
    layout = given(args, (field.name for field in fields(Hints)))
    hints = Hints(missing_words=_words(args.na_values or []), **layout)
    try:
        content = _content(args.file)
        return read_columns(content, args.columns or (), accepts, hints)
    except ValueError as error:
        raise ValueError(f"{args.file}: {error}") from None


def checked(columns: Columns, accepts: Accepts, args: argparse.Namespace) -> Data:
    choices = given(args, ("missing", "doubtful", "ties"))
    codes = _numeric_codes(args.na_values, columns)
    try:
        return prepare(columns.frame, accepts, na_values=codes, **choices)
    except MissingValues as error:
        found = error.at(f"on line {columns.lines[error.first]}")
        keep = ", and --missing keep uses their other entries" if error.can_be_kept else ""
        raise ValueError(f"{args.file}: {found}; --missing drop leaves them out{keep}") from None


def _content(name: str) -> bytes | Path:
    if name == "-":
        return read_bounded(sys.stdin.buffer)
    if Path(name).is_dir():
        return Path(name)
    check_byte_count(Path(name).stat().st_size)
    with Path(name).open("rb") as file:
        return read_bounded(file)


def _words(na_values: Sequence[str]) -> list[str]:
    """List the words among the codes, each also whole, since a word may hold a "="."""
    codes = [*na_values, *(code for _, code in map(_column_and_code, na_values))]
    return [code for code in codes if not is_number(code)]


def _numeric_codes(na_values: Sequence[str] | None, columns: Columns) -> NaValues:
    if not na_values:
        return None if na_values is None else []
    for_all: list[float] = []
    by_name: dict[str, list[float]] = {}
    for name, code in map(_column_and_code, na_values):
        numbers = as_typed(code, columns.decimal)
        if name is None:
            for_all += numbers
        elif numbers or not code:  # NAME= alone says that the column has no codes
            by_name.setdefault(choose(name, columns.names, "column"), []).extend(numbers)
    if not by_name:
        return for_all or None
    named = columns.names if for_all else by_name
    return {name: for_all + by_name.get(name, []) for name in named}


def _column_and_code(text: str) -> tuple[str | None, str]:
    """Read a code as NAME=CODE for one column, or any other text, such as <=0.5, as one for all."""
    name, _, code = text.rpartition("=")
    return (name, code) if name.strip("<>=") else (None, text)
