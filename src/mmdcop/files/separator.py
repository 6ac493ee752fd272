"""Guess what separates the fields of a text file."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from mmdcop.files.numerals import is_number

# Commas and spaces also occur within numbers, so any other separator that fits wins over them.
UNAMBIGUOUS = "\t;|"
AMBIGUOUS = ", "
LEAST_SHARE = 0.1  # of rows with two numbers; it is low because a column may be mostly missing


def declared_separator(first_line: str) -> str | None:
    """Read the separator that a first line declares by Excel's convention, as in "sep=;"."""
    declared = re.fullmatch(r'"?sep=(.)"?\n', first_line)
    return declared[1] if declared else None


def guess_separator(lines: list[str]) -> str:
    """Choose the separator that leaves two numbers or more in a row."""
    text = "".join(lines)
    characters = set(text) | ({" "} if "\t" in text else set())  # a space stands for any blank
    present = [each for each in UNAMBIGUOUS + AMBIGUOUS if each in characters]
    rows = {each: list(readable_rows(lines, each)) for each in present}
    counts = {each: [sum(map(is_number, row)) for row in rows[each]] for each in rows}
    with_two = {each: sum(count >= 2 for count in counts[each]) for each in rows}
    fitting = [
        each
        for each in rows
        if with_two[each] > LEAST_SHARE * max(sum(map(bool, counts[each])), *with_two.values())
    ]
    if not fitting:
        return max(",;\t|", key=text.count)
    if fitting[0] == "\t" and " " in fitting and _header_counts_spaces(rows["\t"], rows[" "]):
        return " "
    if fitting[0] in UNAMBIGUOUS:
        return fitting[0]

    def share_of_numbers(separator: str) -> float:
        numbers = sum(count for count in counts[separator] if count >= 2)
        return numbers / sum(map(len, rows[separator]))

    return max(fitting, key=share_of_numbers)


def _header_counts_spaces(by_tabs: list[list[str]], by_blanks: list[list[str]]) -> bool:
    """Say whether rows have both tabs and spaces, under a header that names every such field."""
    if len(by_tabs) != len(by_blanks):
        return False
    return any(
        len(above_by_tabs) == 1
        and not any(map(is_number, above))
        and all(map(is_number, row))
        and len(above) == len(row) > len(row_by_tabs) > 1
        for (above_by_tabs, above), (row_by_tabs, row) in pairwise(
            zip(by_tabs, by_blanks, strict=True)
        )
    )


def reader_of(lines: Iterable[str], separator: str) -> Any:
    """Make a `csv.reader`, for which a space stands for any run of blanks."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def readable_rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Give the rows up to any that is too long for one field, as a wrong separator can make it."""
    try:
        yield from reader_of(lines, separator)
    except csv.Error:
        return
