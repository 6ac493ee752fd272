"""Put the settings and the measures of a table into words."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from mmdcop._utils.text import MATH, symbol
from mmdcop.copulas import FAMILIES
from mmdcop.study import settings
from mmdcop.study.analysis.csv_files import digits_to_tell_apart
from mmdcop.study.analysis.table import Table
from mmdcop.study.analysis.view import Shown
from mmdcop.study.config.schema import Config
from mmdcop.study.config.selection import Comparison
from mmdcop.study.figures.looks import Look, estimator_looks, scenario_descriptions, scenario_labels
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.measures.measure import Measure

DIGITS = 7  # of a setting's value, unless two values need more to differ
COMPARED = "{} ÷ that {}", "{} − that {}"
COMPARED_IN_SENTENCE = "ratio of the {} to that {}", "difference of the {} from that {}"


@dataclass(frozen=True)
class Labels:
    """The words for one table, or for some of its rows."""

    columns: Catalogue
    looks: Mapping[str, Look]  # by estimator
    scenarios: Mapping[str, str]
    descriptions: Mapping[str, str]  # of the scenarios' outliers
    digits: Mapping[str, int]  # by setting
    # These depend on the rows.
    families: tuple[str, ...] = ()  # which give the parameters their symbols
    estimand: str = "τ"
    options: Mapping[str, Mapping[str, list[Any]]] = field(default_factory=dict)  # in each label

    @classmethod
    def of(cls, config: Config, table: Table) -> Self:
        numeric = [each.name for each in table.columns.settings if each.holds is not str]
        digits = {key: digits_to_tell_apart(table.frame[key], DIGITS) for key in numeric}
        words = scenario_labels(config), scenario_descriptions(config)
        return cls(table.columns, estimator_looks(config), *words, digits).about(table.settings)

    def about(self, rows: pd.DataFrame) -> Self:
        names = (
            rows["estimand"].dropna().unique() if self.columns.has(settings.ESTIMAND) else ["tau"]
        )
        options = {}
        for name in rows["estimator"].dropna().unique():
            label = self.looks[name].label
            keys = [
                key for key in self.columns.names(settings.Role.ESTIMATOR) if f"{{{key}}}" in label
            ]
            own = rows[rows["estimator"] == name] if keys else rows
            values = {
                key: own[key].dropna().unique().tolist() for key in keys if key != "estimator"
            }
            options[name] = {
                key: each for key, each in values.items() if each and _has_place(label, key)
            }
        return replace(
            self,
            families=tuple(rows["family"].dropna().unique()),
            estimand=self.estimand_called(names[0]) if len(names) == 1 else "the estimate",
            options={**self.options, **options},
        )

    def axis(self, key: str) -> str:
        """Name a setting along an axis, or over a column."""
        if label := self.columns.setting(key).label:
            return label.format(**self._symbols(self.families))
        return key if len(key) == 1 else key[0].upper() + key[1:]

    def symbol(self, key: str) -> str:
        """Name a setting within a sentence."""
        return self.columns.setting(key).symbol.format(**self._symbols(self.families)) or key

    def noun(self, key: str) -> str:
        """Name a setting in full within a sentence, as in "the sample size n"."""
        if not self.columns.setting(key).label:
            return key
        name = self.axis(key)
        return (
            name
            if within_sentence(name) == name
            else f"the {within_sentence(name).replace(',', '')}"
        )

    def plain(self, key: str, value: Any) -> str:
        """Write a value for a place under a heading that names its setting."""
        setting = self.columns.setting(key)
        if pd.isna(value):
            return "–"
        if setting == settings.ESTIMATOR:
            return self.estimator(value)
        if setting == settings.OUTLIERS:
            return self.scenarios[value]
        if setting == settings.ESTIMAND:
            return self.estimand_called(value)
        if isinstance(value, str):
            return setting.names.get(value, value)
        return f"{value:.{self.digits.get(key, DIGITS)}g}".replace("-", "−")

    def value(self, key: str, value: Any, families: Iterable[str] = ()) -> str:
        """Write a value with its setting, as a legend does."""
        return self._filled(self.columns.setting(key).phrase, key, value, families)

    def in_sentence(self, key: str, value: Any) -> str:
        if (key, value) == ("outliers", settings.NO_OUTLIERS):
            return "clean samples"
        setting = self.columns.setting(key)
        return self._filled(setting.in_sentence or setting.phrase, key, value, ())

    def estimator(self, name: str, values: Mapping[str, Any] | None = None) -> str:
        """Fill an estimator's label with its options. One that varies stands as all its values."""
        parts = self.looks[name].label.split(MATH)
        texts = {}
        for key, known in self.options.get(name, {}).items():
            shown = [values[key]] if values and key in values else known
            if len(shown) > 2 and self.columns.setting(key).holds is not str:
                texts[key] = f"{self.plain(key, min(shown))} to {self.plain(key, max(shown))}"
            else:
                texts[key] = " or ".join(self.plain(key, each) for each in shown)
        parts[::2] = [
            re.sub(r"\{([^{}]*)\}", lambda found: texts.get(found[1], found[0]), part)
            for part in parts[::2]
        ]
        return MATH.join(parts)

    def row(self, row: Mapping[str, Any], keys: Iterable[str], separator: str = ", ") -> str:
        """Name a row by these of its settings."""
        values = {key: row[key] for key in keys if pd.notna(row[key])}
        families = [row["family"]] if pd.notna(row["family"]) else []
        in_label = self.options.get(values["estimator"], {}) if "estimator" in values else {}
        texts = {
            key: self.value(key, x, families) for key, x in values.items() if key not in in_label
        }
        if "estimator" in values:
            texts["estimator"] = self.estimator(values["estimator"], values)
        if "outliers" not in texts or len(texts) == 1 or values["outliers"] == settings.NO_OUTLIERS:
            return ", ".join(texts.values())
        # Beside anything else, a scenario says that it is one, since it may have a family's name.
        scenario = texts.pop("outliers")
        return f"{', '.join(texts.values())}{separator}outliers: {scenario}"

    def measure(self, measure: Measure) -> str:
        if measure.is_users:
            return measure.label or measure.name
        return measure.label.format(**self._symbols(self.families), estimand=self.estimand)

    def quantity(self, shown: Shown, is_compared: bool = True, in_sentence: bool = False) -> str:
        """Name what an axis shows, as in "Worst bias of τ at ε = 0.05"."""
        quantity = shown.quantity
        if quantity.label and (is_compared or not quantity.comparison):
            return f"“{quantity.label}”" if in_sentence else quantity.label
        return self.definition(shown, is_compared, in_sentence)

    def definition(self, shown: Shown, is_compared: bool = True, in_sentence: bool = False) -> str:
        """Name what an axis shows in our own words, whatever its label."""
        quantity = shown.quantity
        name = self.measure(shown.measure)
        if (quantity.worst_over or in_sentence) and not shown.measure.is_users:
            name = within_sentence(name)
        if quantity.worst_over:
            name = f"{'worst-case' if in_sentence else 'Worst'} {name}"
        if fixed := {key: quantity.where[key][0] for key in quantity.fixes}:
            name += f" {self._at(fixed)}"
        if is_compared and quantity.comparison:
            ratio, difference = COMPARED_IN_SENTENCE if in_sentence else COMPARED
            form = ratio if quantity.comparison.is_ratio else difference
            return form.format(name, self.reference(quantity.comparison))
        return name

    def the(self, shown: Shown) -> str:
        """Name what an axis shows within a sentence, with its article if it takes one."""
        return "the " * (not shown.quantity.label) + self.quantity(shown, in_sentence=True)

    def reference(self, comparison: Comparison) -> str:
        """Name the cell that others are compared with, as in "of CML" or "at ε = 0"."""
        return self._at(comparison.settings)

    def _at(self, values: Mapping[str, Any]) -> str:
        name = values.get("estimator")
        in_label = self.options.get(name, {}) if name else {}
        others = [key for key in values if key != "estimator" and key not in in_label]
        parts = [f"of {self.estimator(name, values)}"] if name else []
        if others:
            is_numeric = self.columns.setting(others[0]).holds is not str
            texts = ", ".join(self.in_sentence(key, values[key]) for key in others)
            parts.append(f"{'at' if is_numeric else 'for'} {texts}")
        return " ".join(parts)

    def _filled(self, template: str, key: str, value: Any, families: Iterable[str]) -> str:
        own = replace(self, families=tuple(families)) if families else self
        return template.format(symbol=own.symbol(key), value=self.plain(key, value))

    @staticmethod
    def estimand_called(name: str) -> str:
        return settings.ESTIMAND.names.get(name, symbol(name))

    @staticmethod
    def _symbols(families: Iterable[str]) -> dict[str, str]:
        by_family = [[symbol(name) for name in FAMILIES[each].param_ranges] for each in families]
        return {
            key: " or ".join({name: None for names in by_family for name in names[k : k + 1]})
            or "the parameter"
            for k, key in enumerate(("parameter", "parameter2"))
        }


def within_sentence(label: str) -> str:
    """Take the capital off one of our labels, unless it starts with a name or an abbreviation."""
    return label[0].lower() + label[1:] if re.match(r"[A-Z][a-z]+\b(?![–'])", label) else label


def _has_place(label: str, key: str) -> bool:
    """Say whether a label has this option in braces, outside its mathematics."""
    return any(f"{{{key}}}" in part for part in label.split(MATH)[::2])
