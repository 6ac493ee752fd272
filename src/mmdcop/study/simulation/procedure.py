"""What is done with a sample, and the columns that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.simulation import TooFewResamples
from mmdcop.inference.uncertainty import uncertainty_of


@dataclass(frozen=True)
class IntervalOptions:
    method: str
    confidence_level: float
    n_resamples: int
    subsample_size: int | None
    block_length: int | None = None
    contamination: float | None = None


@dataclass(frozen=True)
class Procedure:
    """An estimator, perhaps followed by a confidence interval."""

    estimator: Estimator
    interval: IntervalOptions | None = None

    def apply(self, batch: Batch, interval_seeds: Sequence[int]) -> dict[str, Array]:
        """Each column has a value for each sample."""
        estimates = self.estimator.fit(batch)
        first, second, *_ = *estimates.params.values(), np.full(len(batch.samples), np.nan)
        columns = {
            "status": estimates.status_code.astype(np.int8),
            "estimate": estimates.tau,
            "estimate_parameter": first,
            "estimate_parameter2": second,
        }
        if self.interval:
            columns |= self._intervals(self.interval, batch, estimates, interval_seeds)
        return columns

    def _intervals(
        self, options: IntervalOptions, batch: Batch, estimates: Estimates, seeds: Sequence[int]
    ) -> dict[str, Array]:
        """An interval that cannot be computed is recorded as NaN."""
        low, high, error = np.full((3, len(seeds)), np.nan)
        failed = np.zeros(len(seeds), dtype=np.int32)
        for row in np.flatnonzero(estimates.status != "failed").tolist():
            sample = batch.samples[row : row + 1]
            estimate = Estimates(estimates.family, estimates.coordinates[row : row + 1])
            # As in `mmdcop.fit`, the interval is for the γ that was chosen for this sample.
            estimator = self.estimator.settled(Batch(sample, [batch.seeds[row]]))
            try:
                found = uncertainty_of(estimator, sample, estimate, **vars(options), rng=seeds[row])
            except TooFewResamples:
                failed[row] = options.n_resamples
                continue
            low[row], high[row] = found.intervals["tau"]
            error[row] = found.standard_error
            failed[row] = found.failed_resamples
        return {"low": low, "high": high, "failed_resamples": failed, "standard_error": error}
