"""What a figure or a table says about the cells behind it, so that it hides nothing of them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from mmdcop._utils.text import listed
from mmdcop.study.analysis.selection import PLACE, fit_keys, sample_keys
from mmdcop.study.analysis.tables import missing_from
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures.labels import IN_FULL, Labels

# The order in which a caption states settings. Any others follow those of their kind.
OF_SAMPLES = ("family", "sample", "d", "correlation", "tau", "parameter2", "margins", "n", "serial")
UNSTATED = ("estimand", "parameter")  # an axis names the first, and τ stands for the second
OURS = "Ours, and not the paper's"


class Marks(NamedTuple):
    """These symbols mark cells with failed fits, fits on a boundary, and missing values."""

    failed: str = "Red crosses"
    boundary: str = "Ringed"
    missing: str = "Boxed"


IN_FIGURES = Marks()
IN_TABLES = Marks("†", "‡", "§")


def subject(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    """State every setting that the cells share, and that has no place of its own."""
    stated = [OURS] if getattr(plot, "is_ours", False) else []
    return "; ".join(filter(None, [*stated, constants(table, labels, plot.placed)]))


def constants(table: pd.DataFrame, labels: Labels, shown: Iterable[str] = ()) -> str:
    drawn = [key for key in OF_SAMPLES if key in sample_keys(table)]
    drawn += ["outliers"] if table["epsilon"].max() != 0 else []
    drawn += [key for key in sample_keys(table) if key not in (*OF_SAMPLES, "outliers", "epsilon")]
    keys = [key for key in (*drawn, "epsilon", *fit_keys(table)) if key not in (*shown, *UNSTATED)]
    labels = labels.about(table)
    table = table.loc[:, :"replications"]  # the measures would only be copied
    return "; ".join(text for key in keys for text in _fixed(_rows_with(table, key), key, labels))


def _rows_with(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Keep the rows for which a setting matters."""
    if key == "start":
        table = table[table["solver"] != "exact"]
    elif key == "exponent":
        table = table[~table["kernel"].isin(["gaussian", "exp_l1", "exp_l2"])]
    return table.dropna(subset=key)


def _fixed(rows: pd.DataFrame, key: str, labels: Labels) -> Iterator[str]:
    """State a setting that is the same in all rows, or in all of one estimator and family."""
    if rows[key].nunique() == 1:
        yield IN_FULL.get(key, "{}").format(labels.value(key, rows[key].iloc[0]))
        return
    family = "fitted_family" if "fitted_family" in rows else "family"
    if key not in fit_keys(rows) or key in ("estimator", family):
        return
    if rows.groupby(["estimator", family], dropna=False)[key].nunique().max() > 1:
        return
    for name, own in rows.groupby("estimator", sort=False):
        estimator = labels.value("estimator", name)
        by_value = [
            labels.value(key, value)
            + (_families(alike[family], labels) if len(alike) < len(own) else "")
            for value, alike in own.groupby(key, sort=False)
        ]
        if not (key == "transform" and own[key].iloc[0] in estimator):
            yield f"{listed(by_value, len(by_value))} for {estimator}"


def _families(names: pd.Series, labels: Labels) -> str:
    return f" ({', '.join(labels.plain('family', name) for name in names.unique())})"


def footing(table: pd.DataFrame, errors: str = "", y: str = "", marks: Marks = IN_FIGURES) -> str:
    """Say what the values rest on: the replicates, the marks of error, and what was left out."""
    sentences = [f"{_span(table['replications'])} replicates per cell.", errors]
    if "ratio_pairs" in table and (table["ratio_pairs"] < table["replications"]).any():
        sentences.append(f"A ratio is over the {_span(table['ratio_pairs'])} that both fits have.")
    sentences += [real_shares(table), *_caveats(table, y, marks)]
    return " ".join(filter(None, sentences))


def footing_of(
    views: Sequence[tuple[pd.DataFrame, Plot]], sentences: Iterable[str], marks: Marks = IN_FIGURES
) -> str:
    """Write one footing for the rows of several measures, with no sentence twice."""
    first, plot = views[0]
    text = footing(first, " ".join(dict.fromkeys(filter(None, sentences))), str(plot.y), marks)
    further = (each for table, plot in views[1:] for each in _caveats(table, str(plot.y), marks))
    return " ".join([text, *dict.fromkeys(each for each in further if each not in text)])


def _caveats(table: pd.DataFrame, y: str, marks: Marks) -> Iterator[str]:
    if count := table["failures"].sum():
        yield f"{marks.failed}: cells with failed fits ({count:,} in all)."
        yield "Their values leave those samples out, and may flatter the estimator."
    if (count := table["boundary"].sum()) and marks.boundary:
        yield f"{marks.boundary}: cells with fits on a boundary, or clipped ({count:,} in all)."
    if (count := missing_from(table, y).sum()) and marks.missing:
        lacking = "interval" if y in ("coverage", "length") else "value"
        yield f"{marks.missing}: cells that leave out fits with no {lacking} ({count:,.0f} in all)."


def worst_case(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    """Say what the worst cells were chosen from, and by how much noise makes them too bad."""
    if PLACE not in table:
        return ""
    over = listed([labels.symbol(key) for key in plot.worst_over])
    text = (
        f"Each {plot.y} is the worst of up to {table['worst_of'].max():,} cells over {over}, which"
    )
    text += f" noise makes too bad by about {table['excess'].max():.2g} at most."
    if blank := table["cells_without_value"].sum():
        text += f" {blank:,} of those cells have no value, and may be worse."
    return text


def real_shares(table: pd.DataFrame) -> str:
    if "outlier_count" not in table:
        return ""
    rows = table[["epsilon", "n", "outlier_count"]].dropna().drop_duplicates()
    rows = rows.assign(share=rows["outlier_count"] / rows["n"])
    gaps = (rows["share"] - rows["epsilon"]).abs()
    if not (gaps > 1e-9).any():
        return ""
    rounded = rows[gaps > 1e-9]
    if len(rounded) > 6:
        return (
            f"Rounding moves the real share of outliers up to {100 * gaps.max():.2g} points from ε."
        )
    shares = [
        f"{100 * row.share:.3g} % (ε = {row.epsilon:g}, n = {row.n:g})"
        for row in rounded.itertuples()
    ]
    return f"Rounding makes the real share of outliers {listed(shares, 6)}."


def _span(counts: pd.Series) -> str:
    least, most = counts.min(), counts.max()
    return f"{least:,.0f}" + (f" to {most:,.0f}" if most > least else "")
