"""An experiment, with its grids written out as cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

from mmdcop.study import settings
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.measures.measure import Score
from mmdcop.study.measures.registry import MEASURES, SCORES
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.methods.method import IntervalOptions
from mmdcop.study.populations.replicates import Population
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import OF_MMD, OF_SOURCES, OWN, Role, Setting, own_setting
from mmdcop.study.user_code.function import UserFunction

Cell: TypeAlias = dict[str, Any]  # the value of each setting, or None where it does not apply


@dataclass(frozen=True)
class Part:
    """The cells of one family under one scenario: every population with every procedure."""

    outliers: str
    populations: tuple[Population, ...]
    estimators: tuple[str, ...]  # the name of each procedure's estimator
    procedures: tuple[Procedure, ...]


@dataclass(frozen=True)
class LeftOut:
    """Cells of an estimator that cannot exist."""

    estimator: str
    population: str
    reason: str
    interval: str | None = None  # if only that cannot be made
    keeps_own_interval: bool = False  # in place of the one that cannot be made


@dataclass(frozen=True)
class Experiment:
    """Every population of each part is fitted by every procedure of that part."""

    name: str
    seed: int
    replications: int
    parts: tuple[Part, ...]
    estimands: tuple[Estimand, ...] = (TAU,)
    typed: tuple[str, ...] = ()  # keys that shape the table by being given at all
    topped_up: tuple[int, ...] = ()  # the replicates of each cell, if any has more than the rest
    # These are in no key.
    left_out: tuple[LeftOut, ...] = field(default=(), repr=False)
    refits_failures: bool = field(default=False, repr=False)
    erratic: tuple[str, ...] = field(default=(), repr=False)  # estimators that gave two answers
    # Estimators with the number of their options' settings that were tried twice, and that of all.
    partly_tried: tuple[tuple[str, int, int], ...] = field(default=(), repr=False)

    @property
    def fits(self) -> int:
        return sum(self.replications_by_cell) // len(self.estimands)

    @cached_property
    def replications_by_cell(self) -> tuple[int, ...]:
        fits = sum(len(part.populations) * len(part.procedures) for part in self.parts)
        return self.topped_up or (self.replications,) * (fits * len(self.estimands))

    @property
    def procedures(self) -> list[Procedure]:
        return [procedure for part in self.parts for procedure in part.procedures]

    @property
    def populations(self) -> list[Population]:
        return [population for part in self.parts for population in part.populations]

    @property
    def sources(self) -> list[Source]:
        return list({population.source: None for population in self.populations})

    @property
    def estimators(self) -> list[str]:
        return list({name: None for part in self.parts for name in part.estimators})

    @property
    def scenarios(self) -> list[str]:
        return list({part.outliers: None for part in self.parts})

    @cached_property
    def interval(self) -> IntervalOptions | None:
        """One of the intervals that the experiment asks for, which differ only in their method."""
        return next(
            (each.request.interval for each in self.procedures if each.request.interval), None
        )

    @cached_property
    def functions(self) -> list[UserFunction]:
        """The user's own functions behind any part of the experiment."""
        callers: list[Any] = []
        for part in self.parts:
            callers += [*part.procedures, *part.populations]
        return list({function: None for each in callers for function in each.functions})

    @property
    def scores(self) -> list[Score]:
        """The measures that are worked out as the fits are made, with one of each name."""
        return list({each.name: each for p in self.procedures for each in p.measures}.values())

    @property
    def has_own_estimator(self) -> bool:
        return any(procedure.method.function for procedure in self.procedures)

    @property
    def has_many_columns(self) -> bool:
        return any(source.d > 2 for source in self.sources)

    @property
    def shows_estimates(self) -> bool:
        """The table shows the estimand's mean and true value if no setting gives them."""
        return bool(self._of_sources) or "estimand" in self.typed

    @cached_property
    def columns(self) -> Catalogue:
        """The settings and the measures of the experiment's table, a user's own among them."""
        scores = self.scores
        taken = {score.name for score in scores}
        kinds = (kind for kind in MEASURES if kind not in SCORES and kind.name not in taken)
        others = filter(None, (kind.for_table(self) for kind in kinds))

        truth = [settings.PARAMETER, settings.PARAMETER2]
        truth.insert(0 if "tau" in self.typed else 2, settings.TAU)
        declared = (
            *self._if_typed(settings.ESTIMAND),
            *self._of_sources,
            *self._if_typed(settings.MARGINS),
            *(settings.FAMILY, settings.OUTLIERS, *self._varied),
            *(settings.EPSILON, settings.N, *truth, *self._if_typed(settings.SERIAL)),
            settings.ESTIMATOR,
            *sorted(self._options, key=lambda each: each.name != settings.FITTED_FAMILY.name),
            *self._interval,
            *OF_MMD,
        )
        return Catalogue(
            declared,
            (*others, *scores),
            options=tuple(each.name for each in self._options),
            varied=tuple(each.name for each in self._varied),
        )

    def has(self, setting: str) -> bool:
        """Say whether any cell has a value for it."""
        return any(cell.get(setting) is not None for cell in self.cells())

    def cells(self) -> Iterator[Cell]:
        """Give the first columns of the experiment's table, in the order of its rows."""
        names = [
            {"estimand": each.name} if "estimand" in self.typed else {} for each in self.estimands
        ]
        of_samples = (
            *(*OF_SOURCES, settings.OUTLIERS, settings.EPSILON, settings.N),
            *self._of_sources,
            *self._if_typed(settings.SERIAL, settings.MARGINS, settings.ESTIMAND),
            *self._varied,
        )
        of_fits = (settings.ESTIMATOR, *OF_MMD, *self._interval, *self._options)
        users = {each.name for each in (*self._options, *self._varied)} - {"fitted_family"}
        for part in self.parts:
            fits = [
                _cell(of_fits, {"estimator": name} | self._told_apart(procedure.settings()), users)
                for name, procedure in zip(part.estimators, part.procedures, strict=True)
            ]
            for population in part.populations:
                drawn = _cell(
                    of_samples, {"outliers": part.outliers} | population.settings(), users
                )
                yield from (drawn | name | fit for fit in fits for name in names)

    def members(self) -> Iterator[tuple[Population, Procedure]]:
        """Give the population and the procedure behind each of the `cells`."""
        for part in self.parts:
            for population, procedure, _ in product(
                part.populations, part.procedures, self.estimands
            ):
                yield population, procedure

    def _told_apart(self, known: dict[str, Any]) -> dict[str, Any]:
        """Put quotes about a text, if its option also has a value that is written the same."""
        return {
            name: f'"{value}"'
            if isinstance(value, str) and (name, value) in self._as_text
            else value
            for name, value in known.items()
        }

    @cached_property
    def _as_text(self) -> set[tuple[str, str]]:
        """Each option of a user's function, with how its values that are no text are written."""
        functions = filter(None, (procedure.method.function for procedure in self.procedures))
        options = (pair for function in functions for pair in function.options)
        return {(name, str(value)) for name, value in options if not isinstance(value, str)}

    def _if_typed(self, *optional: Setting) -> list[Setting]:
        return [each for each in optional if each.name in self.typed]

    @property
    def _interval(self) -> list[Setting]:
        return [settings.INTERVAL] if self.interval or OWN in self.typed else []

    @cached_property
    def _of_sources(self) -> list[Setting]:
        """The settings that only some kinds of population have."""
        usual = {each.name for each in (*OF_SOURCES, settings.SERIAL)}
        declared = {each.name: each for source in self.sources for each in source.declares}
        values = _collected(source.settings() for source in self.sources)
        return [
            declared.get(name) or own_setting(name, Role.SAMPLE, values[name])
            for name in values
            if name not in usual
        ]

    @cached_property
    def _varied(self) -> list[Setting]:
        values = _collected(
            dict(each.outliers.varied) for each in self.populations if each.outliers
        )
        return [own_setting(name, Role.SAMPLE, values[name], "outliers") for name in values]

    @cached_property
    def _options(self) -> list[Setting]:
        """The settings that only some estimators have."""
        family = settings.FITTED_FAMILY
        found = {family.name: family} if family.name in self.typed else {}
        values = _collected(procedure.method.settings() for procedure in self.procedures)
        for method in (procedure.method for procedure in self.procedures):
            for name, value in method.settings().items():
                if name == family.name and value and not method.family:
                    found[name] = replace(family, follows=("family", "estimator"))
                elif name not in (*found, family.name, *(each.name for each in OF_MMD)):
                    found[name] = own_setting(name, Role.ESTIMATOR, values[name], "estimator")
        return list(found.values())


def _collected(mappings: Iterator[dict[str, Any]]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for mapping in mappings:
        for name, value in mapping.items():
            values.setdefault(name, []).append(value)
    return values


def _cell(columns: tuple[Setting, ...], known: dict[str, Any], users: set[str]) -> Cell:
    """Take the value of each setting. For one of the `users` own, None is a value too."""

    def value_of(setting: Setting) -> Any:
        value = known.get(setting.name)
        is_users = setting.name in known and setting.name in users
        return None if value is None and not is_users else setting.holds(value)

    return {setting.name: value_of(setting) for setting in columns}
