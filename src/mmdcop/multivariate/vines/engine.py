"""Run pyvinecopulib's vine around an estimator of ours. Importing this needs the `vines` extra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pyvinecopulib as pv

from mmdcop._utils.types import Array
from mmdcop.data.ranks import Ordering

# (tree, data, types) → a Bicop for each pair of the tree. The data have shape (pairs, n, 2); or 4,
# with left limits, if any type is "d", for a tied column.
TreeFitter: TypeAlias = Callable[[int, Array, Sequence[Sequence[str]]], list[Any]]


@dataclass(frozen=True)
class Layout:
    """A layout is what is settled about a vine before any pair is fitted."""

    types: list[str]
    structure: Any  # or None, to have it chosen
    trees: int

    @classmethod
    def of(cls, is_tied: Sequence[bool], structure: Any, trees: int) -> Self:
        return cls(["d" if each else "c" for each in is_tied], structure, trees)

    def ranks(self, values: Array, is_kept: Array) -> Array:
        """Rank among the kept rows, and place the others on that scale.

        For a tied column this is the top of each row's interval. The bottoms follow at the end.
        """
        ordering = Ordering(values.T)
        weights = np.broadcast_to(is_kept, values.T.shape)
        u = ordering.ranks(weights)
        is_tied = np.array(self.types) == "d"
        below, up_to = (each[is_tied] for each in ordering.weight_around(weights))
        steps = np.count_nonzero(is_kept) + 1
        u[is_tied] = (up_to + 0.5) / steps  # the half steps keep clear of 0 and 1
        return np.vstack([u, (below + 0.5 - 0.25 * (below == up_to)) / steps]).T

    def fit(self, u: Array, fit_tree: TreeFitter) -> Any:
        """Fit a plain ``Vinecop`` to ranks, which the left limits of the tied columns follow."""

        def fit_pair(tree: int, _: int, pair: Array, __: None, var_types: Any = "cc") -> Any:
            return fit_tree(tree, pair[None], [var_types])[0]

        found = _Host.from_data(
            u,
            pv.FitControlsVinecop(trunc_lvl=self.trees),
            structure=self.structure,
            var_types=self.types,
            fit_edge=fit_pair,
            fit_level=fit_tree,
        )
        return assemble(found.structure, found.pairs, self.types)


def assemble(structure: Any, pairs: list[list[Any]], types: Sequence[str] = ()) -> Any:
    """Build pyvinecopulib's vine. With no types, all columns are continuous."""
    plain = [[pair.with_var_types(["c", "c"]) for pair in tree] for tree in pairs]
    return pv.Vinecop.from_structure(structure=structure, pair_copulas=plain, var_types=[*types])


class _Host(pv.core.VinecopBase):
    """This vine holds our pairs while pyvinecopulib chooses a structure around them."""

    def __init__(self, pairs: list[list[Any]], structure: Any, var_types: Any = None) -> None:
        self.pairs = pairs
        self._bind_vine(structure, var_types=var_types)

    def get_pair_copula(self, tree: int, edge: int) -> Any:
        return self.pairs[tree][edge]
