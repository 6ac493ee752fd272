"""Many samples, each placed as its ties call for, from which their criteria follow."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.mmd.cells import TERMS, Cells, curves_of_cells
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.table import FeatureTable, tabulate


class PlacedSamples:
    """Samples whose points are placed once, for every family and kernel."""

    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self.placement = Placement(samples)

    @cached_property
    def cells(self) -> list[Cells]:
        return Cells.of_each(self.samples)

    def curves(self, family: Family, kernel: Kernel, most_terms: Sequence[int] = TERMS) -> Curves:
        """Give L of each sample.

        With ties each needs a table of its own, of at most `most_terms`.
        """
        if self.samples.is_tied:
            return curves_of_cells(self.cells, family, kernel, most_terms)
        return tabulate(family, kernel).curves(self.placement)

    def squared_mmd(self, family: Family, kernel: Kernel, coordinates: Array) -> Array:
        """Give the squared MMD from each sample to its member, for a wide Gaussian kernel."""
        if self.samples.is_tied:
            pairs = zip(self.cells, coordinates, strict=True)
            return np.array(
                [c.squared_mmd(family, family.params_at(*at), kernel) for c, at in pairs]
            )
        table = tabulate(family, kernel)
        assert isinstance(table, FeatureTable)
        return table.squared_mmd(self.placement, coordinates)
