"""An experiment as a table for a paper: estimators in columns, Monte Carlo errors in brackets."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from mmdcop.study.analysis.selection import PLACE, sample_keys
from mmdcop.study.analysis.tables import missing_from
from mmdcop.study.config.schema import ESTIMATE, Plot
from mmdcop.study.figures import layout, notes
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.markup import latex, markdown

MAX_COLUMNS = 8
ROWS_PER_PAGE = 18
LATEX_MARKS = str.maketrans({"†": r"\dag", "‡": r"\ddag", "§": r"\S"})
HEADER_WIDTH = 9  # characters over one column, beyond which a header takes another line


class Entry(NamedTuple):
    value: str = ""
    error: str = ""
    marks: str = ""
    place: str = ""  # of a worst cell

    def __str__(self) -> str:
        text = " ".join(filter(None, [self.value, self.error])) + self.marks
        return f"{text} at {self.place}" if self.place else text


@dataclass(frozen=True)
class Compact:
    caption: str
    keys: list[str]  # the headers of the first columns, which say what a row is
    columns: list[tuple[str, str]]  # of the others: the estimator, and what else sets it apart
    rows: list[tuple[list[str], list[Entry]]]

    def as_markdown(self) -> str:
        header = [*self.keys, *(", ".join(filter(None, column)) for column in self.columns)]
        rule = ["---"] * len(self.keys) + ["---:"] * len(self.columns)
        body = ([markdown(str(each)) for each in (*keys, *entries)] for keys, entries in self.rows)
        lines = (f"| {' | '.join(row)} |" for row in [[*map(markdown, header)], rule, *body])
        return "\n".join([markdown(self.caption), "", *lines, ""])

    def as_latex(self) -> str:
        """Write a table to `\\input` in a document that uses booktabs.

        A long one comes a page at a time.
        """
        lines = [f"\\noindent {latex(self.caption)}"]
        columns = "l" * len(self.keys) + "r" * len(self.columns)
        is_wide = len(self.columns) + 2 * len(self.keys) > 9
        size = r"\scriptsize\tabcolsep=3pt" if is_wide else r"\small\tabcolsep=4pt"
        for first in range(0, len(self.rows), ROWS_PER_PAGE):
            lines += ["", rf"\medskip\noindent{{{size}%"]
            lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", *self._header(), r"\midrule"]
            for keys, entries in self.rows[first : first + ROWS_PER_PAGE]:
                lines.append(_line([*map(latex, keys), *map(_value, entries)]))
                if any(entry.error for entry in entries):  # beneath, which halves the width
                    lines.append(
                        _line([""] * len(keys) + [latex(e.error) for e in entries]) + "[2pt]"
                    )
                if any(entry.place for entry in entries):
                    places = [rf"\tiny {_stacked(e.place, HEADER_WIDTH + 3, 'r')}" for e in entries]
                    lines.append(_line([""] * len(keys) + places) + "[2pt]")
            lines += [r"\bottomrule", r"\end{tabular}}"]
        return "\n".join([*lines, ""])

    def _header(self) -> list[str]:
        keys = [_stacked(key, HEADER_WIDTH + 3, "l") for key in self.keys]
        if not any(variant for _, variant in self.columns):
            return [_line(keys + [_stacked(name, HEADER_WIDTH, "r") for name, _ in self.columns])]
        groups = []
        rules = ""
        first = len(keys) + 1
        for name, columns in groupby(name for name, _ in self.columns):
            count = len([*columns])
            groups.append(
                rf"\multicolumn{{{count}}}{{c}}{{{_stacked(name, count * HEADER_WIDTH, 'c')}}}"
            )
            rules = rules + rf"\cmidrule(lr){{{first}-{first + count - 1}}}"
            first = first + count
        variants = [_stacked(variant, HEADER_WIDTH, "r") for _, variant in self.columns]
        return [_line([""] * len(keys) + groups), rules, _line(keys + variants)]


def compact(table: pd.DataFrame, plot: Plot | None, labels: Labels) -> Compact:
    """Lay out the rows that a figure shows, with a group of columns for each of its measures."""
    views = [layout.shown(table, each) for each in (plot or Plot()).by_measure()]
    first, plot = views[0]
    labels = labels.about(first)
    across = ["estimator"]
    for key in layout.varying(first, [*sample_keys(first), "estimator"]):
        if len(views) * len(first.drop_duplicates([*across, key])) <= MAX_COLUMNS:
            across.append(key)
    down = layout.varying(first, across) or ["n"]
    groups = [_of_measure(*view, labels, across, down) for view in views]

    columns = groups[0].columns
    if len(groups) > 1:
        columns = [
            (each.caption, ", ".join(filter(None, own))) for each in groups for own in each.columns
        ]
    by_row = zip(*(each.rows for each in groups), strict=True)
    rows = [(parts[0][0], [entry for _, entries in parts for entry in entries]) for parts in by_row]
    if plot.limit:
        limits = (rows["lower_limit"].min() for rows in layout.groups(first, down))
        rows = [
            (keys, [*entries, Entry(f"{limit:.3f}")])
            for (keys, entries), limit in zip(rows, limits, strict=True)
        ]
        columns = [*columns, ("Lower limit, in size", "")]

    stated = plot.model_copy(
        update={"x": None, "map": None, "dashes": None, "lines": across, "panels": down}
    )
    parts = ["; ".join(each.caption for each in groups), notes.subject(first, stated, labels)]
    return Compact(
        ". ".join([*filter(None, parts), _small_print(views, labels)]),
        groups[0].keys,
        columns,
        rows,
    )


def _of_measure(
    table: pd.DataFrame, plot: Plot, labels: Labels, across: list[str], down: list[str]
) -> Compact:
    """Lay out one measure, with only its name for a caption."""
    y = str(plot.y)
    scales = _scales(table, y)
    is_one_power = scales["power"].nunique() <= 1
    powers = scales["power"].tolist()
    by_estimator = pd.concat(layout.groups(table, ["estimator"]))
    columns = dict(
        zip(by_estimator.index, layout.value_numbers(by_estimator, across, False), strict=True)
    )
    places = layout.value_numbers(table, down, False)
    width = len({*columns.values()})
    settings = {key: table[key].tolist() for key in down}
    header = {}
    body = {}
    for number, (cell, entry) in enumerate(
        zip(table.index, _entries(table, y, scales), strict=True)
    ):
        place = places[number]
        column = columns[cell]
        if column not in header:
            row = table.iloc[number]
            header[column] = labels.row(row, across[:1]), labels.row(row, across[1:])
        if place not in body:
            keys = [labels.plain(key, settings[key][number]) for key in down]
            if not is_one_power:
                keys[down.index("estimand")] += _times(powers[number])
            body[place] = keys, [Entry()] * width
        body[place][1][column] = entry
    measure = labels.measure(plot) + (_times(powers[0]) if is_one_power and powers else "")
    return Compact(
        measure, [*map(labels.axis, down)], [header[k] for k in sorted(header)], [*body.values()]
    )


def _entries(table: pd.DataFrame, y: str, scales: pd.DataFrame) -> Iterator[Entry]:
    blank = table[y] * math.nan
    keys = ("lower_quartile", "upper_quartile") if y == ESTIMATE else (f"{y}_se",)
    values, *errors = (10.0 ** scales["power"] * table.get(key, blank) for key in (y, *keys))
    troubles = (table["failures"], table["boundary"], missing_from(table, y))
    marks = zip(
        *(np.where(n > 0, mark, "") for n, mark in zip(troubles, notes.IN_TABLES, strict=True)),
        strict=True,
    )
    places = table.get(PLACE, [""] * len(table))
    for value, digits, own, place, *spread in zip(
        values, scales["digits"], marks, places, *errors, strict=True
    ):
        shown = "–" if math.isnan(value) else f"{value:.{digits}f}"
        is_known = spread[0] > 0 or (y == ESTIMATE and not math.isnan(value))
        bracket = f"({', '.join(f'{each:.{digits}f}' for each in spread)})" if is_known else ""
        yield Entry(shown.replace("-", "−"), bracket.replace("-", "−"), "".join(own), place)


def _small_print(views: list[tuple[pd.DataFrame, Plot]], labels: Labels) -> str:
    sentences = []
    for table, plot in views:
        kind = "paired Monte Carlo" if plot.relative_to else "Monte Carlo"
        if plot.y == ESTIMATE:
            sentences.append("An estimate is the median, with its quartiles in brackets.")
        elif f"{plot.y}_se" in table:
            sentences.append(f"In brackets: {kind} standard errors.")
        sentences.append(notes.worst_case(table, plot, labels))
    return notes.footing_of(views, sentences, notes.IN_TABLES)


def _scales(table: pd.DataFrame, y: str) -> pd.DataFrame:
    """Give each row its power of ten and its decimals, which go by estimand."""
    scales = pd.DataFrame(0, table.index, ["power", "digits"])
    for rows in layout.groups(table, ["estimand"] if "estimand" in sample_keys(table) else []):
        typical = rows[y].abs().median()
        is_small = 0 < typical < 0.01 and y not in layout.SHARES
        power = 3 * math.ceil(-math.log10(typical) / 3) if is_small else 0
        values, errors = (10**power * rows.get(key, rows[y] * math.nan) for key in (y, f"{y}_se"))
        scales.loc[rows.index] = power, _digits(values, errors)
    return scales


def _times(power: int) -> str:
    return f" × {10**power:,}" if power else ""


def _digits(values: pd.Series, errors: pd.Series) -> int:
    """Choose decimals that show two digits of a typical error, and one of the least."""
    positive = errors[errors > 0]
    size = (
        min(positive.median() / 10, positive.min())
        if len(positive)
        else values.abs().median() / 1e3
    )
    return min(6, max(0, -math.floor(math.log10(size)))) if size > 0 else 3


def _value(entry: Entry) -> str:
    """Set a value in LaTeX. A phantom bracket puts its decimal point above that of its error."""
    marks = entry.marks.translate(LATEX_MARKS)
    return latex(entry.value) + (rf"\rlap{{$^{{{marks}}}$}}" if marks else "") + r"\phantom{)}"


def _stacked(text: str, width: int, side: str) -> str:
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2:
        return latex(text)
    return (
        rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}"
        + r"\\".join(map(latex, lines))
        + r"\end{tabular}"
    )


def _line(fields: list[str]) -> str:
    return " & ".join(fields) + r" \\"
