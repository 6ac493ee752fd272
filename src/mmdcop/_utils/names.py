"""Match a name that a user typed against the names that exist."""

import difflib
import re
from collections.abc import Iterable, Sequence
from numbers import Integral


def choose(name: object, allowed: Iterable[str], what: str) -> str:
    """Find the allowed name that `name` stands for, whatever its case or separators.

    >>> choose("Marshall-Olkin", ["frank", "marshall_olkin"], "family")
    'marshall_olkin'
    """
    options = list(allowed)
    if name in options:
        return str(name)
    for option in options:
        if _plain(option) == _plain(name):
            return option
    raise ValueError(unknown(name, options, what))


def position(wanted: str, names: Sequence[str], what: str) -> int:
    """Find the position of a name among `names`, or else of its number from 1."""
    if wanted not in names and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    name = choose(wanted, names, what)
    if names.count(name) > 1:
        raise ValueError(f"{names.count(name)} {what}s are called {name!r}; give their numbers")
    return names.index(name)


def can_find(wanted: str, names: Sequence[str]) -> bool:
    """Say whether `position` would take this for a name or a number."""
    return wanted.isdecimal() or _plain(wanted) in map(_plain, names)


def column_at(key: object, names: Sequence[str]) -> int:
    """Find the position of a column, from its label, or else from its position counted from 0."""
    if isinstance(key, Integral) and str(key) not in names and 0 <= int(key) < len(names):
        return int(key)
    return names.index(choose(str(key), names, "column"))


def closest(name: object, allowed: Iterable[str]) -> str | None:
    """Find the allowed name that is most like this one, if any is much like it."""
    options = {_plain(option): option for option in allowed}
    close = difflib.get_close_matches(_plain(name), options, n=1)
    return options[close[0]] if close else None


def unknown(name: object, allowed: Iterable[str], what: str) -> str:
    """Write a message that lists the names which are allowed, and guesses what was meant."""
    distinct = list(dict.fromkeys(allowed))
    close = closest(name, distinct)
    guess = f" Did you mean {close!r}?" if close is not None else ""
    return f"unknown {what} {name!r}.{guess} Allowed: {', '.join(distinct)}"


def _plain(name: object) -> str:
    return re.sub(r"[\s_–-]+", "_", str(name).strip().lower())
