"""The keys with which a config names a function of the user's, whatever its role."""

from dataclasses import replace
from itertools import product
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from mmdcop.study.fields import RANGE_KEYS, Block, Name, Number, Sweep, as_list, expand_grid
from mmdcop.study.user_code.attachments import attach
from mmdcop.study.user_code.function import Options, UserFunction
from mmdcop.study.user_code.options import read_option
from mmdcop.study.user_code.snapshot import Snapshot

MAX_SECONDS = 1_000_000  # of one call


def with_mappings_read(grid: Any) -> Any:
    """Tell a mapping that is one value from one that is a range, which is left to expand."""

    def is_value(item: Any) -> bool:
        if not isinstance(item, dict):
            return False
        return len(item.keys() & RANGE_KEYS) < min(2, len(item)) or not item

    if grid is None:
        return grid
    return [read_option(item) if is_value(item) else item for item in as_list(grid)]


def first_of(grid: Any) -> Any:
    """Give the first value of an option's grid, as it was typed."""
    return expand_grid(with_mappings_read(grid))[0]


def _version(value: Any) -> str:
    if not isinstance(value, str | int | float):
        raise ValueError(f"a version is one number or piece of text, such as 2, not {value!r:.60}")
    return str(value)


def _existing(names: tuple[str, ...]) -> tuple[str, ...]:
    attach(names)
    return names


Files: TypeAlias = Annotated[
    tuple[str, ...],
    BeforeValidator(as_list),
    AfterValidator(_existing),
    WithJsonSchema({"type": ["string", "array"], "items": {"type": "string"}}),
]
OptionGrid: TypeAlias = Annotated[
    Sweep[Annotated[Any, BeforeValidator(read_option)]],
    BeforeValidator(with_mappings_read),
]
Version: TypeAlias = Annotated[
    str, BeforeValidator(_version), WithJsonSchema({"type": ["string", "number"]})
]


class CallKeys(Block):
    """The keys that may stand beside any function."""

    files: Files = ()
    version: Version | None = None
    seconds: Annotated[Number, Field(gt=0, le=MAX_SECONDS)] | None = None
    timeout: Annotated[Number, Field(gt=0)] | None = None

    @property
    def call_keys(self) -> list[str]:
        """List those of the keys that the config gives."""
        return [key for key in CallKeys.model_fields if getattr(self, key)]

    def function_of(self, code: Snapshot, options: Options = ()) -> UserFunction:
        code = replace(code, files=attach(self.files))
        return UserFunction(code, options, self.version, self.timeout, seconds=self.seconds)


class FunctionKeys(CallKeys):
    """A function with a grid for each of its options."""

    function: str | None = None
    options: dict[Name, OptionGrid] = Field(default_factory=dict)

    def combinations(self) -> list[Options]:
        """List every combination of the values of the options."""
        grids = self.options
        return [tuple(zip(grids, values, strict=True)) for values in product(*grids.values())]

    def functions(self) -> list[UserFunction]:
        """Make one function for each combination of its options."""
        code = checked_snapshot(str(self.function))
        return [self.function_of(code, options) for options in self.combinations()]

    def only_function(self) -> UserFunction:
        """Make the function of a measure, a margin or an estimand, which has no grid."""
        first, *others = self.functions()
        if others:
            raise ValueError("each option of this function takes one value, and no grid")
        return first


class FunctionBlock(FunctionKeys):
    """A block with these keys, or just `module:function`."""

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, given: Any) -> Any:
        return cls.known_keys({"function": given} if isinstance(given, str) else given)

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if not self.function:
            raise ValueError('name the function, as in {function: "mine:f"}')
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "string"}, handler(core)]}


def function_among_names(given: Any) -> UserFunction | None:
    """Read an item of a list that also holds our own names, if that item is a function."""
    is_function = "function" in given if isinstance(given, dict) else ":" in str(given)
    return FunctionBlock.model_validate(given).only_function() if is_function else None


def checked_snapshot(reference: str) -> Snapshot:
    try:
        return Snapshot.of(reference)
    except Exception as error:  # the user's own code may raise anything
        raise ValueError(f"{reference!r} failed: {type(error).__name__}: {error}") from None
