"""The values that a config gives to the options of a function."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mmdcop.study.fields import Quoted, number


@dataclass(frozen=True)
class Nested:
    """A list or a mapping as the value of an option, in a form that can be hashed."""

    items: tuple[Any, ...]
    keys: tuple[str, ...] | None = None  # of a mapping

    def __str__(self) -> str:
        if self.keys is None:
            return f"[{', '.join(map(str, self.items))}]"
        pairs = zip(self.keys, self.items, strict=True)
        return "{" + ", ".join(f"{key}: {item}" for key, item in pairs) + "}"


def option_value(value: Any) -> Any:
    """Read text as what it looks like: a whole number, a number, true or false, or else text."""
    if not isinstance(value, str):
        return value
    with suppress(ValueError):
        return int(value) if re.fullmatch(r"[-+]?\d+", value) else number(value)
    return {"true": True, "false": False}.get(value.lower(), str(value))


def read_option(typed: Any) -> Any:
    """Read one value of an option. Text in quotes stays text."""
    if isinstance(typed, dict):
        return Nested(tuple(map(read_option, typed.values())), tuple(map(str, typed)))
    if isinstance(typed, list | tuple):
        return Nested(tuple(map(read_option, typed)))
    return str(typed) if isinstance(typed, Quoted) else option_value(typed)


def as_argument(value: Any) -> Any:
    """Give the value as a function gets it, in which any list or dict is new."""
    if not isinstance(value, Nested):
        return value
    items = [as_argument(item) for item in value.items]
    return items if value.keys is None else dict(zip(value.keys, items, strict=True))
