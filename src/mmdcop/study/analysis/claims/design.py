"""Tell whether an experiment is still the paper's.

More replicates, another seed, and added scenarios or estimators do not change it.
"""

from typing import Any, Literal

import pandas as pd

from mmdcop.estimators.mmd import Mmd
from mmdcop.study.analysis.claims import paper
from mmdcop.study.analysis.estimates import cell_table
from mmdcop.study.config import load_untried
from mmdcop.study.fitting.experiment import NO_OUTLIERS, Experiment
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.methods.one_family import OneFamily

SCENARIOS = (NO_OUTLIERS, *paper.OUTLIERS)


def relation_to_paper(experiment: Experiment) -> Literal["whole", "slice"] | None:
    """Say whether an experiment is the paper's whole one, or a slice of it, or neither."""
    name = experiment.name
    if name not in paper.EXPERIMENTS:
        return None
    design = _design(experiment)
    if design == _design(_expanded(name, paper.EXPERIMENTS[name])):
        return "whole"
    if name not in paper.SURFACES:
        return None
    sliced = _expanded(name, paper.SURFACES[name] | paper.SLICE)
    return "slice" if design == _design(sliced) else None


def paper_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Keep the cells of the paper's estimators, solver and scenarios."""
    by_schedule = cells["solver"].isna() | (cells["solver"] == "descent")
    is_theirs = cells["estimator"].isin(paper.ESTIMATORS) & cells["outliers"].isin(SCENARIOS)
    return cells[is_theirs & by_schedule]


def _expanded(name: str, block: dict[str, Any]) -> Experiment:
    config = {
        "seed": 0,  # it is no part of a design
        "outliers": paper.OUTLIERS,
        "estimators": paper.ESTIMATORS,
        "experiments": {name: block},
    }
    return load_untried(overrides=config).experiments[name]


def _design(experiment: Experiment) -> tuple[list[str], set[str]]:
    """Give an experiment's cells, and what the names in them stand for."""
    # These come from a user's estimators and scenarios.
    added_options = {*experiment.options, *experiment.varied} - set(experiment.typed)
    cells = paper_cells(cell_table(experiment)).drop(columns=list(added_options))
    rows = cells.to_csv(index=False, float_format="%.5g").splitlines()
    meanings = set()
    for part in experiment.parts:
        if part.outliers in SCENARIOS:
            shapes = {each.outliers and each.outliers.definition for each in part.populations}
            meanings |= {f"{part.outliers} {shape}" for shape in shapes}
            for name, procedure in zip(part.estimators, part.procedures, strict=True):
                if name in paper.ESTIMATORS:
                    meanings.add(f"{name} {_settings(procedure)}")
    return sorted(rows), meanings


def _settings(procedure: Procedure) -> str:
    """Describe the settings that a table of cells does not show."""
    if not isinstance(procedure.method, OneFamily):
        return "is another estimator under one of the paper's names"
    estimator = procedure.method.estimator
    settings = estimator.method + (
        f" {estimator.start_range}" if isinstance(estimator, Mmd) else ""
    )
    if interval := procedure.request.interval:
        settings += f" {interval.method} {interval.confidence_level}"
        settings += f" {interval.n_resamples} {interval.subsample_size}"
    return settings
