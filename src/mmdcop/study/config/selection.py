"""Find the cells behind each number of a plot, from their settings alone.

The order is: keep the rows, group those of which the worst is taken, and find what each group is
compared with. The config is checked by this, and the numbers are later worked out from it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from mmdcop._utils.names import choose
from mmdcop.study import settings
from mmdcop.study.fields import number
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.experiment import Cell

Where: TypeAlias = Mapping[str, Sequence[Any]]
Group: TypeAlias = tuple[int, ...]  # the numbers of some cells


@dataclass(frozen=True)
class Comparison:
    """A division by the cell that has these settings, or its subtraction."""

    settings: Mapping[str, Any]
    is_ratio: bool

    @property
    def key(self) -> str:
        return "relative_to" if self.is_ratio else "minus"


@dataclass(frozen=True)
class Quantity:
    """A measure, with the cells that it is taken from and what it is compared with."""

    measure: str | None  # None leaves the choice to the table
    where: Where = field(default_factory=dict)
    worst_over: tuple[str, ...] = ()
    comparison: Comparison | None = None
    label: str | None = None
    fixes: tuple[str, ...] = ()  # the settings that its own `where` fixes, and not the plot's
    placed: tuple[str, ...] = ()  # the settings that the plot shows one by one
    by_exact: tuple[str, ...] = ()  # estimators shown by `exact`, and not by their first solver
    is_of_estimates: bool = False  # which are the same under every kind of interval


@dataclass(frozen=True)
class Selection:
    """A group of cells for each number, and for each the group that it is compared with."""

    groups: list[Group]
    references: list[Group]  # empty if there is no comparison
    merged: tuple[str, ...]  # the settings in which the cells of a group differ
    unmatched: int = 0  # groups that are left out, as they have nothing to be compared with


def select(cells: Sequence[Cell], columns: Catalogue, quantity: Quantity) -> Selection:
    """Raise a ValueError if a group could be compared with several others."""
    given = quantity.comparison.settings if quantity.comparison else {}
    candidates: Sequence[int] = range(len(cells))
    named = (*quantity.placed, *quantity.where, *quantity.worst_over, *given)
    if "solver" not in named:
        candidates = by_one_solver(cells, quantity.by_exact)
    ignored = ["interval"] if quantity.is_of_estimates and "interval" not in named else []
    if ignored:
        others = [key for key in columns.names() if key not in ignored]
        candidates = [group[0] for group in _grouped(cells, candidates, others)]
    kept = keep(cells, candidates, quantity.where)
    theirs = [
        number
        for number in keep(cells, candidates, _without(quantity.where, given))
        if given and all(cells[number][key] == value for key, value in given.items())
    ]

    merged = _tied([cells[number] for number in kept], columns, quantity.worst_over) + ignored
    if not any(cells[number]["epsilon"] for number in (*kept, *theirs)):
        # With no outliers, the cells of all scenarios have the same samples.
        of_outliers = ("outliers", *columns.varied)
        merged += [key for key in of_outliers if key not in (*merged, *quantity.placed, *given)]
    keys = [key for key in columns.names() if key not in merged]
    groups = _grouped(cells, kept, keys)
    if not given:
        return Selection(groups, [], tuple(merged))

    matcher = _Matcher(cells, columns, _grouped(cells, theirs, keys), keys, given)
    pairs = [(group, found) for group in groups if (found := matcher.match(cells[group[0]]))]
    own, references = ([pair[side] for pair in pairs] for side in (0, 1))
    return Selection(own, references, tuple(merged), len(groups) - len(pairs))


def keep(cells: Sequence[Cell], numbers: Iterable[int], where: Where) -> list[int]:
    """Keep the cells with these values, and those that lack a setting, as CML lacks γ."""
    allowed = {key: {*values, None} for key, values in where.items()}
    return [k for k in numbers if all(cells[k][key] in allowed[key] for key in allowed)]


def by_one_solver(cells: Sequence[Cell], by_exact: Sequence[str] = ()) -> list[int]:
    """Keep one solver for each estimator: its first, unless it is among `by_exact`."""
    firsts: dict[tuple[Any, ...], str] = {}
    kept = []
    for index, cell in enumerate(cells):
        fit = cell["family"], cell.get("fitted_family"), cell["estimator"]
        first = "exact" if cell["estimator"] in by_exact else firsts.setdefault(fit, cell["solver"])
        if cell["solver"] in (first, None):
            kept.append(index)
    return kept


def values_of(cells: Iterable[Cell], key: str) -> list[Any]:
    return list({cell[key]: None for cell in cells if cell.get(key) is not None})


def checked_where(where: Where, columns: Catalogue, cells: Sequence[Cell]) -> dict[str, Any]:
    """Give the settings and the values that were typed under `where`, as the table holds them."""
    found = {}
    for typed, wanted in where.items():
        key = known_setting(typed, columns)
        if not (present := values_of(cells, key)):
            raise ValueError(f"it names {key}, but no cell of the experiment has that")
        by_text = {str(x if isinstance(x, str) else float(x)): x for x in present}
        found[key] = tuple(by_text[choose(_canonical(x, by_text), by_text, key)] for x in wanted)
    return found


def known_setting(name: str, columns: Catalogue) -> str:
    """Find the setting that a name stands for."""
    usual = [each.name for each in settings.BUILT_IN]
    key = choose(name, dict.fromkeys([*columns.names(), *usual]), "column")
    if key not in columns.names():
        kind = "`intervals`" if key == settings.INTERVAL.name else "such"
        raise ValueError(f"it names {key}, but the experiment has no {kind} key")
    return key


def _canonical(text: str, allowed: Mapping[str, object]) -> str:
    if text in allowed:
        return text
    try:
        return str(number({"true": "1", "false": "0"}.get(text.lower(), text)))
    except ValueError:
        return text


def _without(where: Where, keys: Iterable[str]) -> Where:
    return {key: values for key, values in where.items() if key not in keys}


def _grouped(cells: Sequence[Cell], numbers: Iterable[int], keys: Sequence[str]) -> list[Group]:
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index in numbers:
        groups.setdefault(tuple(map(cells[index].get, keys)), []).append(index)
    return [tuple(group) for group in groups.values()]


def _tied(cells: Sequence[Cell], columns: Catalogue, over: Sequence[str]) -> list[str]:
    """Add to some settings those that change only with them, as a parameter does with τ."""
    followers = columns.followers(over)
    tied = list(over)
    others = [key for key in columns.names() if key not in (*tied, *followers)]

    def count(*keys: str) -> int:
        known = (cell for cell in cells if cell[keys[0]] is not None)
        return len({tuple(map(cell.get, keys[1:])) for cell in known})

    def is_decided_by(keys: list[str], key: str) -> bool:
        return count(key, *keys) == count(key, key, *keys)

    for key in followers:
        follows = is_decided_by([*over, *others], key) and not is_decided_by(others, key)
        (tied if follows else others).append(key)
    return tied


class _Matcher:
    """This finds the group that has the given settings, and is otherwise the same as a cell."""

    def __init__(
        self,
        cells: Sequence[Cell],
        columns: Catalogue,
        groups: list[Group],
        keys: Sequence[str],
        given: Mapping[str, Any],
    ) -> None:
        self.given = given
        # A setting that follows from the given ones counts only where it tells two groups apart.
        self.followers = columns.followers(given)
        others = [key for key in keys if key not in given]
        self.fixed = [
            key
            for key in others
            if key not in self.followers and all(cell[key] is not None for cell in cells)
        ]
        self.loose = [key for key in others if key not in self.fixed]
        self.candidates: dict[tuple[Any, ...], list[tuple[Cell, Group]]] = {}
        for group in groups:
            first = cells[group[0]]
            self.candidates.setdefault(tuple(map(first.get, self.fixed)), []).append((first, group))

    def match(self, cell: Cell) -> Group | None:
        found = self.candidates.get(tuple(map(cell.get, self.fixed)), [])
        for key in self.loose:
            values = {other[key] for other, _ in found}
            if len(values) > 1 and cell[key] is None and None not in values:
                name = ", ".join(map(str, self.given.values()))
                raise ValueError(
                    f"{name} has several values of {key}, and {cell['estimator']} none; "
                    "choose one under the plot's `where`"
                )
            if len(values) > 1 or not (key in self.followers or None in (cell[key], *values)):
                found = [(other, group) for other, group in found if other[key] == cell[key]]
        return found[0][1] if found else None
