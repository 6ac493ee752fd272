"""A function that a config names, with what the config says about it."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from mmdcop.study.fields import Block, Name, Number, Sweep, as_list, number
from mmdcop.study.own import workers
from mmdcop.study.own.attachments import attach
from mmdcop.study.own.messages import Call, FunctionCall
from mmdcop.study.own.snapshot import Snapshot

MAX_SECONDS = 1_000_000  # of one call


def _option(value: Any) -> Any:
    """What it looks like: a whole number, a number, true or false, null, or else text."""
    if not isinstance(value, str):
        return value
    with suppress(ValueError):
        return int(value) if re.fullmatch(r"[-+]?\d+", value) else number(value)
    return {"true": True, "false": False}.get(value.lower(), value)


def _existing(names: tuple[str, ...]) -> tuple[str, ...]:
    attach(names)
    return names


Options: TypeAlias = tuple[tuple[str, Any], ...]
Files: TypeAlias = Annotated[
    tuple[str, ...],
    BeforeValidator(as_list),
    AfterValidator(_existing),
    WithJsonSchema({"type": ["string", "array"], "items": {"type": "string"}}),
]


class FunctionKeys(Block):
    function: str | None = None
    files: Files = ()
    seconds: Annotated[Number, Field(gt=0, le=MAX_SECONDS)] | None = None
    timeout: Annotated[Number, Field(gt=0)] | None = None
    options: dict[Name, Sweep[Annotated[Any, BeforeValidator(_option)]]] = Field(
        default_factory=dict
    )

    def combinations(self) -> list[Options]:
        """Of the grids of its options."""
        grids = self.options
        return [tuple(zip(grids, values, strict=True)) for values in product(*grids.values())]

    def functions(self) -> list["OwnFunction"]:
        """One for each combination."""
        code = replace(checked_snapshot(str(self.function)), files=attach(self.files))
        return [OwnFunction(code, each, self.timeout, self.seconds) for each in self.combinations()]


class FunctionBlock(FunctionKeys):
    """These keys, or just `module:function`."""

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


@dataclass(frozen=True)
class OwnFunction:
    code: Snapshot
    options: Options = ()
    timeout: float | None = None  # seconds for one call
    # What a call takes decides no result, so it is in no key.
    seconds: float | None = field(default=None, repr=False, compare=False)  # as the config says
    measured: float = field(default=0.0, repr=False, compare=False)

    def call(self, request: FunctionCall, read: Callable[[Any], Any]) -> Call:
        """In a worker; see `workers.call`."""
        taken = {name: value for name, value in request.offers.items() if self.takes(name)}
        full = FunctionCall(request.arguments, request.rng, options=taken | dict(self.options))
        return workers.call(self.code, full, self.timeout, read)

    def takes(self, name: str) -> bool:
        """Whether it has this argument, beyond its first two and its options."""
        return name in self.code.arguments[2:] and name not in dict(self.options)


def checked_snapshot(reference: str) -> Snapshot:
    try:
        return Snapshot.of(reference)
    except Exception as error:  # the user's own code may raise anything
        raise ValueError(f"{reference!r} failed: {type(error).__name__}: {error}") from None
