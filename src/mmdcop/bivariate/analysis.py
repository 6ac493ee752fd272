"""A whole analysis of two columns: the family, its fit, an interval, rival estimates and a test.

`mmdcop fit` runs this and nothing else, so that Python and the shell give the same answer.
"""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mmdcop._utils.names import choose, unknown
from mmdcop._utils.notes import FitWarning, warn
from mmdcop._utils.text import aligned, listed
from mmdcop.bivariate.result import Fit
from mmdcop.bivariate.selection import Selection, candidates_among
from mmdcop.copulas import Family
from mmdcop.data.checks import prepare
from mmdcop.data.declared import NaValues
from mmdcop.data.prepared import Data
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.options import DEFAULT, MMD_OPTIONS
from mmdcop.estimators.registry import METHODS, make_estimator, unused_options
from mmdcop.inference.goodness import GoodnessOfFit
from mmdcop.inference.intervals.subsampling import default_subsample_size
from mmdcop.inference.remarks import on_corners, on_test
from mmdcop.inference.uncertainty import Uncertainty
from mmdcop.mmd.solvers import SOLVERS
from mmdcop.screening.remarks import set_aside

INTERVAL_OPTIONS = ("subsample_size", "block_length", "contamination")
PAPER_METHODS = ("mmd", "cml", "itau")
TEST_LEVEL = 0.05  # the usual one
FAMILIES_SHOWN = 5  # which keeps the summary within one screen

# With no family named, or by the reweighted method, every resample is screened for outliers, which
# is slow. These sizes keep an analysis within seconds. The estimate itself always uses every row.
MANY_ROWS = 10_000
RESAMPLED_ROWS = 3000  # of more than `MANY_ROWS`, for the interval and the test
RIVALS_ROWS = 20_000  # enough to show a gap of 0.01 in τ between two estimators
RESAMPLES = 999  # as in `Fit.confint`
FEWER_RESAMPLES = 199  # the fewest whose 2.5 % point is the fifth in order


