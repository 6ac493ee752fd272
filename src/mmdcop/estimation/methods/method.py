"""What every method of estimation provides."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from mmdcop.copulas import Family
from mmdcop.kernels import Kernel
from mmdcop.ranks import Samples
from mmdcop.types import Array

if TYPE_CHECKING:
    from mmdcop.estimation.batch import Batch
    from mmdcop.estimation.estimator import Estimator


class Method(ABC):
    """The library, the command, the config, the planner and the figures read all they need here."""

    name: str
    description: str
    colour = 4  # in the plot of a fit: its place among the estimators' colours
    takes_kernel = False  # and with it a solver, and the sandwich
    takes_weights = True  # that are not whole numbers, as the multiplier interval gives
    is_in_the_paper = False  # the command shows those that are beside any other
    is_batched = True  # if not, the study shares its fits among processes
    sets_rows_aside = False
    note_on_ties = ""  # if heavy ties bias it

    @abstractmethod
    def fit(self, batch: "Batch", estimator: "Estimator") -> Array:
        """Search coordinates of shape (samples, parameters), with NaN where a fit fails."""

    def kept(self, batch: "Batch", estimator: "Estimator") -> Samples:
        """The samples as the estimate sees them, with no weight on rows that it sets aside."""
        return batch.samples

    def obstacle(self, family: Family, solver: str) -> str | None:
        """Why it cannot fit this family, if it cannot."""
        return None

    def describe(self, estimator: "Estimator") -> str:
        return self.description

    def tables(self, estimator: "Estimator") -> list[Kernel]:
        """The kernels whose tables it reads."""
        return []

    def milliseconds(self, estimator: "Estimator") -> float:
        """Roughly, for a fit in a batch at n = 1000. The study is cut into jobs by it."""
        return 0.2 if len(estimator.family.bounds) == 1 else 4.0
