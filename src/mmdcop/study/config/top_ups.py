"""Give more replicates to the cells that an experiment's `top_up` names."""

from collections.abc import Sequence
from dataclasses import replace

from mmdcop.study.config.errors import at, item
from mmdcop.study.config.schema import TopUp
from mmdcop.study.config.selection import checked_where
from mmdcop.study.fitting.experiment import Experiment


def topped_up(experiment: Experiment, top_ups: Sequence[TopUp]) -> Experiment:
    """Give each cell, with all its estimands, the most replicates that anything asks for it."""
    if not top_ups:
        return experiment
    cells = list(experiment.cells())
    counts = [experiment.replications] * len(cells)
    for number, top_up in enumerate(top_ups):
        with at("experiments", experiment.name, item("top_up", number), "where"):
            where = checked_where(top_up.where, experiment.columns, cells)
            found = [
                k for k, cell in enumerate(cells) if all(cell[key] in where[key] for key in where)
            ]
            if not found:
                raise ValueError(f"no cell has all these values: {where}")
        for index in found:
            counts[index] = max(counts[index], top_up.replications)
    width = len(experiment.estimands)
    by_fit = (max(counts[first : first + width]) for first in range(0, len(cells), width))
    return replace(experiment, topped_up=tuple(count for count in by_fit for _ in range(width)))
