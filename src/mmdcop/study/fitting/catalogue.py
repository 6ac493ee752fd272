"""The columns of an experiment's table, each declared once.

Tables, figures, captions and the page ask here what a column means. None of them goes by its
position or by the form of its name, so a user's names are only names.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from mmdcop.study.measures.measure import Measure
from mmdcop.study.settings import Role, Setting


@dataclass(frozen=True)
class Catalogue:
    """The settings and the measures of one table."""

    settings: tuple[Setting, ...]  # one that may merely follow from another comes after it
    measures: tuple[Measure, ...]
    options: tuple[str, ...] = ()  # the settings that are options of an estimator
    varied: tuple[str, ...] = ()  # the settings that a scenario varies

    def names(self, *roles: Role) -> list[str]:
        """Name the settings that have these roles, or else all."""
        return [each.name for each in self.settings if not roles or each.role in roles]

    def setting(self, name: str) -> Setting:
        return self._settings[name]

    def measure(self, name: str) -> Measure:
        return self._measures[name]

    def has(self, setting: Setting) -> bool:
        """Say whether the table has this setting, and not just an option of the same name."""
        found = self._settings.get(setting.name)
        return found is not None and found.role is setting.role

    def followers(self, names: Iterable[str]) -> list[str]:
        """Name the other settings that may change with these, as a parameter does with τ."""
        given = set(names)
        found = set(given)
        while more := {each.name for each in self.settings if found & {*each.follows}} - found:
            found |= more
        return [name for name in self.names() if name in found - given]

    def header(self, name: str) -> str:
        """Name a column of ours in a file. If a user has taken the name, it gains an underscore."""
        while name in self._taken:
            name += "_"
        return name

    def value_header(self, measure: Measure) -> str:
        return measure.name if measure.is_users else self.header(measure.name)

    def error_header(self, measure: Measure) -> str:
        """Name the column of a measure's Monte Carlo standard error."""
        name = f"{self.value_header(measure)}_se"
        return name if measure.is_users else self.header(name)

    def missing_header(self, measure: Measure) -> str:
        """Name the column that counts the successful fits which a measure leaves out."""
        name = f"{measure.same_fits_as or measure.name}_missing"
        return name if measure.is_users else self.header(name)

    @cached_property
    def _settings(self) -> dict[str, Setting]:
        return {each.name: each for each in self.settings}

    @cached_property
    def _measures(self) -> dict[str, Measure]:
        return {each.name: each for each in self.measures}

    @cached_property
    def _taken(self) -> set[str]:
        own = (each.name for each in self.measures if each.is_users)
        return {*self._settings, *(header for name in own for header in headers_of(name))}


def headers_of(own_measure: str) -> list[str]:
    """Name the columns that a measure of the user's may need."""
    return [own_measure, f"{own_measure}_se", f"{own_measure}_missing"]
