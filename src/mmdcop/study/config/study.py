"""A whole config, checked and expanded."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from mmdcop._utils.names import choose
from mmdcop._utils.template import home
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.study.config import additions, notices, reading, trials
from mmdcop.study.config.errors import ConfigError, at, item
from mmdcop.study.config.expansion import expand
from mmdcop.study.config.figures import PAPER_FIGURES
from mmdcop.study.config.origin import Origin, claimed_origin
from mmdcop.study.config.plot_keys import Plot
from mmdcop.study.config.plots import Drawing, checked_plot
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.config.schema import Config, ExperimentBlock
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.settings import NO_OUTLIERS
from mmdcop.study.storage.files import File
from mmdcop.study.user_code.snapshot import Snapshot
from mmdcop.study.user_code.watcher import sharing_a_worker

OTHER_OUTPUTS = ("timing", "sgd_vs_descent", "best_gamma", "outlier_gallery", *PAPER_FIGURES)

THE_PAPERS = "paper"  # under `only`
PAPERS_CONFIG = Path("config", "config.yaml")

TryOut: TypeAlias = Callable[[Experiment, Config], Experiment]


@dataclass(frozen=True)
class Study:
    """A config that has been checked. Made by `load`."""

    config: Config
    as_typed: dict[str, Any]  # all files merged
    base: dict[str, Any]  # the first file alone
    experiments: dict[str, Experiment]  # those that run
    sources: dict[str, list[str]]  # by figure, the experiments that it is drawn from
    plots: dict[str, Drawing]  # by figure, for all but the paper's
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
    def looks(self) -> tuple[Any, ...]:
        """All that decides how figures look, and nothing else."""
        return self.looks_of(list(self.experiments))

    def looks_of(self, names: Sequence[str]) -> tuple[Any, ...]:
        """Give the labels, colours and style of all that these experiments show."""
        experiments = [self.experiments[name] for name in names]
        estimators, scenarios = self.config.estimators, self.config.outliers
        shown = {name for experiment in experiments for name in experiment.estimators}
        used = {name for experiment in experiments for name in experiment.scenarios}
        own = (each for experiment in experiments for each in experiment.scores if each.is_users)
        return (
            # An estimator that states no look takes one by its place, among those that are free.
            [
                (place, name, each.label, each.math, each.linestyle)
                for place, (name, each) in enumerate(estimators.items())
                if name in shown
            ],
            [
                (name, each.color, each.marker)
                for name, each in estimators.items()
                if each.color or each.marker
            ],
            [
                (name, each.label, each.math, each.typed_shape)
                for name, each in scenarios.items()
                if name in used
            ],
            [(each.label, each.best, each.scale) for each in own],
            self.config.style,
        )

    @property
    def gallery(self) -> tuple[Any, ...]:
        """All that decides the gallery of outliers."""
        scenarios = self.scenarios or self.config.outliers
        shapes = [
            (name, each.label, each.math, each.ours, each.example)
            for name, each in scenarios.items()
        ]
        return self.config.seed, shapes, self.widths, self.config.style

    @property
    def plot_tables(self) -> dict[str, str]:
        """The CSV tables that plots add to those of the experiments, each with its figure."""
        named = {name: name for name, plot in self.plots.items() if plot.name}
        own = {name: plot for name, plot in self.plots.items() if not plot.name}
        worst = {f"{name}.worst": name for name, plot in own.items() if plot.has_worst_case}
        return named | worst | {f"{name}.check": name for name, plot in own.items() if plot.check}

    def narrowed_to(self, names: Sequence[str]) -> "Study":
        """Keep only these experiments, for a job that need not be sent the others."""
        return replace(self, experiments={name: self.experiments[name] for name in names})

    def added_by_plots(self, name: str) -> Any:
        """Give the ratio that an experiment's own plot adds to its table, if there is one."""
        quantity = self.plots[name].quantities[0] if name in self.plots else None
        is_ratio = quantity and quantity.comparison and quantity.comparison.is_ratio
        return replace(quantity, label=None) if quantity and is_ratio else None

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
        """Give the sample of one replicate, and the `rng` with which `mmdcop.fit` repeats its fits.

        Parameters
        ----------
        number : int
            From 0.
        family, n, outliers, epsilon, serial, **params
            The cell, as in the config. The copula is given by `tau`, or by its parameters.
            Any varied names of the scenario are given in the same way.
        shuffled : bool, default False
            If true, the rows come in the random order in which the study's estimators saw them.
            If false, the outliers come first, except in a time series.

        Returns
        -------
        sample : ndarray of shape (n, 2)
        rng : int
            It is for our estimators. To repeat a call of your own function, use `mmdcop replay`.

        Examples
        --------
        >>> from mmdcop.study.config import load
        >>> load("config/config.yaml").replicate(7, family="frank", tau=0.5, n=100)[0].shape
        (100, 2)
        """
        name = choose(outliers, [*self.config.outliers, NO_OUTLIERS], "scenario")
        spoilt_by = None
        if scenario := self.config.outliers.get(name):
            if scenario.ours:  # a program may go through all scenarios, and know nothing of `vary`
                params = dict(scenario.example.varied) | params
            if lacking := scenario.vary.keys() - params.keys():
                raise ValueError(
                    f"the scenario {name} varies {', '.join(sorted(lacking))}; give each"
                )
            spoilt_by = scenario.at({key: params.pop(key) for key in scenario.vary})
        source = Pairs(copula(family, **params), float(serial))
        population = Population(source, float(epsilon), int(n), outliers=spoilt_by)
        replicates = Replicates(self.config.seed, population)
        draw = replicates.shuffled if shuffled else replicates.as_drawn
        return draw(int(number)), replicates.seed("fit", int(number))

    def sample(self, experiment: str, cell: int, number: int) -> Array:
        """Give the rows of one replicate of any experiment, as its estimators saw them.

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
        population, _ = members[cell]
        return Replicates(self.config.seed, population).shuffled(int(number))


def load(*files: File, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read, check and expand a config, and try any functions of the user's.

    Parameters
    ----------
    *files : str or Path
        As in a run, they are laid over the paper's config, and later ones change earlier ones.
        If the first is a `config/config.yaml`, it stands for the paper's.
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
    return _load(files, overrides, trials.tried)


def load_untried(*files: File, overrides: Mapping[str, Any] | None = None) -> Study:
    """Load a study without calling its estimators, for work that starts no job."""
    return _load(files, overrides, lambda experiment, _: experiment)


def _load(files: Sequence[File], overrides: Mapping[str, Any] | None, try_out: TryOut) -> Study:
    if files and Path(files[0]).absolute().parts[-2:] != PAPERS_CONFIG.parts:
        files = [home() / PAPERS_CONFIG, *files]
    documents = [*map(reading.read, files), reading.Document(dict(overrides or {}), {})]
    try:
        with sharing_a_worker():
            return _checked(documents, try_out)
    except ConfigError as error:
        raise error.located([document.places for document in reversed(documents)]) from None


def _checked(documents: list[reading.Document], try_out: TryOut) -> Study:
    base, *later = (document.keys for document in documents)
    changes = reading.lay_over(later)
    base = additions.with_ours_renamed(base, changes)
    as_typed = reading.lay_over([base, *later])
    with at():
        config = Config.model_validate(as_typed)
    _check_names(config)
    config = config.model_copy(update={"only": _with_papers_named(config)})
    selected = _selected(config)
    with_figures = {name for figure in PAPER_FIGURES.values() for name in figure.experiments}
    if not config.only and not selected & with_figures:  # ours come with the paper's alone
        selected -= additions.untouched(base, changes)
    if config.timing and "timing" in selected:
        with at("timing", "tau"):
            for family in config.timing.family:
                copula(family, tau=config.timing.tau)

    said = [note for document in documents for note in document.notices]
    experiments = {}
    own_plots = {}
    for name in filter(selected.__contains__, config.experiments):
        try:
            experiment = try_out(expand(name, config), config)
            own_plots[name] = _checked_plots(experiment, config, changes)
            experiments[name] = experiment
        except ConfigError as error:
            if name not in additions.untouched(base, changes) or not changes or config.only:
                raise
            said.append(f"Warning: {name} is left out, as your config does not suit it: {error}")
    sources, plots = _figures(experiments, own_plots, config)

    said += notices.about_study(config, experiments, base, changes)
    return Study(
        config, as_typed, base, experiments, sources, plots, "timing" in selected, tuple(said)
    )


def _checked_plots(
    experiment: Experiment, config: Config, changes: dict[str, Any]
) -> list[Drawing]:
    block = config.experiments[experiment.name]
    by_exact = _drawn_by_exact(block, config, changes)
    is_ours = claimed_origin(experiment.name, config) is Origin.OURS
    has_figure = any(each.sources({experiment.name: experiment}) for each in PAPER_FIGURES.values())
    found = []
    for index, plot in enumerate(block.plot or ([] if has_figure else [Plot()])):
        with at("experiments", experiment.name, item("plot", index)):
            origin = Origin.OURS if is_ours else Origin.USER
            found.append(checked_plot(plot, experiment, by_exact, origin))
    return found


def _figures(
    experiments: dict[str, Experiment], own_plots: dict[str, list[Drawing]], config: Config
) -> tuple[dict[str, list[str]], dict[str, Drawing]]:
    """Give the experiments behind each figure, and the plot of each that is not the paper's."""
    sources = {name: figure.sources(experiments) for name, figure in PAPER_FIGURES.items()}
    sources = {name: names for name, names in sources.items() if names}
    plots: dict[str, Drawing] = {}
    for experiment, its_plots in own_plots.items():
        taken = {name.lower() for name in (*config.experiments, *OTHER_OUTPUTS)} - {
            experiment.lower()
        }
        for index, plot in enumerate(its_plots):
            name = f"{experiment}_{plot.name}" if plot.name else experiment
            if name.lower() in taken | {each.lower() for each in plots}:
                path = f"experiments.{experiment}.{item('plot', index)}"
                problem = (
                    f"another figure or table is called {name!r}; give this one its own `name`"
                )
                raise ConfigError(f"{path}: {problem}")
            plots[name] = plot
            sources[name] = [experiment]
    return sources, plots


