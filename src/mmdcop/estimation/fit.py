"""Fit one data set."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from mmdcop.copulas import FAMILIES, Copula
from mmdcop.estimation import criterion
from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.data import Data, prepare
from mmdcop.estimation.estimator import Estimator, make_estimator
from mmdcop.estimation.intervals import Uncertainty, assess
from mmdcop.kernels import Profile
from mmdcop.names import choose
from mmdcop.notes import warn
from mmdcop.ranks import kendall_tau
from mmdcop.types import Interval, Seed


def fit(
    x: Any,
    family: str,
    *,
    method: str = "mmd",
    kernel: str | Profile = "gaussian",
    transform: str = "identity",
    gamma: float | None = None,
    exponent: float = 1.0,
    solver: str = "exact",
    start: str | float = "random",
    start_range: Interval | None = None,
    points: str = "sobol",
    missing: str = "raise",
    ties: str = "auto",
    rng: Seed = None,
) -> "Fit":
    """Estimate a copula from two columns of data.

    Parameters
    ----------
    x : an (n, 2) array or data frame, on any scale. It is ranked here.
    family : a name in `mmdcop.FAMILIES`.
    method : "mmd", "cml" (maximum likelihood at the ranks) or "itau" (Kendall's τ inverted).
    kernel : "gaussian", "exp_l2", "exp_l1", "inv_l2", "inv_l1", or a function of two arrays,
        the coordinates of (h(u) − h(v))/γ.
    transform : h, "identity" or "probit".
    gamma : the bandwidth γ. By default, the paper's value for the family and transform.
    exponent : the power a of the `inv_*` kernels.
    solver : "exact" (the global minimiser), "sgd" (the paper's algorithm) or "descent" (its
        schedule, with the exact gradient).
    start : of "descent" and "sgd": "random", "kendall" or a value of τ.
    start_range : of a random start, in τ (in α for Marshall–Olkin).
    points : the second draws of "sgd": "sobol", "halton" or "random".
    missing : "raise", or "drop" to leave out rows with a missing or infinite value.
    ties : "intervals" treats a tied value as an interval of ranks, and "average" gives it the
        average rank. "auto" takes intervals if over 2 % of the pairs in a column are tied.
    rng : seeds a random start and "sgd". The defaults use no random numbers.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("clayton", tau=0.5).rvs(2000, rng=0)
    >>> x[:100] = [0, 1] + x[:100] * [0.001, -0.001]  # 5 % of outliers in a corner
    >>> round(fit(x, "clayton").tau, 1), round(fit(x, "clayton", method="cml").tau, 1)
    (0.5, 0.3)
    """
    estimator = make_estimator(
        family,
        method=method,
        kernel=kernel,
        transform=transform,
        gamma=gamma,
        exponent=exponent,
        solver=solver,
        start=start,
        start_range=start_range,
        points=points,
    )
    result = Fit.of(prepare(x, missing, ties=ties), estimator, rng)
    warn(result.notes)
    return result


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """Made by `mmdcop.fit`."""

    data: Data
    estimator: Estimator
    estimate: Estimates

    @classmethod
    def of(cls, data: Data, estimator: Estimator, rng: Seed = None) -> "Fit":
        estimator = replace(estimator, tied=data.tied)
        return cls(data, estimator, Batch(data.sample, [rng]).fit(estimator))

    @property
    def tau(self) -> float:
        return float(self.estimate.tau[0])

    @property
    def params(self) -> dict[str, float]:
        return {name: float(values[0]) for name, values in self.estimate.params.items()}

    @property
    def copula(self) -> Copula:
        return Copula(self.estimator.family.name, tuple(self.params.values()))

    @property
    def status(self) -> str:
        """One of "ok", "boundary" (a parameter is at an end of its range) and "failed"."""
        return str(self.estimate.status[0])

    @property
    def n(self) -> int:
        """The number of rows used; `dropped` counts the others."""
        return self.data.sample.n

    @property
    def dropped(self) -> int:
        return self.data.dropped

    @cached_property
    def notes(self) -> list[str]:
        """What to know about the data and the estimate. `fit` also gives each as a warning."""
        notes = list(self.data.notes)
        if self.data.tied and self.estimator.definition.note_on_ties:
            notes.append(self.estimator.definition.note_on_ties)
        if self.status == "failed":
            notes.append("The optimiser did not converge.")
        for name, at_end in zip(self.params, self.estimate.on_boundary[0], strict=True):
            if at_end:
                notes.append(f"{name} = {self.params[name]:.4g} is on the boundary of its range.")
        return notes + self._wrong_sign()

    @property
    def standard_error(self) -> float:
        """Of τ, by the default method of `confint`, with a fixed seed."""
        warn(self._default_uncertainty.notes)
        return self._default_uncertainty.standard_error

    def confint(
        self,
        method: str | None = None,
        *,
        parameter: str = "tau",
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        subsample_size: int | None = None,
        block_length: int | None = None,
        rng: Seed = None,
    ) -> Interval:
        """A confidence interval (low, high) for τ, or for the `parameter` of that name.

        `method` is "sandwich", "bootstrap", "subsampling", "multiplier", "parametric", "block",
        "inversion", or "published", the subsampling of the authors' scripts. The default is the
        sandwich for MMD (subsampling for "marshall_olkin"), the bootstrap for the other methods,
        and inversion where those fail, at the ends of the range. A subsample has n/ln n rows by
        default. "block" is for rows that depend on each other over time, and by default takes its
        `block_length` from the data. A warning says where theory does not support the result.
        """
        parameter = choose(parameter, ["tau", *self.params], "parameter")
        uncertainty = self.uncertainty(
            method,
            confidence_level=confidence_level,
            n_resamples=n_resamples,
            subsample_size=subsample_size,
            block_length=block_length,
            rng=rng,
        )
        warn(uncertainty.notes)
        return uncertainty.intervals[parameter]

    def uncertainty(self, method: str | None = None, **options: Any) -> Uncertainty:
        """Every interval of `confint` from one set of resamples, with notes for warnings."""
        if self.status == "failed":
            raise ValueError("a failed fit has no interval")
        return assess(self.estimator, self.data.sample, self.estimate, method, **options)

    def criterion(self, tau: ArrayLike | None = None) -> criterion.Criterion:
        """See `mmdcop.criterion`."""
        return criterion.evaluate(self.estimator, self.data.sample, tau)

    def summary(self) -> str:
        """The estimates, with their default 95 % intervals, as text."""
        size = f"n = {self.n}" + (f" ({self.dropped} more left out)" if self.dropped else "")
        lines = [f"{self.estimator.family.label} copula, {size}", self.estimator.describe()]
        lines += [f"status: {self.status}", ""]
        if self.status == "failed":
            return "\n".join(lines + self.notes)
        uncertainty = self._default_uncertainty
        lines.append(f"{'':6}{'estimate':>10}   95 % interval ({uncertainty.method})")
        for name, value in {"tau": self.tau, **self.params}.items():
            low, high = uncertainty.intervals[name]
            lines.append(f"{name:6}{value:10.4f}   {low:.4f} to {high:.4f}")
        lines += ["", f"standard error of tau: {uncertainty.standard_error:.4f}"]
        return "\n".join(lines + self.notes + uncertainty.notes)

    def __repr__(self) -> str:
        name, method = self.copula.name, self.estimator.method
        return f"<Fit of {name} by {method}: tau = {self.tau:.4f}, {self.status}>"

    @cached_property
    def _default_uncertainty(self) -> Uncertainty:
        return self.uncertainty(rng=0)

    def _wrong_sign(self) -> list[str]:
        """Advice for a family that is held near independence by dependence of the other sign."""
        family = self.estimator.family
        if 0 not in family.tau_range or abs(self.tau) > 0.05:
            return []
        tau = kendall_tau(self.data.sample)[0]
        if family.tau_range[0] <= tau <= family.tau_range[1]:
            return []
        base = family.name.split("_")[0]
        rotations = [
            repr(name)
            for name, other in FAMILIES.items()
            if name.startswith(base) and other.tau_range != family.tau_range
        ]
        advice = f"Try {' or '.join(rotations)}." if rotations else "Negate one column."
        return [f"The data have tau = {tau:.3f}, a sign that {family.name} cannot take. {advice}"]
