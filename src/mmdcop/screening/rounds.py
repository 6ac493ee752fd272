"""The one loop that sets data aside, for pairs, vines and matrices alike.

Each round fits a robust pilot to what is kept, and judges everything by that fit. What fails is
placed on the scale of the others' ranks, so it can come back in a later round.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from mmdcop._utils.progress import counted
from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family

# (some samples, what is kept of them) → what passes. After the axis of the samples, there is a
# Boolean for each row, or for each cell.
Judge: TypeAlias = Callable[[Array, Array], Array]

# Verdicts seldom change after these many rounds, except for a row that goes in and out for ever.
FIRST_ROUNDS = 4
LAST_ROUNDS = 2


@dataclass(frozen=True)
class Rounds:
    """A stage of the loop is some rounds with one kind of pilot."""

    judge: Judge
    most_rounds: int
    starts_afresh: bool = False  # whether all that the earlier stages set aside first comes back


def screen(stages: Iterable[Rounds], is_free: Array) -> Array:
    """Run the stages, and mark what is kept in the end.

    `is_free` is False for what a certain finding has set aside.
    """
    is_kept = is_free.copy()
    for stage in stages:
        if stage.starts_afresh:
            is_kept = is_free.copy()
        moving = np.arange(len(is_free))  # the samples whose verdicts still change
        for _ in counted(range(stage.most_rounds), "Outliers"):
            passes = stage.judge(moving, is_kept[moving]) & is_free[moving]
            has_changed = (passes != is_kept[moving]).reshape(len(moving), -1).any(axis=1)
            is_kept[moving] = passes
            moving = moving[has_changed]
            if not len(moving):
                break
    return is_kept


def stages_of(judge: Callable[..., Array], families: Sequence[Family]) -> list[Rounds]:
    """List the stages of a `Judge` that first takes the families which its pilot may be of.

    A flexible family could explain outliers away, so the Gaussian one stands in for it at first.
    Its own rounds then let honest extremes come back.
    """
    first = [FAMILIES["gaussian"] if f.screens_after_gaussian else f for f in families]
    stages = [Rounds(partial(judge, list(dict.fromkeys(first))), FIRST_ROUNDS)]
    if first != list(families):
        stages.append(Rounds(partial(judge, list(families)), LAST_ROUNDS))
    return stages
