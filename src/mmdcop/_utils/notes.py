"""Warnings about a result that still stands."""

import warnings
from collections.abc import Iterable


class FitWarning(UserWarning):
    """This warning says that a result stands, but is less trustworthy than usual.

    Examples
    --------
    >>> import mmdcop, warnings
    >>> with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
    ...     mmdcop.fit([[k, k] for k in range(20)], "gumbel").status
    'boundary'
    """


def warn(notes: Iterable[str]) -> None:
    """Point the warnings at the line that called the public function."""
    for note in notes:
        warnings.warn(note, FitWarning, stacklevel=3)
