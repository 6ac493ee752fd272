"""The kinds of value that a config holds.

YAML is read as text, and each key says what its text means. So `1e-3` is a number, and a label
such as `no` or `1.10` stays as it was typed.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    WithJsonSchema,
    model_validator,
)

from mmdcop._utils.names import choose, unknown
from mmdcop.copulas import FAMILIES

MAX_RANGE = 10_000  # values; more come from a step that was mistyped
RANGE_KEYS = ("from", "to", "step")
NUMBER = {"type": ["number", "string"], "pattern": r"^[-−+]?[0-9._]+([eE][-+]?[0-9]+)? ?%?$"}

T = TypeVar("T")


class Quoted(str):
    """Text that was typed in quotes, and that an option therefore keeps as text."""


class Block(BaseModel):
    """A YAML mapping with fixed keys."""

    # A job only unpickles blocks, so their checks are built when they are first needed.
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, given: Any) -> Any:
        return cls.known_keys(given)

    @classmethod
    def known_keys(cls, given: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(given, cls):
            return given
        if isinstance(given, str) and re.match(r"\w+:\S", given):
            raise ValueError(f"a space is missing after the colon in {given!r:.80}")
        if not isinstance(given, dict):
            raise ValueError(f"expected keys among {', '.join(keys)}, not {given!r:.80}")
        for key in given:
            if key not in keys:
                hint = ". A list needs [brackets], and text with a comma needs quotes"
                raise ValueError(unknown(key, keys, "key") + (hint if given[key] is None else ""))
        return given


class KeyFault(ValueError):
    """A mistake in one key of a block."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


@contextmanager
def blaming(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise KeyFault(key, str(error)) from None


class Checked:
    """This annotates a type with a check of the value as typed, and the same in JSON Schema."""

    def __init__(self, check: Callable[[Any], Any], schema: dict[str, Any]) -> None:
        self.check = check
        self.schema = schema

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(self.check).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        return deepcopy(self.schema)


class _SweepSchema:
    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        choices = [item := handler(core)["items"]]
        if not item or "number" in str(item):
            choices.append({"type": "object", "properties": dict.fromkeys(RANGE_KEYS, NUMBER)})
        return {"anyOf": [*choices, {"type": "array", "items": {"anyOf": choices}}]}


class _OneOrMoreSchema:
    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        several = handler(core)
        return {"anyOf": [several["items"], several]}


def as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def number(value: Any) -> float:
    return float(_decimal(value)) + 0.0  # −0 and 0 name the same cell


def whole(low: int, high: int) -> Checked:
    def check(value: Any) -> int:
        exact = _decimal(value)
        if exact != exact.to_integral_value() or not low <= exact <= high:
            raise ValueError(f"{value} is not a whole number from {low:,} to {high:,}")
        return int(exact)

    return Checked(check, NUMBER | {"minimum": low, "maximum": high})


def among(allowed: Iterable[str], what: str) -> Checked:
    return Checked(lambda name: choose(name, allowed, what), {"enum": list(allowed)})


def word_or_number(words: dict[str, Any], what: str) -> Checked:
    """Make the type of a key that takes a number, or a word that stands for a value."""

    def check(value: Any) -> Any:
        try:
            return number(value)
        except ValueError:
            return words[choose(value, words, f"{what} (not a number either)")]

    return Checked(check, {"anyOf": [{"enum": list(words)}, NUMBER]})


def _decimal(value: Any) -> Decimal:
    text = str(value).strip().replace("−", "-")
    try:
        exact = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except (InvalidOperation, ArithmeticError):
        raise ValueError(f"{value!r} is not a number") from None
    if not (exact.is_finite() and math.isfinite(exact)):
        raise ValueError(f"{value!r} is not a finite number")
    return exact


def _share(value: float) -> float:
    if not 0 <= value < 1:
        hint = f" For {value:g} %, write {value / 100:g}." if 1 <= value < 100 else ""
        raise ValueError(f"{value:g} is not a share, in [0, 1).{hint}")
    return value


def _in_square(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is outside the unit square; coordinates lie in [0, 1]")
    return value


def _two(value: Any) -> Any:
    if not (isinstance(value, list | tuple) and len(value) == 2):
        raise ValueError(f"expected two numbers, as in [0, 0.5], not {value!r}")
    return value


def expand_grid(given: Any) -> list[Any]:
    """Expand one value, a range, or a list of either into a list of values."""
    values: list[Any] = []
    for item in as_list(given):
        values += _range(item) if isinstance(item, dict) else [item]
    for value in values:
        if isinstance(value, str) and not isinstance(value, Quoted) and "," in value:
            cure = "a decimal mark is a point; " if re.search(r"\d,\d", value) else ""
            raise ValueError(
                f"{value!r} is read as one value: {cure}a list needs brackets, [{value}]"
            )
    if not values or given is None:
        raise ValueError("the grid is empty; give a value, a list or a range")
    return values


def _range(given: dict[str, Any]) -> list[str]:
    """Write out a range in decimal arithmetic, to get the values that a person would list."""
    keys = RANGE_KEYS
    for key in given.keys() - keys:
        raise ValueError(unknown(key, keys, "key of a range"))
    if len(given) < len(keys):
        raise ValueError(f"a range needs from, to and step, not only {given}")
    first, last, step = (_decimal(given[key]) for key in keys)
    if step == 0 or (last - first) / step < 0:
        raise ValueError(f"the grid is empty: steps of {step} do not lead from {first} to {last}")
    count = int((last - first) / step) + 1
    if count > MAX_RANGE:
        raise ValueError(f"the range has {count:,} values; the limit is {MAX_RANGE:,}")
    return [str(first + k * step) for k in range(count)]


def _matching(pattern: str, rule: str) -> Callable[[str], str]:
    def check(name: str) -> str:
        if not re.fullmatch(pattern, name):
            raise ValueError(f"the name {name!r} is not allowed: {rule}")
        return name

    return check


Number: TypeAlias = Annotated[float, Checked(number, NUMBER)]
Text: TypeAlias = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Share: TypeAlias = Annotated[Number, AfterValidator(_share)]
Coordinate: TypeAlias = Annotated[Number, AfterValidator(_in_square)]
Pair: TypeAlias = Annotated[tuple[T, T], BeforeValidator(_two)]
FamilyName: TypeAlias = Annotated[str, among(FAMILIES, "family")]
Sweep: TypeAlias = Annotated[
    tuple[T, ...],
    BeforeValidator(expand_grid),
    AfterValidator(lambda x: tuple(dict.fromkeys(x))),
    _SweepSchema(),
]
OneOrMore: TypeAlias = Annotated[
    tuple[T, ...],
    BeforeValidator(lambda given: [] if given is None else as_list(given)),
    _OneOrMoreSchema(),
]
# Names become file names and table entries. Anything else belongs in a label.
Name: TypeAlias = Annotated[
    str,
    AfterValidator(_matching(r"\w[\w.+-]{0,59}", "use up to 60 letters, digits and _ . + -")),
]
