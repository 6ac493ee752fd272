"""Theorem 3: the error falls as 1/√n, and is normal with the sandwich's variance."""

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.selection import fit_keys, sample_keys
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

EXPLANATION = (
    "By the paper's Theorem 3, log MSE has the slope −1 in log n, the sandwich's standard error is "
    "the true one, and the standardised estimate, (estimate − τ) ÷ standard error, is standard "
    "normal. The theorem assumes clean data and a smooth family, which Marshall–Olkin is not."
)
FEWEST_FITS = 8  # for a skewness


def columns(
    experiment: Experiment, table: pd.DataFrame, rows: pd.DataFrame, estimates: File
) -> pd.DataFrame:
    pieces = (fits[["cell", "error", "standard_error"]] for fits in errors(estimates, table))
    fits = pd.concat(pieces).dropna()
    by_cell = {cell: _diagnostics(fits[fits["cell"] == cell]) for cell in rows.index}
    keys = [key for key in (*sample_keys(rows), *fit_keys(rows)) if key != "n"]
    slopes = pd.concat(_slope(sizes) for _, sizes in rows.groupby(keys, dropna=False))
    return pd.DataFrame.from_dict(by_cell, "index").join(slopes)


def _diagnostics(fits: pd.DataFrame) -> dict[str, float | Array]:
    """Compare one cell's errors with their standard errors, and with the normal distribution."""
    # Here and below, so that a study with no such check does not wait for the import.
    from statsmodels.stats.stattools import jarque_bera

    error, sandwich = fits["error"], fits["standard_error"]
    standardised = (error / sandwich).to_numpy()
    ratio = sandwich.mean() / (error.std() or np.nan)
    # The delta method, from each replicate's influence on the log of that ratio.
    influence = sandwich / sandwich.mean() - (error - error.mean()) ** 2 / (2 * error.var())
    is_enough = len(fits) >= FEWEST_FITS
    _, pvalue, skewness, _ = jarque_bera(standardised) if is_enough else [np.nan] * 4
    return {
        "se_ratio": ratio,
        "se_ratio_se": ratio * influence.sem(),
        "skewness": skewness,
        "skewness_se": np.sqrt(6 / len(fits)) if is_enough else np.nan,  # if it is normal
        "normality_pvalue": pvalue,
        "estimates": standardised,
    }


def _slope(sizes: pd.DataFrame) -> pd.DataFrame:
    """Regress log MSE on log n. Each n has its own samples, and the variances are known."""
    from statsmodels.regression.linear_model import WLS
    from statsmodels.tools import add_constant

    usable = sizes[sizes["mse_se"] > 0]
    slope = low = high = np.nan
    if len(usable) > 1:
        design = add_constant(np.log(usable["n"].to_numpy(float)))
        weights = (usable["mse"] / usable["mse_se"]) ** 2
        fit = WLS(np.log(usable["mse"].to_numpy()), design, weights).fit(cov_type="fixed scale")
        slope, (low, high) = fit.params[1], fit.conf_int()[1]
    return pd.DataFrame({"slope": slope, "slope_low": low, "slope_high": high}, sizes.index)
