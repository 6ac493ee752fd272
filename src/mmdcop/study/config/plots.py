"""Check what a plot asks for against its experiment, before any job starts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import Field

from mmdcop._utils.names import choose
from mmdcop.study import settings
from mmdcop.study.config.kinds import KINDS, Kind
from mmdcop.study.config.origin import Origin
from mmdcop.study.config.plot_keys import Axis, Comparing, Plot
from mmdcop.study.config.selection import (
    Comparison,
    Quantity,
    checked_where,
    keep,
    known_setting,
    select,
    values_of,
)
from mmdcop.study.fields import KeyFault, blaming
from mmdcop.study.fitting.experiment import Cell, Experiment
from mmdcop.study.measures.estimates import SingleEstimates
from mmdcop.study.measures.intervals import OfIntervals
from mmdcop.study.measures.measure import Best, Measure, Score
from mmdcop.study.measures.registry import MEASURES
from mmdcop.study.methods.estimands import TAU
from mmdcop.study.populations.pairs import Pairs

OF_EVERY_KIND = {"name", "kind", "check", "where", "table", "title", "math", "width", "has_note"}
OF_EVERY_KIND |= {"xlabel", "ylabel"}


class Drawing(Plot):
    """A plot that has been checked, with its names and values as the table holds them."""

    drawn_by: str = KINDS["curves"].drawn_by
    quantities: Any = ()  # a `Quantity` for each measure under `y`
    across: Any = None  # the `Quantity` under `x`, if that is a measure
    by_exact: tuple[str, ...] = ()  # estimators drawn by `exact`, and not by their first solver
    beside: dict[str, Any] = Field(default_factory=dict)  # of further cells that its kind reads
    origin: Origin = Origin.USER

    @property
    def has_worst_case(self) -> bool:
        return any(quantity.worst_over for quantity in self.quantities)


def checked_plot(
    plot: Plot, experiment: Experiment, by_exact: tuple[str, ...] = (), origin: Origin = Origin.USER
) -> Drawing:
    """Raise a ValueError for whatever the plot asks that the experiment cannot give."""
    cells = list(experiment.cells())
    kind = _kind_of(plot)
    plot = _with_known_settings(plot, experiment, cells)
    if kind.is_check:
        with blaming("check"):
            plot = _narrowed_to_check(plot, kind, experiment, cells)

    checker = _Checker(plot, experiment, cells, by_exact)
    axes: Sequence[Axis | None] = [Axis(measure=name) for name in kind.measures] or plot.y
    axes = axes or [None]
    quantities = tuple(
        {repr(each): each for each in (checker.quantity(y, "y") for y in axes)}.values()
    )
    across = checker.quantity(plot.x, "x") if isinstance(plot.x, Axis) else None
    if plot.limit:
        _check_limit(plot, quantities, experiment)
    return Drawing.model_construct(
        **dict(plot),
        drawn_by=kind.drawn_by,
        quantities=quantities,
        across=across,
        by_exact=by_exact,
        beside=dict(kind.beside),
        origin=origin,
    )


def _kind_of(plot: Plot) -> Kind:
    implied = "map" if plot.map else "trade_off" if isinstance(plot.x, Axis) else "curves"
    name = plot.check or plot.kind or implied
    kind = KINDS[name]
    for key in Plot.model_fields:
        if getattr(plot, key) and key not in (*OF_EVERY_KIND, *kind.keys):
            if kind.is_check:
                raise KeyFault("check", f"a check lays out its own figure, and takes no {key}")
            hint = ", which needs a measure under x" if key == "along" else ""
            raise KeyFault(key, f"a plot of the kind {name} has no {key}{hint}")
    if kind.measures and plot.y and plot.y != tuple(Axis(measure=each) for each in kind.measures):
        raise KeyFault("y", f"a plot of the kind {name} shows {' and '.join(kind.measures)} only")
    if ("map" in kind.keys and not plot.map) or ("along" in kind.keys) != isinstance(plot.x, Axis):
        raise KeyFault("kind", f"a {name} is chosen by its keys, map or a measure under x")
    return kind


def _with_known_settings(plot: Plot, experiment: Experiment, cells: Sequence[Cell]) -> Plot:
    columns = experiment.columns
    known: dict[str, Any] = {}
    for place in ("x", "along", "dashes", "lines", "panels", "map"):
        with blaming(place):
            if isinstance(given := getattr(plot, place), str):
                known[place] = known_setting(given, columns)
            elif isinstance(given, tuple):
                known[place] = tuple(known_setting(key, columns) for key in given)
    with blaming("table"):
        sides = {
            side: tuple(known_setting(key, columns) for key in getattr(plot.table, side))
            for side in ("rows", "columns")
        }
        _check_once_each([*sides["rows"], *sides["columns"]])
    with blaming("where"):
        known["where"] = checked_where(plot.where, columns, cells)
    plot = plot.model_copy(update=known | {"table": plot.table.model_copy(update=sides)})
    _check_once_each(plot.placed)
    for place, key in {"x": plot.x, "along": plot.along}.items():
        if isinstance(key, str) and not values_of(cells, key):
            raise KeyFault(place, f"{place} is {key}, which no cell of the experiment has")
    return plot


def _check_once_each(placed: Sequence[str]) -> None:
    if len(set(placed)) < len(placed):
        raise ValueError(
            f"a column can have one place only, but these are given: {', '.join(placed)}"
        )


def _narrowed_to_check(plot: Plot, kind: Kind, experiment: Experiment, cells: list[Cell]) -> Plot:
    """Keep the cells that a check of the theory can read."""
    columns = experiment.columns
    others = (settings.SERIAL, settings.MARGINS)
    if experiment.shows_estimates or any(map(columns.has, others)):
        raise ValueError("the theory is about τ in independent pairs from one of our families")
    if columns.has(settings.FITTED_FAMILY):
        raise ValueError("a check needs the true family to be fitted, so remove fitted_family")
    kept = (cells[number] for number in keep(cells, range(len(cells)), plot.where))
    read = [cell for cell in kept if kind.cells.items() <= cell.items()]
    if not read or not any(kind.beside.items() <= cell.items() for cell in cells):
        raise ValueError(f"{plot.check} needs {kind.needs}")
    where = {key: (value,) for key, value in kind.cells.items()}
    where["estimator"] = tuple(values_of(read, "estimator"))
    return plot.model_copy(update={"where": plot.where | where})


class _Checker:
    """This turns each measure of a plot into a `Quantity`."""

    def __init__(
        self, plot: Plot, experiment: Experiment, cells: list[Cell], by_exact: tuple[str, ...]
    ) -> None:
        self.plot = plot
        self.experiment = experiment
        self.columns = experiment.columns
        self.cells = cells
        self.by_exact = by_exact

    def quantity(self, axis: Axis | None, place: str) -> Quantity:
        plot = self.plot
        keys = axis or Comparing()
        with blaming(place):
            own = checked_where(keys.where, self.columns, self.cells)
        with blaming("worst_over"):
            over = [known_setting(key, self.columns) for key in keys.worst_over or plot.worst_over]
        comparison = self._comparison(keys if keys.relative_to or keys.minus else plot)
        with blaming(place):
            measure = self._measure(axis, bool(over), comparison)
        quantity = Quantity(
            measure.name if measure else None,
            plot.where | own,
            tuple(over),
            comparison,
            plot.text(axis.label) if axis else None,
            fixes=tuple(key for key, values in own.items() if len(values) == 1),
            placed=(*plot.placed, *plot.table.rows, *plot.table.columns),
            by_exact=self.by_exact,
            is_of_estimates=self.columns.has(settings.INTERVAL)
            and not (measure is None or isinstance(measure, OfIntervals | Score)),
        )
        kept = [self.cells[k] for k in keep(self.cells, range(len(self.cells)), quantity.where)]
        if not kept:
            raise ValueError(f"no cell has all the values under `where`: {quantity.where}")
        if measure:
            self._check_measure(measure, quantity, place)
        self._check_settings(quantity, kept)
        if comparison:
            with blaming(comparison.key):
                self._check_comparison(quantity, comparison)
        return quantity

    def _comparison(self, keys: Comparing) -> Comparison | None:
        if not (typed := keys.relative_to or keys.minus):
            return None
        comparison = Comparison({}, is_ratio=bool(keys.relative_to))
        with blaming(comparison.key):
            found = checked_where({key: [x] for key, x in typed.items()}, self.columns, self.cells)
        return replace(comparison, settings={key: value for key, (value,) in found.items()})

    def _measure(
        self, axis: Axis | None, is_worst: bool, comparison: Comparison | None
    ) -> Measure | None:
        """Find the measure. With nothing to work out from it, the table may choose one later."""
        known = {each.name: each for each in (*self.columns.measures, SingleEstimates())}
        if axis:
            of_intervals = [kind.name for kind in MEASURES if issubclass(kind, OfIntervals)]
            name = choose(axis.measure, dict.fromkeys([*known, *of_intervals]), "measure")
            if name not in known:
                raise ValueError("it shows intervals, but the experiment has no `intervals` key")
            return known[name]
        if not (is_worst or comparison or self.plot.table.best):
            return None
        if self.columns.has(settings.INTERVAL):
            return known["length" if comparison and comparison.is_ratio else "coverage"]
        return known["divergence" if "d" in self.columns.names(settings.Role.SAMPLE) else "mse"]

    def _check_measure(self, measure: Measure, quantity: Quantity, place: str) -> None:
        plot = self.plot
        comparison = quantity.comparison
        if isinstance(measure, SingleEstimates):
            keys: dict[str, Any] = {"map": plot.map, "worst_over": quantity.worst_over}
            keys |= {"kind": plot.kind, "x": isinstance(plot.x, Axis)}
            keys |= {comparison.key: True} if comparison else {}
            for key in filter(keys.get, keys):
                raise KeyFault(key, "it needs a measure for y, and not the single estimates")
        if comparison and comparison.is_ratio and not measure.has_ratio:
            problem = f"a ratio of {measure.name} says little"
            raise KeyFault("relative_to", f"{problem}; take a difference with minus, or choose mse")
        is_signed = measure.best is Best.ZERO or (comparison and not comparison.is_ratio)
        if getattr(plot, f"{place}scale") == "log" and is_signed:
            what = "a difference" if comparison else "a bias"
            raise ValueError(f"{what} may be negative, so it cannot have {place}scale: log")
        limits = getattr(plot, f"{place}lim") or ()
        if getattr(plot, f"{place}scale") == "log" and any(
            x is not None and x <= 0 for x in limits
        ):
            raise KeyFault(f"{place}lim", "the limits of a log scale must be positive")

    def _check_settings(self, quantity: Quantity, kept: list[Cell]) -> None:
        plot = self.plot
        _check_once_each([*plot.placed, *quantity.worst_over])
        if plot.xscale == "log" and not isinstance(plot.x, Axis):
            if not plot.x:
                raise ValueError("with xscale: log, name x too")
            if bad := [x for x in values_of(kept, plot.x) if isinstance(x, str) or x <= 0]:
                raise ValueError(f"xscale: log needs positive numbers, but {plot.x} takes {bad[0]}")
        for place, keys in {"map": plot.map or (), "worst_over": quantity.worst_over}.items():
            for key in keys:
                if (count := len(values_of(kept, key))) < 2 and (place == "map" or not count):
                    values = "only one value" if count else "no value"
                    raise KeyFault(place, f"{key} has {values} in the cells that are shown")
        if "estimator" in quantity.worst_over:
            problem = "the worst case is found for each estimator, and not over them"
            raise KeyFault("worst_over", problem)

    def _check_comparison(self, quantity: Quantity, comparison: Comparison) -> None:
        for key in comparison.settings:
            if key in quantity.worst_over:
                raise ValueError(f"the worst is taken over {key}, so no value of it is left")
            if self.columns.setting(key).role is settings.Role.ESTIMAND:
                raise ValueError("two estimands have scales of their own, and do not compare")
        selection = select(self.cells, self.columns, quantity)
        if not selection.groups:
            raise ValueError("no cell has these settings and is otherwise like one that is shown")
        if selection.groups == selection.references and not (
            comparison.is_ratio and list(comparison.settings) == ["estimator"]
        ):
            raise ValueError("every cell that is shown would be compared with itself")


def _check_limit(plot: Plot, quantities: Sequence[Quantity], experiment: Experiment) -> None:
    of_bias = [each for each in quantities if is_bias(each)]
    if not of_bias or plot.x != "epsilon" or experiment.estimands != (TAU,):
        raise KeyFault(
            "limit", "it is a limit on the bias of τ, so it needs y: bias and x: epsilon"
        )
    for source in experiment.sources:
        family = source.truth.family if isinstance(source, Pairs) else None
        if not (family and family.has_density and family.parameter_count == 1):
            problem = "it needs two columns, from a family with a density and one parameter"
            raise KeyFault("limit", problem)


def is_bias(quantity: Quantity) -> bool:
    """Say whether the lower limit on the bias applies to this."""
    return quantity.measure in ("bias", "abs_bias") and not quantity.comparison
