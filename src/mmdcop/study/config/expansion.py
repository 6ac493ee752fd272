"""Expand an experiment's grids into cells."""

import math
from itertools import product
from typing import Any

from mmdcop._utils.names import choose
from mmdcop.study.config.errors import ConfigError, at
from mmdcop.study.config.procedures import Procedures
from mmdcop.study.config.schema import MAX_CELLS, MAX_SAMPLE_CELLS, Config
from mmdcop.study.config.trials import Trials, try_estimands, try_margins, try_scenario
from mmdcop.study.fitting.experiment import NO_OUTLIERS, Experiment, Part
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.registry import sources_of
from mmdcop.study.populations.replicates import Population
from mmdcop.study.populations.source import Source


def expand(name: str, config: Config) -> Experiment:
    block: Any = config.experiments[name]
    path = ("experiments", name)
    with at(*path, "outliers"):
        shapes = _shapes(block, config)
    procedures = Procedures(name, config)
    with at(*path):
        per_population = len(shapes) * procedures.most
        # First from the keys alone, since making the sources could itself take long.
        _check_size(block, _most_sources(block), max(block.d or [2]), per_population)
        sources = sources_of(block)
        _check_size(block, len(sources), max(source.d for source in sources), per_population)
        if block.margins and sources[0].is_raw:
            raise ValueError("margins have no meaning beside `sample`, whose rows have their own")
    with at(*path, "margins"):
        try_margins(block.margins)
    with at(*path, "estimand"):
        try_estimands(block.estimand, sources)

    parts = []
    trials = Trials(config, name)
    for alike in _by_family_and_width(sources):
        grid = product(block.n, alike, block.margins or [None], block.epsilon)
        populations = tuple(Population(source, eps, n, margin) for n, source, margin, eps in grid)
        for key, shape in shapes.items():
            if shape:
                try_scenario(key, shape, populations, name)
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
    """Group the sources to which the same procedures apply."""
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


def _check_size(block: Any, sources: int, d: int, per_population: int) -> None:
    cells = sources * per_population * len(block.estimand) * len(block.margins or [None])
    cells *= len(block.epsilon) * len(block.n)
    if max(block.n) * d > MAX_SAMPLE_CELLS:
        raise ValueError(f"n·d is {max(block.n) * d:,}; the limit is {MAX_SAMPLE_CELLS:,}")
    if cells > MAX_CELLS:
        raise ValueError(f"the grid has {cells:,} cells; the limit is {MAX_CELLS:,}")


def _most_sources(block: Any) -> int:
    grids = [block.family, block.tau, *block.params.values(), block.serial]
    grids += [block.d, block.correlation]
    return math.prod(len(grid or [None]) for grid in grids)
