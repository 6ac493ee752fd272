"""A fitted vine."""

import json
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, groupby
from typing import Any, NamedTuple

import numpy as np

from mmdcop._utils.text import aligned
from mmdcop._utils.types import Array, Interval, Seed
from mmdcop.bivariate.remarks import NEARLY_INDEPENDENT, wrong_sign
from mmdcop.copulas import Copula, stored
from mmdcop.copulas.export import from_pyvinecopulib
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.prepared import Data
from mmdcop.data.ranks import Samples
from mmdcop.inference.corners import Corner, check_corners
from mmdcop.inference.remarks import on_repeated_draws
from mmdcop.multivariate.model import ManyColumns
from mmdcop.multivariate.vines import remarks
from mmdcop.multivariate.vines.conditional import LEAST_LEVEL, draw_given
from mmdcop.screening.remarks import on_codes, on_rows, set_aside
from mmdcop.screening.verdicts import Verdicts

# A pair's parameters go to pyvinecopulib and back, so a bound is met only nearly.
AT_THEIR_BOUND = 1e-3
AT_OUR_BOUND = 1e-6
NEARLY_PERFECT = 0.995  # in |τ|; the search ends at 0.999

DRAWN_VALUES = 300_000  # for a chance that is simulated; ten columns take about a second
FEWEST_DRAWS = 20_000


class Pair(NamedTuple):
    """A row of `VineFit.pairs`: the copula of two columns, given others."""

    tree: int  # from 1
    columns: tuple[str, ...]
    given: tuple[str, ...]
    copula: Copula
    status: str

    @property
    def label(self) -> str:
        return " | ".join(", ".join(names) for names in (self.columns, self.given) if names)


