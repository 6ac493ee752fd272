"""Expand an experiment's grids into cells."""

import math
from itertools import product
from typing import Any

from mmdcop._utils.names import choose
from mmdcop.study.config.errors import at
from mmdcop.study.config.names import check_users_names
from mmdcop.study.config.procedures import Procedures
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.config.schema import MAX_CELLS, MAX_SAMPLE_CELLS, Config
from mmdcop.study.config.top_ups import topped_up
from mmdcop.study.fitting.experiment import Experiment, Part
from mmdcop.study.populations.outliers import Outliers
from mmdcop.study.populations.registry import sources_of
from mmdcop.study.populations.replicates import Population
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import NO_OUTLIERS, OWN


def expand(name: str, config: Config) -> Experiment:
    block: Any = config.experiments[name]
    path = ("experiments", name)
    with at(*path, "outliers"):
        scenarios = _scenarios(block, config)
    procedures = Procedures(name, config)
    with at(*path):
        kinds = sum(scenario.combinations if scenario else 1 for scenario in scenarios.values())
        # First from the keys alone, since making the sources could itself take long.
        _check_size(block, _most_sources(block), max(block.d or [2]), kinds * procedures.most)
        sources = sources_of(block)
        _check_size(block, len(sources), max(each.d for each in sources), kinds * procedures.most)
        if block.margins and sources[0].is_raw:
            raise ValueError("margins have no meaning beside `sample`, whose rows have their own")
    variants: dict[str, list[Outliers | None]] = {}
    for key, scenario in scenarios.items():
        with at("outliers", key):
            variants[key] = [*scenario.variants()] if scenario else [None]

    parts = []
    for alike in _by_family_and_width(sources):
        with at(*path, "estimators"):
            names, applied = zip(*procedures.for_source(alike[0]), strict=True)
        for key, kinds_of_outliers in variants.items():
            grid = product(
                block.n, alike, block.margins or [None], kinds_of_outliers, block.epsilon
            )
            populations = (
                Population(source, eps, n, margin, outliers)
                for n, source, margin, outliers, eps in grid
            )
            parts.append(Part(key, tuple(populations), names, applied))
    with at(*path, "estimators"):
        procedures.check_all_used({each for part in parts for each in part.estimators}, sources[0])

    optional = ("serial", "margins", "estimand", "fitted_family")
    typed = [key for key in optional if key in block.model_fields_set]
    typed += ["tau"] if block.tau else []
    typed += [OWN] if block.intervals and OWN in block.intervals.method else []
    experiment = Experiment(
        name,
        config.seed,
        block.replications,
        tuple(parts),
        estimands=block.estimand,
        typed=tuple(typed),
        left_out=tuple(procedures.left_out),
        refits_failures=config.refit == "failures",
    )
    with at(*path):
        check_users_names(experiment.columns)
    return topped_up(experiment, block.top_up)


def _by_family_and_width(sources: list[Source]) -> list[list[Source]]:
    """Group the sources to which the same procedures apply."""
    groups: dict[tuple[Any, int], list[Source]] = {}
    for source in sources:
        groups.setdefault((source.settings().get("family"), source.d), []).append(source)
    return list(groups.values())


def _scenarios(block: Any, config: Config) -> dict[str, Scenario | None]:
    names = [
        choose(name, [*config.outliers, "all", NO_OUTLIERS], "scenario") for name in block.outliers
    ]
    if "all" in names:
        # A scenario that varies is a study in itself, so it must be asked for by name.
        names = [name for name, each in config.outliers.items() if not each.vary or name in names]
    if set(names) <= {NO_OUTLIERS} and any(block.epsilon):
        raise ValueError(f"epsilon > 0 needs a scenario among {', '.join(config.outliers)}, or all")
    if set(names) - {NO_OUTLIERS} and "epsilon" not in block.model_fields_set:
        raise ValueError("outliers need their share too; add `epsilon`, such as 0.05")
    return {name: config.outliers.get(name) for name in names or [NO_OUTLIERS]}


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
