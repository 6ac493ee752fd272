"""What a caption says about the cells behind a figure or a table, so that it hides nothing."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mmdcop._utils.text import listed
from mmdcop.study import settings
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.view import Shown, View
from mmdcop.study.config.notices import rounding
from mmdcop.study.config.origin import Origin
from mmdcop.study.figures.labels import Labels
from mmdcop.study.measures.intervals import OfIntervals

BY_ORIGIN = {
    Origin.OURS: "This is our addition to the paper's study.",
    Origin.CHANGED: "The config changes the paper's experiment, so this is not quite the paper's.",
}
NOTICEABLE_EXCESS = 0.1  # of a standard error


class Marks(NamedTuple):
    """What marks a cell with failed fits, with fits on a boundary, and with missing values."""

    failed: str
    boundary: str
    missing: str


IN_FIGURES = Marks("A cross marks", "A ring marks", "A square frame marks")
IN_TABLES = Marks("† marks", "‡ marks", "§ marks")
UNMARKED = Marks(*["The table marks"] * 3)


def joined(sentences: Iterable[str]) -> str:
    """Join sentences, and say none twice."""
    return " ".join(dict.fromkeys(filter(None, sentences)))


def as_sentence(text: str) -> str:
    text = text.strip()
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def every(items: Sequence[str]) -> str:
    return listed(items, len(items))


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:] if text[:1].isascii() and text[:1] else text


def count_of(count: float, thing: str) -> str:
    return f"{count:,.0f} {thing}{'' if count == 1 else 's'}"


def about_cells(view: View, labels: Labels, placed: Collection[str]) -> Iterator[str]:
    """State every setting that the cells share, and that has no place of its own."""
    rows = pd.concat([each.rows for each in view.everything])
    for shown in (each for each in view.everything if each.quantity.label):
        yield f"{labels.the(shown)} is the {labels.definition(shown, in_sentence=True)}."
    yield from _about_samples(rows, labels, placed)
    yield _about_estimators(rows, labels, placed)
    yield from _about_intervals(view, labels)


def footing(view: View, labels: Labels, marks: Marks) -> Iterator[str]:
    """Say what the values rest on, how they were chosen and compared, and what they leave out."""
    rows = pd.concat([each.rows for each in view.everything])
    yield f"Each value rests on {_span(rows[r.REPLICATIONS])} replicates."
    for shown in view.everything:
        yield from _worst_case(shown, labels)
        yield from _comparison(shown, labels)
    members = view.table.members
    yield rounding(members[cell][0] for each in view.everything for cell in each.cells if members)
    yield from _troubles(view, marks)


def _about_samples(rows: pd.DataFrame, labels: Labels, placed: Collection[str]) -> Iterator[str]:
    columns = labels.columns
    # Of τ and the parameter, the one that was typed comes first, and the other says no more.
    implied = max("tau", "parameter", key=columns.names().index)
    fixed = {
        key: values[0]
        for key in columns.names(settings.Role.SAMPLE)
        if key not in (*placed, implied) and len(values := rows[key].dropna().unique()) == 1
    }
    of_outliers = {key: fixed.pop(key) for key in (*columns.varied, "epsilon") if key in fixed}
    fixed.pop("outliers", None)
    spoilt = {*rows["outliers"][rows["epsilon"] != 0]} - {settings.NO_OUTLIERS}
    source = next((key for key in ("family", "sample") if key in fixed), None)
    items = [labels.in_sentence(key, value) for key, value in fixed.items() if key != source]
    if source:
        rest = f", with {every(items)}" if items else ""
        yield f"The samples are from {labels.in_sentence(source, fixed[source])}{rest}."
    elif items:
        yield f"The samples have {every(items)}."

    share = (
        labels.in_sentence("epsilon", of_outliers.pop("epsilon"))
        if "epsilon" in of_outliers
        else "ε"
    )
    items = [labels.in_sentence(key, value) for key, value in of_outliers.items()]
    rest = f", with {every(items)}" if items else ""
    if (rows["epsilon"] == 0).all() or (rows["outliers"] == settings.NO_OUTLIERS).all():
        yield "There are no outliers."
    elif len(spoilt) == 1 and spoilt <= {*labels.descriptions}:
        (scenario,) = spoilt
        yield (
            f"The outliers, a share {share} of each sample, are "
            f"{labels.descriptions[scenario]}{rest}."
        )
    elif share != "ε" or items:
        yield f"The outliers are a share {share} of each sample{rest}."


def _about_estimators(rows: pd.DataFrame, labels: Labels, placed: Collection[str]) -> str:
    keys = [
        key for key in labels.columns.names(*settings.OF_FITS) if key not in (*placed, "estimator")
    ]
    users: dict[str, list[str]] = {}  # of each phrase
    rows = rows[["family", *labels.columns.names(*settings.OF_FITS)]].drop_duplicates()
    for name, own in rows.groupby("estimator", sort=False):
        has_value = own.notna().any()
        for key in (key for key in keys if has_value[key] and key not in labels.options[name]):
            if phrase := fixed_option(own, key, labels):
                users.setdefault(phrase, []).append(labels.estimator(name))
    phrases: dict[tuple[str, ...], list[str]] = {}
    for phrase, names in users.items():
        phrases.setdefault(tuple(names), []).append(phrase)
    return " ".join(
        f"{every(names)} use{'s' * (len(names) == 1)} {every(used)}."
        for names, used in phrases.items()
    )


def rows_that_use(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Keep the rows for which a setting matters."""
    if key == "start":
        rows = rows[rows["solver"] != "exact"]
    elif key == "exponent":
        rows = rows[~rows["kernel"].isin(["gaussian", "exp_l1", "exp_l2"])]
    return rows.dropna(subset=key)


