"""The shapes that outliers are drawn from. Each is a block of the config with a `draw` method."""

import importlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, RootModel, model_validator

from mmdcop.copulas import Copula, copula
from mmdcop.study.fields import Block, Coordinate, FamilyName, Number, Pair
from mmdcop.types import Array


class Box(Block):
    u: Pair[Coordinate]
    v: Pair[Coordinate]

    @model_validator(mode="after")
    def _runs_upwards(self) -> Self:
        for name, (low, high) in self:
            if low > high:
                raise ValueError(f"{name} is [{low:g}, {high:g}]; put the lower end first")
        return self

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        low, high = np.transpose([self.u, self.v])
        return low + (high - low) * rng.random((n, 2))


class Segment(Block):
    start: Pair[Coordinate] = Field(alias="from")
    end: Pair[Coordinate] = Field(alias="to")

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return self.start + rng.random((n, 1)) * np.subtract(self.end, self.start)


class Point(RootModel[Pair[Coordinate]]):
    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return np.tile(self.root, (n, 1))


class FromCopula(Block):
    family: FamilyName
    tau: Number | None = None
    rho: Number | None = None
    df: Number | None = None
    theta: Number | None = None
    alpha: Number | None = None
    beta: Number | None = None

    @model_validator(mode="after")
    def _exists(self) -> Self:
        self._copula()
        return self

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return self._copula().rvs(n, rng=rng)

    def _copula(self) -> Copula:
        return copula(**self.model_dump(exclude_none=True))


class Function(RootModel[str]):
    """`module:function`, called as function(n, rng). The module may lie in the working folder."""

    @model_validator(mode="after")
    def _works(self) -> Self:
        try:
            once, again = (self.draw(5, np.random.default_rng(0)) for _ in range(2))
        except Exception as error:  # the user's own code may raise anything
            raise ValueError(f"{self.root!r} failed: {type(error).__name__}: {error}") from error
        if not np.array_equal(once, again):
            raise ValueError(f"{self.root!r} must take all its random numbers from `rng`")
        return self

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        points = np.asarray(self._load()(n, rng), dtype=float)
        if points.shape != (n, 2):
            raise ValueError(f"it must return shape (n, 2) = ({n}, 2), not {points.shape}")
        if not np.all((points >= 0) & (points <= 1)):
            raise ValueError("it must return points in the unit square")
        return points

    def source(self) -> str:
        return inspect.getsource(importlib.import_module(self.root.partition(":")[0]))

    def _load(self) -> Callable[..., Any]:
        module, _, name = self.root.partition(":")
        if not name:
            raise ValueError("write it as module:function")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        return getattr(importlib.import_module(module), name)


class Mixture(RootModel[Annotated[list["Component"], Field(min_length=1)]]):
    def draw(self, n: int, rng: np.random.Generator) -> Array:
        weights = np.array([component.weight for component in self.root])
        counts = rng.multinomial(n, weights / weights.sum())
        drawn = zip(self.root, counts.tolist(), strict=True)
        return np.vstack([component.draw(count, rng) for component, count in drawn if count])


class Shape(Block):
    """Exactly one of these keys."""

    box: Box | None = None
    segment: Segment | None = None
    point: Point | None = None
    copula: FromCopula | None = None
    mixture: Mixture | None = None
    function: Function | None = None

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if len(self._given()) != 1:
            found = " and ".join(self._given()) or "none"
            raise ValueError(f"give one shape among {', '.join(Shape.model_fields)}, not {found}")
        return self

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        (shape,) = self._given().values()
        return shape.draw(n, rng)

    def definition(self) -> str:
        """All that decides the draws, but for the code of a user's function."""
        return self.model_dump_json(include=set(Shape.model_fields), exclude_none=True)

    def sources(self) -> list[str]:
        """The code of the user's functions."""
        if self.mixture:
            return [source for component in self.mixture.root for source in component.sources()]
        return [self.function.source()] if self.function else []

    def _given(self) -> dict[str, Any]:
        return {key: shape for key, shape in self if key in Shape.model_fields and shape}


class Component(Shape):
    weight: Annotated[Number, Field(gt=0)] = 1.0


Mixture.model_rebuild()
