"""Choose the colour, the marker and the dash of each line.

Each stands for one value throughout a figure. No two lines have the same marker and the same dash,
so that a print in grey can be read.
"""

from itertools import product
from typing import Any, TypeAlias

import pandas as pd

from mmdcop._utils.palette import MARKERS
from mmdcop.plots.style import DASHES, other_look
from mmdcop.study.analysis.layout import Layout, value_numbers
from mmdcop.study.figures.labels import Labels

MOST_LINES = 32
# Each has the same colour in every figure.
NAMED_VALUES = ("gaussian", "exp_l2", "exp_l1", "inv_l2", "random", "kendall", "inv_l1")

Look: TypeAlias = dict[str, Any]  # the keywords of `Axes.plot`


def line_looks(firsts: pd.DataFrame, layout: Layout, labels: Labels) -> list[Look]:
    """Choose a look for each line, given one of its rows."""
    estimators = [labels.looks[name] for name in firsts["estimator"]]
    is_named = "estimator" in layout.of_lines or not layout.of_lines
    variants = value_numbers(firsts, [key for key in layout.of_lines if key != "estimator"])
    if _goes_by_estimator(firsts, layout, max(variants)):
        looks = [{"color": each.color, "marker": each.marker} for each in estimators]
        dashes = variants if any(variants) else [each.place for each in estimators]
        dashes = dashes if len(firsts) > 1 else [0]
        is_open = [bool(variant % 2) for variant in variants]
        # A lone point has no dash, so beyond a filled and an open one, the markers differ too.
        for look, variant in zip(looks, variants, strict=True):
            if variant > 1 and look["marker"] in MARKERS:
                place = MARKERS.index(look["marker"]) + 3 * (variant // 2)
                look["marker"] = MARKERS[place % len(MARKERS)]
    else:
        numbers = value_numbers(firsts, layout.lines, skip_blank=False)
        dashes = value_numbers(firsts, [layout.dashes]) if layout.dashes else numbers
        is_open = [bool(layout.dashes and dash % 2) for dash in dashes]
        if len(layout.lines) == 1 and set(firsts[layout.lines[0]]) <= set(NAMED_VALUES):
            numbers = [NAMED_VALUES.index(value) for value in firsts[layout.lines[0]]]
        looks = [other_look(number) for number in numbers]

    found: list[Look] = []
    for look, estimator, dash, has_open_marker in zip(
        looks, estimators, dashes, is_open, strict=True
    ):
        stated = estimator.stated if is_named else {}
        look = _unlike(look | {"linestyle": DASHES[dash % len(DASHES)]} | stated, found, stated)
        found.append(look | {"markerfacecolor": "white" if has_open_marker else look["color"]})
    return found


def estimator_look(name: str, labels: Labels) -> Look:
    look = labels.looks[name]
    return {"color": look.color, "markerfacecolor": look.color, "marker": look.marker}


def _goes_by_estimator(firsts: pd.DataFrame, layout: Layout, last_variant: int) -> bool:
    """Colours go to the variants of an estimator only if there are too many to dash."""
    if not layout.lines:
        return layout.dashes in (None, "estimator") or firsts["estimator"].nunique() == 1
    return "estimator" in layout.lines and (
        last_variant < len(DASHES) or firsts["estimator"].nunique() > last_variant / 2
    )


def _unlike(look: Look, others: list[Look], stated: dict[str, str]) -> Look:
    """Change the marker or the dash of a look that another has, keeping what the config states."""
    taken = {(each["marker"], each["linestyle"]) for each in others}
    markers = [look["marker"], *MARKERS]
    dashes = [look["linestyle"], *(() if "linestyle" in stated else DASHES)]
    ways = (
        product(markers, dashes)
        if "marker" in stated
        else (p[::-1] for p in product(dashes, markers))
    )
    marker, dash = next((each for each in ways if each not in taken), (markers[0], dashes[0]))
    return look | {"marker": marker, "linestyle": dash}
