"""An experiment as a table for a paper: estimators in columns, Monte Carlo errors in brackets."""

import math
import textwrap
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from mmdcop.study.analysis.selection import sample_keys
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import layout
from mmdcop.study.figures.labels import Labels, footing
from mmdcop.study.figures.markup import latex, markdown

MAX_COLUMNS = 8
ROWS_PER_PAGE = 18
HEADER_WIDTH = 9  # characters over one column, beyond which a header takes another line


class Entry(NamedTuple):
    value: str = ""
    error: str = ""
    has_failures: bool = False

    def __str__(self) -> str:
        return " ".join(filter(None, [self.value, self.error])) + ("†" if self.has_failures else "")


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
        """To `\\input` in a document that uses booktabs. A long table comes a page at a time."""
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
                    lines.append(_line([""] * len(keys) + [e.error for e in entries]) + "[2pt]")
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
    """Of the measure and the rows that the experiment's figure shows."""
    table, plot = layout.shown(table, plot or Plot())
    labels = labels.about(table)
    y = str(plot.y)
    across = ["estimator"]
    for key in layout.varying(table, [*sample_keys(table), "estimator"]):
        if len(table.drop_duplicates([*across, key])) <= MAX_COLUMNS:
            across.append(key)
    down = layout.varying(table, across) or ["n"]

    scales = _scales(table, y)
    factors = 10.0 ** scales["power"]
    values, errors = (factors * table.get(key, table[y] * math.nan) for key in (y, f"{y}_se"))
    is_one_power = scales["power"].nunique() <= 1
    by_estimator = pd.concat(layout.groups(table, ["estimator"]))
    columns = dict(
        zip(by_estimator.index, layout.value_numbers(by_estimator, across, False), strict=True)
    )
    header = {}
    body = {}
    places = layout.value_numbers(table, down, False)
    width = len({*columns.values()})
    powers = scales["power"].tolist()
    decimals = scales["digits"].tolist()
    settings = {key: table[key].tolist() for key in down}
    entries = zip(values.tolist(), errors.tolist(), table["failures"].tolist(), strict=True)
    for number, (cell, (value, error, failures)) in enumerate(
        zip(table.index, entries, strict=True)
    ):
        place = places[number]
        column = columns[cell]
        digits = decimals[number]
        if column not in header:
            row = table.iloc[number]
            header[column] = labels.row(row, across[:1]), labels.row(row, across[1:])
        if place not in body:
            keys = [labels.plain(key, settings[key][number]) for key in down]
            if not is_one_power:
                keys[down.index("estimand")] += _times(powers[number])
            body[place] = keys, [Entry()] * width
        shown = "–" if math.isnan(value) else f"{value:.{digits}f}".replace("-", "−")
        bracket = f"({error:.{digits}f})" if error > 0 else ""
        body[place][1][column] = Entry(shown, bracket, failures > 0)

    measure = labels.measure(plot) + (_times(powers[0]) if is_one_power and powers else "")
    kind = "paired Monte Carlo" if plot.relative_to else "Monte Carlo"
    notes = footing(
        table, f"In brackets: {kind} standard errors." if f"{y}_se" in table else "", "†"
    )
    caption = f"{measure}. {labels.constants(table, [*across, *down])}. {notes}"
    return Compact(
        caption, [*map(labels.axis, down)], [header[k] for k in sorted(header)], [*body.values()]
    )


def _scales(table: pd.DataFrame, y: str) -> pd.DataFrame:
    """By row, the power of ten that it is multiplied by, and its decimals. They go by estimand."""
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
    """Decimals for all of these: two digits of a typical error, and one of the least."""
    positive = errors[errors > 0]
    size = (
        min(positive.median() / 10, positive.min())
        if len(positive)
        else values.abs().median() / 1e3
    )
    return min(6, max(0, -math.floor(math.log10(size)))) if size > 0 else 3


def _value(entry: Entry) -> str:
    """The phantom bracket puts its decimal point above that of its error."""
    return latex(entry.value) + (r"\rlap{$^\dag$}" if entry.has_failures else "") + r"\phantom{)}"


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
