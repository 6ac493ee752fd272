"""Some of an experiment's single fits, as a measure reads them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula, Family


class Fits(ABC):
    """Every array has an entry for each fit, which is NaN where the fit has no such value."""

    @abstractmethod
    def stored(self, column: str) -> Array:
        """Read a column of the file of single fits, such as `estimate`, `low` or `high`."""

    @abstractmethod
    def score(self, name: str) -> Array:
        """Read what a `Score` made of each fit."""

    @property
    @abstractmethod
    def truth(self) -> Array:
        """The true value of the estimand."""

    @property
    @abstractmethod
    def square_error(self) -> Array:
        """The squared error, which for many columns is a mean over their pairs."""

    @property
    @abstractmethod
    def true_parameters(self) -> Array:
        """The two true parameters, in two columns. Those of a wrong family have no true value."""

    @property
    @abstractmethod
    def bias(self) -> Array:
        """The mean error of the fit's cell."""

    @abstractmethod
    def by_model(self) -> Iterator[tuple[Copula, Family, Array]]:
        """Give each true copula of two columns, each family fitted to it, and mark those fits."""

    @cached_property
    def error(self) -> Array:
        """The estimate less the truth, unless it is of another family's parameter."""
        return np.where(np.isnan(self.square_error), np.nan, self.stored("estimate") - self.truth)
