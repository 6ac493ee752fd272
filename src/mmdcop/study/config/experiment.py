"""Expand an experiment's grids into cells."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from numbers import Real
from typing import Any, TypeAlias

from mmdcop._utils.names import choose
from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.estimators.bandwidth import AutoGamma
from mmdcop.estimators.registry import METHODS, make_estimator
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.intervals.subsampling import default_subsample_size
from mmdcop.inference.uncertainty import check_options, contamination_obstacle
from mmdcop.study.config.errors import ConfigError, at
from mmdcop.study.config.schema import (
    MAX_CELLS,
    SAME_FAMILY,
    Config,
    EstimatorBlock,
    ExperimentBlock,
    MmdOptions,
)
from mmdcop.study.config.trials import try_function
from mmdcop.study.simulation.attachments import attach
from mmdcop.study.simulation.outliers import Shape
from mmdcop.study.simulation.procedure import IntervalOptions, Procedure
from mmdcop.study.simulation.replicates import Population
from mmdcop.study.simulation.snapshot import Snapshot
from mmdcop.study.simulation.user_code import UserEstimator

NO_OUTLIERS = "none"

Sweeps: TypeAlias = dict[str, tuple[Any, ...]]


@dataclass(frozen=True)
class Part:
    """The cells of one family under one scenario: every population with every procedure."""

    outliers: str
    shape: Shape | None
    populations: tuple[Population, ...]
    estimators: tuple[str, ...]  # the name of each procedure's estimator
    procedures: tuple[Procedure, ...]


@dataclass(frozen=True)
class Experiment:
    name: str
    seed: int
    replications: int
    parts: tuple[Part, ...]
    added: tuple[str, ...] = ()  # columns that only some experiments have
    # These are in no key.
    refits_failures: bool = field(default=False, repr=False)
    erratic: tuple[str, ...] = field(default=(), repr=False)  # see `trials.Trial.is_repeatable`

    @property
    def fits(self) -> int:
        return self.replications * sum(len(p.populations) * len(p.procedures) for p in self.parts)

    @cached_property
    def code(self) -> list[Snapshot]:
        """The user's own, behind any estimator or scenario."""
        found = (code for part in self.parts for code in own_code(part.shape, part.procedures))
        return list(dict.fromkeys(found))

    def has(self, column: str) -> bool:
        return any(cell.get(column) is not None for cell in self.cells())

    def cells(self) -> Iterator[dict[str, Any]]:
        """The first columns of the experiment's table, row by row."""
        for part in self.parts:
            named = zip(part.estimators, part.procedures, strict=True)
            fits = [_fit_columns(name, each) | self._added_columns(each) for name, each in named]
            for population in part.populations:
                drawn = _sample_columns(population, part.outliers)
                drawn |= {"serial": population.serial} if "serial" in self.added else {}
                yield from (drawn | fit for fit in fits)

    def _added_columns(self, procedure: Procedure) -> dict[str, Any]:
        """An option's column holds numbers (true is 1), or else text throughout."""
        estimator = procedure.estimator
        known = dict(_options(procedure)) | {"fitted_family": estimator.family.name}
        return {
            key: None if key not in known else (str if key in self.texts else float)(known[key])
            for key in self.added
            if key != "serial"
        }

    @cached_property
    def texts(self) -> set[str]:
        """The added columns that hold text."""
        options = (pair for part in self.parts for p in part.procedures for pair in _options(p))
        return {key for key, value in options if not isinstance(value, Real)} | {"fitted_family"}


def own_code(shape: Shape | None, procedures: Sequence[Procedure]) -> list[Snapshot]:
    estimators = (procedure.estimator for procedure in procedures)
    found = [each.code for each in estimators if isinstance(each, UserEstimator)]
    return list(dict.fromkeys([*found, *(shape.sources() if shape else [])]))


def _options(procedure: Procedure) -> tuple[tuple[str, Any], ...]:
    return procedure.estimator.options if isinstance(procedure.estimator, UserEstimator) else ()


