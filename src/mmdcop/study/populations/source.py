"""What every source of clean rows provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from mmdcop._utils.types import Array
from mmdcop.study.settings import Setting
from mmdcop.study.user_code.function import UserFunction


@dataclass(frozen=True)
class Source(ABC):
    """A source draws rows, and knows their true copula. Its `repr` describes it in full."""

    # The keys of an experiment that choose this source, each with its type and its default.
    keys: ClassVar[dict[str, tuple[Any, Any]]]
    also_reads: ClassVar[tuple[str, ...]] = ()  # keys of other sources
    # Those of its settings that not every table has. One that is not here is shown by its name.
    declares: ClassVar[tuple[Setting, ...]] = ()
    is_raw: ClassVar[bool] = False  # whether its rows are data, and not points of the unit cube

    @classmethod
    @abstractmethod
    def expand(cls, block: Any) -> list["Source"]:
        """Make one for each combination of the keys. A ValueError is a mistake in those."""

    @abstractmethod
    def draw(self, n: int, seed: int) -> tuple[Array, Any]:
        """Give the rows, which the caller must leave as they are, and their truth or None."""

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The columns that describe the source in a table."""

    @property
    @abstractmethod
    def d(self) -> int:
        """The number of columns."""

    @property
    def description(self) -> str:
        """A few words that name the source in a message."""
        settings = self.settings()
        name = settings.get("family") or settings.get("sample") or "it"
        return name if self.d == 2 else f"{name} with {self.d} columns"

    @property
    def explanation(self) -> str:
        """A sentence for the methods, if a reader could not tell what its settings mean."""
        return ""

    @property
    def doubts(self) -> tuple[str, ...]:
        """What its trial has shown that its author may not expect."""
        return ()

    @property
    def named_truths(self) -> tuple[str, ...] | None:
        """The estimands whose true values it gives by name, if that is how it gives its truth."""
        return None

    @property
    def truth(self) -> Any:
        """The true copula, if every sample has the same one."""
        return None

    @property
    def functions(self) -> list[UserFunction]:
        """The user's own functions that the source calls."""
        return []

    @property
    def may_be_shuffled(self) -> bool:
        """This says whether outliers replace the first rows, which are then shuffled in."""
        return False

    def identity(self, n: int) -> tuple[object, ...]:
        """The source's random numbers follow from this, so it must never change."""
        return type(self).__name__, sorted(self.settings().items()), n
