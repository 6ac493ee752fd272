"""Say what the numbers of a plot show, by rules that are as true of any other run.

Rivals are compared wherever they share their data. One is named only if each other estimator is
worse by so many standard errors of the paired difference that, among equal estimators, a plot
names any at all less than once in a hundred runs (Bonferroni's bound, with Student's t).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import scipy

from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.ranking import BADNESS, BEHIND, LEADER, Ranking, ranking
from mmdcop.study.analysis.view import Shown, View
from mmdcop.study.figures.captions import capitalised, count_of, every, number
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.scenario_words import values_in_words
from mmdcop.study.measures.measure import Best

FALSE_ALARMS = 0.01
FEWEST_REPLICATES = 10  # with fewer, no winner is named
MOST_NAMED = 3  # settings that a sentence lists
NAME = ":name"
IS_BEATEN = ":is_beaten"

Row = dict[str, Any]


@dataclass(frozen=True)
class Contest:
    """The rivals on one setting of the data."""

    data: Row  # that has its settings
    leader: Row
    runner_up: Row
    winner: str | None  # the leader's name, if it is clearly ahead
    beaten: set[str]  # the names of those that are clearly behind it


def findings(view: View, labels: Labels) -> list[str]:
    return [
        text for shown in view.everything for text in _Findings(view, shown, labels).sentences()
    ]


class _Findings:
    """The findings on one measure."""

    def __init__(self, view: View, shown: Shown, labels: Labels) -> None:
        self.view = view
        self.shown = shown
        self.labels = labels
        self.rows = layout.without_clean_copies(view, shown)
        varying = layout.varying(self.rows, view.columns)
        self.of_data = [key for key in varying if key in view.columns.names(*settings.OF_DATA)]
        self.of_fits = [key for key in varying if key not in self.of_data]
        # An estimator competes at its best tuning. With only one estimator, its tunings compete.
        self.rivals = ["estimator"] if "estimator" in self.of_fits else self.of_fits

    def sentences(self) -> Iterator[str]:
        ranked = ranking(self.view, self.shown, self.rows.index)
        contests = list(self._contests(ranked))
        if not contests:
            yield from self._range()
            return
        name = self.labels.quantity(self.shown, ranked.is_compared, in_sentence=True)
        best = ranked.best.value.format(name)
        winners = pd.Series([each.winner for each in contests]).value_counts().index
        for winner in winners:
            won = [each for each in contests if each.winner == winner]
            subject = winner if self.rivals == ["estimator"] else capitalised(winner)
            where = self._where(won, contests, "each of the")
            yield f"{subject} has {best}{where}{self._margin(won, ranked)}."
            if failures := sum(each.leader[r.FAILURES] for each in won):
                yield (
                    f"That leaves out its {count_of(failures, 'failed fit')}, which may flatter it."
                )
        if open_ := [each for each in contests if not each.winner]:
            which = "estimator" if self.rivals == ["estimator"] else "variant"
            where = self._where(open_, contests, "any of the")
            yield f"The replicates are too few to say which {which} has {best}{where}."
            if losers := sorted(set.intersection(*(each.beaten for each in open_))):
                yield f"It is clearly not {' or '.join(losers)}."
        if len(winners) and self.shown.measure.caveat:
            yield self.shown.measure.caveat

    def _contests(self, ranked: Ranking) -> Iterator[Contest]:
        rows = ranked.rows
        chance = FALSE_ALARMS / max(len(rows), 1) / len(self.view.everything)
        name_of = cache(
            lambda *values: self._name(dict(zip(self.rivals, values, strict=True)), self.rivals)
        )
        names = [name_of(*values) for values in rows[self.rivals].to_numpy(object)]
        replicates = np.minimum(rows[r.COUNTED], rows[r.COUNTED][rows[LEADER]].to_numpy())
        needed = -scipy.special.stdtrit(np.maximum(replicates - 1, 1), chance)
        is_beaten = (rows[BEHIND] > needed) & (replicates >= FEWEST_REPLICATES)
        rows = rows.assign(**{NAME: names, IS_BEATEN: is_beaten})
        by_cell = rows.to_dict("index")
        by_leader: dict[int, list[Row]] = {}
        for row in by_cell.values():
            by_leader.setdefault(row[LEADER], []).append(row)
        data = self.rows.loc[list(by_leader), self.view.columns.names()].to_dict("index")
        for cell, rivals in by_leader.items():
            leader = by_cell[cell]
            if others := [each for each in rivals if each[NAME] != leader[NAME]]:
                standing = {each[NAME] for each in others if not each[IS_BEATEN]}
                beaten = {each[NAME] for each in others} - standing
                nearest = min(others, key=lambda each: each[BADNESS])
                yield Contest(
                    data[cell], leader, nearest, None if standing else leader[NAME], beaten
                )

    def _where(self, some: list[Contest], contests: list[Contest], if_all: str) -> str:
        """Name some of the settings, as briefly as is true."""
        if len(some) == len(contests):
            return "" if len(some) == 1 else f" in {if_all} {len(some):,} settings"
        count = f" in {len(some):,} of the {len(contests):,} settings"
        own, everywhere = (
            pd.DataFrame([each.data for each in found]) for found in (some, contests)
        )
        keys = [key for key in self.of_data if own[key].nunique() < everywhere[key].nunique()]
        keys = [key for key in keys if own[key].notna().all()]
        is_within = np.all([everywhere[key].isin(own[key]) for key in keys], axis=0)
        phrases = [self._values(key, own, everywhere) for key in keys]
        if keys and all(phrases):
            which = "all" if is_within.sum() > len(some) else "those" if len(some) > 1 else "that"
            return f"{count} ({which} with {every(phrases)})"
        if len(some) <= MOST_NAMED:
            return f"{count} ({'; '.join(self._setting(each) for each in some)})"
        return count

    def _values(self, key: str, own: pd.DataFrame, everywhere: pd.DataFrame) -> str:
        labels = self.labels
        values, grid = layout.values_of(own, key), layout.values_of(everywhere, key)
        if len(values) <= MOST_NAMED:
            if labels.columns.setting(key).holds is str:
                return " or ".join(labels.in_sentence(key, each) for each in values)
            words = values_in_words(labels.plain(key, each) for each in values)
            return f"{labels.symbol(key)} = {words}"
        first = grid.index(values[0])
        if labels.columns.setting(key).holds is str or grid[first : first + len(values)] != values:
            return ""
        low, high = (labels.plain(key, each) for each in (values[0], values[-1]))
        return f"{labels.symbol(key)} from {low} to {high}"

    def _setting(self, contest: Contest) -> str:
        return self._name(contest.data, self.of_data) or "no outliers"

    def _name(self, row: Any, keys: list[str]) -> str:
        """Name a rival, or a setting of the data, within a sentence."""
        labels = self.labels
        known = [key for key in keys if pd.notna(row[key])]
        if "estimator" not in known:
            return every([labels.in_sentence(key, row[key]) for key in known]) if known else ""
        name = row["estimator"]
        rest = self._name(
            row, [k for k in known if k != "estimator" and k not in labels.options[name]]
        )
        return labels.estimator(name, {key: row[key] for key in known}) + (
            f" with {rest}" if rest else ""
        )

    def _margin(self, won: list[Contest], ranked: Ranking) -> str:
        """Say by how much the winner is ahead, where it is most so."""
        gaps = [each.runner_up[BADNESS] - each.leader[BADNESS] for each in won]
        is_size = ranked.best is Best.LEAST and all(each.leader[r.VALUE] > 0 for each in won)
        ratios = [each.runner_up[r.VALUE] / each.leader[r.VALUE] for each in won] if is_size else []
        widest = won[int(np.argmax(ratios or gaps))]
        leader, other = widest.leader, widest.runner_up
        tuning = self._name(leader, [key for key in self.of_fits if key not in self.rivals])
        own = number(leader[r.VALUE]) + (f" (with {tuning})" if tuning else "")
        versus = f"{own} against {number(other[r.VALUE])} for {self._name(other, self.of_fits)}"
        if len(won) == 1:
            return f": {versus}"
        text = f". Its lead is widest with {self._setting(widest)}, at {versus}"
        if ratios and np.isfinite(ratios).all() and not ranked.is_compared:
            span = " to ".join(dict.fromkeys(number(each) for each in (min(ratios), max(ratios))))
            text = f", where the next best has {span} times as much{text}"
        return text

    def _range(self) -> Iterator[str]:
        """With nothing to rank, say what the values run from and to."""
        rows = self.rows.dropna(subset=r.VALUE)
        if self.shown.quantity.comparison:
            rows = rows[rows.index != rows[r.REFERENCE]]
        name = self.labels.quantity(self.shown, in_sentence=True)
        name = f"median {name}" if self.shown.is_boxes else name
        keys = [*self.of_fits, *self.of_data]

        def described(row: pd.Series) -> str:
            error = f"standard error {number(row[r.ERROR], 2)}" if row[r.ERROR] > 0 else ""
            about = "; ".join(filter(None, [self._name(row, keys), error]))
            return number(row[r.VALUE]) + (f" ({about})" if about else "")

        if rows.empty:
            yield f"No cell has a value for the {name}."
        elif rows[r.VALUE].nunique() == 1:
            keys = keys if len(rows) == 1 else []
            yield f"The {name} is {described(rows.iloc[0])}{' throughout' * (len(rows) > 1)}."
        else:
            least, most = (
                rows.loc[each] for each in (rows[r.VALUE].idxmin(), rows[r.VALUE].idxmax())
            )
            yield f"The {name} runs from {described(least)} to {described(most)}."