def expand(name: str, config: Config) -> Experiment:
    block, path = config.experiments[name], ("experiments", name)
    with at(*path, "outliers"):
        shapes = _shapes(block, config)
    with at(*path, "estimators"):
        grids = _estimator_grids(block, config)
    with at(*path, "intervals"):
        intervals = _intervals(block)
    with at(*path):
        _refuse_huge(block, len(shapes), grids)

    parts, erratic = [], set[str]()
    for family in block.family:
        with at(*path, "params" if block.params else "tau"):
            copulas = _copulas(family, block)
        populations = tuple(
            Population(model, epsilon, n, serial)
            for n, model, serial, epsilon in product(block.n, copulas, block.serial, block.epsilon)
        )
        with at(*path, "estimators"):
            fitted = dict.fromkeys(family if f == SAME_FAMILY else f for f in block.fitted_family)
            found = [pair for each in fitted for pair in _procedures(each, grids, intervals)]
        names = tuple(name for name, _ in found)
        procedures, erratic_here = _with_trials(found, config, populations[0])
        erratic |= erratic_here
        for scenario, shape in shapes.items():
            parts.append(Part(scenario, shape, populations, names, tuple(procedures)))
    added: list[str] = [key for key in ("serial", "fitted_family") if key in block.model_fields_set]
    added += [key for each in grids for key in config.estimators[each].options]
    return Experiment(
        name,
        config.seed,
        block.replications,
        tuple(parts),
        added=tuple(dict.fromkeys(added)),
        refits_failures=config.refit == "failures",
        erratic=tuple(sorted(erratic)),
    )


def _with_trials(
    found: list[tuple[str, Procedure]], config: Config, population: Population
) -> tuple[list[Procedure], set[str]]:
    """The procedures, each function with its measured time; and the names of those that gave two
    answers for one sample. There is one trial for each estimator and family."""
    alike: dict[tuple[str, str], list[Procedure]] = {}
    for name, procedure in found:
        if isinstance(procedure.estimator, UserEstimator):
            alike.setdefault((name, procedure.estimator.family.name), []).append(procedure)

    timed, erratic = {}, set()
    for (name, family), procedures in alike.items():
        where = f"estimators.{name}.function: {config.estimators[name].function!r}"
        try:
            trial = try_function(procedures, config.seed, population, config.results / "fits")
        except ImportError as error:
            raise ConfigError(f"{where} failed: {error}") from None
        if trial.problem:
            raise ConfigError(f"{where} failed for {family}: {trial.problem}")
        if not trial.is_repeatable:
            erratic.add(name)
        for each in procedures:
            estimator = each.estimator.as_method(UserEstimator, measured=trial.seconds)
            timed[name, each] = replace(each, estimator=estimator)
    return [timed.get(pair, pair[1]) for pair in found], erratic


def _snapshot(name: str, block: EstimatorBlock) -> Snapshot:
    try:
        return replace(Snapshot.of(str(block.function)), files=attach(block.files))
    except Exception as error:  # the user's own code may raise anything
        where = f"estimators.{name}.function: {block.function!r}"
        raise ConfigError(f"{where} failed: {type(error).__name__}: {error}") from None


def _shapes(block: ExperimentBlock, config: Config) -> dict[str, Shape | None]:
    names = [
        choose(name, [*config.outliers, "all", NO_OUTLIERS], "scenario") for name in block.outliers
    ]
    if "all" in names:
        names = list(config.outliers)
    if set(names) <= {NO_OUTLIERS} and any(block.epsilon):
        raise ValueError(f"epsilon > 0 needs a scenario among {', '.join(config.outliers)}, or all")
    if set(names) - {NO_OUTLIERS} and "epsilon" not in block.model_fields_set:
        raise ValueError("outliers need their share too; add `epsilon`, such as 0.05")
    shapes: dict[str, Shape | None] = {}
    for name in names or [NO_OUTLIERS]:
        scenario = config.outliers.get(name)  # without its label, which must refit nothing
        shapes[name] = scenario and Shape(
            **{key: getattr(scenario, key) for key in Shape.model_fields}
        )
    return shapes


