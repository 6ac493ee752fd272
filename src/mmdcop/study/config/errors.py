"""Errors that name the key at fault."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError


class ConfigError(Exception):
    """A mistake in the config, as one line for each: the key's path, and what is wrong."""


@contextmanager
def at(*path: str) -> Iterator[None]:
    """Blame this key for any ValueError."""
    try:
        yield
    except ValidationError as invalid:
        lines = []
        for error in invalid.errors():
            keys = [key for key in error["loc"] if isinstance(key, str) and key != "[key]"]
            if error["type"] == "value_error":
                problem = str(error["ctx"]["error"])
            elif error["type"] == "missing":
                problem = "this key is required"
            else:
                problem = f"{error['msg']}, not {error['input']!r}"
            lines.append(f"{'.'.join([*path, *keys]) or 'top level'}: {problem}")
        raise ConfigError("\n".join(lines[:10])) from None
    except ValueError as error:
        raise ConfigError(f"{'.'.join(path)}: {error}") from None
