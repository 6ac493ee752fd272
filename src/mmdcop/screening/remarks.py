"""What a user is told about the rows that are set aside, or doubtful. None is called an error."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import pdtrc

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.codes import Code
from mmdcop.data.findings import Finding, certain
from mmdcop.data.prepared import Data
from mmdcop.screening.clusters import CORNERS, Cluster
from mmdcop.screening.excuses import InTail, OffCurve, Unexplained
from mmdcop.screening.rare_rows import base_cut
from mmdcop.screening.strays import Strays
from mmdcop.screening.verdicts import CODE, EXCESS, KEPT, Verdicts

BY_CHANCE = 1e-4  # of so many rows set aside; a clean sample should almost never get the note
LEAST_ROWS = 5  # fewer are not worth a note, since the summary counts them
EXTREMES = 20  # rows at each end of a column, which is about as many as one would look at

NO_ESTIMATE_WITHOUT = "The other rows alone give no estimate."


def set_aside(count: int, n: int) -> str:
    return f"{count} of {n} rows, where the model expects about {n * base_cut(n):.1g}"


def on_codes(data: Data, fate: str) -> list[str]:
    """Write a note on each code, in which `fate` says what became of its rows."""
    places: dict[float, list[str]] = {}
    for name, column, codes in zip(data.columns, data.values.T, data.codes, strict=False):
        for code in codes:
            places.setdefault(code, []).append(f"{np.sum(column == code)} rows of {name}")
    return [
        f"{code:.10g} looks like a code for a missing value, in {listed(found)}. {fate} "
        "If it is a code, list it in na_values (--na-values); if not, give an empty list."
        for code, found in places.items()
    ]


def on_findings(data: Data, findings: Sequence[Finding]) -> list[str]:
    """Write the notes on the findings that are certain."""
    notes = [
        f"{_described(data, each)}. They are set aside. "
        "A wrong unit can cause this, and so can a real second regime."
        for each in certain(findings)
        if isinstance(each, Cluster)
    ]
    if strays := [_described(data, each) for each in certain(findings) if isinstance(each, Strays)]:
        notes.append(f"{_joined(strays)}. They look like a wrong unit, and are set aside.")
    return notes


def on_doubts(data: Data, doubts: Sequence[Finding], comparison: str) -> str:
    """Write the note on doubtful rows. `comparison` gives the estimate with and without them."""
    what = _joined([_described(data, each) for each in doubts])
    has_code = any(isinstance(each, Code) for each in doubts)
    return (
        f"{what}. The data do not show whether these are errors or real events, so their rows "
        f"stay in the fit, and are listed as doubtful. {comparison} If they are errors, pass "
        f"doubtful='drop' (--doubtful drop){', or list a code in na_values' if has_code else ''}; "
        "if they are real, doubtful='keep'."
    )


def on_pair_most_affected(names: Sequence[str], with_them: float, without: float) -> str:
    return (
        f"They matter most to {names[0]} and {names[1]}, whose Kendall's tau is "
        f"{with_them:.3f} with them, and {without:.3f} without."
    )


def on_rows(data: Data, verdicts: Verdicts, comparison: Callable[[], str]) -> list[str]:
    """Write the notes on the rows that are set aside.

    `comparison` gives the estimate with and without the rows set aside, if they are many.
    """
    many = [_on_many(data, verdicts, comparison())] if _are_many(verdicts) else []
    return on_findings(data, verdicts.findings) + _on_crowds(data, verdicts) + many


def _described(data: Data, finding: Finding) -> str:
    count = len(finding.rows)
    name = data.columns[finding.columns[0]]
    if isinstance(finding, Cluster):
        ends = zip(finding.columns, CORNERS[finding.corner], strict=True)
        places = [f"the {'top' if high else 'bottom'} of {data.columns[k]}" for k, high in ends]
        return f"{count} rows form a cluster at {listed(places)}, with almost no other among them"
    if isinstance(finding, Strays):
        size = f"{float(f'{finding.factor:.2g}'):g} times the size of the rest"
        return f"{count} values of {name} lie beyond a gap, at about {size}"
    rows_are = "1 row is" if count == 1 else f"{count} rows are"
    rare = f"{rows_are} rare under this family"
    if isinstance(finding, InTail):
        return (
            f"{rows_are} plausible only as the tail of {finding.family}, "
            "which scattered errors can mimic"
        )
    if isinstance(finding, OffCurve):
        advice = ", but marshall_olkin_2 may, with method='mmd'" if finding.is_rising else ""
        return (
            f"{rare}, only because {finding.on_curve} rows lie exactly on one curve. No family "
            f"with a density describes that{advice}"
        )
    if isinstance(finding, Unexplained):
        if finding.rival:
            return f"{rare}, but not under {finding.rival}, which fits better"
        return f"{rare}, which a block of shared ties makes fit poorly"
    assert isinstance(finding, Code)
    values = listed([f"{value:.10g}" for value in finding.values])
    rows = "1 row" if count == 1 else f"{count} rows"
    return f"{values} in {rows} of {name} is cut off from the other values, as a code would be"


def _joined(clauses: Sequence[str]) -> str:
    more = [f"and {len(clauses) - 3} more such findings"] if len(clauses) > 3 else []
    return "; ".join([*clauses[:3], *more])


def _on_crowds(data: Data, verdicts: Verdicts) -> list[str]:
    rows = data.values[verdicts.reasons == EXCESS]
    if not len(rows):
        return []
    points, counts = np.unique(rows, axis=0, return_counts=True)
    if 2 * len(points) <= len(rows):
        by_size = np.argsort(-counts)
        where = listed([f"{counts[k]} at ({', '.join(data.shown(points[k]))})" for k in by_size])
    else:
        ends = zip(data.columns, data.shown(rows.min(0)), data.shown(rows.max(0)), strict=True)
        spans = [f"{name} from {low} to {high}" for name, low, high in ends]
        where = f"{len(rows)} rows, with {listed(spans)}"
    return [
        "With ties, the fit sorts the rows into a table of ranks. Some of its boxes hold far more "
        f"rows than the copula explains, and their excess is set aside: {where}. "
        "The fit cannot tell which rows of a box are the excess."
    ]


def _are_many(verdicts: Verdicts) -> bool:
    """Say whether far more rows are set aside than chance allows. Codes do not count."""
    count = np.sum(verdicts.reasons > CODE)
    n = len(verdicts.reasons)
    return bool(count >= LEAST_ROWS and pdtrc(count - 1, 2 * n * base_cut(n)) < BY_CHANCE)


def _on_many(data: Data, verdicts: Verdicts, comparison: str) -> str:
    reasons, values = (each[verdicts.reasons != CODE] for each in (verdicts.reasons, data.values))
    is_aside = reasons != KEPT
    count = min(EXTREMES, int(is_aside.sum()))
    ends = []
    for name, column in zip(data.columns, values.T, strict=True):
        for word, signed in (("largest", -column), ("smallest", column)):
            if 2 * (among := _among_the_least(signed, count, is_aside)) >= count:
                ends.append((among, f"{among} of the {count} {word} values of {name}"))
    where = "They are not the extremes of any column."
    if ends:
        texts = [text for _, text in sorted(ends, key=lambda end: -end[0])]
        where = f"They include {listed(texts, 3)}. If those are real, the model misses that risk."
    rows = f"The copula does not explain {is_aside.sum()} rows, which is far more than by chance."
    return f"{rows} {where} {comparison} A wrong model sets honest rows aside too."


def _among_the_least(column: Array, count: int, is_aside: Array) -> int:
    """Count the rows set aside among the least values of a column.

    A tied block at the end counts by its share of rows set aside.
    """
    column = np.nan_to_num(column, nan=np.inf)
    return round(
        count * float(is_aside[column <= np.partition(column, count - 1)[count - 1]].mean())
    )