def analyse(
    x: Any,
    family: str | None = None,
    *,
    families: Iterable[str] | None = None,
    method: str | None = None,
    interval: str | None = None,
    confidence_level: float = 0.95,
    check: bool | None = None,
    n_resamples: int | None = None,
    missing: str = "raise",
    na_values: NaValues = None,
    ties: str = "auto",
    doubtful: str = "warn",
    seed: int = 0,
    **options: Any,
) -> "Analysis":
    """Do all that the command ``mmdcop fit`` does, with the same defaults and the same results.

    With no `family`, it chooses one, sets outliers aside and tests the fit. To stay quick, it then
    uses random subsamples for the interval and the test beyond 10,000 rows, and for the choice and
    the rival estimates beyond 20,000. The method "reweighted" does so for the interval and the test
    under any family. The notes say so. The estimate uses every row.

    Parameters
    ----------
    x : array_like or data frame, of shape (n, 2)
    family : str, optional
    families : iterable of str, optional
        The candidates, as in `select`, if there is no `family`.
    method : str, optional
        As in `fit`. The default is "mmd" with a `family` or an option of MMD, else "reweighted".
    interval : str, optional
        The `method` of `Fit.confint`.
    confidence_level : float, default 0.95
    check : bool, optional
        Whether to test the fit. By default it is tested if the family was chosen.
    n_resamples : int, optional
        By default 999; or 199 with those subsamples, or with heavy ties and no `family`.
    missing, na_values, ties, doubtful
        As in `fit`.
    seed : int, default 0
        Seeds any random start, the interval and the test, each afresh.
    **options
        The options of MMD in `fit`, such as `gamma`; and `subsample_size`, `block_length` and
        `contamination`, as in `Fit.confint`.

    Returns
    -------
    Analysis

    Warns
    -----
    FitWarning
        Of each of `Analysis.notes`.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("gumbel", tau=0.5).rvs(500, rng=0)
    >>> analysis = mmdcop.analyse(x, families=["gumbel", "clayton"], n_resamples=99)
    >>> analysis.fit.copula.name, list(analysis.rivals), analysis.test.pvalue > 0.05
    ('gumbel', ['mmd', 'cml', 'itau'], True)
    """
    for name in options:
        if name not in (allowed := [*MMD_OPTIONS, *INTERVAL_OPTIONS]):
            raise ValueError(unknown(name, allowed, "option"))
    plan = Plan(
        family=family,
        candidates=None if families is None else candidates_among(families),
        method=method,
        mmd_options={name: options[name] for name in MMD_OPTIONS if name in options},
        interval=interval,
        confidence_level=confidence_level,
        interval_options={name: options[name] for name in INTERVAL_OPTIONS if name in options},
        check=check,
        n_resamples=n_resamples,
        seed=seed,
    )
    data = prepare(x, missing=missing, na_values=na_values, ties=ties, doubtful=doubtful)
    analysis = plan.run(data)
    warn(analysis.notes)
    return analysis


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """A fit, with all that is needed to judge it. Made by `mmdcop.analyse`.

    Attributes
    ----------
    fit : Fit
    uncertainty : Uncertainty
        The intervals of that fit.
    confidence_level : float
    rivals : dict of Fit
        By method, the fits of the same family by the paper's other estimators.
    selection : Selection or None
        If the family was chosen.
    test : GoodnessOfFit or None
    notes : list of str
        What to know about the data and every step.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
    >>> mmdcop.analyse(x, "frank").uncertainty.method
    'sandwich'
    """

    fit: Fit
    uncertainty: Uncertainty
    confidence_level: float
    rivals: dict[str, Fit]
    selection: Selection | None
    test: GoodnessOfFit | None
    notes: list[str]

    def summary(self) -> str:
        """Sum up the choice of family, the estimates and the checks, as ``mmdcop fit`` does.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> mmdcop.analyse(x, "frank").summary().splitlines()[0]
        'Frank copula of column 1 and column 2, n = 500'
        """
        fit = self.fit
        title = f"{fit.estimator.family.label} copula of {' and '.join(fit.columns)}, n = {fit.n}"
        parts = [
            [self.selection.summary(FAMILIES_SHOWN)] if self.selection else [],
            [title, fit.description],
            self._estimates(),
            self._checks(),
        ]
        return "\n\n".join("\n".join(lines) for lines in parts if lines)

    def __repr__(self) -> str:
        return f"<Analysis: {self.fit.copula.name}, tau = {self.fit.tau:.4f}>"

    def _estimates(self) -> list[str]:
        names = ["tau", *self.fit.params]
        spread = self.uncertainty
        ends = [
            f"{low:.4f} to {high:.4f}" for low, high in map(spread.intervals.__getitem__, names)
        ]
        method = spread.method
        if spread.contamination:
            method += f", allowing for {100 * spread.contamination:g} % of bad rows"
        return aligned(
            [
                ["", *names, "status"],
                _as_row(self.fit),
                [f"  {100 * self.confidence_level:g} %", *ends, method],
                *map(_as_row, self.rivals.values()),
            ]
        )

    def _checks(self) -> list[str]:
        lines = []
        if self.test:
            verdict = "does not fit" if self.test.pvalue <= TEST_LEVEL else "is not rejected"
            lines.append(
                f"Test of fit on {self.test.n} rows: p = {self.test.pvalue:.3f}. "
                f"The family {verdict} at the {100 * TEST_LEVEL:g} % level."
            )
        if self.fit.screened:
            if count := len(self.fit.doubtful):
                lines.append(f"Doubtful, and kept: {count} of {self.fit.n} rows.")
            return [*lines, f"Set aside: {set_aside(len(self.fit.outliers), self.fit.n)}."]
        return lines + on_corners(self.fit.corners)