def _drawn_by_exact(
    block: ExperimentBlock, config: Config, changes: dict[str, Any]
) -> tuple[str, ...]:
    """Name the estimators that other figures draw by the solver `exact`.

    The paper's estimators list its optimiser first, which only its own figures should show.
    """
    if {"solver", "start", "start_range"} & block.model_fields_set:
        return ()
    return tuple(
        name
        for name in ("mmd_identity", "mmd_probit")
        if name in config.estimators
        and config.estimators[name].solver == ("descent", "exact")
        and "solver" not in (changes.get("estimators", {}).get(name) or {})
    )


def _with_papers_named(config: Config) -> tuple[str, ...] | None:
    """Spell out `only: paper`, unless an experiment has that name."""
    if not config.only or THE_PAPERS in map(str.lower, config.experiments):
        return config.only
    theirs = [name for name in config.experiments if claimed_origin(name, config) is Origin.PAPER]
    theirs += ["timing"] if config.timing else []
    return tuple(
        name
        for typed in config.only
        for name in (theirs if typed.lower() == THE_PAPERS else [typed])
    )


def _selected(config: Config) -> set[str]:
    names = [*config.experiments, *(["timing"] if config.timing else [])]
    with at("only"):
        only = {choose(name, names, "experiment") for name in config.only or names}
    with at("skip"):
        return only - {choose(name, names, "experiment") for name in config.skip or ()}


def _check_names(config: Config) -> None:
    """Check that no two names differ only in case, which file systems and references may ignore."""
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
