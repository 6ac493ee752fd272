"""A whole config, checked and expanded."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from mmdcop.copulas import copula
from mmdcop.names import choose
from mmdcop.study.config import reading
from mmdcop.study.config.errors import at
from mmdcop.study.config.experiment import NO_OUTLIERS, Experiment, expand
from mmdcop.study.config.figures import PAPER_FIGURES, checked_plot
from mmdcop.study.config.schema import Config, Plot
from mmdcop.study.files import File
from mmdcop.study.simulation.replicates import Population, Replicates
from mmdcop.types import Array

OTHER_OUTPUTS = ("timing", "sgd_vs_descent", "best_gamma", "outlier_gallery", *PAPER_FIGURES)


@dataclass(frozen=True)
class Study:
    config: Config
    as_typed: dict[str, Any]  # all files merged
    experiments: dict[str, Experiment]  # those that run
    sources: dict[str, list[str]]  # by figure, the experiments that it is drawn from
    plots: dict[str, Plot]  # of the experiments that get a figure of their own name
    timed: bool

    @property
    def results(self) -> Path:
        return Path(self.config.output) / "results"

    @property
    def figures(self) -> Path:
        return Path(self.config.output) / "figures"

    def replicate(
        self,
        number: int,
        *,
        family: str,
        n: int,
        outliers: str = NO_OUTLIERS,
        epsilon: float = 0.0,
        **params: float,
    ) -> tuple[Array, int]:
        """The sample of one replicate, and the `rng` with which `mmdcop.fit` repeats its fits.

        The copula is given as in the config: by `tau`, or by its parameters.
        """
        name = choose(outliers, [*self.config.outliers, NO_OUTLIERS], "scenario")
        population = Population(copula(family, **params), float(epsilon), int(n))
        replicates = Replicates(self.config.seed, population, self.config.outliers.get(name))
        return replicates.sample(int(number)), replicates.seed("fit", int(number))


def load(*files: File, overrides: Mapping[str, Any] | None = None) -> Study:
    """Later files change earlier ones, and `overrides` change them all."""
    as_typed: dict[str, Any] = reduce(
        reading.merge, [*map(reading.read, files), overrides or {}], {}
    )
    with at():
        config = Config.model_validate(as_typed)
    _check_names(config)
    selected = _selected(config)
    experiments = {name: expand(name, config) for name in config.experiments if name in selected}
    if config.timing and "timing" in selected:
        with at("timing", "tau"):
            for family in config.timing.family:
                copula(family, tau=config.timing.tau)

    sources = {name: figure.sources(experiments) for name, figure in PAPER_FIGURES.items()}
    sources = {name: names for name, names in sources.items() if names}
    plots = {}
    for name, experiment in experiments.items():
        plot = config.experiments[name].plot
        if plot or not any(name in names for names in sources.values()):
            with at("experiments", name, "plot"):
                plots[name], sources[name] = checked_plot(plot or Plot(), experiment), [name]
    return Study(config, as_typed, experiments, sources, plots, "timing" in selected)


def _selected(config: Config) -> set[str]:
    names = [*config.experiments, *(["timing"] if config.timing else [])]
    with at("only"):
        only = {choose(name, names, "experiment") for name in config.only or names}
    with at("skip"):
        return only - {choose(name, names, "experiment") for name in config.skip or ()}


def _check_names(config: Config) -> None:
    """Some file systems ignore case, and so do references to a name."""
    for section, reserved in {
        "experiments": set(OTHER_OUTPUTS) - {"interval_methods"} | {"readme"},
        "outliers": {"all", NO_OUTLIERS},
        "estimators": {"all"},
    }.items():
        taken = {name: name for name in reserved}
        for name in getattr(config, section):
            with at(section, name):
                if name.lower() in taken:
                    raise ValueError(f"the name {taken[name.lower()]!r} is taken; choose another")
            taken[name.lower()] = name
