"""Summarise each cell of an experiment, with a Monte Carlo standard error beside each mean."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mmdcop.study.analysis.distance import Distances
from mmdcop.study.analysis.estimates import TEXT_COLUMNS, cell_table, errors, free_name
from mmdcop.study.analysis.selection import sample_keys
from mmdcop.study.config.names import ESTIMATE_MEASURES
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.rows import MEASURE, NO_CONVERGENCE
from mmdcop.study.measures.rejection import Rejection
from mmdcop.study.storage.files import File, write_text
from mmdcop.study.storage.parquet import schema_of

COUNTS = ("failures", "boundary", "failed_resamples")


def summarise(experiment: Experiment, estimates: File) -> pd.DataFrame:
    """Sum up the fits of each cell.

    Means are over those that did not fail, and `failures` counts the others.
    """
    table = cell_table(experiment)
    sums = _sums(experiment, estimates, table)
    table["replications"] = experiment.replications_by_cell

    def add_means(*keys: str) -> None:
        for key in filter(sums.__contains__, keys):
            count, total, squares = sums[key]
            mean = pd.Series(total) / count
            variance = (pd.Series(squares) / count - mean**2).clip(lower=0)
            name = free_name(key, table)
            table[name] = mean
            table[f"{name}_se"] = np.sqrt(variance / (count - 1)).where(count > 1)
            if key == "bias":
                table["variance"] = variance  # so that mse = bias² + variance

    def are_known(*keys: str) -> list[str]:
        return [key for key in keys if key in sums and sums[key][0].any()]

    for key in filter(sums.__contains__, COUNTS):
        table[key] = sums[key][1].astype(int)
    add_means("bias", "mse", "parameter_bias", "parameter_mse")
    if any(population.source.d > 2 for part in experiment.parts for population in part.populations):
        table["variance"] = (table["mse"] - table["bias"] ** 2).clip(lower=0)  # also between pairs

    interval = experiment.interval
    if interval or are_known("length"):
        add_means("length", "coverage")
        count, total, _ = sums["coverage"]
        table["coverage_low"], table["coverage_high"] = wilson(total, count)
        table["level"] = interval.confidence_level if interval else np.nan
        add_means("standard_error")
        table["empirical_se"] = table["bias_se"] * np.sqrt(sums["bias"][0])
    table["rmse"] = np.sqrt(table["mse"])
    table["rmse_se"] = table["mse_se"] / (2 * table["rmse"])
    add_means("parameter2_bias", "parameter2_mse", "distance")
    table["outlier_count"] = [population.outlier_count for population, _ in experiment.members()]
    if table["failures"].any():
        table["failure_causes"] = _causes(estimates, table)
    table[free_name("warnings", table)] = sums["warnings"][1].astype(int)

    add_means(*(ESTIMATE_MEASURES if experiment.shows_estimates else ()))
    # A user's function is measured in every way that it might allow, and most of those are blank.
    procedures = [each for part in experiment.parts for each in part.procedures]
    sure = [
        each for p in procedures for each in p.measures if each.function or not p.method.function
    ]
    shown = {measure.column for measure in sure} | {*are_known(*experiment.measures)}
    add_means(*(name for name in experiment.measures if name in shown))
    if "rejection" in shown:
        measures = (each for p in procedures for each in p.measures if isinstance(each, Rejection))
        table[free_name("test_level", table)] = next(measures).level

    # Fits that did not fail, and that a measure leaves out all the same.
    made = table["replications"] - table["failures"]
    own = {each.column for p in procedures for each in p.measures if each.function}
    for key in filter(table.__contains__, ["bias", "length", "coverage", *experiment.measures]):
        missing = (made - sums[key][0]).clip(lower=0).astype(int)
        if (missing[(sums[key][0] > 0) | (key in own)] > 0).any():
            table[f"{key}_missing"] = missing
    return table


def missing_from(table: pd.DataFrame, y: str) -> pd.Series:
    """Count the fits that did not fail and are not in a measure, for the cells that have it."""
    key = "bias" if y in ("mse", "rmse", "variance", "empirical_se") else y
    counts = table.get(f"{key}_missing", pd.Series(0, table.index))
    return counts.where(table[y].notna(), 0) if y in table else counts


def with_empirical_se(table: pd.DataFrame) -> pd.DataFrame:
    """Add the standard deviation of the estimates, with its error under a normal approximation."""
    count = table["replications"] - table["failures"] - missing_from(table, "bias")
    deviation = table.get("empirical_se", table["bias_se"] * np.sqrt(count))
    error = deviation / np.sqrt(2 * (count - 1).where(count > 1))
    return table.assign(empirical_se=deviation, empirical_se_se=error)


def _sums(experiment: Experiment, estimates: File, cells: pd.DataFrame) -> dict[str, np.ndarray]:
    """Give the count, the sum and the sum of squares of each quantity's known values, by cell."""
    sums: dict[str, np.ndarray] = {}
    distances = Distances(experiment)
    for fits in errors(estimates, cells):
        for key, values in by_fit(fits, distances).items():
            cell = fits["cell"].to_numpy()
            x = values.to_numpy(float)
            if (is_unknown := np.isnan(x)).any():
                cell = cell[~is_unknown]
                x = x[~is_unknown]
            powers = [np.bincount(cell, weights, len(cells)) for weights in (None, x, x * x)]
            sums[key] = sums.get(key, 0) + np.array(powers, dtype=float)
    return sums