@dataclass(frozen=True)
class Plan:
    """The arguments of `analyse`. They are checked when it is made, before any data are read."""

    family: str | None = None
    candidates: list[Family] | None = None
    method: str | None = None
    mmd_options: Mapping[str, Any] = field(default_factory=dict)
    interval: str | None = None
    confidence_level: float = 0.95
    interval_options: Mapping[str, Any] = field(default_factory=dict)
    check: bool | None = None
    n_resamples: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.family and self.candidates:
            raise ValueError("give a family to fit, or families to choose among, but not both")
        if self.family:
            self._estimator(self.family)

    def run(self, data: Data) -> Analysis:
        if self.family:
            selection = None
            estimator = self._estimator(self.family)
        else:
            selection = Selection.of(data, self.candidates or candidates_among(None))
            estimator = self._estimator(selection.best.copula.name)
        is_fitted = selection and selection.best.estimator == estimator
        fit = selection.best if selection and is_fitted else Fit.of(data, estimator, self.seed)

        uncertainty = self._uncertainty(fit)
        rivals, notes_on_rivals = self._rivals(fit)
        test, notes_on_its_rows = self._test(fit)
        fits = [fit, *rivals.values()]
        notes = [
            *fit.notes,
            *uncertainty.notes,
            *(each.estimator.note_on_ties for each in fits if any(each.data.is_tied)),
            *(on_test(test) if test else []),
            *unused_options(estimator, **self.mmd_options),
            *notes_on_rivals,
            *notes_on_its_rows,
        ]
        distinct = list(dict.fromkeys(filter(None, notes)))
        return Analysis(fit, uncertainty, self.confidence_level, rivals, selection, test, distinct)

    def _estimator(self, family: str) -> Estimator:
        method = self.method or ("mmd" if self.family or self.mmd_options else "reweighted")
        return make_estimator(family, method=method, **self.mmd_options)

    def _saves_time(self, fit: Fit) -> bool:
        is_slow = not self.family or fit.estimator.sets_rows_aside
        return is_slow and fit.n > MANY_ROWS

    def _resamples(self, fit: Fit) -> int:
        if self.n_resamples is not None:
            return self.n_resamples
        has_slow_ties = not self.family and any(fit.data.uncoded.is_tied)
        return FEWER_RESAMPLES if has_slow_ties or self._saves_time(fit) else RESAMPLES

    def _uncertainty(self, fit: Fit) -> Uncertainty:
        options = dict(self.interval_options)
        is_named = self.interval or options.get("block_length") or options.get("subsample_size")
        notes = []
        if self._saves_time(fit) and not (is_named or fit.estimator.takes_kernel):
            size = min(default_subsample_size(fit.n), RESAMPLED_ROWS)
            options["subsample_size"] = size
            notes.append(
                f"To save time, the interval comes from subsamples of {size} rows. "
                "For another kind, give interval (--interval)."
            )
        found = fit.uncertainty(
            self.interval,
            confidence_level=self.confidence_level,
            n_resamples=self._resamples(fit),
            rng=self.seed,
            **options,
        )
        return replace(found, notes=found.notes + notes)

    def _rivals(self, fit: Fit) -> tuple[dict[str, Fit], list[str]]:
        """Fit the family by the paper's other estimators, and write any note on their rows."""
        main = fit.estimator
        solver = choose(self.mmd_options.get("solver", DEFAULT.solver), SOLVERS, "solver")
        methods = [
            name
            for name in PAPER_METHODS
            if name != main.method and fit.params
            if not METHODS[name].obstacle(main.family, solver)
        ]
        data = fit.data if self.family else fit.data.at_most(RIVALS_ROWS)
        rivals = {
            name: Fit.of(
                data, make_estimator(main.family.name, method=name, **self.mmd_options), self.seed
            )
            for name in methods
        }
        if not rivals or data is fit.data:
            return rivals, []
        return rivals, [f"{listed(methods)} are fitted to a random subsample of {data.n} rows."]

    def _test(self, fit: Fit) -> tuple[GoodnessOfFit | None, list[str]]:
        is_wanted = not self.family if self.check is None else self.check
        if not is_wanted:
            return None, []
        tested = fit
        notes = []
        if self._saves_time(fit):
            tested = Fit.of(fit.data.uncoded.at_most(RESAMPLED_ROWS), fit.estimator, self.seed)
            notes.append(f"The test of fit uses a random subsample of {tested.n} rows.")
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # they become notes
            return tested.gof(n_resamples=self._resamples(fit), rng=self.seed), notes


def _as_row(fit: Fit) -> list[str]:
    values = (f"{value:.4f}".replace("nan", "-") for value in (fit.tau, *fit.params.values()))
    return [fit.estimator.method, *values, fit.status]
