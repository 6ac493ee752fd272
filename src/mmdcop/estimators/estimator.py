"""What every method of estimation provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.mmd.kernels import Kernel
from mmdcop.screening.pairs import Screened


@dataclass(frozen=True)
class Estimator(ABC):
    """An estimator is a method for one family. The library, command and study all use it.

    Any field beyond the family is an option, and needs a default.
    """

    family: Family

    method: ClassVar[str]
    description: ClassVar[str]
    does: ClassVar[str] = ""  # what follows its name in a sentence of a study's methods
    takes_kernel: ClassVar[bool] = False  # and with it a solver, and the sandwich
    takes_weights: ClassVar[bool] = True  # fractional ones, as the multiplier interval gives
    chooses_gamma: ClassVar[bool] = False  # for each sample; the kernel's own is a placeholder
    sets_rows_aside: ClassVar[bool] = False
    note_on_ties: ClassVar[str] = ""  # if heavy ties bias it

    @abstractmethod
    def search(self, batch: Batch) -> Array:
        """Search coordinates of shape (samples, parameters), with NaN where a fit fails."""

    def fit(self, batch: Batch) -> Estimates:
        if not self.family.parameter_count:
            return Estimates(self.family, np.zeros((len(batch.samples), 1)))
        found = self.search(batch)
        return Estimates(self.family, np.where(batch.is_degenerate[:, None], np.nan, found))

    @classmethod
    def obstacle(cls, family: Family, solver: str = "exact") -> str | None:
        """Say why this method cannot fit a family, if it cannot."""
        return None

    @classmethod
    def option_names(cls) -> list[str]:
        """Name its own options. Those of MMD are not among them, since every method takes those."""
        return [] if cls.takes_kernel else [each.name for each in fields(cls)[1:]]

    @property
    def own_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.option_names()}

    def screened(self, batch: Batch) -> Screened | None:
        """Screen the rows of each sample, if this method sets any aside."""
        return None

    def for_resamples(self, sample: Samples) -> tuple["Estimator", Samples]:
        """Give the estimator that refits resamples, and the rows that they are drawn from."""
        return self, sample

    def settled(self, batch: Batch) -> "Estimator":
        """Give this estimator with any choice that it takes from the first sample fixed."""
        return self

    def kernels(self) -> list[Kernel]:
        """List the kernels whose tables it reads."""
        return []

    def describe(self) -> str:
        return self.description
