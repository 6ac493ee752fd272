"""The flags that the commands which fit a file have in common."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mmdcop.data.checks import DOUBTFUL, Accepts
from mmdcop.data.ties import TIES
from mmdcop.files.hints import ALL_TABLES

PLOT_KINDS = (".png", ".pdf", ".svg")


def add_shared(parser: argparse.ArgumentParser, accepts: Accepts) -> None:
    parser.add_argument(
        "file",
        help="delimited text (or compressed), .xlsx, or Parquet (or a folder); - is standard input",
    )
    _add_outputs(parser)
    _add_choice_of_data(parser, accepts)
    _add_layout(parser)


def add_those_of_pairs(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the models that are built of bivariate copulas."""
    add = parser.add_argument
    add("--among", nargs="+", metavar="FAMILY", help="choose the family among these only")
    ties = "whether tied values count as intervals of ranks, or their average"
    add("--ties", help=f"{ties}: {', '.join(TIES)}")


def given(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Collect the options that the user gave, so that the rest keep the library's defaults."""
    return {name: vars(args)[name] for name in names if vars(args).get(name) is not None}


def word_or_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print the results as JSON")
    add(
        "--exceed",
        nargs="+",
        action="extend",
        metavar="COLUMN=LEVEL",
        help="give the chance that these columns are all above their levels",
    )
    add("--plot", type=Path, metavar="FILE", help=f"draw the fit, as {', '.join(PLOT_KINDS)}")
    add(
        "--rows",
        type=Path,
        metavar="FILE.csv",
        help="write how rare each row is, and any reason to set it aside",
    )


def _add_choice_of_data(parser: argparse.ArgumentParser, accepts: Accepts) -> None:
    add = parser.add_argument_group("the data").add_argument
    is_pair = accepts.most_columns == 2
    add(
        "--columns",
        nargs=2 if is_pair else "+",
        metavar=("A", "B") if is_pair else "NAME",
        help="the columns to fit, by name or by number from 1",
    )
    missing = {"raise": "stop at a missing value (the default)", "drop": "leave out its row"}
    if accepts.has_gaps:
        missing["keep"] = "use the other entries of its row"
    effects = "; ".join(f"{name}: {effect}" for name, effect in missing.items())
    add("--missing", choices=missing, help=effects)
    add(
        "--na-values",
        nargs="*",
        action="extend",
        metavar="CODE",
        help="numbers or words that mean missing, such as -999 or ND, or NAME=99 for one column; "
        "the bare flag means no codes",
    )
    add(
        "--doubtful",
        choices=DOUBTFUL,
        help="for rows that may be errors or real events: fit them and say so (the default), "
        "fit them and say nothing, or leave them out",
    )


def _add_layout(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the layout", "It is detected, and these overrule that. Lines are counted from 1."
    ).add_argument
    add("--sheet", help="the sheet of a workbook, by name or by number from 1")
    add("--encoding", help="the encoding of the text, such as utf-8 or cp1251")
    add("--separator", type=_separator, help="what separates fields: a character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal point or comma")
    add("--comment", metavar="MARK", help="what starts a comment, such as '%%'; '' for none")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns")
    add("--header-line", type=_from_one, metavar="LINE", help="the line that names the columns")
    add("--skiprows", "--skip", type=_count, metavar="N", help="pass over the first N lines")
    add("--skipfooter", type=_count, metavar="N", help="pass over the last N lines")
    add("--skip-lines", type=_from_one, nargs="+", metavar="LINE", help="pass over these lines")
    add("--nrows", type=_from_one, metavar="N", help="read only the first N rows of data")
    add("--table", type=_table, metavar="N", help=f"which of several tables, or {ALL_TABLES}")
    add("--keep-totals", action="store_true", help="take rows that look like totals for data")


def _separator(text: str) -> str:
    separator = {"tab": "\t", r"\t": "\t", "space": " ", r"\s+": " "}.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one character, tab or space")
    return separator


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def _from_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 1 or more")
    return int(text)


def _table(text: str) -> int | str:
    return text if text == ALL_TABLES else _from_one(text)
