"""The names that a user's own columns cannot have.

Those are the columns that scripts rely on. Any other column of ours gives way to the user's.
"""

import re
from collections import Counter

from mmdcop.study import settings
from mmdcop.study.fitting.catalogue import Catalogue, headers_of
from mmdcop.study.measures.registry import SCORES

_SETTINGS = {each.name for each in settings.BUILT_IN}
_OF_SOME_SAMPLES = {"estimand", "margins", "sample", "d", "correlation"}
_IN_EVERY_FILE = re.compile(
    "rng|cell|status|low|high|level|boundary|failures|failure_causes|ratio_(se|pairs)"
    "|replicat(e|ions)|outlier_count|failed_resamples|estimate(_parameter2?)?"
    "|(r?mse|bias|variance|empirical_se|distance|parameter2?_(bias|mse)"
    "|coverage|length|standard_error)(_se|_low|_high)?"
)


def is_taken_for_option(name: str) -> bool:
    """An estimator's function has the argument `u`, so an option cannot have that name either."""
    return name in (_SETTINGS - _OF_SOME_SAMPLES) | {"u"} or bool(_IN_EVERY_FILE.fullmatch(name))


def free_column(name: str, what: str) -> str:
    """Refuse the name of a measure or of a varied number, if a table has such a column already."""
    taken = {*_SETTINGS, *_OF_SOME_SAMPLES, *(kind.name for kind in SCORES)}
    if name in (*taken, "mean", "truth", "warnings", "test_level") or _IN_EVERY_FILE.fullmatch(
        name
    ):
        raise ValueError(f"{what} becomes a column, and {name!r} is taken; call it my_{name}, say")
    return name


def check_users_names(columns: Catalogue) -> None:
    """Refuse two columns of one name, among the settings and the user's own measures."""
    own = [each.name for each in columns.measures if each.is_users]
    counts = Counter([*columns.names(), *(header for name in own for header in headers_of(name))])
    for name in (name for name, count in counts.items() if count > 1):
        if name in columns.options or name in columns.varied:
            what = "an option" if name in columns.options else "a varied name"
        else:
            what = "a measure"
        raise ValueError(f"{what}, {name!r}, has the name of another column")
