"""Choose the family, in spite of outliers. This is not in the paper.

Outliers are set aside with the nearest of all the families as the pilot. BIC then compares the
families on the same kept rows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from mmdcop._utils.notes import warn
from mmdcop._utils.progress import counted
from mmdcop._utils.text import aligned
from mmdcop._utils.types import Array
from mmdcop.bivariate.result import Fit
from mmdcop.copulas import FAMILIES, INDEPENDENCE, Copula, Family, get_family
from mmdcop.data.checks import prepare
from mmdcop.data.declared import NaValues
from mmdcop.data.prepared import Data
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator
from mmdcop.likelihood.choice import CLOSE_BIC, DRAW, Contender, bic_of, winner
from mmdcop.likelihood.maximum import log_likelihood
from mmdcop.screening.inspection import inspect_pair
from mmdcop.screening.pairs import screen_pairs

MOST_ROWS = 20_000  # more would take long, and seldom change the choice


class Candidate(NamedTuple):
    """A row of `Selection.table`. A failed fit has NaN, and comes last."""

    family: str
    tau: float
    params: dict[str, float]
    loglik: float
    bic: float
    status: str


def select(
    x: Any,
    *,
    families: Iterable[str] | None = None,
    missing: str = "raise",
    na_values: NaValues = None,
    ties: str = "auto",
    doubtful: str = "warn",
) -> "Selection":
    """Choose a family for two columns of data, and fit it, in spite of outliers.

    The method is ours, and rests on simulation. It finds the best of the candidates, which need
    not be good: test it with `Fit.gof`.

    Parameters
    ----------
    x : array_like or data frame, of shape (n, 2)
    families : iterable of str, optional
        By default, every family with a density, and "independence". BB1 and Tawn can mimic other
        families, so they are chosen only if their BIC is lower by 4, and τ is beyond ±0.1.
    missing, na_values, ties, doubtful
        As in `fit`.

    Returns
    -------
    Selection

    Warns
    -----
    FitWarning
        Of all that `fit` warns of, for the best family.

    See Also
    --------
    fit : For a family and a method of your choice.
    Fit.gof : Tests the family that was chosen.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("gumbel", tau=0.5).rvs(1000, rng=0)
    >>> x[:50] = [0, 1] + x[:50] * [0.001, -0.001]  # 5 % of outliers in a corner
    >>> chosen = mmdcop.select(x)
    >>> chosen.best.copula.name, round(chosen.best.tau, 1)
    ('gumbel', 0.5)
    """
    candidates = candidates_among(families)
    data = prepare(x, missing=missing, na_values=na_values, ties=ties, doubtful=doubtful)
    selection = Selection.of(data, candidates)
    warn(selection.best.notes)
    return selection


@dataclass(frozen=True, repr=False, eq=False)
class Selection:
    """Families ranked by BIC. Made by `mmdcop.select`.

    Attributes
    ----------
    best : Fit
        The reweighted fit of the first family. It judges the rows by that family alone, so its
        outliers and τ can differ a little from those here.
    table : list of named tuples
        `family`, `tau`, `params`, `loglik`, `bic` and `status`, best first. pandas and polars
        make a frame of it.
    outliers : ndarray
        Positions of the rows that the comparison leaves out, as in `Fit.outliers`.
    subsample : int or None
        Of over 20,000 rows, the families are compared on a random subsample of this size.
        `best` is still fitted to all the rows, and `outliers` are then its own.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
    >>> [row.family for row in mmdcop.select(x, families=["joe", "frank"]).table]
    ['frank', 'joe']
    """

    best: Fit
    table: list[Candidate]
    outliers: Array
    subsample: int | None = None

    @classmethod
    def of(cls, data: Data, families: Sequence[Family]) -> Self:
        compared = data.uncoded.at_most(MOST_ROWS)
        screened = screen_pairs(compared.sample, families, [inspect_pair(compared.sample)])
        table = rank_by_bic(screened.kept, families)
        best = Fit.of(data, make_estimator(table[0].family, method="reweighted"))
        if best.data is not data:  # the user had the doubtful rows dropped
            return cls.of(best.data, families)
        if compared is not data.uncoded:
            return cls(best, table, best.outliers, compared.n)
        return cls(
            best, table, data.positions(~screened.verdicts().beside_codes(data.is_coded).is_kept)
        )

    @property
    def leaders(self) -> list[str]:
        """The families whose BIC is within 6 of the best, and so too close to tell apart."""
        return [row.family for row in self.table if row.bic - self.table[0].bic < CLOSE_BIC]

    def summary(self, rows: int | None = None) -> str:
        """Show the ranking of the families, and say whether the leader is clear.

        Parameters
        ----------
        rows : int, optional
            Show only so many families.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop
        >>> x = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
        >>> mmdcop.select(x, families=["joe", "frank"]).summary().splitlines()[-1]
        'frank is clearly ahead.'
        """
        first = self.table[0]
        shown = self.table[:rows]
        lines = [["family", "   tau", "BIC - best", ""]]
        for row in shown:
            numbers = f"{row.tau:6.3f}", f"{row.bic - first.bic:z10.1f}"
            lines.append([row.family, *numbers, row.status.removeprefix("ok")])
        which = f"The best {len(shown)} of " if len(shown) < len(self.table) else ""
        kept = f"on {self.best.n - len(self.outliers)} of {self.best.n} rows"
        if self.subsample:
            kept = f"on a random subsample of {self.subsample} of the {self.best.n} rows"
        return "\n".join(
            [f"{which}{len(self.table)} families by BIC, {kept}", *aligned(lines), self._verdict()]
        )

    def __repr__(self) -> str:
        return f"<Selection among {len(self.table)} families: {', '.join(self.leaders)}>"

    def _verdict(self) -> str:
        leaders = self.leaders
        if (rival := min(self.table, key=lambda row: row.bic)).bic < self.table[0].bic - DRAW:
            return (
                f"Too close to tell apart: {', '.join(leaders[:4])}.\n"
                f"{rival.family} can mimic other families, so it is chosen only with a clear lead."
            )
        if len(leaders) > 1:
            more = f" and {len(leaders) - 4} more" if len(leaders) > 4 else ""
            return f"Too close to tell apart: {', '.join(leaders[:4])}{more}."
        lead = "clearly ahead" if len(self.table) > 1 else "the only candidate"
        return f"{self.table[0].family} is {lead}."


def candidates_among(names: Iterable[str] | None) -> list[Family]:
    if names is None:
        return [INDEPENDENCE, *(family for family in FAMILIES.values() if family.has_density)]
    families = list(dict.fromkeys(map(get_family, [names] if isinstance(names, str) else names)))
    if not families:
        raise ValueError("families is empty; name one or more, or leave it out")
    for family in families:
        if not family.has_density:
            raise ValueError(f"{family.name} has no density, so BIC cannot rank it; fit it by mmd")
    return families


def rank_by_bic(sample: Samples, families: Sequence[Family]) -> list[Candidate]:
    """Fit each family by CML to the rows that have weight, and rank the fits by BIC."""
    batch = Batch(sample, [None])
    n = int(np.count_nonzero(sample.weights))
    table = []
    for family in counted(families, "Families"):
        found = make_estimator(family.name, method="cml").fit(batch)
        params = {name: float(values[0]) for name, values in found.params.items()}
        loglik = log_likelihood(sample, Copula(family.name, tuple(params.values())))
        bic = bic_of(loglik, len(params), n)
        status = str(found.status[0])
        table.append(Candidate(family.name, float(found.tau[0]), params, loglik, bic, status))
    contenders = [Contender.of(get_family(row.family), row.loglik, row.tau) for row in table]
    best = table.pop(winner(contenders, n))
    return [best, *sorted(table, key=lambda row: np.nan_to_num(row.bic, nan=np.inf))]
