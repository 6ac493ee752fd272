"""Tell whether an experiment is still the paper's.

More replicates, another seed, and added scenarios or estimators do not change it.
"""

from typing import Literal

import pandas as pd

from mmdcop.study.analysis.estimates import cell_table
from mmdcop.study.config.experiment import NO_OUTLIERS, Experiment
from mmdcop.study.config.schema import PAPER_SCENARIOS
from mmdcop.study.files import digest
from mmdcop.study.methods.fixed import Fixed

ESTIMATORS = ("cml", "itau", "mmd_identity", "mmd_probit")
SCENARIOS = (NO_OUTLIERS, *PAPER_SCENARIOS)

# `fingerprint` of each experiment in the shipped config. A test keeps the two in step.
PAPER = {
    "outlier_types": "287c911302b42d4f54fc",
    "families": "f633ae7823ea7611155e",
    "sample_size": "86f8bd6df9f9fc1ece5c",
    "gamma_gaussian": "580f2703ef5bac9f9d70",
    "gamma_families": "85f55aba140901acf618",
    "gamma_marshall_olkin": "1dfa0ddc1f099481e510",
    "intervals": "7f68349acf64233c8847",
}
# Cut to the cells that choose γ: 5 % outliers, a random start and the Gaussian kernel.
SLICES = {
    "gamma_gaussian": "5d19f95ae4dc2d766c53",
    "gamma_families": "964b9d42521a89fdfa20",
    "gamma_marshall_olkin": "382e6a285c28ced94a13",
}


def paper_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """MMD by `descent`, since the paper's optimiser is part of what it claims."""
    by_schedule = cells["solver"].isna() | (cells["solver"] == "descent")
    return cells[
        cells["estimator"].isin(ESTIMATORS) & cells["outliers"].isin(SCENARIOS) & by_schedule
    ]


def fingerprint(experiment: Experiment) -> str:
    cells = paper_cells(cell_table(experiment))
    options = set(experiment.options) - set(experiment.typed)  # of estimators that a user added
    rows = cells.drop(columns=list(options)).to_csv(index=False, float_format="%.5g").splitlines()
    settings = set()
    for part in experiment.parts:
        if part.outliers in SCENARIOS:
            settings.add(f"{part.outliers} {part.shape and part.shape.definition()}")
            for name, procedure in zip(part.estimators, part.procedures, strict=True):
                if name in ESTIMATORS:
                    if not isinstance(procedure.method, Fixed):
                        return "another estimator under one of the paper's names"
                    estimator, interval = procedure.method.estimator, procedure.wishes.interval
                    chosen = interval and list(vars(interval).values())[:4]
                    settings.add(f"{name} {estimator.method} {estimator.start_range} {chosen}")
    return digest(sorted(rows), sorted(settings))


def relation_to_paper(experiment: Experiment) -> Literal["whole", "slice"] | None:
    """None for any other experiment."""
    if experiment.name not in PAPER:
        return None
    found = fingerprint(experiment)
    if found == PAPER[experiment.name]:
        return "whole"
    return "slice" if found == SLICES.get(experiment.name) else None
