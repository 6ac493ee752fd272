"""A fitted vine."""

import json
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, groupby
from typing import Any, NamedTuple

import numpy as np

from mmdcop._utils.text import aligned
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas import Copula, stored
from mmdcop.copulas.export import from_pyvinecopulib
from mmdcop.data.prepared import Data, on_scale_of
from mmdcop.screening.rounds import set_aside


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
class VineFit:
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
    is_kept: Array  # by complete row

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return self.data.columns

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
        """Positions, from 0, of the rows set aside, in the data before any row was dropped."""
        return self.data.positions(~self.is_kept)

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
        """Either "ok", or "boundary" if a parameter of any pair is at an end of its range."""
        return "boundary" if any(pair.status == "boundary" for pair in self.pairs) else "ok"

    @property
    def notes(self) -> list[str]:
        """What to know about the data and the fit. `fit_vine` also gives each as a warning."""
        at_ends = [pair for pair in self.pairs if pair.status == "boundary"]
        ends = [f"The pair {p.label} is on the boundary of its range: {p.copula}." for p in at_ends]
        return [*self.data.notes, *ends, *self._given_ties()]

    def rvs(self, n: int, *, rng: Seed = None) -> Array:
        """Draw rows on the scale of the data, with the margins of the kept rows.

        Parameters
        ----------
        n : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, d)

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.fit_vine(x).rvs(5, rng=0).shape
        (5, 3)
        """
        levels = np.random.default_rng(rng).random((n, len(self.columns)))
        u = self.vinecop.inverse_rosenblatt(np.asfortranarray(levels)) if n else levels
        return on_scale_of(self.data.values[self.is_kept], u)

    def summary(self, notes: bool = True) -> str:
        """The pairs that are not independence, tree by tree.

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
            lines.append(f"Set aside: {counts}, or a few more as the vine is not exact.")
        return "\n".join(lines + self.notes if notes else lines)

    def to_json(self) -> str:
        """The structure, and each pair as `Copula.to_json` gives it, with a format version.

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

    def _given_ties(self) -> list[str]:
        given = {name for pair in self.pairs if pair.copula.values for name in pair.given}
        if not (
            names := [name for name in compress(self.columns, self.data.is_tied) if name in given]
        ):
            return []
        return [
            f"Some pairs are given a tied column ({', '.join(names)}). They take up the dependence "
            "within its tied blocks, which draws then overstate."
        ]

    def __repr__(self) -> str:
        return f"<VineFit of {len(self.columns)} columns by {self.method}: {self.status}>"


def _status(bicop: Any, model: Copula) -> str:
    limits = bicop.parameters_lower_bounds, bicop.parameters_upper_bounds
    ends = [model.family.unrotated.from_vinecopulib(*each.ravel()) for each in limits]
    is_at_an_end = abs(model.tau) > 0.995 or np.isclose(model.values, ends, rtol=1e-3).any()
    return "boundary" if is_at_an_end else "ok"
