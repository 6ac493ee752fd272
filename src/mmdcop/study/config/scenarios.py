"""A scenario of outliers, and the shapes that its varied names stand for."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, Field, PrivateAttr, ValidationError, model_validator

from mmdcop.study.config.labels import Labelled
from mmdcop.study.config.names import free_column
from mmdcop.study.fields import KeyFault, Name, blaming
from mmdcop.study.populations.outliers import Outliers, Shape
from mmdcop.study.user_code.blocks import CallKeys, OptionGrid, checked_snapshot, first_of
from mmdcop.study.user_code.options import as_argument
from mmdcop.study.user_code.snapshot import Snapshot

MAX_COMBINATIONS = 40_000  # a map of 200 by 200 places
# The keys of a shape that hold a word, which is never a varied name.
WORDS = ("family", "function", "edit", "reflect", "shuffle", "missing")

VariedName: TypeAlias = Annotated[Name, AfterValidator(partial(free_column, what="a varied name"))]


class Scenario(Labelled, CallKeys, Shape):
    """A shape of outliers under a name. With `vary`, its own shape is that of the first values."""

    vary: dict[VariedName, OptionGrid] = Field(default_factory=dict)
    ours: bool = False

    _typed: dict[str, Any] = PrivateAttr()  # the keys of its shape, with the varied names in them
    _code: dict[str, Snapshot] = PrivateAttr()  # by reference

    @model_validator(mode="wrap")
    @classmethod
    def _with_first_values(cls, given: Any, validate: Any) -> Self:
        if not isinstance(given, dict):
            return validate(given)
        typed = {key: given[key] for key in Shape.model_fields if key in given}
        grids = given.get("vary") or {}
        with blaming("vary"):
            if not isinstance(grids, dict):
                raise ValueError("expected a grid under each name, as in {u: [0.1, 0.5]}")
            firsts = {name: first_of(grid) for name, grid in grids.items()}
        scenario = validate(given | _filled_in(typed, firsts))
        scenario._typed = typed
        scenario._prepare()
        return scenario

    def variants(self) -> Iterator[Outliers]:
        """Give the outliers of each combination of the varied values, or the only ones."""
        for values in product(*self.vary.values()):
            yield self.at(dict(zip(self.vary, values, strict=True)))

    def at(self, values: Mapping[str, Any]) -> Outliers:
        """Give the outliers for one value of each varied name."""
        try:
            shape = Shape.model_validate(_filled_in(self._typed, values))
        except ValidationError as invalid:
            error = invalid.errors()[0]
            where = ", ".join(f"{name} = {value}" for name, value in values.items())
            raise KeyFault(
                "vary", f"at {where}: {error.get('ctx', {}).get('error', error['msg'])}"
            ) from None
        for own in shape.own_shapes():
            code = self._code[own.root]
            own.take(self, code, tuple(pair for pair in values.items() if _takes(code, pair[0])))
        return Outliers.of(shape, values)

    @property
    def example(self) -> Outliers:
        """The outliers in the middle of each grid, which stand for the scenario in the gallery."""
        return self.at({name: grid[(len(grid) - 1) // 2] for name, grid in self.vary.items()})

    @property
    def typed_shape(self) -> dict[str, Any]:
        """The keys of the scenario's shape, as typed, with any varied names in their places."""
        return self._typed

    @property
    def combinations(self) -> int:
        return math.prod(map(len, self.vary.values()))

    def _prepare(self) -> None:
        """Read the code of its functions, and check its varied names."""
        with blaming(self.kind):
            self._code = {own.root: checked_snapshot(own.root) for own in self.own_shapes()}
        for own in self.own_shapes():
            own.take(self, self._code[own.root], ())
        if self.call_keys and not self._code:
            key = self.call_keys[0]
            problem = f"{key} {'are' if key == 'files' else 'is'} for a `function` or an `edit`"
            raise ValueError(f"{problem} of your own")

        if self.combinations > MAX_COMBINATIONS:
            problem = (
                f"it has {self.combinations:,} combinations; the limit is {MAX_COMBINATIONS:,}"
            )
            raise KeyFault("vary", problem)
        firsts = {name: grid[0] for name, grid in self.vary.items()}
        for name, grid in self.vary.items():
            is_in_shape = _filled_in(self._typed, {name: None}) != self._typed
            if not (is_in_shape or any(_takes(code, name) for code in self._code.values())):
                problem = f"nothing uses {name!r}; put it in the place of a number of the shape"
                raise KeyFault(f"vary.{name}", f"{problem}, or give your function that argument")
            for value in grid:
                self.at(firsts | {name: value})


def _filled_in(typed: Any, values: Mapping[str, Any]) -> Any:
    """Put the values of the varied names in their places within a shape."""
    if isinstance(typed, dict):
        return {
            key: each if key in WORDS else _filled_in(each, values) for key, each in typed.items()
        }
    if isinstance(typed, list | tuple):
        return type(typed)(_filled_in(each, values) for each in typed)
    return as_argument(values.get(typed, typed)) if isinstance(typed, str) else typed


def _takes(code: Snapshot, name: str) -> bool:
    return name in code.arguments[2:] or (code.takes_any and name not in code.arguments)