def fixed_option(rows: pd.DataFrame, key: str, labels: Labels) -> str:
    """State a setting that is the same in all of one estimator's rows, or in all of each family."""
    rows = rows_that_use(rows, key)
    if rows[key].nunique() == 1:
        value = rows[key].iloc[0]
        is_in_label = key == "transform" and value in labels.estimator(rows["estimator"].iloc[0])
        return "" if is_in_label else labels.in_sentence(key, value)
    family = "fitted_family" if labels.columns.has(settings.FITTED_FAMILY) else "family"
    if rows.empty or key == family or rows.groupby(family, dropna=False)[key].nunique().max() > 1:
        return ""
    by_value = [
        f"{labels.in_sentence(key, value)} "
        f"({', '.join(labels.plain(family, each) for each in alike[family].unique())})"
        for value, alike in rows.groupby(key, sort=False)
    ]
    return " or ".join(by_value)


def _about_intervals(view: View, labels: Labels) -> Iterator[str]:
    """Give the level of each estimator's intervals, and the method that `default` stood for."""
    of_intervals = [each for each in view.everything if isinstance(each.measure, OfIntervals)]
    if not of_intervals:
        return
    rows = pd.concat([each.uncompared for each in of_intervals]).dropna(subset=r.VALUE)
    keys = [key for key in ("estimator", "interval") if key in labels.columns.names()]

    def by_value(values: pd.Series) -> dict[Any, list[str]]:
        found: dict[Any, dict[str, None]] = {}
        named = [key for key in keys if key == "estimator" or rows[key].nunique() > 1]
        for (_, row), value in zip(rows.iterrows(), values, strict=True):
            found.setdefault(value, {})[labels.row(row, named)] = None
        return {value: list(names) for value, names in found.items()}

    used = by_value(rows[r.INTERVAL_USED].astype(object).fillna(""))
    for method, names in used.items():
        if method:
            yield f"The default interval was the {method} for {'; '.join(names)}."
    if any(each.measure.lacking == OfIntervals.lacking for each in of_intervals):
        levels = by_value(view.table.ours("level")[rows.index].fillna(0))
        for level, names in levels.items():
            whose = "" if len(levels) == 1 else f" for {'; '.join(names)}"
            yield f"The nominal level is {percent(level) if level else 'unknown'}{whose}."


def percent(share: float) -> str:
    return f"{100 * share:.6g} %"


