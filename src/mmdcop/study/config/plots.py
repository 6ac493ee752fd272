"""Check what a plot asks for against its experiment, before any job starts."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from mmdcop._utils.names import choose
from mmdcop.study.config.names import ESTIMATE_MEASURES, INTERVAL_MEASURES, MEASURES
from mmdcop.study.config.schema import ESTIMATE, Plot
from mmdcop.study.config.theory import CHECKS
from mmdcop.study.fields import KeyFault, blaming, number
from mmdcop.study.fitting.columns import FIT_KEYS, PAIR_KEYS, SAMPLE_KEYS
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.methods.estimands import TAU
from mmdcop.study.populations.pairs import Pairs

Cells = list[dict[str, Any]]


def checked_plot(plot: Plot, experiment: Experiment) -> Plot:
    """Give the plot with its names, and its values under `where`, as the table holds them."""
    plot = _with_known_columns(plot, experiment)
    placed = plot.placed
    optional = {*SAMPLE_KEYS, "fitted_family"} - {*PAIR_KEYS} | {"serial"}
    for key in optional & {*placed} - {*experiment.added}:
        raise ValueError(f"it shows {key}, but the experiment has no such key")
    if len(set(placed)) < len(placed):
        raise ValueError(
            f"a column can have one place only, but these are given: {', '.join(placed)}"
        )
    # A user's function may give an interval of its own.
    has_own = any(each.method.function for part in experiment.parts for each in part.procedures)
    needs_intervals = "interval" in placed or "standard_error" in plot.measures
    needs_intervals |= bool({*plot.measures} & {*INTERVAL_MEASURES}) and not has_own
    if needs_intervals and not experiment.interval:
        raise ValueError("it shows intervals, but the experiment has no `intervals` key")
    if plot.x and not experiment.has(plot.x):
        raise ValueError(f"x is {plot.x}, which no cell of the experiment has")

    with blaming("where"):
        where = checked_where(plot.where, experiment)
    cells = _cells_where(experiment, where)
    if not cells:
        raise ValueError(f"no cell has all the values under `where`: {where}")
    plot = plot.model_copy(update={"where": where})
    if plot.check:
        with blaming("check"):
            return _as_check(plot, experiment, cells)
    if plot.relative_to or plot.worst_over:
        usual = "divergence" if "d" in experiment.drawn_columns else "mse"
        of_intervals = "length" if plot.relative_to else "coverage"
        plot = plot.model_copy(
            update={"y": plot.y or (of_intervals if experiment.interval else usual)}
        )
    if plot.relative_to:
        _check_ratios(plot, experiment)
    _check_scales(plot, cells)
    _check_map_and_worst_case(plot, cells)
    if plot.limit:
        _check_limit(plot, experiment)
    return plot


def checked_where(where: Mapping[str, Sequence[str]], experiment: Experiment) -> dict[str, Any]:
    """Give the values that were typed under `where`, as the table holds them."""
    found = {}
    for typed, wanted in where.items():
        key = choose(typed, _columns(experiment), "column")
        present = {cell[key]: None for cell in experiment.cells() if cell.get(key) is not None}
        if not present:
            kind = "`intervals`" if key == "interval" else "such"
            raise ValueError(f"it names {key}, but the experiment has no {kind} key")
        by_text = {str(x if isinstance(x, str) else float(x)): x for x in present}
        found[key] = tuple(by_text[choose(_canonical(x, by_text), by_text, key)] for x in wanted)
    return found


def _as_check(plot: Plot, experiment: Experiment, cells: Cells) -> Plot:
    """Give a check of the theory its measures, and narrow it to the cells that it can read."""
    check = CHECKS[str(plot.check)]
    if plot.placed or plot.y or plot.relative_to or plot.limit:
        raise ValueError("a check lays out its own figure; give it only name, where and title")
    if experiment.estimands != (TAU,) or {*experiment.drawn_columns} - {*experiment.varied}:
        raise ValueError("the theory is about τ in independent pairs from one of our families")
    if "fitted_family" in experiment.typed:
        raise ValueError("a check needs the true family to be fitted, so remove fitted_family")
    read = [cell for cell in cells if check.settings.items() <= cell.items()]
    if not read or (
        plot.check == "sgd" and "descent" not in _values([*experiment.cells()], "solver")
    ):
        raise ValueError(f"{plot.check} needs {check.needs}")
    where = {key: (value,) for key, value in check.settings.items()}
    where["estimator"] = tuple(_values(read, "estimator"))
    return plot.model_copy(update={"y": check.measures, "where": plot.where | where})


def _check_ratios(plot: Plot, experiment: Experiment) -> None:
    """Check that each cell has a single cell of the reference to be divided by."""
    for y in plot.measures:
        if y in ("coverage", ESTIMATE) or y.endswith("bias"):
            raise ValueError(f"a ratio of {y} says little; with relative_to, choose y such as mse")
    cells = _cells_where(
        experiment, {key: x for key, x in plot.where.items() if key != "estimator"}
    )
    # Unless a plot names the solver, it shows only one of each estimator.
    keys = [key for key in (*FIT_KEYS, *experiment.options) if key != "solver"]
    keys += ["solver"] if "solver" in (*plot.placed, *plot.where) else []
    by_sample: dict[tuple[Any, ...], Cells] = {}
    for cell in cells:
        sample = tuple(x for key, x in cell.items() if key not in (*FIT_KEYS, *experiment.options))
        by_sample.setdefault(sample, []).append(cell)
    for alike, key in product(by_sample.values(), keys):
        theirs = [cell for cell in alike if cell["estimator"] == plot.relative_to]
        lacking = [cell["estimator"] for cell in alike if cell.get(key) is None]
        if lacking and len(_values(theirs, key)) > 1:
            problem = f"{plot.relative_to} has several values of {key}, and {lacking[0]} none"
            raise KeyFault("relative_to", f"{problem}; choose one under the plot's `where`")


def _check_scales(plot: Plot, cells: Cells) -> None:
    if plot.yscale == "log" and any(y.endswith("bias") for y in plot.measures):
        raise ValueError("a bias may be negative, so it cannot have yscale: log")
    if plot.xscale == "log":
        if not plot.x:
            raise ValueError("with xscale: log, name x too")
        if bad := [x for x in _values(cells, plot.x) if isinstance(x, str) or x <= 0]:
            raise ValueError(f"xscale: log needs positive numbers, but {plot.x} takes {bad[0]}")


def _check_map_and_worst_case(plot: Plot, cells: Cells) -> None:
    for place, settings in {"map": plot.map or (), "worst_over": plot.worst_over}.items():
        if settings and ESTIMATE in plot.measures:
            raise KeyFault(place, "it needs a measure for y, and not the single estimates")
        for key in settings:
            if (count := len(_values(cells, key))) < 2 and (place == "map" or not count):
                values = "only one value" if count else "no value"
                raise KeyFault(place, f"{key} has {values} in the cells that are shown")
    if plot.map and (plot.x or plot.lines or plot.dashes):
        raise KeyFault("map", "a map has no x, lines or dashes; other settings go under panels")
    if "estimator" in plot.worst_over:
        raise KeyFault(
            "worst_over", "the worst case is found for each estimator, and not over them"
        )


def _check_limit(plot: Plot, experiment: Experiment) -> None:
    if "bias" not in plot.measures or plot.x != "epsilon" or experiment.estimands != (TAU,):
        raise KeyFault(
            "limit", "it is a limit on the bias of τ, so it needs y: bias and x: epsilon"
        )
    for source in {each.source for part in experiment.parts for each in part.populations}:
        family = source.truth.family if isinstance(source, Pairs) else None
        if not (family and family.has_density and family.parameter_count == 1):
            raise KeyFault(
                "limit", "it needs two columns, from a family with a density and one parameter"
            )


def _with_known_columns(plot: Plot, experiment: Experiment) -> Plot:
    columns = _columns(experiment)
    known: dict[str, Any] = {}
    for place in ("x", "dashes", "lines", "panels", "map", "worst_over"):
        with blaming(place):
            if isinstance(given := getattr(plot, place), str):
                known[place] = choose(given, columns, "column")
            elif given:
                known[place] = tuple(choose(key, columns, "column") for key in given)
    with blaming("y"):
        if measures := tuple(_known_measure(name, experiment) for name in plot.measures):
            known["y"] = measures if len(measures) > 1 else measures[0]
    if plot.relative_to:
        names = dict.fromkeys(name for part in experiment.parts for name in part.estimators)
        known["relative_to"] = choose(plot.relative_to, names, "estimator of the experiment")
    return plot.model_copy(update=known)


def _known_measure(name: str, experiment: Experiment) -> str:
    own = [*experiment.measures, *(ESTIMATE_MEASURES if experiment.shows_estimates else ())]
    name = choose(name, [*MEASURES, ESTIMATE, *own], "measure")
    if name in experiment.options:
        raise ValueError(f"{name!r} is also an option of an estimator; rename that")
    return name


def _columns(experiment: Experiment) -> list[str]:
    return [*dict.fromkeys([*SAMPLE_KEYS, *FIT_KEYS, *experiment.added])]


def _cells_where(experiment: Experiment, where: Mapping[str, Any]) -> Cells:
    """List the cells with these values, and those to which a setting does not apply."""
    cells = experiment.cells()
    return [cell for cell in cells if all(cell[key] in (*where[key], None) for key in where)]


def _values(cells: Cells, key: str) -> list[Any]:
    return list({cell[key]: None for cell in cells if cell.get(key) is not None})


def _canonical(text: str, allowed: dict[str, object]) -> str:
    try:
        return text if text in allowed else str(number(text))
    except ValueError:
        return text
