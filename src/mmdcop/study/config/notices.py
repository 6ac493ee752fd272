"""What a valid config does that its author may not expect."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mmdcop.study.config.schema import PAPER_SCENARIOS, Config
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.plan import JOB_SECONDS


def inherited(name: str, base: Mapping[str, Any], changes: Mapping[str, Any]) -> Iterator[str]:
    """For an experiment that a user's file shares its name with."""
    theirs, ours = (keys.get("experiments", {}).get(name) or {} for keys in (base, changes))
    if ours and (keys := [key for key in theirs if key not in ours]):
        yield f"{name} inherits from the paper's config: {', '.join(keys)}"


def rounded_outliers(experiment: Experiment) -> Iterator[str]:
    """Where round(ε·n) makes two shares the same, or a share no outlier at all."""
    by_count: dict[tuple[int, int], set[float]] = {}
    for part in experiment.parts:
        for population in part.populations:
            shares = by_count.setdefault((population.n, population.outlier_count), set())
            shares.add(population.epsilon)
    phrases: dict[int, list[str]] = {}
    for (n, count), shares in sorted(by_count.items()):
        if len(shares - {0}) > (count > 0):
            listed = " or ".join(f"{share:g}" for share in sorted(shares - {0}))
            phrases.setdefault(n, []).append(
                f"ε = {listed} gives {count or 'no'} outlier{'' if count == 1 else 's'}"
            )
    for n, found in list(phrases.items())[:3]:
        yield f"Warning: in {experiment.name}, at n = {n}, {'; '.join(found[:4])}"


def unused_scenarios(config: Config) -> Iterator[str]:
    """Of those that a user has added, the ones that no running experiment has."""
    selected = {name.lower() for name in config.only or config.experiments}
    selected -= {name.lower() for name in config.skip or ()}
    blocks = [block for name, block in config.experiments.items() if name.lower() in selected]
    used = {name.lower() for block in blocks for name in block.outliers}
    for name in config.outliers:
        if name not in PAPER_SCENARIOS and not {name.lower(), "all"} & used:
            yield (
                f"Warning: no experiment of this run uses the scenario {name}. "
                f"List it under an experiment's `outliers`."
            )


def shared_labels(config: Config, experiments: Iterable[Experiment]) -> list[str]:
    """A legend could not tell such estimators, or scenarios, apart."""
    found = []
    for experiment in experiments:
        estimators = {name: None for part in experiment.parts for name in part.estimators}
        scenarios = {part.outliers: None for part in experiment.parts if part.shape}
        for names, blocks in ((estimators, config.estimators), (scenarios, config.outliers)):
            by_label: dict[str, list[str]] = {}
            for name in names:
                by_label.setdefault(blocks[name].label or name, []).append(name)
            found += [
                f"Warning: {' and '.join(alike)} share the label {label!r}."
                for label, alike in by_label.items()
                if len(alike) > 1
            ]
    return list(dict.fromkeys(found))


def about_functions(experiments: Iterable[Experiment]) -> list[str]:
    """What the trial calls of the user's estimators have shown."""
    found = {}
    for experiment in experiments:
        for name in experiment.erratic:
            found[name, "erratic"] = (
                f"Warning: {name} gave two different answers for one sample, so its tables cannot "
                "be repeated. It should keep nothing between calls, and draw only from `rng`."
            )
        for part in experiment.parts:
            samples = experiment.replications * len(part.populations)
            for name, procedure in zip(part.estimators, part.procedures, strict=True):
                own = procedure.method.function
                first = part.populations[0]
                if not own:
                    continue
                assumed = procedure.method.seconds(first.n, first.source.d)
                is_far_slower = own.measured > costs.FAR_SLOWER * assumed
                total = samples * costs.replicate_seconds([procedure], first, part.shape, True)
                if is_far_slower and total > JOB_SECONDS / 2:
                    seconds = f"{float(f'{own.measured:.2g}'):g}"
                    found[name, "slow"] = (
                        f"Warning: a call of {name} takes about {seconds} s, far longer than "
                        f"assumed. So that jobs are cut to suit it, give {name} the line "
                        f"`seconds: {seconds}`."
                    )
    return list(found.values())
