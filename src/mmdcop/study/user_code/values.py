"""Hash what a user's function is given, and turn what it returns into something to store."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

KNOWN_PACKAGES = ("mmdcop", "pyvinecopulib")


def content_of(value: Any) -> Any:
    """Describe a value by its content alone, in a way that `repr` writes out in full."""
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    if isinstance(value, Mapping):
        return {key: content_of(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [content_of(each) for each in value]
    if is_dataclass(value):
        return [content_of(getattr(value, field.name)) for field in fields(value) if field.repr]
    return value.to_json() if hasattr(value, "to_json") else value


def plain(value: Any) -> Any:
    """Copy a value into types that load without the user's code."""
    if value is None or type(value).__module__.partition(".")[0] in KNOWN_PACKAGES:
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Mapping) or _is_named_series(value):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set):
        items = [plain(each) for each in value]
        return tuple(items) if isinstance(value, tuple) else items
    array = np.array(value)
    if array.dtype == object:
        try:
            array = array.astype(float)
        except (TypeError, ValueError):
            raise TypeError(f"it must return numbers, text or copulas, not {value!r:.60}") from None
    return array if array.ndim else array.item()


def _is_named_series(value: Any) -> bool:
    """Say whether this is a pandas Series with names, which mean what a dict's keys would."""
    is_series = hasattr(value, "keys") and np.ndim(value) == 1
    return is_series and len(value) > 0 and all(isinstance(key, str) for key in value.index)
