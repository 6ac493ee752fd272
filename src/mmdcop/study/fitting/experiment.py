"""An experiment, with its grids written out as cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from numbers import Real
from typing import Any

from mmdcop.study.fitting.columns import FIT_KEYS, OF_MMD
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.methods.method import IntervalOptions
from mmdcop.study.populations.replicates import Population
from mmdcop.study.user_code.function import UserFunction

NO_OUTLIERS = "none"
OWN = "own"  # in the column `interval`, for a function that keeps its own where ours cannot be made
# Every table has these and the keys of MMD, blank where they do not apply.
OF_SOURCES = ("family", "tau", "parameter", "parameter2")


@dataclass(frozen=True)
class Part:
    """The cells of one family under one scenario: every population with every procedure."""

    outliers: str
    populations: tuple[Population, ...]
    estimators: tuple[str, ...]  # the name of each procedure's estimator
    procedures: tuple[Procedure, ...]


@dataclass(frozen=True)
class Experiment:
    """Every population of each part is fitted by every procedure of that part."""

    name: str
    seed: int
    replications: int
    parts: tuple[Part, ...]
    estimands: tuple[Estimand, ...] = (TAU,)
    typed: tuple[str, ...] = ()  # keys that have a column only if the experiment gives them
    topped_up: tuple[int, ...] = ()  # the replicates of each cell, if any has more than the rest
    # These are in no key.
    left_out: tuple[str, ...] = field(default=(), repr=False)  # which cells cannot exist, and why
    refits_failures: bool = field(default=False, repr=False)
    erratic: tuple[str, ...] = field(default=(), repr=False)  # estimators that gave two answers

    @property
    def fits(self) -> int:
        return sum(self.replications_by_cell) // len(self.estimands)

    @cached_property
    def replications_by_cell(self) -> tuple[int, ...]:
        fits = sum(len(part.populations) * len(part.procedures) for part in self.parts)
        return self.topped_up or (self.replications,) * (fits * len(self.estimands))

    @cached_property
    def interval(self) -> IntervalOptions | None:
        """One of the intervals that the experiment asks for, which differ only in their method."""
        requests = (procedure.request for part in self.parts for procedure in part.procedures)
        return next((each.interval for each in requests if each.interval), None)

    @cached_property
    def varied(self) -> dict[str, list[Any]]:
        """The values of each name that the experiment's scenarios vary."""
        found: dict[str, dict[Any, None]] = {}
        for population in (population for part in self.parts for population in part.populations):
            for name, value in population.outliers.varied if population.outliers else ():
                found.setdefault(name, {})[value] = None
        return {name: list(values) for name, values in found.items()}

    @cached_property
    def functions(self) -> list[UserFunction]:
        """The user's own functions behind any part of the experiment."""
        callers: list[Any] = []
        for part in self.parts:
            callers += [*part.procedures, *part.populations]
        return list({function: None for each in callers for function in each.functions})

    @cached_property
    def measures(self) -> list[str]:
        """The columns of the measures that any procedure has, beyond the errors of its estimate."""
        procedures = (procedure for part in self.parts for procedure in part.procedures)
        return list({each.column: None for procedure in procedures for each in procedure.measures})

    @cached_property
    def drawn_columns(self) -> tuple[str, ...]:
        """The columns about a sample or its estimand that only some experiments have."""
        sources = {each.source for part in self.parts for each in part.populations}
        found = {key: None for source in sources for key in source.settings()}
        others = [key for key in found if key not in (*OF_SOURCES, "serial")]
        typed = [key for key in ("serial", "margins", "estimand") if key in self.typed]
        return (*others, *typed, *self.varied)

    @property
    def shows_estimates(self) -> bool:
        """The table shows the estimand's mean and true value if no setting gives them."""
        return bool({*self.drawn_columns} - {"serial", "margins", *self.varied})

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
        for key, values in (self.options | self.varied).items():
            if key == "fitted_family" or not all(isinstance(value, Real) for value in values):
                found.add(key)
        return found

    def has(self, column: str) -> bool:
        return any(cell.get(column) is not None for cell in self.cells())

    def cells(self) -> Iterator[dict[str, Any]]:
        """Give the first columns of the experiment's table, row by row."""
        names = [
            {"estimand": each.name} if "estimand" in self.typed else {} for each in self.estimands
        ]
        for part in self.parts:
            fits = list(map(self._fit_columns, part.estimators, part.procedures))
            for population in part.populations:
                drawn = self._sample_columns(population, part.outliers)
                yield from (drawn | name | fit for fit in fits for name in names)

    def members(self) -> Iterator[tuple[Population, Procedure]]:
        """Give the population and the procedure behind each of the `cells`."""
        for part in self.parts:
            for population, procedure, _ in product(
                part.populations, part.procedures, self.estimands
            ):
                yield population, procedure

    def _sample_columns(self, population: Population, outliers: str) -> dict[str, Any]:
        known = population.source.settings() | {"margins": str(population.margin)}
        columns = {key: known.get(key) for key in OF_SOURCES}
        columns |= {"outliers": outliers, "epsilon": population.epsilon, "n": population.n}
        for name, value in population.outliers.varied if population.outliers else ():
            known[name] = (str if name in self.texts else float)(value)
        return columns | {key: known.get(key) for key in self.drawn_columns}

    def _fit_columns(self, name: str, procedure: Procedure) -> dict[str, Any]:
        known = procedure.method.settings()
        interval = procedure.request.interval
        columns = {"estimator": name} | {key: known.get(key) for key in OF_MMD}
        columns |= {"interval": interval.method if interval else OWN} if self.interval else {}
        for key in self.options:
            is_blank = key not in known or (key == "fitted_family" and not known[key])
            columns[key] = None if is_blank else (str if key in self.texts else float)(known[key])
        return columns
