"""What an estimator gives."""

from dataclasses import dataclass

import numpy as np

from mmdcop._utils.numerics import ROUNDING
from mmdcop._utils.types import Array
from mmdcop.copulas import Family

STATUSES = ("ok", "boundary", "failed")


@dataclass(frozen=True)
class Estimates:
    """An estimate for each sample. A failed fit holds NaN."""

    family: Family
    coordinates: Array  # of the search, of shape (samples, parameters)

    @property
    def tau(self) -> Array:
        return self.family.tau_at(*self.coordinates.T)

    @property
    def params(self) -> dict[str, Array]:
        return dict(
            zip(self.family.param_ranges, self.family.params_at(*self.coordinates.T), strict=True)
        )

    @property
    def on_boundary(self) -> Array:
        """Mark, by sample and parameter, the estimates that lie on a boundary."""
        low, high = np.transpose(self.family.bounds)
        return (self.coordinates <= low + ROUNDING) | (self.coordinates >= high - ROUNDING)

    @property
    def status_code(self) -> Array:
        """The status of each estimate, as an index into `STATUSES`."""
        return np.where(np.isnan(self.coordinates[:, 0]), 2, self.on_boundary.any(axis=1))

    @property
    def status(self) -> Array:
        return np.array(STATUSES)[self.status_code]
