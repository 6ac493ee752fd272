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
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.replicates import Population
from mmdcop.study.user_code.function import UserFunction

NO_OUTLIERS = "none"
# Every table has these and the keys of MMD, blank where they do not apply.
OF_SOURCES = ("family", "tau", "parameter", "parameter2")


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
    """Every population of each part is fitted by every procedure of that part."""

    name: str
    seed: int
    replications: int
    parts: tuple[Part, ...]
    estimands: tuple[Estimand, ...] = (TAU,)
    typed: tuple[str, ...] = ()  # keys that have a column only if the experiment gives them
    # These are in no key.
    refits_failures: bool = field(default=False, repr=False)
    erratic: tuple[str, ...] = field(default=(), repr=False)  # estimators that gave two answers

    @property
    def fits(self) -> int:
        return self.replications * sum(len(p.populations) * len(p.procedures) for p in self.parts)

    @cached_property
    def functions(self) -> list[UserFunction]:
        """The user's own functions behind any part of it."""
        callers: list[Any] = []
        for part in self.parts:
            callers += [*part.procedures, *part.populations, part.shape]
        return list({function: None for each in callers if each for function in each.functions})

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
        """Give the first columns of the experiment's table, row by row."""
        names = [
            {"estimand": each.name} if "estimand" in self.typed else {} for each in self.estimands
        ]
        for part in self.parts:
            fits = list(map(self._fit_columns, part.estimators, part.procedures))
            for population in part.populations:
                drawn = self._sample_columns(population, part.outliers)
                yield from (drawn | name | fit for fit in fits for name in names)

    def members(self) -> Iterator[tuple[Shape | None, Population, Procedure]]:
        """Give the outliers, the population and the procedure behind each of the `cells`."""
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
        interval = procedure.request.interval
        columns = {"estimator": name} | {key: known.get(key) for key in OF_MMD}
        columns |= {"interval": interval.method} if interval else {}
        for key in self.options:
            is_blank = key not in known or (key == "fitted_family" and not known[key])
            columns[key] = None if is_blank else (str if key in self.texts else float)(known[key])
        return columns
