"""Lay out the numbers of a plot as a table for a reader."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.ranking import BEHIND, ranking
from mmdcop.study.analysis.view import Shown, View
from mmdcop.study.figures import captions, typesetting
from mmdcop.study.figures.exhibit import Compact, Entry, Heading, Row
from mmdcop.study.figures.labels import Labels
from mmdcop.study.measures.measure import Best

MOST_COLUMNS = 7  # of numbers, where the config does not choose them
ROWS_ON_A_PAGE = 44
ROWS_ON_A_SCREEN = 1000
CLEARLY = 2  # standard errors of the paired difference
BOLD = (
    "Among the values for the same data, the best is bold, and so is any that is within two "
    "standard errors of it, by their paired difference."
)

Part = dict[str, list[Any]]  # the values that are shown, of each setting that has more


class Tabulation:
    """The tables of one plot. `numbers` may have more than its view, such as a lower limit."""

    def __init__(
        self, view: View, numbers: Sequence[Shown], labels: Labels, hides_places: bool = False
    ) -> None:
        self.hides_places = hides_places  # of the worst cells, to make room for more rows
        self.view = view
        self.numbers = numbers
        self.labels = labels
        self.rows = [layout.without_clean_copies(view, each) for each in numbers]
        self.down, self.across = next(
            (each for each in self._arrangements() if self._is_narrow(*each)),
            [*self._arrangements()][-1],
        )

    def for_a_paper(self) -> Compact:
        """Make a table that fits on one page, unless the config has chosen its rows or columns."""
        keys = self.view.plot.table
        if keys.rows or keys.columns:
            return self._table({})
        most = ROWS_ON_A_PAGE
        while not typesetting.fits_on_a_page(table := self._table(self._part(most))) and most > 1:
            most = min(len(table.rows) - 1, typesetting.rows_on_a_page(table), most - 1)
        has_places = any(entry.place for row in table.rows for entry in row.entries)
        if table.is_part and has_places:
            return Tabulation(self.view, self.numbers, self.labels, hides_places=True).for_a_paper()
        return table

    def for_a_screen(self) -> Compact:
        return self._table(self._part(ROWS_ON_A_SCREEN))

    def _arrangements(self) -> Iterator[tuple[list[str], list[str]]]:
        """Give the settings of the rows and of the columns, with the most wanted way first."""
        columns, keys = self.view.columns, self.view.plot.table
        given = [*keys.rows, *keys.columns]
        found = {key for rows in self.rows for key in layout.varying(rows, columns, given)}
        of_data = [key for key in columns.names(*settings.OF_DATA) if key in found]
        of_fits = [key for key in columns.names(*settings.OF_FITS) if key in found]
        if "estimator" not in (*given, *of_fits) and not (given and of_data + of_fits):
            of_fits.insert(0, "estimator")

        if keys.columns:
            wide = [list(keys.columns)]
        elif keys.rows:
            wide = [of_data + of_fits, of_fits, of_data, *([key] for key in reversed(of_data)), []]
        else:
            wide = [of_fits, of_fits[:1]] if of_data else []
            wide += [*([key] for key in reversed(of_data)), []]
        for across in wide:
            down = [key for key in (*of_data, *keys.rows, *of_fits) if key not in across]
            yield down or ["n"], across

    def _is_narrow(self, down: list[str], across: list[str]) -> bool:
        count = sum(len(layout.combinations(rows, across)) for rows in self.rows)
        if count > MOST_COLUMNS:
            return False
        self.down, self.across = down, across
        return typesetting.fits_across(self._table(self._part(ROWS_ON_A_PAGE), is_trial=True))

    def _part(self, most: int) -> Part:
        """Thin out the setting with the most values, until at most so many rows are left."""
        rows = pd.concat(each[self.down] for each in self.rows).drop_duplicates()
        values = {key: layout.values_of(rows, key) for key in self.down}
        counts = {key: len(each) for key, each in values.items()}

        def part() -> Part:
            return {key: _some(values[key], n) for key, n in counts.items() if n < len(values[key])}

        def keenness(key: str) -> tuple[bool, bool, int]:
            """A grid of numbers loses least by being thinned, and the estimators most."""
            is_grid = self.view.columns.setting(key).holds is not str and counts[key] > 3
            return counts[key] > 1 and key != "estimator", is_grid, counts[key]

        while len(layout.combinations(_within(rows, part()), self.down)) > most:
            key = max(counts, key=keenness)
            if counts[key] == 1:
                break
            counts[key] -= max(1, counts[key] // 6)
        return part()

    def _table(self, part: Part, is_trial: bool = False) -> Compact:
        labels = self.labels
        shown_rows = [_within(rows, part) for rows in self.rows]
        places = layout.combinations(pd.concat(shown_rows, ignore_index=True), self.down)
        places = layout.in_order(places, self.down)
        has_best = self.view.plot.table.best and not is_trial

        headings: list[Heading] = []
        body: list[list[Entry]] = [[] for _ in range(len(places))]
        names = []
        factors = {}  # by estimand, where those have powers of ten of their own
        for shown, rows in zip(self.numbers, shown_rows, strict=True):
            scales = _scales(rows, shown, labels)
            name = labels.quantity(shown)
            if scales["power"].nunique() == 1:
                name += _times(scales["power"].iloc[0])
            elif len(scales):
                factors = dict(zip(rows["estimand"], scales["power"], strict=True))
            names.append(name)
            entries = list(self._entries(shown, rows, scales, has_best))
            for _, column in layout.in_order(
                layout.combinations(rows, self.across), self.across
            ).iterrows():
                headings.append(self._heading(name, column, factors))
                wanted = places.assign(**{key: column[key] for key in self.across})
                for row, found in zip(
                    body, layout.find(rows, wanted, self.down + self.across), strict=True
                ):
                    row.append(entries[found] if found >= 0 else Entry())

        down = [key for key in self.down if not self._is_in_every_label(key, places)]
        keys = [[self._key(row, key, factors) for key in down] for row in places.to_dict("records")]
        caption = "" if is_trial else self._caption(names, part)
        lines = [*map(Row, keys, body)]
        is_part = bool(part) or self.hides_places
        return Compact(caption, [*map(labels.axis, down)], headings, lines, is_part)

    def _is_in_every_label(self, key: str, places: pd.DataFrame) -> bool:
        names = places.dropna(subset=key)["estimator"].unique()
        has_labels = "estimator" in self.down and len(names)
        return bool(has_labels) and all(key in self.labels.options[name] for name in names)

    def _key(self, row: dict[str, Any], key: str, factors: dict[str, int]) -> str:
        if key == "estimator":
            return self.labels.estimator(
                row[key], {k: row[k] for k in self.down if pd.notna(row[k])}
            )
        if key == "outliers" and pd.isna(row[key]) and row["epsilon"] == 0:
            return self.labels.scenarios[settings.NO_OUTLIERS]
        factor = _times(factors.get(row[key], 0)) if key == "estimand" else ""
        return self.labels.plain(key, row[key]) + factor

    def _heading(self, name: str, column: pd.Series, factors: dict[str, int]) -> Heading:
        labels, across = self.labels, self.across
        factor = (
            _times(factors.get(column["estimand"], 0)) if "estimand" in across and factors else ""
        )
        if len(self.numbers) > 1 or not across:
            return Heading(name, labels.row(column, across) + factor)
        in_label = labels.options[column["estimator"]] if across[0] == "estimator" else {}
        first = [key for key in across if key == across[0] or key in in_label]
        others = [key for key in across if key not in first]
        return Heading(labels.row(column, first) + factor, labels.row(column, others))

    def _entries(
        self, shown: Shown, rows: pd.DataFrame, scales: pd.DataFrame, has_best: bool
    ) -> Iterator[Entry]:
        best = pd.Index([])
        if has_best and any(shown is each for each in self.view.everything):
            ranked = ranking(self.view, shown, rows.index).rows
            best = ranked.index[ranked[BEHIND] <= CLEARLY]
        keys = (r.LOW, r.HIGH) if shown.is_boxes else (r.ERROR,)
        records = zip(
            rows.index, rows.to_dict("records"), scales["power"], scales["digits"], strict=True
        )
        for cell, row, power, digits in records:
            value, *spread = (row[key] * 10.0**power for key in (r.VALUE, *keys))
            is_known = np.isfinite(spread).all() and (shown.is_boxes or spread[0] > 0)
            texts = [_fixed(each, digits) for each in spread]
            marks = (mark for mark, key in zip("†‡§", r.TROUBLES, strict=True) if row[key] > 0)
            place = (
                row.get(r.WORST_AT, "")
                if row.get(r.WORST_OF, 0) > 1 and not self.hides_places
                else ""
            )
            error = f"({', '.join(texts)})" if is_known else ""
            yield Entry(_fixed(value, digits), error, "".join(marks), place, cell in best)

    def _caption(self, names: list[str], part: Part) -> str:
        view, labels = self.view, self.labels
        sentences = [captions.as_sentence("; ".join(names))]
        if any(each.rows[r.ERROR].notna().any() for each in self.numbers):
            sentences.append("Brackets hold Monte Carlo standard errors.")
        if any(each.is_boxes for each in self.numbers):
            sentences.append("An estimate is given by its median, with its quartiles in brackets.")
        if view.plot.table.best:
            sentences.append(BOLD)
            unranked = [each for each in view.everything if each.measure.best is Best.UNKNOWN]
            sentences += [
                f"No value of {labels.measure(each.measure)} counts as best." for each in unranked
            ]
        if part:
            shown = captions.every([self._part_in_words(*each) for each in part.items()])
            sentences.append(f"It shows only {shown}, and the CSV file has the rest.")
        if self.hides_places:
            sentences.append("The CSV file says where each worst case lies.")
        sentences += self._about_cells
        if any(each[r.VALUE].isna().any() for each in self.rows):
            sentences.append("A dash stands for a cell with no value.")
        return captions.joined([*sentences, captions.BY_ORIGIN.get(view.plot.origin, "")])

    def _part_in_words(self, key: str, values: list[Any]) -> str:
        labels = self.labels
        if labels.columns.setting(key).holds is str:
            count = pd.concat(rows[key] for rows in self.rows).nunique()
            return f"{len(values)} of the {count} values of {labels.noun(key)}"
        return f"{labels.symbol(key)} = {captions.every([labels.plain(key, x) for x in values])}"

    @cached_property
    def _about_cells(self) -> list[str]:
        view, labels = self.view, self.labels
        about = captions.about_cells(view, labels, [*self.down, *self.across])
        return [*about, *captions.footing(view, labels, captions.IN_TABLES)]


def _within(rows: pd.DataFrame, part: Part) -> pd.DataFrame:
    are_shown = [rows[key].isin(values) | rows[key].isna() for key, values in part.items()]
    return rows[np.all(are_shown, axis=0)] if part else rows


def _some(values: list[Any], count: int) -> list[Any]:
    """Choose the first names, or numbers that span the grid and are as round as can be."""
    if isinstance(values[0], str) or count == 1:
        return values[:count]
    step = (len(values) - 1) / (count - 1)
    chosen = [values[0]]
    for centre in step * np.arange(1, count - 1):
        near = [k for k in range(len(values)) if abs(k - centre) < step / 2] or [round(centre)]
        chosen.append(values[min(near, key=lambda k: (len(f"{values[k]:.9g}"), abs(k - centre)))])
    return list(dict.fromkeys([*chosen, values[-1]]))


def _scales(rows: pd.DataFrame, shown: Shown, labels: Labels) -> pd.DataFrame:
    """Give each row its power of ten and its decimals, which go by estimand."""
    scales = pd.DataFrame(0, rows.index, ["power", "digits"])
    is_share = shown.measure.scale in (settings.Scale.SHARE, settings.Scale.YES_OR_NO)
    for some in layout.groups(rows, labels.columns.names(settings.Role.ESTIMAND)):
        values, errors = (some[key][np.isfinite(some[key])].abs() for key in (r.VALUE, r.ERROR))
        typical = values[values > 0].median()
        power = (
            3 * math.ceil(-math.log10(typical) / 3)
            if 1e-12 < typical < 0.01 and not is_share
            else 0
        )
        scales.loc[some.index] = power, _digits(values * 10**power, errors * 10**power)
    return scales


def _times(power: int) -> str:
    return f" × {10**power:,}" if power else ""


def _digits(values: pd.Series, errors: pd.Series) -> int:
    """Choose decimals that show two digits of a typical error, and one of the least."""
    positive = errors[errors > 1e-6 * values.median()]  # anything less is rounding
    size = min(positive.median() / 10, positive.min()) if len(positive) else values.median() / 1e3
    return min(6, max(0, -math.floor(math.log10(size)))) if size > 0 else 3


def _fixed(value: float, digits: int) -> str:
    if math.isnan(value):
        return "–"
    return captions.number(value) if abs(value) >= 1e7 else f"{value:z.{digits}f}".replace("-", "−")
