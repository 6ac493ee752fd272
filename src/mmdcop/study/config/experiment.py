"""Expand an experiment's grids into cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils.names import choose
from mmdcop.study.config.errors import ConfigError, at
from mmdcop.study.config.procedures import Procedures
from mmdcop.study.config.schema import FIT_KEYS, MAX_CELLS, MAX_SAMPLE_CELLS, Config
from mmdcop.study.config.trials import Trials
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.models import family_of, pair_copulas
from mmdcop.study.own.messages import Failed
from mmdcop.study.own.snapshot import Snapshot
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.registry import sources_of
from mmdcop.study.populations.replicates import Population
from mmdcop.study.populations.source import Source
from mmdcop.study.simulation.procedure import Procedure

NO_OUTLIERS = "none"
# Every table has these, blank where they do not apply.
OF_SOURCES = ("family", "tau", "parameter", "parameter2")
OF_MMD = ("kernel", "transform", "gamma", "exponent", "solver", "start")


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
    estimands: tuple[Estimand, ...] = (TAU,)
    typed: tuple[str, ...] = ()  # keys that have a column only if the experiment gives them
    # These are in no key.
    refits_failures: bool = field(default=False, repr=False)
    erratic: tuple[str, ...] = field(default=(), repr=False)  # see `trials.Trial.is_repeatable`

    @property
    def fits(self) -> int:
        return self.replications * sum(len(p.populations) * len(p.procedures) for p in self.parts)

    @cached_property
    def code(self) -> list[Snapshot]:
        """The user's own, behind any part of it."""
        found = (own_code(part.shape, part.populations, part.procedures) for part in self.parts)
        return list(dict.fromkeys(code for each in found for code in each))

    @cached_property
    def measures(self) -> list[str]:
        """The columns of those that any procedure has, beyond the errors of its estimate."""
        procedures = (procedure for part in self.parts for procedure in part.procedures)
        return list({each.column: None for procedure in procedures for each in procedure.measures})

    @cached_property
    def drawn_columns(self) -> tuple[str, ...]:
        """Those that only some experiments have, and that describe a sample or its estimand."""
        sources = {each.source for part in self.parts for each in part.populations}
        found = {key: None for source in sources for key in source.settings()}
        others = [key for key in found if key not in (*OF_SOURCES, "serial")]
        return (*others, *(key for key in ("serial", "margins", "estimand") if key in self.typed))

    @property
    def shows_estimates(self) -> bool:
        """Whether its table has the estimand's mean and true value, which no setting then gives."""
        return bool({*self.drawn_columns} - {"serial", "margins"})

    @cached_property
    def options(self) -> dict[str, list[Any]]:
        """The values of each column that only some estimators have."""
        found: dict[str, list[Any]] = {"fitted_family": []} if "fitted_family" in self.typed else {}
        for procedure in (procedure for part in self.parts for procedure in part.procedures):
            for key, value in procedure.method.settings().items():
                is_an_option = key == "fitted_family" and not procedure.method.family and value
                if key not in FIT_KEYS or is_an_option:
                    found.setdefault(key, []).append(value)
        return found

    @property
    def added(self) -> tuple[str, ...]:
        """All the columns that only some experiments have."""
        return (*self.drawn_columns, *self.options)

    @cached_property
    def texts(self) -> set[str]:
        """The added columns that hold text. An option's holds numbers only if all are numbers."""
        source = self.parts[0].populations[0].source
        found = {key for key, value in source.settings().items() if isinstance(value, str)}
        found |= {"margins", "estimand"} & {*self.typed}
        for key, values in self.options.items():
            if key == "fitted_family" or not all(isinstance(value, Real) for value in values):
                found.add(key)
        return found

    def has(self, column: str) -> bool:
        return any(cell.get(column) is not None for cell in self.cells())

    def cells(self) -> Iterator[dict[str, Any]]:
        """The first columns of the experiment's table, row by row."""
        names = [
            {"estimand": each.name} if "estimand" in self.typed else {} for each in self.estimands
        ]
        for part in self.parts:
            fits = list(map(self._fit_columns, part.estimators, part.procedures))
            for population in part.populations:
                drawn = self._sample_columns(population, part.outliers)
                yield from (drawn | name | fit for fit in fits for name in names)

    def members(self) -> Iterator[tuple[Shape | None, Population, Procedure]]:
        """What each of the `cells` is made by."""
        for part in self.parts:
            for population, procedure, _ in product(
                part.populations, part.procedures, self.estimands
            ):
                yield part.shape, population, procedure

    def _sample_columns(self, population: Population, outliers: str) -> dict[str, Any]:
        known = population.source.settings() | {"margins": str(population.margin)}
        columns = {key: known.get(key) for key in OF_SOURCES}
        columns |= {"outliers": outliers, "epsilon": population.epsilon, "n": population.n}
        return columns | {key: known.get(key) for key in self.drawn_columns}

    def _fit_columns(self, name: str, procedure: Procedure) -> dict[str, Any]:
        known = procedure.method.settings()
        interval = procedure.wishes.interval
        columns = {"estimator": name} | {key: known.get(key) for key in OF_MMD}
        columns |= {"interval": interval.method} if interval else {}
        for key in self.options:
            is_blank = key not in known or (key == "fitted_family" and not known[key])
            columns[key] = None if is_blank else (str if key in self.texts else float)(known[key])
        return columns


