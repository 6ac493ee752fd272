"""Errors that name the key at fault."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from pydantic import ValidationError

from mmdcop.study.fields import KeyFault
from mmdcop.study.storage.outcome import JobMustStop

# The items of these lists are blocks, so an error says which it is in.
LISTS_OF_BLOCKS = ("plot", "top_up")


class ConfigError(Exception):
    """A mistake in the config, as one line for each: the key's path, and what is wrong."""

    def located(self, places: Sequence[Mapping[str, str]]) -> "ConfigError":
        """Add the file and line of each key, or of the nearest block around it."""
        lines = []
        for line in str(self).splitlines():
            path, _, problem = line.partition(": ")
            if stray := re.match(r"unknown key '(.*?)'", problem):
                path = f"{path}.{stray[1]}".removeprefix("top level.")
            around = [path.rsplit(".", cut)[0] for cut in range(path.count(".") + 1)]
            found = [
                file[key]
                for file in places
                for key in around
                if key in file and ("." in key or key == path)
            ]
            lines.append(f"{line} ({found[0]})" if found else line)
        return ConfigError("\n".join(lines))


@contextmanager
def at(*path: str) -> Iterator[None]:
    """Blame this key of the config for any ValueError within the block."""
    try:
        yield
    except ValidationError as invalid:
        lines = []
        for error in invalid.errors():
            keys = _keys(error["loc"])
            if error["type"] == "value_error":
                problem = str(cause := error["ctx"]["error"])
                keys += [cause.key] if isinstance(cause, KeyFault) else []
            elif error["type"] == "missing":
                problem = "this key is required"
            else:
                problem = f"{error['msg']}, not {error['input']!r:.80}"
            lines.append(f"{'.'.join([*path, *keys]) or 'top level'}: {problem}")
        raise ConfigError("\n".join(lines[:10])) from None
    except KeyFault as error:
        raise ConfigError(f"{'.'.join([*path, error.key])}: {error}") from None
    except (ValueError, JobMustStop) as error:
        raise ConfigError(f"{'.'.join(path)}: {error}") from None


def item(key: str, index: int) -> str:
    """Name an item of a list, counting from 1. The first is named as a lone block would be."""
    return f"{key}[{index + 1}]" if index else key


def _keys(location: Sequence[str | int]) -> list[str]:
    keys: list[str] = []
    for step in location:
        if isinstance(step, int) and keys and keys[-1] in LISTS_OF_BLOCKS:
            keys[-1] = item(keys[-1], step)
        elif isinstance(step, str) and step != "[key]":
            keys.append(step)
    return keys
