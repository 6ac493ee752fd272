"""Say in words what the outliers of a scenario are, to end the sentence "The outliers were …"."""

from collections.abc import Iterable, Mapping
from typing import Any

from mmdcop._utils.names import choose
from mmdcop._utils.text import listed, symbol
from mmdcop.copulas import FAMILIES
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.fields import as_list
from mmdcop.study.populations.outliers import Box, Shape

MOST_LISTED = 8  # numbers; of more, the count and the range are given
MISSING = {
    "random": "single values that are missing, at random in each column",
    "high": "values that are missing from the other columns wherever the first is highest",
}


def described(scenario: Scenario) -> str:
    return _shape(scenario, scenario.typed_shape)


def varied_values(scenario: Scenario) -> str:
    """Say which values each varied name takes."""
    grids = [f"{name} = {values_in_words(grid)}" for name, grid in scenario.vary.items()]
    return listed(grids, len(grids)) if grids else ""


def values_in_words(values: Iterable[Any], unit: str = "") -> str:
    """List a few values, and give the count and the range of many."""
    values = list(dict.fromkeys(values))
    if len(values) > MOST_LISTED and all(isinstance(each, int | float) for each in values):
        return f"{_text(min(values))} to {_text(max(values))}{unit} ({len(values)} values)"
    *others, last = map(_text, values)
    return (f"{', '.join(others)} or {last}" if others else last) + unit


def _shape(shape: Shape, typed: Mapping[str, Any]) -> str:
    text = _words(
        shape, typed[shape.kind], has_names=isinstance(shape, Scenario) and bool(shape.vary)
    )
    if typed.get("columns") is not None:
        text += f", in the columns {_text(as_list(typed['columns']))} only, counted from 0"
    return text


def _words(shape: Shape, given: Any, has_names: bool) -> str:
    if shape.box and not has_names and (square := _square(shape.box)):
        return f"drawn uniformly from {square}"
    if shape.copula:
        family = FAMILIES[shape.copula.family].label
        values = [f"{symbol(key)} = {_text(x)}" for key, x in given.items() if key != "family"]
        return f"drawn from the {family} copula with {listed(values)}"
    if shape.push:
        axis = "u" if shape.push.u else "v"
        return f"made from clean points by drawing {axis} anew, uniformly from {_text(given[axis])}"
    if shape.mixture:
        pairs = zip(shape.mixture.root, given, strict=True)
        parts = (f"{_shape(each, keys)} (weight {keys.get('weight', 1)})" for each, keys in pairs)
        return f"each, at random, {', or '.join(parts)}"
    if shape.missing:
        return MISSING[choose(given, MISSING, "kind")]
    words = getattr(getattr(shape, shape.kind), "words", f"of the shape “{shape.kind}”")
    if isinstance(given, Mapping):
        return words.format(**{key: _text(value) for key, value in given.items()})
    return words.format(*map(_text, as_list(given)))


def _square(box: Box) -> str | None:
    """Name a box that is the whole square, or a square in one of its corners."""
    width, height = (round(high - low, 12) for low, high in (box.u, box.v))
    if width == height == 1:
        return "the whole unit square"
    across = "left" if box.u[0] == 0 else "right" if box.u[1] == 1 else ""
    up = "bottom" if box.v[0] == 0 else "top" if box.v[1] == 1 else ""
    if across and up and width == height:
        return f"a square of side {width:g} in the {up}-{across} corner"
    return None


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f"−{text[1:]}" if text[:1] == "-" and text[1:2].isdigit() else text
