"""Decide whether an experiment, a scenario or a figure is the paper's, ours or the user's."""

from enum import StrEnum
from functools import cache
from typing import Any

from mmdcop.study.config import paper
from mmdcop.study.config.expansion import expand
from mmdcop.study.config.schema import Config
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.settings import NO_OUTLIERS

# The key `ours` would change which runs have this experiment, so no config gives it that.
OURS_BY_NAME = ("interval_methods",)


class Origin(StrEnum):
    PAPER = "paper"
    CHANGED = "changed"  # it has the name of one of the paper's, and another design
    OURS = "ours"
    USER = "user"

    @property
    def is_from_paper(self) -> bool:
        return self in (Origin.PAPER, Origin.CHANGED)


def claimed_origin(name: str, config: Config) -> Origin:
    """Give the origin of an experiment by its name and its keys, as if it were unchanged."""
    if config.experiments[name].ours or name in OURS_BY_NAME:
        return Origin.OURS
    return Origin.PAPER if name in paper.EXPERIMENTS and name not in paper.OURS else Origin.USER


def origin_of_experiment(experiment: Experiment, config: Config) -> Origin:
    claimed = claimed_origin(experiment.name, config)
    is_changed = claimed is Origin.PAPER and not has_design_of_claims(experiment)
    return Origin.CHANGED if is_changed else claimed


def origin_of_scenario(name: str, config: Config) -> Origin:
    scenario = config.outliers[name]
    if scenario.ours:
        return Origin.OURS
    if name not in paper.OUTLIERS:
        return Origin.USER
    is_same = scenario.definition() == _paper_config().outliers[name].definition()
    return Origin.PAPER if is_same and not scenario.vary else Origin.CHANGED


def has_design_of_claims(experiment: Experiment) -> bool:
    """Say whether an experiment has just the fits that the paper's claims are about.

    More replicates, another seed, and added scenarios, estimators or solvers do not change that.
    """
    name = experiment.name
    return name in paper.EXPERIMENTS and _design(experiment) == _expected(name, is_slice=False)


def is_slice_of_claims(experiment: Experiment) -> bool:
    """Say whether an experiment over γ has just the cells from which the best γ is chosen."""
    name = experiment.name
    return name in paper.SURFACES and _design(experiment) == _expected(name, is_slice=True)


def _design(experiment: Experiment) -> dict[Any, Any]:
    """Give all that decides the fits of the paper's estimators under its scenarios."""
    found = {}
    for part in experiment.parts:
        if part.outliers in (NO_OUTLIERS, *paper.OUTLIERS):
            fits = {
                (name, procedure.method, procedure.request)
                for name, procedure in zip(part.estimators, part.procedures, strict=True)
                if name in paper.ESTIMATORS
                and procedure.method.settings().get("solver", paper.SOLVER) == paper.SOLVER
            }
            found[part.outliers, frozenset(part.populations)] = fits
    return found


@cache
def _expected(name: str, is_slice: bool) -> dict[Any, Any]:
    block = paper.EXPERIMENTS[name] | (paper.SLICE if is_slice else {})
    config = Config.model_validate({**_PAPER, "experiments": {name: block}})
    return _design(expand(name, config))


@cache
def _paper_config() -> Config:
    return Config.model_validate(_PAPER)


# A seed is no part of a design.
_PAPER = {"seed": 0, "outliers": paper.OUTLIERS, "estimators": paper.ESTIMATORS}
