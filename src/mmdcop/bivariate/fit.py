"""Fit one data set."""

from typing import Any

from mmdcop._utils.notes import warn
from mmdcop._utils.types import Interval, Seed
from mmdcop.bivariate.result import Fit
from mmdcop.data.checks import prepare
from mmdcop.data.declared import NaValues
from mmdcop.estimators.options import DEFAULT, MMD_OPTIONS
from mmdcop.estimators.registry import make_estimator, unused_options
from mmdcop.mmd.kernels import Profile


def fit(
    x: Any,
    family: str,
    *,
    method: str = "mmd",
    kernel: str | Profile = DEFAULT.kernel,
    transform: str = DEFAULT.transform,
    gamma: float | str | None = DEFAULT.gamma,
    exponent: float = DEFAULT.exponent,
    solver: str = DEFAULT.solver,
    start: str | float = DEFAULT.start,
    start_range: Interval | None = DEFAULT.start_range,
    points: str = DEFAULT.points,
    cap: bool = DEFAULT.cap,
    missing: str = "raise",
    na_values: NaValues = None,
    ties: str = "auto",
    doubtful: str = "warn",
    rng: Seed = None,
    **own_options: Any,
) -> Fit:
    """Estimate a copula from two columns of data.

    Parameters
    ----------
    x : array_like or data frame, of shape (n, 2)
        On any scale. It is ranked here.
    family : str
        A name in `mmdcop.FAMILIES`. To have it chosen, see `select`.
    method : {"mmd", "cml", "itau", "reweighted"}
        The paper's estimator; maximum likelihood at the ranks; Kendall's τ inverted; or ours,
        which is CML on the rows that an MMD pilot finds plausible. The next nine options are
        those of "mmd" alone.
    kernel : {"gaussian", "exp_l2", "exp_l1", "inv_l2", "inv_l1"} or callable
        A function takes two arrays, the coordinates of (h(u) − h(v))/γ.
    transform : {"identity", "probit"}
        The map h.
    gamma : float, "auto" or "minimax", optional
        The bandwidth γ. By default, the paper's value for the family and transform. The two words
        are our rules for choosing it from the data: "auto" for the least MSE in this sample, and
        "minimax" for the least bias under outliers at their worst place.
    exponent : float, default 1
        The power a of the ``inv_*`` kernels.
    solver : {"exact", "descent", "sgd"}
        The global minimiser; the paper's schedule with the exact gradient; or its algorithm.
    start : {"random", "kendall"} or float
        Of "descent" and "sgd". A number is a value of τ.
    start_range : (float, float), optional
        Of a random start, in τ (in α for Marshall–Olkin).
    points : {"sobol", "halton", "random"}
        The second draws of "sgd".
    cap : bool, default False
        Whether "descent" and "sgd" stall beyond θ = 28 (Clayton), 17 (Gumbel) or 35 (Frank), as
        they do in the authors' package. It is for reproducing their results, and harms a fit.
    missing : {"raise", "drop"}
        What to do with rows that hold a missing or infinite value.
    na_values : float, list of float, or dict of these by column, optional
        Codes for a missing value, such as -999. Rows that hold one are dropped, and counted. Any
        other code that the data show is named in a warning, and "reweighted" sets its rows aside.
        An empty list says that there are no codes.
    ties : {"auto", "intervals", "average"}
        Whether a tied value counts as its interval of ranks, or as their average. "auto" takes
        intervals if a column has heavy ties, a floor or a cap.
    doubtful : {"warn", "keep", "drop"}
        What to do with rows that may be errors or real events, which `Fit.doubtful` lists: fit
        them and warn, fit them and say nothing, or drop them.
    rng : int or numpy.random.Generator, optional
        Seeds a random start and "sgd". The defaults use no random numbers.
    **own_options
        The options of a method that has been added with some of its own.

    Returns
    -------
    Fit

    Warns
    -----
    FitWarning
        Of each of `Fit.notes`, and of an option that has no effect.

    References
    ----------
    Alquier, Chérief-Abdellatif, Derumigny and Fermanian (2022), "Estimation of copulas via Maximum
    Mean Discrepancy", JASA, doi:10.1080/01621459.2021.2024836.

    See Also
    --------
    select : Chooses the family too.
    fit_elliptical, fit_vine : For more than two columns.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("clayton", tau=0.5).rvs(2000, rng=0)
    >>> x[:100] = [0, 1] + x[:100] * [0.001, -0.001]  # 5 % of outliers in a corner
    >>> [round(mmdcop.fit(x, "clayton", method=name).tau, 1) for name in ("mmd", "cml")]
    [0.5, 0.3]
    """
    arguments = locals()
    options = {name: arguments[name] for name in MMD_OPTIONS}
    estimator = make_estimator(family, method=method, **options, **own_options)
    data = prepare(x, missing=missing, na_values=na_values, ties=ties, doubtful=doubtful)
    result = Fit.of(data, estimator, rng)
    warn(unused_options(estimator, **options) + result.notes)
    return result