@dataclass(frozen=True, repr=False, eq=False)
class VineFit(ManyColumns):
    """A vine copula fitted to data. Made by `mmdcop.fit_vine`.

    Attributes
    ----------
    vinecop : pyvinecopulib.Vinecop
        Its variables are the columns, in their order. All are continuous, tied data or not.
    method : str

    Examples
    --------
    >>> import mmdcop, numpy as np
    >>> x = np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1)
    >>> [(pair.tree, pair.copula.name) for pair in mmdcop.fit_vine(x).pairs]
    [(1, 'gaussian'), (1, 'gaussian'), (2, 'independence')]
    """

    vinecop: Any
    method: str
    data: Data
    verdicts: Verdicts
    notes_on_method: tuple[str, ...] = ()

    @property
    def copula(self) -> Any:
        """The model without its data, which is `vinecop`."""
        return self.vinecop

    @cached_property
    def pairs(self) -> list[Pair]:
        """Named tuples, tree by tree: `tree`, `columns`, `given`, a `Copula`, and `status`."""
        pairs = []
        for tree, edges in enumerate(self.vinecop.get_trees(), start=1):
            for edge in edges:
                joined, given = (
                    tuple(self.columns[k - 1] for k in edge[key])
                    for key in ("conditioned", "conditioning")
                )
                bicop = edge["pair_copula"]
                model = Copula(*from_pyvinecopulib(bicop))
                pairs.append(Pair(tree, joined, given, model, _status(bicop, model)))
        return pairs

    @property
    def status(self) -> str:
        """The status is "ok", or "boundary" if any parameter is at an end of its range."""
        return "boundary" if any(pair.status == "boundary" for pair in self.pairs) else "ok"

    @cached_property
    def corners(self) -> list[Corner]:
        """Do as `Fit.corners` does, for each pair of the first tree."""
        first_tree = zip(self.pairs, self._first_tree, strict=False)
        values = self._rows_for_corners
        return [c for p, k in first_tree for c in check_corners(values[:, k], p.columns, p.copula)]

    @cached_property
    def notes(self) -> list[str]:
        """The notes say what to know about the data and the fit. `fit_vine` also warns of each."""
        return [
            *on_codes(self.data, "Those rows are set aside."),
            *self.data.uncoded.notes,
            *self.notes_on_method,
            *(self._on_boundary(k) for k, pair in enumerate(self.pairs) if pair.status != "ok"),
            *self._given_ties(),
            *on_rows(self.data, self.verdicts, self._effect_of_outliers),
            *self._notes_on_corners(),
            *self._notes_on_doubts_and_order(),
        ]

    @property
    def loglik(self) -> float:
        """The log-likelihood at the ranks of the kept rows."""
        from mmdcop.multivariate.vines.engine import Layout, assemble  # they need the extra

        values = self.data.values[self.verdicts.is_kept]
        vine = self.vinecop
        layout = Layout.of(self.data.uncoded.is_tied, vine.structure, vine.trunc_lvl)
        u = layout.ranks(values, np.ones(len(values), dtype=bool))
        with_ties = assemble(vine.structure, vine.pair_copulas, layout.types)
        return float(with_ties.logpdf(np.asfortranarray(u)).sum())

    @property
    def parameter_count(self) -> int:
        """Count the parameters of all the pairs together."""
        return sum(len(pair.copula.values) for pair in self.pairs)

    def summary(self, notes: bool = True) -> str:
        """List the pairs that are not independence, tree by tree.

        Parameters
        ----------
        notes : bool, default True
            Whether to end with the `notes`.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.fit_vine(x).summary().splitlines()[0]
        'Vine copula of 3 columns, n = 200, by reweighted'
        """
        rows = [["tree", "family", "   tau", "parameters", "pair | given"]]
        dependent = [pair for pair in self.pairs if pair.copula.values]
        for tree, pairs in groupby(dependent, lambda pair: pair.tree):
            for k, pair in enumerate(sorted(pairs, key=lambda pair: -abs(pair.copula.tau))):
                model = pair.copula
                params = ", ".join(f"{name} = {value:.3g}" for name, value in model.params.items())
                rows.append(
                    ["" if k else str(tree), model.name, f"{model.tau:6.3f}", params, pair.label]
                )
        d = len(self.columns)
        total = d * (d - 1) // 2
        lines = [f"Vine copula of {d} columns, {self.data.size}, by {self.method}", ""]
        lines += [*aligned(rows), ""] if dependent else []
        lines.append(f"Independence: {total - len(dependent)} of {total} pairs.")
        if self.method == "reweighted":
            counts = set_aside(len(self.outliers), self.n)
            lines.append(f"Set aside: {counts}.")
        return "\n".join(lines + self.notes if notes else lines)

    def to_json(self) -> str:
        """Write the structure, and each pair as `Copula.to_json` does, with a format version.

        `mmdcop.from_json` reads it back as a ``pyvinecopulib.Vinecop``.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.from_json(mmdcop.fit_vine(x).to_json()).dim
        3
        """
        pairs = [
            {
                "tree": p.tree,
                "columns": p.columns,
                "given": p.given,
                "model": json.loads(p.copula.to_json()),
            }
            for p in self.pairs
        ]
        matrix = self.vinecop.matrix.tolist()
        return stored.write({"columns": self.columns, "structure": matrix, "pairs": pairs})

    @property
    def _verdicts(self) -> Verdicts:
        return self.verdicts

    @property
    def _first_tree(self) -> list[Array]:
        """The positions of the two columns of each pair of the first tree."""
        return [np.subtract(edge["conditioned"], 1) for edge in self.vinecop.get_trees()[0]]

    @property
    def _rows_for_corners(self) -> Array:
        return self.data.uncoded.values

    def _draw(self, n: int, given: dict[int, Interval], rng: Seed) -> tuple[Array, list[str]]:
        if n == 0:
            return np.empty((0, len(self.columns))), []
        u, worth = draw_given(self.vinecop, n, given, np.random.default_rng(rng))
        extremes = [
            remarks.on_extreme_given(self.columns[k], LEAST_LEVEL)
            for k, (low, high) in given.items()
            if min(high, 1 - low) < LEAST_LEVEL
        ]
        return u, on_repeated_draws(n, worth) + extremes

    def _survival(self, point: Array, rng: Seed) -> tuple[float, float]:
        if np.count_nonzero(point) < 2 or point.max() == 1:
            return 1 - point.max(), 0.0
        count = max(FEWEST_DRAWS, DRAWN_VALUES // len(point))
        hits = int((self._draw(count, {}, rng)[0] > point).all(axis=1).sum())
        # No hit at all is about as unsure as one hit, and not sure.
        return hits / count, np.sqrt(max(hits, 1) * (1 - hits / count)) / count

    def _on_boundary(self, index: int) -> str:
        pair = self.pairs[index]
        advice = []
        model = pair.copula
        family = pair.copula.family
        if not _is_at_our_bound(model):
            return remarks.on_their_bound(pair.label, model)
        if family.sign and abs(model.tau) < NEARLY_INDEPENDENT and pair.tree == 1:
            values = self.data.values[self.verdicts.is_kept][:, self._first_tree[index]]
            advice = wrong_sign(family, kendall_tau(Samples.rank(values[None]))[0])
        return remarks.on_our_bound(pair.label, model, advice)

    def _given_ties(self) -> list[str]:
        given = {name for pair in self.pairs if pair.copula.values for name in pair.given}
        tied = compress(self.columns, self.data.uncoded.is_tied)
        return remarks.on_given_ties([name for name in tied if name in given])

    def __repr__(self) -> str:
        return f"<VineFit of {len(self.columns)} columns by {self.method}: {self.status}>"


def _status(bicop: Any, model: Copula) -> str:
    limits = bicop.parameters_lower_bounds, bicop.parameters_upper_bounds
    ends = [model.family.unrotated.from_vinecopulib(*each.ravel()) for each in limits]
    is_at_their_bound = np.isclose(model.values, ends, rtol=AT_THEIR_BOUND).any()
    return "boundary" if is_at_their_bound or _is_at_our_bound(model) else "ok"


def _is_at_our_bound(model: Copula) -> bool:
    if not model.values:
        return False
    gaps = np.subtract(model.family.coordinates(*model.values), np.transpose(model.family.bounds))
    return abs(model.tau) > NEARLY_PERFECT or bool(np.abs(gaps).min() < AT_OUR_BOUND)