def _worst_case(shown: Shown, labels: Labels) -> Iterator[str]:
    """Say what the worst cells were chosen from, and by how much noise makes them too bad."""
    if not shown.quantity.worst_over:
        return
    rows = shown.uncompared
    over = every([labels.symbol(key) for key in shown.quantity.worst_over])
    most = rows[r.WORST_OF].max()
    among = f"{'up to ' * bool(rows[r.WORST_OF].min() < most)}{count_of(most, 'cell')}"
    first = ", before it is compared" if shown.quantity.comparison else ""
    yield f"The worst case is taken over {over}, among {among}{first}."
    if (rows[r.EXCESS] > NOTICEABLE_EXCESS * rows[r.ERROR]).any():
        excess = number(rows[r.EXCESS].max(), 1)
        yield f"Noise makes the worst of so many look too bad, by up to about {excess}."
    if blank := rows[r.WITHOUT_VALUE].sum():
        yield f"Of those cells, {blank:,} have no value, and may be worse."


def _comparison(shown: Shown, labels: Labels) -> Iterator[str]:
    if not (how := shown.quantity.comparison):
        return
    rows = shown.rows[shown.rows.index != shown.rows[r.REFERENCE]]
    what = "ratio" if how.is_ratio else "difference"
    if rows[r.IS_PAIRED].all():
        yield f"The two cells of a {what} share their clean samples, so its error is paired."
    elif rows[r.IS_PAIRED].any():
        yield f"The error of a {what} is paired only where its two cells share their clean samples."
    else:
        yield f"The two cells of a {what} have independent samples, so its error is not paired."
    if (rows[r.COUNTED] < rows[r.REPLICATIONS]).any():
        yield (
            f"A {what} is over the {_span(rows[r.COUNTED])} replicates for which both cells have a "
            "value."
        )
    if unsure := rows[r.IS_UNSURE].sum():
        yield (
            f"For {count_of(unsure, 'ratio')} the divisor is within two standard errors of 0, so "
            "neither the value nor its error can be trusted."
        )
    if unmatched := shown.selection.unmatched:
        lacking = f"no counterpart {labels.reference(how)}"
        yield f"Left out: {count_of(unmatched, 'cell')} with {lacking}."


def _troubles(view: View, marks: Marks) -> Iterator[str]:
    frame = view.table.frame
    cells = np.unique([cell for each in view.everything for cell in each.cells])
    # The rows of several experiments have no cells in one table, and share none.
    counts = pd.concat([each.rows for each in view.everything]).sum(numeric_only=True)
    failures, boundary = counts[r.FAILURES], counts[r.BOUNDARY]
    if len(view.everything) > 1:  # several measures may be of the same fits
        failures, boundary = frame.loc[cells, ["failures", "boundary"]].sum()
    if failures:
        yield f"{marks.failed} a cell with failed fits ({failures:,.0f} in all)."
        yield "Its value leaves those samples out, and may flatter the estimator."
    if boundary:
        yield (
            f"{marks.boundary} a cell with fits on a boundary, or clipped ({boundary:,.0f} in all)."
        )
    for shown in view.everything:
        if count := shown.rows[r.MISSING].sum():
            lacking = f"fits with no {shown.measure.lacking}"
            yield f"{marks.missing} a cell that leaves out {lacking} ({count:,.0f} in all)."


def about_errors(marks: str, axes: Iterable[tuple[Shown, bool]], labels: Labels) -> Iterator[str]:
    """Say what the "bands" or "bars" are, for each measure and whether it has a log scale."""
    names: dict[str, list[str]] = {}
    for shown, is_log in axes:
        if shown.has_wilson_intervals:
            meaning = "are 95 % Wilson intervals"
        else:
            of_what = " of the value's logarithm" if is_log else ""
            meaning = f"reach two Monte Carlo standard errors{of_what} to either side"
        if shown.rows[r.LOW].notna().any():
            names.setdefault(meaning, []).append(labels.the(shown))
    for meaning, measures in names.items():
        yield f"The {marks}{f' of {every(measures)}' if len(names) > 1 else ''} {meaning}."


def number(value: float, digits: int = 3) -> str:
    """Write a number with some significant digits, and without an exponent where that is short."""
    if np.isnan(value):
        return "unknown"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value and not 1e-6 <= abs(value) < 1e7:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - int(np.floor(np.log10(abs(rounded))))) if value else 0
    return f"{rounded:z,.{decimals}f}".replace("-", "−")


def _span(counts: pd.Series) -> str:
    least, most = counts.min(), counts.max()
    return f"{least:,.0f}" + (f" to {most:,.0f}" if most > least else "")
