"""Expand an experiment's grids into cells."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product, takewhile
from numbers import Real
from typing import Any, TypeAlias

from mmdcop._utils.names import choose
from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.data.ranks import Samples
from mmdcop.estimators.bandwidth import AutoGamma
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import METHODS, make_estimator
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.intervals.subsampling import default_subsample_size
from mmdcop.inference.uncertainty import check_options, contamination_obstacle
from mmdcop.study.config.errors import ConfigError, at
from mmdcop.study.config.schema import MAX_CELLS, SAME_FAMILY, Config, ExperimentBlock, MmdOptions
from mmdcop.study.simulation.job import IntervalOptions, Procedure
from mmdcop.study.simulation.outliers import Shape
from mmdcop.study.simulation.replicates import Population, Replicates
from mmdcop.study.simulation.snapshot import Snapshot
from mmdcop.study.simulation.user_code import RETURNED_NAN, UserEstimator
from mmdcop.study.simulation.workers import Pool

NO_OUTLIERS = "none"
TRIAL_SAMPLES = 8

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

    @property
    def fits(self) -> int:
        return self.replications * sum(len(p.populations) * len(p.procedures) for p in self.parts)

    @cached_property
    def code(self) -> list[Snapshot]:
        """The user's own, behind any estimator or scenario."""
        estimators = (each.estimator for part in self.parts for each in part.procedures)
        found = [each.code for each in estimators if isinstance(each, UserEstimator)]
        found += [code for part in self.parts if part.shape for code in part.shape.sources()]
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

    parts = []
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
            names, procedures = zip(*found, strict=True)
        _try_functions(found, Replicates(config.seed, populations[0], None))
        parts += [Part(key, shape, populations, names, procedures) for key, shape in shapes.items()]
    added: list[str] = [key for key in ("serial", "fitted_family") if key in block.model_fields_set]
    added += [key for each in grids for key in config.estimators[each].options]
    return Experiment(name, config.seed, block.replications, tuple(parts), (*dict.fromkeys(added),))


def _try_functions(procedures: list[tuple[str, Procedure]], replicates: Replicates) -> None:
    """Once for each estimator and family. To fail on some samples is allowed; on all, a mistake."""
    for (name, family), procedure in {(n, p.estimator.family): p for n, p in procedures}.items():
        if isinstance(own := procedure.estimator, UserEstimator):
            with Pool(1):
                trials = (_trial(own, replicates, k) for k in range(TRIAL_SAMPLES))
                problems = list(takewhile(bool, trials))
            if len(problems) == TRIAL_SAMPLES:
                where = f"estimators.{name}.function: {own.code.reference!r}"
                raise ConfigError(f"{where} failed for {family.name}: {problems[-1]}")


def _trial(estimator: UserEstimator, replicates: Replicates, number: int) -> str:
    """What went wrong, if anything. A NaN is the function's own way to report a hard sample."""
    estimator.search(batch := Batch(Samples.rank(replicates.sample(number)[None]), [number]))
    if not (failure := batch.failures.get(0)) or failure.cause == RETURNED_NAN:
        return ""
    last_line = failure.details.strip().rpartition("\n")[2]
    return last_line if failure.cause in last_line else failure.cause


def _snapshot(name: str, reference: str) -> Snapshot:
    try:
        return Snapshot.of(reference)
    except Exception as error:  # the user's own code may raise anything
        problem = f"{type(error).__name__}: {error}"
        raise ConfigError(f"estimators.{name}.function: {reference!r} failed: {problem}") from None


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
            code = _snapshot(name, estimator.function)
            grids[name] = {"code": (code,), "options": own, "timeout": (estimator.timeout,)}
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
