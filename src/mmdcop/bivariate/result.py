"""A fitted copula, and all that can be asked of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array, Interval, Seed
from mmdcop.bivariate import remarks
from mmdcop.bivariate.criterion import Criterion, evaluate
from mmdcop.copulas import FAMILIES, Copula
from mmdcop.data.findings import Finding
from mmdcop.data.margins import Margins, Scales
from mmdcop.data.prepared import Data
from mmdcop.data.ranks import Samples
from mmdcop.data.remarks import on_order
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.cml import Cml
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.inference.corners import Corner, check_corners
from mmdcop.inference.fitted import FittedModel
from mmdcop.inference.goodness import GoodnessOfFit, goodness_of_fit
from mmdcop.inference.remarks import on_corners, on_test
from mmdcop.inference.uncertainty import Uncertainty, uncertainty_of
from mmdcop.likelihood.maximum import log_likelihood
from mmdcop.screening import rarity
from mmdcop.screening import remarks as row_remarks
from mmdcop.screening.excuses import Excused
from mmdcop.screening.pair_pilot import within_reach_of_ranks
from mmdcop.screening.pairs import Screened
from mmdcop.screening.rare_rows import most_lost_by_chance
from mmdcop.screening.verdicts import Verdicts


@dataclass(frozen=True, repr=False, eq=False)
class Fit(FittedModel):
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
        batch = Batch((data.uncoded if estimator.sets_rows_aside else data).sample, [rng])
        settled = estimator.settled(batch)
        found = settled.fit(batch)
        fit = cls(data, settled, found, settled.screened(batch), estimator.chooses_gamma)
        rest = fit._data_to_refit()
        return fit if rest is None else cls.of(rest, estimator, rng)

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
        """The status is "ok", "boundary" (a parameter is at an end of its range) or "failed"."""
        return str(self.estimate.status[0])

    @property
    def gamma(self) -> float | None:
        """The bandwidth of an MMD fit, given or chosen; None for other methods."""
        return self.estimator.kernel.gamma if isinstance(self.estimator, Mmd) else None

    @property
    def description(self) -> str:
        if not self.params:
            return "No parameter to estimate"
        chosen = "; gamma chosen from the data" if self.is_gamma_chosen else ""
        return self.estimator.describe() + chosen

    @cached_property
    def corners(self) -> list[Corner]:
        """The joint exceedances in the data, beside those that the fitted copula expects.

        There is a named tuple for each `corner` ("lower", "upper", "top_left", "bottom_right") and
        each `share` (1, 5, 10, 25 %). `seen` counts the rows that are within that share of the end
        of both columns, `expected` is the model's count, and `pvalue` is a two-sided binomial
        test. Rows that are set aside count too, unless they hold a code. The summary names the
        worst corner if it is off by more than chance, and a reweighted fit also warns of it.
        """
        self._refuse_if_failed("corners")
        return check_corners(self.data.uncoded.values, self.columns, self.copula)

    @cached_property
    def notes(self) -> list[str]:
        """The notes say what to know about the data and the estimate. `fit` also warns of each."""
        fate = (
            "Those rows are set aside." if self.screened else "This method fits those rows as data."
        )
        notes = row_remarks.on_codes(self.data, fate)
        notes += remarks.on_estimate(self._fitted, self.estimator, self.estimate, self.screened)
        if self.status == "failed":
            return notes
        if self.screened:
            notes += row_remarks.on_rows(self.data, self._verdicts, self._effect_of_outliers)
            notes += on_corners(self.corners)
        return notes + self._notes_on_doubts_and_order()

    @property
    def loglik(self) -> float:
        """The log-likelihood at the ranks of the kept rows.

        Two reweighted fits keep different rows. `select` compares families on the same ones.
        """
        return log_likelihood(self._kept, self.copula)

    @property
    def parameter_count(self) -> int:
        """The number of `params`."""
        return len(self.params)

    @property
    def standard_error(self) -> float:
        """Give the standard error of τ, by the default method of `confint`, with a fixed seed."""
        warn(self._default_uncertainty.notes)
        return self._default_uncertainty.standard_error

    def confint(
        self,
        method: str | None = None,
        *,
        parameter: str | Callable[[Copula], float] = "tau",
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        subsample_size: int | None = None,
        block_length: int | None = None,
        contamination: float | None = None,
        rng: Seed = None,
    ) -> Interval:
        """Compute a confidence interval for τ, a parameter or a function of the copula.

        Parameters
        ----------
        method : str, optional
            "sandwich", "bootstrap", "subsampling", "multiplier", "parametric", "block" (for a time
            series), "influence", "inversion", or "published", the subsampling of the authors'
            scripts. The default is the sandwich for MMD (subsampling for "marshall_olkin"). For the
            other methods it is the bootstrap, or "influence" in place of over 100 resamples with
            heavy ties or two parameters. Where those fail, at the ends of the range, it is
            inversion.
        parameter : str or callable, default "tau"
            Or a name in `params`; or a function that takes a `Copula` and returns a number, such
            as a joint risk. Like every interval here, it takes the family to be the right one.
        confidence_level : float, default 0.95
        n_resamples : int, default 999
        subsample_size : int, optional
            By default, n/ln n. Without a `method`, it asks for "subsampling".
        block_length : int, optional
            By default, it is taken from the data. Without a `method`, it asks for "block".
        contamination : float, optional
            A share of the rows, such as 0.05, that may be bad wherever they lie. The interval then
            spans the estimates that leaving out so many rows can give, and the usual margin for
            noise. Rows that the reweighted fit sets aside count towards the share; codes do not.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        low, high : float

        Warns
        -----
        FitWarning
            Where theory does not support the interval, if resamples fail, if the rows look like a
            time series, and if an option has no effect.

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(1000, rng=0)
        >>> low, high = mmdcop.fit(x, "frank").confint("bootstrap", rng=0)
        >>> low < 0.5 < high
        True

        The chance that both columns pass their 99th centile:

        >>> fit = mmdcop.fit(x, "frank")
        >>> low, high = fit.confint(parameter=lambda model: model.cdf([0.99, 0.99]) - 0.98)
        >>> round(low, 5), round(high, 5)
        (0.00047, 0.00056)
        """
        functions = {"function": parameter} if callable(parameter) else {}
        name = "function" if functions else choose(parameter, ["tau", *self.params], "parameter")
        uncertainty = self.uncertainty(
            method,
            confidence_level=confidence_level,
            n_resamples=n_resamples,
            subsample_size=subsample_size,
            block_length=block_length,
            contamination=contamination,
            functions=functions,
            rng=rng,
        )
        warn(uncertainty.notes)
        return uncertainty.intervals[name]

    def uncertainty(self, method: str | None = None, **options: Any) -> Uncertainty:
        """Compute every interval of `confint` from one set of resamples, with notes for warnings.

        Parameters
        ----------
        method, **options
            As in `confint`, but for `parameter`. In its place, `functions` is a dict of functions
            of the copula, each of which gets an interval under its name.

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
        found = uncertainty_of(
            self.estimator, self._fitted.sample, self.estimate, method, **options
        )
        is_for_series = found.block_length is not None
        return found if is_for_series else replace(found, notes=found.notes + self._notes_on_order)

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
            If resamples fail, or if the rows look like a time series.

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("clayton", tau=0.5).rvs(500, rng=0)
        >>> [mmdcop.fit(x, name).gof(rng=0).pvalue > 0.01 for name in ("clayton", "frank")]
        [True, False]
        """
        self._refuse_if_failed("test")
        test = goodness_of_fit(self.estimator, self._kept, self.estimate, n_resamples, rng)
        warn(on_test(test) + self._notes_on_order)
        return test

    def rvs(self, n: int, *, margins: Margins = "all", rng: Seed = None) -> Array:
        """Draw rows on the scale of the data. For the unit square, see `Copula.rvs`.

        Parameters
        ----------
        n : int
        margins : {"all", "kept"}, SciPy distribution, or a list or dict of these, default "all"
            "all" is the column's own distribution, over every row but the codes, so that honest
            extremes are drawn even if the copula does not explain them. "kept" leaves out the rows
            set aside. Both draw only values that occur in the data, and a distribution can exceed
            them. A list has an entry for each column, and a dict names the columns.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, 2)
            Ordered levels come by name, and the array then holds objects.

        Examples
        --------
        >>> import mmdcop
        >>> x = 100 + mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> bool(mmdcop.fit(x, "frank").rvs(50, rng=0).min() > 100)
        True
        """
        self._refuse_if_failed("draws")
        return Scales(self.data, self._kept_cells, margins).quantiles(self.copula.rvs(n, rng=rng))

    def criterion(self, tau: ArrayLike | None = None) -> Criterion:
        """Compute the MMD criterion of all the rows, under this fit's kernel or else the default.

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
        return evaluate(self.estimator, self._fitted.sample, tau)

    def summary(self) -> str:
        """Sum up the estimates, with their default 95 % intervals and the notes.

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
        lines += remarks.summary_of_estimates({"tau": self.tau, **self.params}, spread)
        if self.screened:
            lines.append(f"set aside: {row_remarks.set_aside(len(self.outliers), self.n)}")
        if len(self.doubtful):
            lines.append(f"doubtful, and kept: {len(self.doubtful)} of {self.n} rows")
        notes = self.notes + on_corners(self.corners) + spread.notes
        return "\n".join([*lines, *dict.fromkeys(notes)])

    def to_pyvinecopulib(self) -> Any:
        """Convert the fitted copula for pyvinecopulib, as `Copula.to_pyvinecopulib` does.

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
        """Write the fitted copula as versioned JSON, without the data.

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
        name = self.copula.name
        method = self.estimator.method
        return f"<Fit of {name} by {method}: tau = {self.tau:.4f}, {self.status}>"

    @property
    def _fitted(self) -> Data:
        """The rows that the estimator was given."""
        return self.data.uncoded if self.screened else self.data

    @cached_property
    def _verdicts(self) -> Verdicts:
        if self.screened:
            return self.screened.verdicts().beside_codes(self.data.is_coded)
        family = self.estimator.family
        sample = self.data.sample
        scores = np.full(self.n, np.nan)
        if family.has_density and self.params and self.status != "failed":
            at = within_reach_of_ranks(self.estimate.coordinates, self.n)
            scores[sample.order[0]] = rarity.of_rows(sample, family, at)[0]
        return Verdicts.of(np.ones(self.n, dtype=bool), scores)

    def _survival(self, point: Array, rng: Seed) -> tuple[float, float]:
        self._refuse_if_failed("chances")
        return float(self.copula.sf(point)), 0.0

    @cached_property
    def _notes_on_order(self) -> list[str]:
        places = self._kept.places()
        return on_order(self._kept.points()[places[self._kept.weights[0, places] > 0]])

    @property
    def _ranks_in_order(self) -> Array:
        sample = self._fitted.sample
        ranks = np.empty((2, sample.n))
        ranks[0, sample.order[0]] = sample.u[0]
        ranks[1, sample.order[0]] = sample.v[0]
        return ranks.T

    @property
    def _findings(self) -> Sequence[Finding]:
        return self._verdicts.findings if self.screened else ()  # which spares finding the rarities

    def _effect_of_outliers(self) -> str:
        family = self.estimator.family if self.params else FAMILIES["gaussian"]
        return remarks.on_rows_set_aside(Fit.of(self._fitted, Cml(family)).tau, self.tau)

    def _doubts_matter(self) -> bool:
        """A few rows from a second look matter only if they move τ by a standard error."""
        is_few = len(self.doubtful) <= most_lost_by_chance(self.n)
        if not (is_few and all(isinstance(each, Excused) for each in self._doubts)):
            return True
        shift = abs(self.tau - self._tau_without_doubtful)
        return not shift < self.uncertainty("influence").standard_error

    def _effect_of_doubtful(self) -> str:
        if np.isnan(self._tau_without_doubtful):
            return row_remarks.NO_ESTIMATE_WITHOUT
        return remarks.on_doubtful_rows(self.tau, self._tau_without_doubtful)

    @cached_property
    def _tau_without_doubtful(self) -> float:
        try:
            rest = self.data.without_doubtful(self._is_doubtful)
        except ValueError:  # a column would be constant
            return np.nan
        return Fit.of(rest, self.estimator, rng=0).tau

    @property
    def _kept(self) -> Samples:
        return self.screened.kept if self.screened else self.data.sample

    @cached_property
    def _default_uncertainty(self) -> Uncertainty:
        return self.uncertainty(rng=0)

    def _refuse_if_failed(self, what: str) -> None:
        if self.status == "failed":
            raise ValueError(f"a failed fit has no {what}")
