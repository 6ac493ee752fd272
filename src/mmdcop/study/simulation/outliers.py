"""The shapes of outliers. Each is a block of the config, which replaces or edits clean points."""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import Field, PrivateAttr, RootModel, create_model, model_validator

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.study.fields import Block, Coordinate, FamilyName, Number, Pair, among
from mmdcop.study.simulation.attachments import Attachment
from mmdcop.study.simulation.snapshot import Snapshot

Axis: TypeAlias = Annotated[str, among("uv", "coordinate")]

_copula = lru_cache(maxsize=64)(copula)  # every replicate asks for it


class Box(Block):
    u: Pair[Coordinate]
    v: Pair[Coordinate]

    @model_validator(mode="after")
    def _runs_upwards(self) -> Self:
        for name, (low, high) in self:
            if low > high:
                raise ValueError(f"{name} is [{low:g}, {high:g}]; put the lower end first")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        low, high = np.array([self.u, self.v]).T
        return low + (high - low) * rng.random(points.shape)


class Segment(Block):
    start: Pair[Coordinate] = Field(alias="from")
    end: Pair[Coordinate] = Field(alias="to")

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return self.start + rng.random((len(points), 1)) * np.subtract(self.end, self.start)


class Point(RootModel[Pair[Coordinate]]):
    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.tile(self.root, (len(points), 1))


class _FromCopula(Block):
    family: FamilyName
    tau: Number | None = None

    @model_validator(mode="after")
    def _exists(self) -> Self:
        self._copula()
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return self._copula().rvs(len(points), rng=rng)

    def _copula(self) -> Copula:
        return _copula(**{key: value for key, value in vars(self).items() if value is not None})


_PARAMETERS: dict[str, Any] = {
    name: (Number | None, None) for family in FAMILIES.values() for name in family.param_ranges
}


class FromCopula(create_model("Parameters", __base__=_FromCopula, **_PARAMETERS)):  # type: ignore[misc]
    """With a key for each parameter of any family."""


class Function(RootModel[str]):
    """`module:function`, called as function(n, rng)."""

    _code: Snapshot | None = PrivateAttr(None)

    @property
    def code(self) -> Snapshot:
        self._code = self._code or Snapshot.of(self.root)
        return self._code

    def attach(self, files: tuple[Attachment, ...]) -> None:
        self._code = replace(self.code, files=files)

    @model_validator(mode="after")
    def _works(self) -> Self:
        points = np.random.default_rng(1).random((5, 2))
        try:
            once, again = (self.spoil(points, np.random.default_rng(0)) for _ in range(2))
        except Exception as error:  # the user's own code may raise anything
            raise ValueError(f"{self.root!r} failed: {type(error).__name__}: {error}") from error
        if not np.array_equal(once, again):
            raise ValueError(f"{self.root!r} must take all its random numbers from `rng`")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        drawn = self._call(len(points), len(points), rng)
        if not np.all((drawn >= 0) & (drawn <= 1)):
            raise ValueError("it must return points in the unit square")
        return drawn

    def _call(self, n: int, *arguments: Any) -> Array:
        try:
            points = np.asarray(self.code.function()(*arguments), dtype=float)
        except SystemExit:
            raise ValueError(f"{self.root} called sys.exit()") from None
        if points.shape != (n, 2):
            raise ValueError(f"it must return shape (n, 2) = ({n}, 2), not {points.shape}")
        return points


class Edit(Function):
    """`module:function`, called as function(points, rng) with the clean points to spoil."""

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        edited = self._call(len(points), points.copy(), rng)
        if not np.isfinite(edited).all():
            raise ValueError("it must return finite points")
        return edited


class Reflect(RootModel[Axis]):
    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.where([self.root == "u", self.root == "v"], 1 - points, points)


class Shuffle(RootModel[Axis]):
    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.where([self.root == "u", self.root == "v"], rng.permutation(points), points)


class Push(Block):
    """One coordinate becomes uniform on an interval, and the other stays."""

    u: Pair[Coordinate] | None = None
    v: Pair[Coordinate] | None = None

    @model_validator(mode="after")
    def _one_coordinate(self) -> Self:
        if (self.u is None) == (self.v is None):
            raise ValueError("give u or v, as in {v: [0.999, 1]}; for both, use a box")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        low, high = self.u or self.v or (0, 1)
        pushed = low + (high - low) * rng.random((len(points), 1))
        return np.where([bool(self.u), bool(self.v)], pushed, points)


class Mixture(RootModel[Annotated[list["Component"], Field(min_length=1)]]):
    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        weights = np.array([component.weight for component in self.root])
        counts = rng.multinomial(len(points), weights / weights.sum())
        shares = zip(self.root, np.split(points, np.cumsum(counts)[:-1]), strict=True)
        return np.vstack([component.spoil(own, rng) for component, own in shares if len(own)])


class Shape(Block):
    """Exactly one of these keys."""

    box: Box | None = None
    segment: Segment | None = None
    point: Point | None = None
    copula: FromCopula | None = None
    mixture: Mixture | None = None
    function: Function | None = None
    edit: Edit | None = None
    reflect: Reflect | None = None
    push: Push | None = None
    shuffle: Shuffle | None = None

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if len(self._given()) != 1:
            found = " and ".join(self._given()) or "none"
            raise ValueError(f"give one shape among {', '.join(Shape.model_fields)}, not {found}")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        (shape,) = self._given().values()
        return shape.spoil(points, rng)

    def definition(self) -> str:
        """All that decides the draws, but for the code of a user's function."""
        return self.model_dump_json(include=set(Shape.model_fields), exclude_none=True)

    def sources(self) -> list[Snapshot]:
        """The code of the user's functions."""
        return [own.code for own in self.functions()]

    def functions(self) -> list[Function]:
        if self.mixture:
            return [own for component in self.mixture.root for own in component.functions()]
        return [own for own in (self.function, self.edit) if own]

    def _given(self) -> dict[str, Any]:
        keys = Shape.model_fields
        return {key: shape for key, shape in vars(self).items() if shape and key in keys}


class Component(Shape):
    weight: Annotated[Number, Field(gt=0)] = 1.0


Mixture.model_rebuild()