def _estimator_grids(block: ExperimentBlock, config: Config) -> dict[str, Sweeps]:
    """For each estimator, the values that each option of `make_estimator` takes."""
    names = [choose(name, [*config.estimators, "all"], "estimator") for name in block.estimators]
    grids: dict[str, Sweeps] = {}
    for name in config.estimators if "all" in names else names:
        estimator = config.estimators[name]
        grids[name] = {"method": (estimator.method,)}
        if estimator.function:
            own = tuple(tuple(options.items()) for options in _combinations(estimator.options))
            grids[name] = {
                "code": (_snapshot(name, estimator),),
                "options": own,
                "timeout": (estimator.timeout,),
                "seconds": (estimator.seconds,),
            }
        elif estimator.takes_kernel:
            options = {key: getattr(estimator, key) for key in MmdOptions.model_fields}
            options |= block.typed_options()
            if estimator.gamma == ("auto",):  # it stays, to stand beside the experiment's grid
                options["gamma"] = estimator.gamma
            grids[name] |= options | {
                key: (options[key],) for key in ("start_range", "points", "cap")
            }
    return grids


def _refuse_huge(block: ExperimentBlock, scenarios: int, grids: dict[str, Sweeps]) -> None:
    axes = [block.family, block.tau or [None], *block.params.values(), block.epsilon, block.n]
    axes += [block.serial, block.fitted_family]
    axes += [block.intervals.method] if block.intervals else []
    fits = sum(math.prod(map(len, grid.values())) for grid in grids.values())
    cells = math.prod(map(len, axes)) * scenarios * fits
    if cells > MAX_CELLS:
        raise ValueError(f"the grid has {cells:,} cells; the limit is {MAX_CELLS:,}")


def _copulas(family: str, block: ExperimentBlock) -> list[Copula]:
    grids = ({"tau": block.tau} if block.tau else {}) | block.params
    return [copula(family, **values) for values in _combinations(grids)]


def _intervals(block: ExperimentBlock) -> list[IntervalOptions] | list[None]:
    if not (given := block.intervals):
        return [None]
    n, level, count = min(block.n), given.confidence_level, given.n_resamples
    check_options(
        n, level, count, given.subsample_size or default_subsample_size(n), given.block_length
    )
    sizes = given.subsample_size, given.block_length, given.contamination
    return [IntervalOptions(method, level, count, *sizes) for method in given.method]


def _procedures(
    family: str, grids: dict[str, Sweeps], intervals: Sequence[IntervalOptions | None]
) -> list[tuple[str, Procedure]]:
    """What cannot apply, such as CML to Marshall–Olkin, has no cell."""
    found, reasons = [], set()
    for name, grid in grids.items():
        for options, interval in product(_combinations(grid), intervals):
            if "code" in options:
                estimator = make_estimator(family).as_method(UserEstimator, **options)
            else:
                kind = AutoGamma if options.get("gamma") == "auto" else METHODS[options["method"]]
                if reason := kind.obstacle(FAMILIES[family], options.get("solver", "exact")):
                    reasons.add(reason)
                    continue
                estimator = make_estimator(family, **options)
            if interval and (
                reason := INTERVAL_METHODS[interval.method].obstacle(estimator)
                or contamination_obstacle(estimator.family, interval.contamination)
            ):
                reasons.add(reason)
            else:
                found.append((name, Procedure(estimator, interval)))
    if not found:
        raise ValueError(f"no estimator applies to {family}: {'; '.join(sorted(reasons))}")
    return list(dict.fromkeys(found))  # `default` and its value are the same γ


def _combinations(grids: Sweeps) -> list[dict[str, Any]]:
    return [dict(zip(grids, values, strict=True)) for values in product(*grids.values())]


def _sample_columns(population: Population, outliers: str) -> dict[str, Any]:
    # Rounded, so that a τ that went to θ and back reads as it was typed.
    model = population.copula
    tau, first, *second = (round(value, 8) + 0.0 for value in (model.tau, *model.values))
    return {
        "family": model.name,
        "tau": tau,
        "parameter": first,
        "parameter2": second[0] if second else None,
        "outliers": outliers,
        "epsilon": population.epsilon,
        "n": population.n,
    }


def _fit_columns(name: str, procedure: Procedure) -> dict[str, Any]:
    estimator, kernel = procedure.estimator, procedure.estimator.kernel
    mmd = {
        "kernel": kernel.profile,
        "transform": kernel.transform.name,
        "gamma": None if estimator.chooses_gamma else kernel.gamma,
        "exponent": kernel.exponent,
        "solver": estimator.solver,
        "start": str(estimator.start),
    }
    interval = {"interval": procedure.interval.method} if procedure.interval else {}
    return {"estimator": name} | (mmd if estimator.takes_kernel else dict.fromkeys(mmd)) | interval
