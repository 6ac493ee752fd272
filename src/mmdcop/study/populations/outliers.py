"""The shapes of outliers. Each is a block of the config, which replaces or edits clean points.

A shape that is given for u and v takes them in turn for any further columns. Its `words` end the
sentence "The outliers were …" of the methods, and are filled with the values under its key.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Annotated, Any, ClassVar, Self, TypeAlias

import numpy as np
from pydantic import Field, PrivateAttr, RootModel, create_model, model_validator

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.study.fields import Block, Coordinate, FamilyName, Number, Pair, Sweep, among, whole
from mmdcop.study.user_code.blocks import CallKeys
from mmdcop.study.user_code.function import Options, UserFunction
from mmdcop.study.user_code.snapshot import Snapshot

Axis: TypeAlias = Annotated[str, among("uv", "coordinate")]

NEAR_SIDE = 0.001  # as for the paper's outliers in a corner

_copula = lru_cache(maxsize=64)(copula)  # every replicate asks for it


@lru_cache(maxsize=64)
def _in_turn(sides: tuple[Any, Any], d: int) -> Array:
    """Give the lower and the upper ends of d columns, which take these two sides in turn."""
    return np.resize(sides, (d, 2)).T


class Box(Block):
    u: Pair[Coordinate]
    v: Pair[Coordinate]

    words: ClassVar[str] = "drawn uniformly from the box with u in {u} and v in {v}"

    @model_validator(mode="after")
    def _runs_upwards(self) -> Self:
        for name, (low, high) in self:
            if low > high:
                raise ValueError(f"{name} is [{low:g}, {high:g}]; put the lower end first")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        low, high = _in_turn((self.u, self.v), points.shape[1])
        return low + (high - low) * rng.random(points.shape)


class Segment(Block):
    start: Pair[Coordinate] = Field(alias="from")
    end: Pair[Coordinate] = Field(alias="to")

    words: ClassVar[str] = "drawn uniformly along the segment from {from} to {to}"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        start, end = (np.resize(each, points.shape[1]) for each in (self.start, self.end))
        return start + rng.random((len(points), 1)) * (end - start)


class Point(RootModel[Pair[Coordinate]]):
    words: ClassVar[str] = "all placed at the point ({0}, {1})"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.tile(np.resize(self.root, points.shape[1]), (len(points), 1))


class Near(RootModel[Pair[Coordinate]]):
    """Outliers are uniform in a tiny box about this point, so that none are tied."""

    words: ClassVar[str] = "drawn uniformly from a square of side 0.001 about ({0}, {1})"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        centre = np.resize(self.root, points.shape[1])
        low = np.clip(centre - NEAR_SIDE / 2, 0, 1 - NEAR_SIDE)
        return low + NEAR_SIDE * rng.random(points.shape)


class _FromCopula(Block):
    family: FamilyName
    tau: Number | None = None

    @model_validator(mode="after")
    def _exists(self) -> Self:
        self._copula()
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        if points.shape[1] != 2:
            raise ValueError("a `copula` draws two columns; name them under `columns`")
        return self._copula().rvs(len(points), rng=rng)

    def _copula(self) -> Copula:
        return _copula(**{key: value for key, value in vars(self).items() if value is not None})


_PARAMETERS: dict[str, Any] = {
    name: (Number | None, None) for family in FAMILIES.values() for name in family.param_ranges
}


class FromCopula(create_model("Parameters", __base__=_FromCopula, **_PARAMETERS)):  # type: ignore[misc]
    """Outliers are drawn from a copula. There is a key for each parameter of any family."""


class Function(RootModel[str]):
    """Outliers come from `module:function`, which is called as function(n, rng)."""

    words: ClassVar[str] = "drawn by the function {0}"

    _function: UserFunction = PrivateAttr()

    @property
    def function(self) -> UserFunction:
        return self._function

    def take(self, keys: CallKeys, code: Snapshot, options: Options) -> None:
        """Give the function its code, the keys of its scenario, and any varied values."""
        self._function = replace(keys.function_of(code, options), runs_on_copies=False)

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        read = partial(self._read, points.shape)
        return self.function.call(self._given(points), rng, rng=rng, read=read, part="outliers")

    def _given(self, points: Array) -> Any:
        return len(points)

    def _read(self, shape: tuple[int, ...], answer: Any) -> Array:
        points = np.asarray(answer, dtype=float)
        if points.shape != shape:
            raise ValueError(f"it must return shape (n, d) = {shape}, not {points.shape}")
        self._check(points)
        return points

    def _check(self, points: Array) -> None:
        if not np.all((points >= 0) & (points <= 1)):
            raise ValueError("it must return points in the unit square")


class Edit(Function):
    """Clean points are spoilt by `module:function`, which is called as function(points, rng)."""

    words: ClassVar[str] = "made from clean points by the function {0}"

    def _given(self, points: Array) -> Any:
        return points

    def _check(self, points: Array) -> None:
        if not np.isfinite(points).all():
            raise ValueError("it must return finite points")


def _is_column(axis: str, points: Array) -> Array:
    """Mark the column that an axis names: u is the first, and v the second."""
    return np.arange(points.shape[1]) == "uv".index(axis)


class Reflect(RootModel[Axis]):
    words: ClassVar[str] = "made from clean points by reflecting {0} about one half"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.where(_is_column(self.root, points), 1 - points, points)


class Shuffle(RootModel[Axis]):
    words: ClassVar[str] = "made from clean points by swapping their values of {0} at random"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.where(_is_column(self.root, points), rng.permutation(points), points)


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
        return np.where(_is_column("u" if self.u else "v", points), pushed, points)


class SingleValues(RootModel[Pair[Coordinate]]):
    """Single values move into this range of their margin."""

    words: ClassVar[str] = (
        "single values, moved to between the quantiles {0} and {1} of their column"
    )

    @model_validator(mode="after")
    def _runs_upwards(self) -> Self:
        if self.root[0] > self.root[1]:
            raise ValueError("put the lower end first")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return rng.uniform(*self.root, points.shape)


class MissingCode(RootModel[Number]):
    """Values become this number, as if it stood for a missing one."""

    words: ClassVar[str] = "rows that hold the code {0}"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.full(points.shape, self.root)


class Scale(RootModel[Number]):
    words: ClassVar[str] = "rows that are multiplied by {0}"

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return points * self.root


class Missing(RootModel[Annotated[str, among(("random", "high"), "kind of missing cells")]]):
    """Values go missing completely at random, or else in rows where the first column is highest.

    The first column itself then stays.
    """

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        return np.full(points.shape, np.nan)


class Mixture(RootModel[Annotated[list["Component"], Field(min_length=1)]]):
    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        weights = np.array([component.weight for component in self.root])
        counts = rng.multinomial(len(points), weights / weights.sum())
        shares = zip(self.root, np.split(points, np.cumsum(counts)[:-1]), strict=True)
        return np.vstack([component.spoil(own, rng) for component, own in shares if len(own)])


class Shape(Block):
    """A shape has exactly one of these keys, and perhaps `columns`."""

    box: Box | None = None
    segment: Segment | None = None
    point: Point | None = None
    near: Near | None = None
    copula: FromCopula | None = None
    mixture: Mixture | None = None
    function: Function | None = None
    edit: Edit | None = None
    reflect: Reflect | None = None
    push: Push | None = None
    shuffle: Shuffle | None = None
    cells: SingleValues | None = None
    code: MissingCode | None = None
    scale: Scale | None = None
    missing: Missing | None = None

    columns: Sweep[Annotated[int, whole(0, 10_000)]] | None = None  # by position, from 0

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if len(self._given()) != 1:
            found = " and ".join(self._given()) or "none"
            raise ValueError(f"give one shape among {', '.join(SHAPES)}, not {found}")
        return self

    def spoil(self, points: Array, rng: np.random.Generator) -> Array:
        (shape,) = self._given().values()
        return shape.spoil(points, rng)

    @property
    def kind(self) -> str:
        """Give the one key that the shape has."""
        return next(iter(self._given()))

    @property
    def acts_on_data(self) -> bool:
        """Outliers act on data if they spoil values after the margins, not points of the cube."""
        return bool(self.code or self.scale or self.missing)

    def apply(self, x: Array, rows: Array, rng: np.random.Generator) -> None:
        """Spoil these rows in place; or, for a shape of cells, as many cells of each column."""
        d = x.shape[1]
        if self.columns and max(self.columns) >= d:
            raise ValueError(f"it names column {max(self.columns)}, and they run from 0 to {d - 1}")
        if self.missing and self.missing.root == "high":
            highest = np.argsort(-x[:, 0])[: len(rows)]
            x[np.ix_(highest, np.array(self.columns or range(1, d)))] = np.nan
        elif self.cells or self.missing:
            for column in self.columns or range(d):
                chosen = rng.permutation(len(x))[: len(rows)]
                x[chosen, column] = self.spoil(x[chosen, column], rng)
        else:
            block = np.ix_(rows, np.array(self.columns)) if self.columns else rows
            x[block] = self.spoil(x[block], rng)

    def definition(self) -> str:
        """Write out all that decides the draws, but for the code of a user's function."""
        return self.model_dump_json(include=set(Shape.model_fields), exclude_none=True)

    @property
    def functions(self) -> list[UserFunction]:
        """The user's own functions that the outliers call."""
        return [own.function for own in self.own_shapes()]

    def own_shapes(self) -> list[Function]:
        """List the shapes within it that are functions of the user's."""
        if self.mixture:
            return [own for component in self.mixture.root for own in component.own_shapes()]
        return [own for own in (self.function, self.edit) if own]

    def _given(self) -> dict[str, Any]:
        return {key: shape for key, shape in vars(self).items() if shape and key in SHAPES}


SHAPES = [key for key in Shape.model_fields if key != "columns"]


class Component(Shape):
    weight: Annotated[Number, Field(gt=0)] = 1.0

    @model_validator(mode="after")
    def _spoils_whole_points(self) -> Self:
        if self.acts_on_data or self.cells or self.columns:
            raise ValueError("cells, code, scale, missing and columns cannot be part of a mixture")
        return self


Mixture.model_rebuild()


@dataclass(frozen=True)
class Outliers:
    """A shape with all its numbers, and the values of the varied names that gave them."""

    definition: str
    functions: tuple[UserFunction, ...]
    # A name decides no draw, so it is in no key.
    varied: Options = field(repr=False)
    shape: Shape = field(repr=False, compare=False)

    @classmethod
    def of(cls, shape: Shape, varied: Mapping[str, Any]) -> Self:
        return cls(shape.definition(), tuple(shape.functions), tuple(varied.items()), shape)
