"""What a valid config does that its author may not expect."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from mmdcop._utils.names import closest
from mmdcop._utils.text import listed
from mmdcop.study.config.origin import Origin, claimed_origin, origin_of_scenario
from mmdcop.study.config.schema import Config
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.plan import JOB_SECONDS
from mmdcop.study.populations.replicates import Population
from mmdcop.study.user_code.sources import unfound

MOST_SHARES = 6  # that one sentence lists
NOTICEABLE_SHARE = 0.001  # a gap between ε and the real share; the paper's own are half of this


def about_study(
    config: Config,
    by_name: Mapping[str, Experiment],
    base: Mapping[str, Any],
    changes: Mapping[str, Any],
) -> list[str]:
    """List what the user should hear before the run. `changes` are laid over the config `base`."""
    experiments = by_name.values()
    said = [note for name in by_name for note in inherited(name, base, changes)]
    said += [note for each in experiments for note in rounded_outliers(each)]
    said += [note for each in experiments for note in real_shares(each)]
    said += [note for each in experiments for note in left_out(each)]
    said += [f"Warning: in {each.name}: {doubt}" for each in experiments for doubt in doubts(each)]
    said += two_solvers(experiments, config)
    return [
        *said,
        *unused_scenarios(config),
        *shared_labels(config, experiments),
        *about_functions(experiments),
    ]


def real_shares(experiment: Experiment) -> Iterator[str]:
    if sentence := rounding(experiment.populations):
        yield f"Warning: in {experiment.name}: {sentence}"


def rounding(populations: Iterable[Population]) -> str:
    """Say where rounding makes the share of outliers differ noticeably from ε."""
    counts = {(each.n, each.epsilon): each.outlier_count for each in populations if each.outliers}
    found = [
        f"at n = {n}, ε = {100 * epsilon:.6g} % gives {count or 'no'} outlier{'s' * (count != 1)}"
        + (f", which is {100 * count / n:.3g} %" if count else "")
        for (n, epsilon), count in sorted(counts.items())
        if abs(count / n - epsilon) > NOTICEABLE_SHARE
    ]
    more = [f"and so in {len(found) - MOST_SHARES} more cases"] if len(found) > MOST_SHARES else []
    return f"A{'; '.join([*found[:MOST_SHARES], *more])[1:]}." if found else ""


def left_out(experiment: Experiment) -> Iterator[str]:
    """Name the cells that cannot exist, apart from the one that the paper's Figure 3 lacks too."""
    for each in experiment.left_out:
        if (experiment.name, each.estimator) != ("families", "cml"):
            own = "; it keeps the interval that it returns, if any" * each.keeps_own_interval
            what = f"the {each.interval} interval on " * bool(each.interval) + each.population
            text = f"{each.estimator} has no cell for {what}: {each.reason}{own}"
            yield f"In {experiment.name}, {text}."


def doubts(experiment: Experiment) -> Iterator[str]:
    """Say what the trials of the user's populations have shown."""
    for source in experiment.sources:
        yield from source.doubts
        if source.named_truths is None:
            continue
        for name in (each.name for each in experiment.estimands):
            if name not in source.named_truths:
                close = closest(name, source.named_truths)
                guess = f" Its key {close!r} was perhaps meant to be {name!r}." if close else ""
                keys = listed([repr(key) for key in source.named_truths] or ["none"], 9)
                yield (
                    f"The truth of {source.description} has no key {name!r}, so the errors of that "
                    f"estimand are blank.{guess or f' Its keys are {keys}.'}"
                )


def two_solvers(experiments: Iterable[Experiment], config: Config) -> Iterator[str]:
    """Say where a table has two rows for an estimator, though the experiment asks for no solver."""
    found = {
        (each.name, name): None
        for each in experiments
        if claimed_origin(each.name, config) is not Origin.PAPER
        and "solver" not in config.experiments[each.name].model_fields_set
        for part in each.parts
        for name in part.estimators
        if len(config.estimators[name].solver) > 1
    }
    if found:
        tables, names = (listed([*dict.fromkeys(each)]) for each in zip(*found, strict=True))
        yield (
            f"The CSV and Parquet files of {tables} hold {names} by several solvers, and figures "
            "show one. Group by `solver` too, or give the experiment `solver: exact`."
        )


def inherited(name: str, base: Mapping[str, Any], changes: Mapping[str, Any]) -> Iterator[str]:
    """Say which keys an experiment of the user's takes from the paper's of that name."""
    theirs, ours = (keys.get("experiments", {}).get(name) or {} for keys in (base, changes))
    if ours and (keys := [key for key in theirs if key not in (*ours, "title", "description")]):
        yield f"{name} inherits from the paper's config: {', '.join(keys)}"


def rounded_outliers(experiment: Experiment) -> Iterator[str]:
    """Say where round(ε·n) makes two shares the same, or a share no outlier at all."""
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
    """Name the scenarios that a user has added, and that no running experiment has."""
    selected = {name.lower() for name in config.only or config.experiments}
    selected -= {name.lower() for name in config.skip or ()}
    blocks = [block for name, block in config.experiments.items() if name.lower() in selected]
    used = {name.lower() for block in blocks for name in block.outliers}
    for name in config.outliers:
        scenario = config.outliers[name]
        is_used = name.lower() in used or ("all" in used and not scenario.vary)
        if not is_used and origin_of_scenario(name, config) is Origin.USER:
            yield (
                f"Warning: no experiment of this run uses the scenario {name}. "
                f"List it under an experiment's `outliers`."
            )


def shared_labels(config: Config, experiments: Iterable[Experiment]) -> list[str]:
    """Name the estimators, or scenarios, that a legend could not tell apart."""
    found = []
    for experiment in experiments:
        estimators = {name: None for part in experiment.parts for name in part.estimators}
        scenarios = {
            part.outliers: None for part in experiment.parts if part.populations[0].outliers
        }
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
    """Say what the trials of the user's functions have shown, and what they could not."""
    found = {}
    for experiment in experiments:
        for name in experiment.erratic:
            found[name, "erratic"] = (
                f"Warning: {name} gave two different answers for one sample, so its tables cannot "
                "be repeated. It should keep nothing between calls, and draw only from `rng`."
            )
        for name, tried, count in experiment.partly_tried:
            found[name, "tried"] = (
                f"{name} is slow, so only {tried} of its {count} settings of the options were "
                "checked to give one answer for one sample."
            )
        for code in (function.code for function in experiment.functions):
            listed_files = {
                part for file in code.files for part in Path(file.name).with_suffix("").parts
            }
            for module in (each for each in unfound(code.sources) if each not in listed_files):
                found[module, "unseen"] = (
                    f"Warning: the run cannot find {module}, which {code.reference} imports, so it "
                    "will not see an edit to that module. List its file under `files`."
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
                total = samples * costs.replicate_seconds([procedure], first, True)
                if is_far_slower and total > JOB_SECONDS / 2:
                    seconds = f"{float(f'{own.measured:.2g}'):g}"
                    found[name, "slow"] = (
                        f"Warning: a call of {name} takes about {seconds} s, far longer than "
                        f"assumed. So that jobs are cut to suit it, give {name} the line "
                        f"`seconds: {seconds}`."
                    )
    return list(found.values())
