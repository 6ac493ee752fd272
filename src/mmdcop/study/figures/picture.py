"""What every kind of plot provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import pandas as pd
from matplotlib.figure import Figure

from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.view import Shown, View
from mmdcop.study.figures import captions, panels
from mmdcop.study.figures.findings import findings
from mmdcop.study.figures.labels import Labels, within_sentence
from mmdcop.study.figures.legend import Legend
from mmdcop.study.figures.lines import MOST_LINES, Look, line_looks


class Picture(ABC):
    """The figure of one plot. A kind lays out the numbers of its view, draws them, and says how."""

    marks = captions.IN_FIGURES

    def __init__(self, view: View, labels: Labels) -> None:
        self.view = view
        self.plot = view.plot
        self.labels = labels.about(pd.concat([each.rows for each in view.everything]))
        self.legend = Legend()

    @abstractmethod
    def lay_out(self) -> Layout:
        """Give a place to every setting that varies."""

    @abstractmethod
    def draw(self) -> Figure:
        """Draw the panels, and add an entry to `legend` for each line and each mark."""

    @abstractmethod
    def subject(self) -> str:
        """Say what is drawn against what, for the start of the caption."""

    def subject_in_sentence(self) -> str:
        text = self.subject()
        is_ours = not any(
            each.quantity.label or each.measure.is_users for each in self.view.shown[:1]
        )
        text = within_sentence(text) if is_ours else text
        return text if text.startswith(("the ", "three ")) or not is_ours else f"the {text}"

    def remarks(self) -> Iterator[str]:
        """Give the sentences of the caption that explain what is drawn, and what is not."""
        return iter(())

    def finish(self, figure: Figure) -> None:  # noqa: B027
        """Add what depends on where everything else has come to lie."""

    def findings(self) -> list[str]:
        return findings(self.view, self.labels)

    @property
    def series(self) -> str:
        """What the caption calls the rows that have one entry in the legend."""
        return "line"

    @property
    def numbers(self) -> Sequence[Shown]:
        """The numbers for the plot's tables."""
        return self.view.everything

    @property
    def further(self) -> pd.DataFrame:
        """Any columns that the kind adds to the rows of the experiment's table, by cell."""
        return pd.DataFrame()

    def drawn_rows(self) -> pd.DataFrame:
        """Give a row for each number that is drawn."""
        return self.named([each.rows for each in self.numbers], self.numbers)

    def named(self, rows: Sequence[pd.DataFrame], numbers: Sequence[Shown]) -> pd.DataFrame:
        """Join the rows of some measures. If there are several, each row says which is its own."""
        if len(rows) == 1:
            return rows[0]
        names = [
            {r.MEASURE: each.quantity.measure, r.LABEL: self.labels.quantity(each)}
            for each in numbers
        ]
        return pd.concat([each.assign(**name) for each, name in zip(rows, names, strict=True)])

    @cached_property
    def layout(self) -> Layout:
        return self.lay_out()

    @cached_property
    def panels(self) -> list[pd.Series]:
        """A row of each panel, which has its settings."""
        found = layout.combinations(layout.all_rows(self.view), self.layout.panels)
        return [row for _, row in layout.in_order(found, self.layout.panels).iterrows()]

    @property
    def panel_titles(self) -> list[str]:
        return [self.labels.row(each, self.layout.panels, "\n") for each in self.panels]

    @cached_property
    def lines(self) -> pd.DataFrame:
        """A row of each line, which has its settings."""
        keys = list(self.layout.of_lines)
        rows = layout.all_rows(self.view)
        return rows.drop_duplicates(keys) if keys else rows[:1]

    def each_line(self, rows: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, Look]]:
        """Give the number, the rows and the look of each line that has any of these rows."""
        both = pd.concat([self.lines, rows])[list(self.layout.of_lines)]
        numbers = pd.Series(
            layout.value_numbers(both, self.layout.of_lines, False)[len(self.lines) :]
        )
        for number, look in enumerate(self._looks):
            if len(own := rows[(numbers == number).to_numpy()]):
                yield number, own, look

    def name_of_line(self, number: int) -> str:
        """Name a line for the legend, with the count of its failed fits."""
        name = self.labels.row(self.lines.iloc[number], self.layout.of_lines)
        failures = self._failures.get(number, 0)
        return f"{name} ({failures:,} failed)" if name and failures else name

    def caption(self) -> str:
        """Write a caption that stands alone."""
        view, labels = self.view, self.labels
        rows = layout.all_rows(view)
        names = [labels.estimator(name) for name in rows["estimator"].unique()]
        who = captions.every(names) if len(names) <= 8 else f"{len(names)} estimators"
        lead = f"{self.subject()}, for {who}"
        by = {self.series: self.layout.of_lines, "panel": self.layout.panels}
        places = [
            f"a {place} for each {captions.every([labels.symbol(key) for key in keys])}"
            for place, all_keys in by.items()
            if (keys := [key for key in all_keys if key != "estimator" and rows[key].nunique() > 1])
        ]
        return captions.joined(
            [
                captions.as_sentence(self.plot.text(self.plot.title) or ""),
                captions.as_sentence(f"{lead}, with {' and '.join(places)}" if places else lead),
                *captions.about_cells(view, labels, self.layout.placed),
                *self.remarks(),
                *captions.footing(view, labels, self.marks),
                self._left_out(),
                captions.BY_ORIGIN.get(self.plot.origin, ""),
            ]
        )

    @property
    def most_panels(self) -> int:
        return panels.shown_panels(len(self.panels), len(self.view.shown))

    def measure_names(self) -> str:
        first, *others = self.view.shown
        names = (self.labels.quantity(each, in_sentence=True) for each in others)
        return captions.every([self.name_of_axis(first), *names])

    def name_of_axis(self, shown: Shown) -> str:
        return self.labels.quantity(shown)

    @cached_property
    def _looks(self) -> list[Look]:
        return line_looks(self.lines[:MOST_LINES], self.layout, self.labels)

    @cached_property
    def _failures(self) -> dict[int, int]:
        by_measure = (self.each_line(each.to_lay_out) for each in self.view.everything)
        counts = [
            (number, rows[r.FAILURES].sum()) for lines in by_measure for number, rows, _ in lines
        ]
        return dict(sorted(counts))  # the most, since several measures may be of the same fits

    def _left_out(self) -> str:
        if len(self.panels) <= self.most_panels and len(self.lines) <= MOST_LINES:
            return ""
        return (
            f"Only {self.most_panels} of {len(self.panels):,} panels and "
            f"{min(len(self.lines), MOST_LINES)} of {len(self.lines):,} lines are drawn."
        )
