"""The paper's source: two columns from one of our families."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Annotated, Any, ClassVar

from pydantic import Field

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula, copula
from mmdcop.study.fields import FamilyName, KeyFault, Number, Sweep, blaming
from mmdcop.study.models import TRUE_DECIMALS
from mmdcop.study.populations.source import Source


@dataclass(frozen=True)
class Pairs(Source):
    copula: Copula
    serial: float = 0.0  # the AR(1) coefficient of the draws

    keys: ClassVar[dict[str, tuple[Any, Any]]] = {
        "family": (Sweep[FamilyName], ()),
        "serial": (Sweep[Annotated[Number, Field(gt=-1, lt=1)]], (0.0,)),
        "tau": (Sweep[Number] | None, None),
        "params": (dict[str, Sweep[Number]], Field(default_factory=dict)),
    }

    @classmethod
    def expand(cls, block: Any) -> list[Source]:
        if not block.family:
            raise KeyFault("family", "this key is required")
        grids = ({"tau": block.tau} if block.tau else {}) | block.params
        values = [dict(zip(grids, each, strict=True)) for each in product(*grids.values())]
        with blaming("params" if block.params else "tau"):
            models = [copula(family, **each) for family in block.family for each in values]
        return [cls(model, serial) for model in models for serial in block.serial]

    def draw(self, n: int, seed: int) -> tuple[Array, Copula]:
        return _draws(self.copula, n, self.serial, seed), self.copula

    def settings(self) -> dict[str, Any]:
        model = self.copula
        values = (model.tau, *model.values)
        tau, first, *second = (round(value, TRUE_DECIMALS) + 0.0 for value in values)
        return {
            "family": model.name,
            "tau": tau,
            "parameter": first,
            "parameter2": second[0] if second else None,
            "serial": self.serial,
        }

    @property
    def d(self) -> int:
        return 2

    @property
    def explanation(self) -> str:
        return "Where that is not 0, the rows are a time series." if self.serial else ""

    @property
    def truth(self) -> Copula:
        return self.copula

    @property
    def may_be_shuffled(self) -> bool:
        return not self.serial

    def identity(self, n: int) -> tuple[object, ...]:
        # Rounded, because the last bits of a parameter may differ between machines.
        params = [f"{value:.9g}" for value in self.copula.values]
        return self.copula.name, params, n, *([self.serial] if self.serial else [])


@lru_cache(maxsize=4)
def _draws(model: Copula, n: int, serial: float, seed: int) -> Array:
    """Draw a replicate's points, and keep them, as a job asks for them under each ε in turn."""
    return model.rvs(n, rng=seed, serial=serial)