def by_fit(fits: pd.DataFrame, distances: Distances) -> dict[str, pd.Series]:
    """Give the quantities whose means over a cell are the table's measures."""
    direct = (*COUNTS, "warnings", "length", "standard_error")
    quantities = {key: fits[key] for key in direct if key in fits}
    for prefix in ("", "parameter_", "parameter2_"):
        error = fits[f"{prefix}error"]
        quantities |= {f"{prefix}bias": error, f"{prefix}mse": error**2}
    if "square_error" in fits:  # of many columns, it is not the square of the mean error
        quantities["mse"] = fits["square_error"]
        quantities |= {"mean": fits["estimate"], "truth": fits["truth"]}
    quantities |= {key.removeprefix(MEASURE): fits[key] for key in fits if key.startswith(MEASURE)}
    quantities["distance"] = distances(fits)
    if "covered" in fits:
        quantities["coverage"] = fits["covered"]
    return quantities


def _causes(estimates: File, cells: pd.DataFrame) -> pd.Series:
    """Describe each cell's failures, as in "ValueError (12); timeout after 5 s (3)"."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for fits in errors(estimates, cells):
        for fit in fits[fits["failures"]].itertuples():
            usual = NO_CONVERGENCE if fit.status == "failed" else "no interval"
            counts[fit.cell][getattr(fit, "cause", "") or usual] += 1
    texts = {cell: (f"{c} ({k})" for c, k in sorted(each.items())) for cell, each in counts.items()}
    return pd.Series({cell: "; ".join(each) for cell, each in texts.items()})


def wilson(successes: np.ndarray, trials: np.ndarray) -> tuple[pd.Series, pd.Series]:
    """Give a 95 % interval for a proportion, which stays honest at 0 and 1."""
    # Importing statsmodels for this would take as long as all the rest of a table.
    z = ndtri(0.975)
    count = pd.Series(trials, dtype=float)
    centre = (successes + z**2 / 2) / (count + z**2)
    reach = z * np.sqrt(successes * (count - successes) / count + z**2 / 4) / (count + z**2)
    return (centre - reach).clip(lower=0), (centre + reach).clip(upper=1)


def write_table(table: pd.DataFrame, path: File) -> None:
    # Column by column, which takes a third of the time of `to_csv`'s own `float_format`.
    texts = {
        key: ["" if math.isnan(value) else f"{value:.10g}" for value in table[key].tolist()]
        for key in table.select_dtypes(float)
    }
    written = table.assign(**{key: np.array(each, dtype=object) for key, each in texts.items()})
    write_text(written.to_csv(index=False, lineterminator="\n"), path)


def read_table(path: File, texts: Iterable[str] = ()) -> pd.DataFrame:
    """Read a table whose further columns of text are `texts`. Only an empty field is missing."""
    types = dict.fromkeys([*TEXT_COLUMNS, *texts], str)
    return pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""])


def failure_summary(paths: Mapping[str, File]) -> str:
    """Count the fits that failed or need care, in the table of each experiment."""
    lines = []
    for name, path in paths.items():
        table = read_table(path)
        if "estimand" in sample_keys(table):  # one fit serves them all
            fits = table.groupby(table.index // table["estimand"].nunique())
            table = table.loc[fits["failures"].idxmax()]
        failed = table["failures"]
        resamples = table.get("failed_resamples", pd.Series()).sum()
        line = f"{name}: {table['replications'].sum():,} fits, {failed.sum():,} failed"
        line += f", in {(failed > 0).sum():,} of {len(table):,} cells" if failed.any() else ""
        line += f"; {table['boundary'].sum():,} on a boundary"
        line += f"; {resamples:,} resamples failed" if resamples else ""
        warned = table.get(free_name("warnings", table), pd.Series()).sum()
        lines.append(line + (f"; {warned:,} warned" if warned else ""))
        for key in (key for key in table if key.endswith("_missing") and key != "length_missing"):
            measure = key.removesuffix("_missing")
            if count := missing_from(table, measure).sum() or table[key].sum():
                lines.append(f"  {measure} leaves out {count:,} fits that gave no value for it")
        for estimator, rows in table[failed > 0].groupby("estimator", sort=False):
            named = "; ".join(rows.get("failure_causes", pd.Series(dtype=str)).dropna())
            causes = dict.fromkeys(re.sub(r" \(\d+\)$", "", each) for each in named.split("; "))
            lines.append(
                f"  {estimator} failed {rows['failures'].sum():,} times: {', '.join(causes)}"
            )
    return "\n".join(lines)


def refit_summary(experiment: Experiment, estimates: File) -> list[str]:
    """Sum up the fits that `refit: failures` has made again, which stay on record."""
    if "attempts" not in schema_of(estimates).names:
        return []
    again = mended = 0
    for fits in errors(estimates, cell_table(experiment)):
        if "attempts" in fits:
            is_again = (fits["attempts"] > 1) & (fits["cell"] % len(experiment.estimands) == 0)
            again += is_again.sum()
            mended += (is_again & (fits["cause"] == "")).sum()
    line = f"{again:,} fits failed at first and were made again; {mended:,} then succeeded"
    return [f"{experiment.name}: {line}"] if again else []
