"""Summarise each cell of an experiment, with a Monte Carlo standard error beside each mean."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mmdcop.study.analysis.estimates import TEXT_COLUMNS, cell_table, errors
from mmdcop.study.config.experiment import Experiment
from mmdcop.study.files import File, write_text

COUNTS = ("failures", "boundary", "failed_resamples")


def summarise(experiment: Experiment, estimates: File) -> pd.DataFrame:
    """Means are over the fits that did not fail; `failures` counts the others."""
    table = cell_table(experiment)
    sums: dict[str, np.ndarray] = {}
    for fits in errors(estimates, table):
        quantities = {key: fits[key] for key in COUNTS if key in fits}
        for prefix in ("", "parameter_"):
            error = fits[f"{prefix}error"]
            quantities |= {f"{prefix}bias": error, f"{prefix}mse": error**2}
        if "covered" in fits:
            quantities |= {"length": fits["length"], "coverage": fits["covered"]}
        for key, values in quantities.items():
            known = values.notna().to_numpy()
            cell, x = fits["cell"].to_numpy()[known], values.to_numpy(float)[known]
            powers = np.array([np.bincount(cell, x**power, len(table)) for power in (0, 1, 2)])
            sums[key] = sums.get(key, 0) + powers

    table["replications"] = experiment.replications
    for key, (count, total, squares) in sums.items():
        if key in COUNTS:
            table[key] = total.astype(int)
            continue
        mean = pd.Series(total) / count
        variance = (pd.Series(squares) / count - mean**2).clip(lower=0)
        table[key], table[f"{key}_se"] = mean, np.sqrt(variance / (count - 1)).where(count > 1)
        if key == "bias":
            table["variance"] = variance  # so that mse = bias² + variance
        if key == "coverage":
            table["coverage_low"], table["coverage_high"] = wilson(total, count)
    if interval := experiment.parts[0].procedures[0].interval:
        table["level"] = interval.confidence_level
    table["outlier_count"] = [
        population.outlier_count
        for part in experiment.parts
        for population in part.populations
        for _ in part.procedures
    ]
    return table


def wilson(successes: np.ndarray, trials: np.ndarray) -> tuple[pd.Series, pd.Series]:
    """A 95 % interval for a proportion, which stays honest at 0 and 1."""
    from statsmodels.stats.proportion import proportion_confint  # slow to import

    return proportion_confint(pd.Series(successes), pd.Series(trials), method="wilson")


def write_table(table: pd.DataFrame, path: File) -> None:
    write_text(table.to_csv(index=False, float_format="%.10g", lineterminator="\n"), path)


def read_table(path: File) -> pd.DataFrame:
    """Only an empty field is missing: a scenario may well be called NA."""
    texts = dict.fromkeys(TEXT_COLUMNS, str)
    return pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])


def failure_summary(paths: Mapping[str, File]) -> str:
    """For tables by experiment."""
    lines = []
    for name, path in paths.items():
        table = read_table(path)
        failed, resamples = table["failures"], table.get("failed_resamples", pd.Series()).sum()
        line = f"{name}: {table['replications'].sum():,} fits, {failed.sum():,} failed"
        line += f", in {(failed > 0).sum():,} of {len(table):,} cells" if failed.any() else ""
        line += f"; {table['boundary'].sum():,} on a boundary"
        lines.append(line + (f"; {resamples:,} resamples failed" if resamples else ""))
    return "\n".join(lines)
