"""A fitted copula, and all that can be asked of it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from numpy.typing import ArrayLike

from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array, Interval, Seed
from mmdcop.bivariate import remarks
from mmdcop.bivariate.criterion import Criterion, evaluate
from mmdcop.copulas import Copula
from mmdcop.data.prepared import Data, on_scale_of
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.goodness import GoodnessOfFit, goodness_of_fit
from mmdcop.inference.uncertainty import Uncertainty, uncertainty_of
from mmdcop.likelihood.maximum import log_likelihood
from mmdcop.screening.pairs import Screened
from mmdcop.screening.rounds import set_aside


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """A copula fitted to data. Made by `mmdcop.fit`, or found as `Selection.best`.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("gumbel", tau=0.7).rvs(500, rng=1)
    >>> x[3] = [0.001, 0.999]
    >>> fit = mmdcop.fit(x, "gumbel", method="reweighted")
    >>> round(fit.tau, 1), fit.status, 3 in fit.outliers
    (0.7, 'ok', True)
    """

    data: Data
    estimator: Estimator
    estimate: Estimates
    screened: Screened | None = None  # if the method sets rows aside
    is_gamma_chosen: bool = False

    @classmethod
    def of(cls, data: Data, estimator: Estimator, rng: Seed = None) -> Self:
        batch = Batch(data.sample, [rng])
        settled = estimator.settled(batch)
        return cls(
            data, settled, settled.fit(batch), settled.screened(batch), estimator.chooses_gamma
        )

    @property
    def tau(self) -> float:
        """Kendall's τ of the fitted copula."""
        return float(self.estimate.tau[0])

    @property
    def params(self) -> dict[str, float]:
        """The estimated parameters, by name."""
        return {name: float(values[0]) for name, values in self.estimate.params.items()}

    @property
    def copula(self) -> Copula:
        """The fitted `Copula`."""
        return Copula(self.estimator.family.name, tuple(self.params.values()))

    @property
    def status(self) -> str:
        """One of "ok", "boundary" (a parameter is at an end of its range) and "failed"."""
        return str(self.estimate.status[0])

    @property
    def gamma(self) -> float | None:
        """The bandwidth of an MMD fit, given or chosen; None for other methods."""
        return self.estimator.kernel.gamma if self.estimator.takes_kernel else None

    @property
    def description(self) -> str:
        if not self.params:
            return "No parameter to estimate"
        chosen = "; gamma chosen from the data" if self.is_gamma_chosen else ""
        return self.estimator.describe() + chosen

    @property
    def n(self) -> int:
        """The number of complete rows, outliers included."""
        return self.data.n

    @property
    def dropped(self) -> int:
        """The number of rows left out for a missing value."""
        return self.data.dropped

    @property
    def outliers(self) -> Array:
        """Positions, from 0, of the rows set aside, in the data before any row was dropped.

        Only the method "reweighted" sets rows aside; for the others this is empty.
        """
        return self.data.positions(self._kept.weights_as_given() == 0)

    @cached_property
    def notes(self) -> list[str]:
        """What to know about the data and the estimate. `fit` also gives each as a warning."""
        return remarks.notes(self.data, self.estimator, self.estimate, self.screened)

    @property
    def loglik(self) -> float:
        """The log-likelihood at the ranks.

        It covers the kept rows only, so two reweighted fits do not compare by it, nor by `aic` or
        `bic`. `select` compares families on the same rows.
        """
        return log_likelihood(self._kept, self.copula)

    @property
    def aic(self) -> float:
        """2k − 2·`loglik`, for k parameters."""
        return 2 * len(self.params) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """k·ln n − 2·`loglik`, for k parameters and n kept rows."""
        return len(self.params) * math.log(self.n - len(self.outliers)) - 2 * self.loglik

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
        """A confidence interval.

        Parameters
        ----------
        method : str, optional
            "sandwich", "bootstrap", "subsampling", "multiplier", "parametric", "block" (for a time
            series), "inversion", or "published", the subsampling of the authors' scripts. The
            default is the sandwich for MMD (subsampling for "marshall_olkin"), the bootstrap for
            the other methods, and inversion where those fail, at the ends of the range.
        parameter : str, default "tau"
            Or a name in `params`.
        confidence_level : float, default 0.95
        n_resamples : int, default 999
        subsample_size : int, optional
            By default, n/ln n.
        block_length : int, optional
            By default, it is taken from the data.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        low, high : float

        Warns
        -----
        FitWarning
            Where theory does not support the interval, and if resamples fail.

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(1000, rng=0)
        >>> low, high = mmdcop.fit(x, "frank").confint("bootstrap", rng=0)
        >>> low < 0.5 < high
        True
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
        """Every interval of `confint` from one set of resamples, with notes in place of warnings.

        Parameters
        ----------
        method, **options
            As in `confint`, but for `parameter`.

        Returns
        -------
        Uncertainty

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("student", tau=0.5).rvs(500, rng=0)
        >>> list(mmdcop.fit(x, "student").uncertainty().intervals)
        ['tau', 'rho', 'df']
        """
        self._refuse_if_failed("interval")
        return uncertainty_of(self.estimator, self.data.sample, self.estimate, method, **options)

    def gof(self, *, n_resamples: int = 999, rng: Seed = None) -> GoodnessOfFit:
        """Test whether the rows are independent draws from this family. The test is ours.

        The statistic is n·MMD² to the fitted copula. Each resample is drawn from that copula, and
        goes through the same steps as the data. A reweighted fit tests its kept rows; any other
        tests them all, and so also rejects because of outliers.

        Parameters
        ----------
        n_resamples : int, default 999
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        GoodnessOfFit
            With `statistic` and `pvalue`.

        Warns
        -----
        FitWarning
            If resamples fail.

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("clayton", tau=0.5).rvs(500, rng=0)
        >>> [mmdcop.fit(x, name).gof(rng=0).pvalue > 0.01 for name in ("clayton", "frank")]
        [True, False]
        """
        self._refuse_if_failed("test")
        test = goodness_of_fit(self.estimator, self._kept, self.estimate, n_resamples, rng)
        if test.failed_resamples:
            warn([f"{test.failed_resamples} resamples failed, which raises the p-value."])
        return test

    def rvs(self, n: int, *, rng: Seed = None) -> Array:
        """Draw rows on the scale of the data. For the unit square, see `Copula.rvs`.

        Each margin is that of the kept rows, so only values that occur there are drawn. Ordered
        levels come as their numbers, from 0.

        Parameters
        ----------
        n : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, 2)

        Examples
        --------
        >>> import mmdcop
        >>> x = 100 + mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> bool(mmdcop.fit(x, "frank").rvs(50, rng=0).min() > 100)
        True
        """
        self._refuse_if_failed("draws")
        kept = self.data.values[self._kept.weights_as_given() > 0]
        return on_scale_of(kept, self.copula.rvs(n, rng=rng))

    def criterion(self, tau: ArrayLike | None = None) -> Criterion:
        """The MMD criterion of all the rows, under this fit's kernel.

        Parameters
        ----------
        tau : array_like, optional
            As in `mmdcop.criterion`.

        Returns
        -------
        Criterion

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> mmdcop.fit(x, "frank").criterion([0.4, 0.6]).values.shape
        (2,)
        """
        return evaluate(self.estimator, self.data.sample, tau)

    def summary(self) -> str:
        """The estimates, with their default 95 % intervals and the notes.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> mmdcop.fit(x, "frank").summary().splitlines()[0]
        'Frank copula, n = 500'
        """
        lines = [f"{self.estimator.family.label} copula, {self.data.size}", self.description]
        lines += [f"status: {self.status}", ""]
        if self.status == "failed":
            return "\n".join(lines + self.notes)
        spread = self._default_uncertainty
        lines.append(f"{'':6}{'estimate':>10}   95 % interval ({spread.method})")
        for name, value in {"tau": self.tau, **self.params}.items():
            low, high = spread.intervals[name]
            lines.append(f"{name:6}{value:10.4f}   {low:.4f} to {high:.4f}")
        lines += ["", f"standard error of tau: {spread.standard_error:.4f}"]
        if self.screened:
            lines.append(f"set aside: {set_aside(len(self.outliers), self.n)}")
        return "\n".join(lines + self.notes + spread.notes)

    def to_pyvinecopulib(self) -> Any:
        """The fitted copula, as by `Copula.to_pyvinecopulib`.

        Returns
        -------
        pyvinecopulib.Bicop

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> mmdcop.fit(x, "frank").to_pyvinecopulib().family.name
        'frank'
        """
        self._refuse_if_failed("model")
        return self.copula.to_pyvinecopulib()

    def to_json(self) -> str:
        """The fitted copula as versioned JSON, without the data.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop
        >>> fit = mmdcop.fit(mmdcop.copula("frank", tau=0.5).rvs(500, rng=0), "frank")
        >>> mmdcop.from_json(fit.to_json()) == fit.copula
        True
        """
        self._refuse_if_failed("model")
        return self.copula.to_json()

    def __repr__(self) -> str:
        name, method = self.copula.name, self.estimator.method
        return f"<Fit of {name} by {method}: tau = {self.tau:.4f}, {self.status}>"

    @property
    def _kept(self) -> Samples:
        return self.screened.kept if self.screened else self.data.sample

    @cached_property
    def _default_uncertainty(self) -> Uncertainty:
        return self.uncertainty(rng=0)

    def _refuse_if_failed(self, what: str) -> None:
        if self.status == "failed":
            raise ValueError(f"a failed fit has no {what}")