def own_code(
    shape: Shape | None, populations: Sequence[Population], procedures: Sequence[Procedure]
) -> list[Snapshot]:
    found = [code for each in (*procedures, *populations) for code in each.code]  # type: ignore[attr-defined]
    return list(dict.fromkeys([*found, *(shape.sources() if shape else [])]))


def expand(name: str, config: Config) -> Experiment:
    block: Any = config.experiments[name]
    path = ("experiments", name)
    with at(*path, "outliers"):
        shapes = _shapes(block, config)
    procedures = Procedures(name, config)
    with at(*path):
        _refuse_huge(block, len(shapes) * procedures.most)
        sources = sources_of(block)
        _check_sizes(block, sources, len(shapes) * procedures.most)
    with at(*path, "estimand"):
        _check_estimands(block.estimand, sources)

    parts = []
    trials = Trials(config, name)
    for alike in _by_family_and_width(sources):
        with at(*path, "outliers"):
            _check_shapes(shapes, alike[0].d)
        grid = product(block.n, alike, block.margins or [None], block.epsilon)
        populations = tuple(Population(source, eps, n, margin) for n, source, margin, eps in grid)
        with at(*path, "estimators"):
            found = procedures.for_source(alike[0])
        names = tuple(estimator for estimator, _ in found)
        tried = trials.timed(found, populations[0])
        parts += [Part(key, shape, populations, names, tried) for key, shape in shapes.items()]
    with at(*path, "estimators"):
        procedures.check_all_used({each for part in parts for each in part.estimators}, sources[0])

    optional = ("serial", "margins", "estimand", "fitted_family")
    experiment = Experiment(
        name,
        config.seed,
        block.replications,
        tuple(parts),
        estimands=block.estimand,
        typed=tuple(key for key in optional if key in block.model_fields_set),
        refits_failures=config.refit == "failures",
        erratic=tuple(sorted(trials.erratic)),
    )
    for key in experiment.options.keys() & {*experiment.drawn_columns, *block.measures}:
        raise ConfigError(f"experiments.{name}: an option, {key!r}, has the name of another column")
    return experiment


def _by_family_and_width(sources: list[Source]) -> list[list[Source]]:
    """The same procedures apply to all the sources of a group."""
    groups: dict[tuple[Any, int], list[Source]] = {}
    for source in sources:
        groups.setdefault((source.settings().get("family"), source.d), []).append(source)
    return list(groups.values())


def _shapes(block: Any, config: Config) -> dict[str, Shape | None]:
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


def _check_shapes(shapes: dict[str, Shape | None], d: int) -> None:
    for name, shape in shapes.items():
        rng = np.random.default_rng(0)
        try:
            if shape:
                shape.apply(rng.random((10, d)), np.arange(5), rng)
        except Exception as error:  # the user's own code may raise anything
            raise ValueError(f"{name} cannot spoil {d} columns: {error}") from None


def _check_estimands(estimands: Sequence[Estimand], sources: list[Source]) -> None:
    truths = {(family_of(each.truth), each.d): each.truth for each in sources if each.truth}
    for estimand, truth in product(estimands, truths.values()):
        pairs = pair_copulas(truth) if estimand.is_parameter else None
        if pairs and estimand.name not in pairs[0].params:
            has = " and ".join(pairs[0].params)
            raise ValueError(f"{family_of(truth)} has no parameter {estimand.name}, only {has}")
        try:
            is_known = not estimand.code or np.isfinite(estimand.of(truth)).all()
        except Failed as error:
            raise ValueError(f"it failed for the true copula: {error.failure.summary}") from None
        if not is_known:
            raise ValueError(f"{estimand.name} is not a finite number for the true copula")


def _refuse_huge(block: Any, per_population: int) -> None:
    """Before the sources are made, which could itself take long."""
    grids = [block.family, block.tau, *block.params.values(), block.serial]
    _refuse_cells(
        block, int(np.prod([len(grid or [None]) for grid in grids], dtype=float)), per_population
    )


def _check_sizes(block: Any, sources: list[Source], per_population: int) -> None:
    _refuse_cells(block, len(sources), per_population)
    n, d = max(block.n), max(source.d for source in sources)
    if n * d > MAX_SAMPLE_CELLS:
        raise ValueError(f"n·d is {n * d:,}; the limit is {MAX_SAMPLE_CELLS:,}")
    if block.margins and sources[0].is_raw:
        raise ValueError("margins have no meaning beside `sample`, whose rows have their own")


def _refuse_cells(block: Any, sources: int, per_population: int) -> None:
    cells = sources * per_population * len(block.estimand) * len(block.margins or [None])
    cells *= len(block.epsilon) * len(block.n)
    if cells > MAX_CELLS:
        raise ValueError(f"the grid has {cells:,} cells; the limit is {MAX_CELLS:,}")
