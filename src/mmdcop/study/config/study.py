"""A whole config, checked and expanded."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.study.config import notices, reading
from mmdcop.study.config.errors import ConfigError, at
from mmdcop.study.config.expansion import expand
from mmdcop.study.config.figures import PAPER_FIGURES, checked_plot
from mmdcop.study.config.schema import Config, Drawing, ExperimentBlock, Plot, Scenario
from mmdcop.study.fitting.experiment import NO_OUTLIERS, Experiment
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.storage.files import File
from mmdcop.study.user_code.snapshot import Snapshot
from mmdcop.study.user_code.watcher import sharing_a_worker

OTHER_OUTPUTS = ("timing", "sgd_vs_descent", "best_gamma", "outlier_gallery", *PAPER_FIGURES)


@dataclass(frozen=True)
class Study:
    """A config that has been checked. Made by `load`."""

    config: Config
    as_typed: dict[str, Any]  # all files merged
    experiments: dict[str, Experiment]  # those that run
    sources: dict[str, list[str]]  # by figure, the experiments that it is drawn from
    plots: dict[str, Plot]  # of the experiments that get a figure of their own name
    timed: bool
    notices: tuple[str, ...]  # what the user should hear before the run

    @property
    def results(self) -> Path:
        return self.config.results

    @property
    def figures(self) -> Path:
        return Path(self.config.output) / "figures"

    @property
    def scenarios(self) -> dict[str, Scenario]:
        """The scenarios that the run draws outliers from."""
        parts = (part for experiment in self.experiments.values() for part in experiment.parts)
        used = {part.outliers for part in parts if any(p.epsilon for p in part.populations)}
        return {name: shape for name, shape in self.config.outliers.items() if name in used}

    @property
    def widths(self) -> dict[str, int]:
        """The fewest columns that each scenario spoils in the run."""
        parts = [part for experiment in self.experiments.values() for part in experiment.parts]
        parts.sort(key=lambda part: -part.populations[0].source.d)
        return {part.outliers: part.populations[0].source.d for part in parts}

    @property
    def looks(self) -> list[tuple[Any, ...]]:
        """The labels and colours, which decide figures and nothing else."""
        named: list[tuple[str, Any]] = [
            *self.config.outliers.items(),
            *self.config.estimators.items(),
        ]
        return [(name, each.label, each.math, getattr(each, "color", None)) for name, each in named]

    @property
    def gallery(self) -> tuple[Any, ...]:
        """All that decides the samples in the gallery of outliers."""
        scenarios = self.scenarios or self.config.outliers
        shapes = [(name, each, each.functions) for name, each in scenarios.items()]
        return self.config.seed, shapes, self.widths

    def ratios(self, name: str) -> tuple[Any, ...] | None:
        """Give what an experiment's plot adds to its table, which is nothing but for ratios."""
        plot = self.plots.get(name)
        if not (plot and plot.relative_to):
            return None
        return plot.relative_to, plot.y, plot.where, plot.placed, getattr(plot, "by_exact", ())

    @property
    def code(self) -> list[Snapshot]:
        """The user's own code behind any experiment that runs."""
        experiments = self.experiments.values()
        return list({function.code: None for each in experiments for function in each.functions})

    def replicate(
        self,
        number: int,
        *,
        family: str,
        n: int,
        outliers: str = NO_OUTLIERS,
        epsilon: float = 0.0,
        serial: float = 0.0,
        shuffled: bool = False,
        **params: float,
    ) -> tuple[Array, int]:
        """The sample of one replicate, and the `rng` with which `mmdcop.fit` repeats its fits.

        Parameters
        ----------
        number : int
            From 0.
        family, n, outliers, epsilon, serial, **params
            The cell, as in the config. The copula is given by `tau`, or by its parameters.
        shuffled : bool, default False
            If true, the rows come in the random order in which the study's estimators saw them.
            If false, the outliers come first, except in a time series.

        Returns
        -------
        sample : ndarray of shape (n, 2)
        rng : int

        Examples
        --------
        >>> from mmdcop.study.config import load
        >>> load("config/config.yaml").replicate(7, family="frank", tau=0.5, n=100)[0].shape
        (100, 2)
        """
        name = choose(outliers, [*self.config.outliers, NO_OUTLIERS], "scenario")
        population = Population(
            Pairs(copula(family, **params), float(serial)), float(epsilon), int(n)
        )
        replicates = Replicates(self.config.seed, population, self.config.outliers.get(name))
        draw = replicates.shuffled if shuffled else replicates.as_drawn
        return draw(int(number)), replicates.seed("fit", int(number))

    def sample(self, experiment: str, cell: int, number: int) -> Array:
        """The rows of one replicate of any experiment, as its estimators saw them.

        Parameters
        ----------
        experiment : str
        cell : int
            The row of its table, from 0.
        number : int
            Of the replicate, from 0.

        Returns
        -------
        ndarray of shape (n, d)

        Examples
        --------
        >>> from mmdcop.study.config import load
        >>> load("config/config.yaml").sample("sample_size", 0, 7).shape
        (100, 2)
        """
        members = list(
            self.experiments[choose(experiment, self.experiments, "experiment")].members()
        )
        if not 0 <= cell < len(members):
            raise ValueError(f"the cells of {experiment} run from 0 to {len(members) - 1}")
        shape, population, _ = members[cell]
        return Replicates(self.config.seed, population, shape).shuffled(int(number))


def load(*files: File, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read, check and expand a config.

    Parameters
    ----------
    *files : str or Path
        Later ones change earlier ones. The first is usually the paper's ``config.yaml``.
    overrides : mapping, optional
        Changes them all.

    Returns
    -------
    Study

    Examples
    --------
    >>> from mmdcop.study.config import load
    >>> list(load("config/config.yaml", overrides={"only": "families"}).experiments)
    ['families']
    """
    documents = [*map(reading.read, files), reading.Document(dict(overrides or {}), {})]
    try:
        with sharing_a_worker():
            return _checked(documents)
    except ConfigError as error:
        raise error.located([document.places for document in reversed(documents)]) from None


def _checked(documents: list[reading.Document]) -> Study:
    layers = [document.keys for document in documents]
    as_typed = reading.lay_over(layers)
    changes = reading.lay_over(layers[1:])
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
                plots[name] = checked_plot(plot or Plot(), experiment)
                sources[name] = [name]
            exact = _drawn_by_exact(config.experiments[name], config, changes)
            plots[name] = Drawing.model_construct(**dict(plots[name]), by_exact=exact)
    said = [note for document in documents for note in document.notices]
    said += [note for name in experiments for note in notices.inherited(name, layers[0], changes)]
    said += [note for each in experiments.values() for note in notices.rounded_outliers(each)]
    said += notices.unused_scenarios(config)
    said += notices.shared_labels(config, experiments.values())
    said += notices.about_functions(experiments.values())
    return Study(config, as_typed, experiments, sources, plots, "timing" in selected, tuple(said))


def _drawn_by_exact(
    block: ExperimentBlock, config: Config, changes: dict[str, Any]
) -> tuple[str, ...]:
    """The paper's estimators list its optimiser first, which only its own figures should show."""
    if {"solver", "start", "start_range"} & block.model_fields_set:
        return ()
    return tuple(
        name
        for name in ("mmd_identity", "mmd_probit")
        if name in config.estimators
        and config.estimators[name].solver == ("descent", "exact")
        and "solver" not in (changes.get("estimators", {}).get(name) or {})
    )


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
