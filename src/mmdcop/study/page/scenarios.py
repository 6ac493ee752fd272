"""Say in words what a scenario does to the points that it spoils."""

from collections.abc import Mapping
from typing import Any

from mmdcop._utils.names import choose
from mmdcop._utils.text import listed, symbol
from mmdcop.copulas import FAMILIES
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.fields import as_list

# Each is filled with what the config has under its key.
WORDS = {
    "box": "the spoilt points are drawn uniformly from the box with {}",
    "segment": "the spoilt points are drawn uniformly along the segment {}",
    "point": "the spoilt points all lie at {}",
    "near": "the spoilt points are drawn uniformly from a box of side 0.001 about {}",
    "copula": "the spoilt points are drawn from the {}",
    "mixture": "each spoilt point follows one of these, at random: {}",
    "function": "the spoilt points are drawn by the function {}",
    "edit": "the spoilt points are changed by the function {}",
    "reflect": "the coordinate {} of each spoilt point is reflected about one half",
    "push": "each spoilt point is moved so that it has {}",
    "shuffle": "the spoilt points swap their values of {} at random",
    "cells": "in each column, the spoilt values move into the range of quantiles {}",
    "code": "the spoilt rows hold the code {}",
    "scale": "the spoilt rows are multiplied by {}",
    "missing": "{}",
}
MISSING = {
    "random": "in each column, the spoilt values are missing at random",
    "high": "the other columns are missing wherever the first is highest",
}


def described(scenario: Scenario) -> str:
    grids = [f"{name} = {values_in_words(grid)}" for name, grid in scenario.vary.items()]
    return _shape(scenario.typed_shape) + (f", where {listed(grids, 9)}" if grids else "")


def values_in_words(values: Any) -> str:
    """List a few values, and give the count and the range of many."""
    values = list(dict.fromkeys(values))
    if len(values) > 8 and not any(isinstance(each, str) for each in values):
        return f"{_text(min(values))} to {_text(max(values))} ({len(values)} values)"
    *others, last = map(_text, values)
    return f"{', '.join(others)} or {last}" if others else last


def _shape(typed: Mapping[str, Any]) -> str:
    kind = next(key for key in WORDS if typed.get(key) is not None)
    text = WORDS[kind].format(_argument(kind, typed[kind]))
    if typed.get("columns") is not None:
        text += f", in the columns {_text(as_list(typed['columns']))} only, counted from 0"
    return text


def _argument(kind: str, given: Any) -> str:
    if kind in ("box", "push"):
        return " and ".join(f"{axis} in {_text(ends)}" for axis, ends in given.items() if ends)
    if kind == "segment":
        return f"from {_text(given['from'])} to {_text(given['to'])}"
    if kind == "copula":
        family = FAMILIES[choose(given["family"], FAMILIES, "family")].label
        values = [f"{symbol(key)} = {_text(x)}" for key, x in given.items() if key != "family"]
        return f"{family} copula with {listed(values)}"
    if kind == "mixture":
        return "; or ".join(f"(weight {each.get('weight', 1)}) {_shape(each)}" for each in given)
    return MISSING[choose(given, MISSING, "kind")] if kind == "missing" else _text(given)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    text = f"{value:.7g}" if isinstance(value, float) else str(value)
    return f"−{text[1:]}" if text[:1] == "-" and text[1:2].isdigit() else text
