"""The key of every job of a run. Nothing else decides whether a job runs again."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from mmdcop.study.config import Study
from mmdcop.study.config.figures import SURFACES
from mmdcop.study.config.planning import PlannedJob
from mmdcop.study.config.schema import Config
from mmdcop.study.keys import PACKAGE, code_version, key_of
from mmdcop.study.ledger import Step


def steps_of(
    study: Study, plans: Mapping[str, Sequence[PlannedJob]], script: Callable[[str], str]
) -> dict[tuple[str, str], Step]:
    """By rule and wildcard. `script` gives the version of a rule's script.

    A key holds the keys of the job's inputs, so a change reaches all that is made from it.
    """
    config = study.config
    steps = dict[tuple[str, str], Step]()
    calls = (PACKAGE / "study" / "workflow.py").read_text(encoding="utf-8")

    def add(rule: str, name: str, stage: str, *values: object) -> str:
        key = key_of(stage, script(rule), *values)
        steps[rule, name] = Step(study.results, rule, name, key, stage, code_version(stage))
        return key

    tables = {}
    for name, experiment in study.experiments.items():
        fits = [add("fit", job.key, "fits", job.key) for job in plans[name]]
        tables[name] = add(
            "aggregate", name, "tables", calls, fits, experiment, _ratios(study, name)
        )

    if timing := config.timing:
        options = config.seed, timing.tau, timing.n, timing.replications
        times = [add("time_family", name, "timing", name, options) for name in timing.family]
        add("timing", "", "timing", calls, times)

    over_gamma = [name for figure in SURFACES for name in study.sources.get(figure, [])]
    add("best_gamma", "", "tables", calls, [tables[name] for name in over_gamma])
    for name, sources in study.sources.items():
        drawn_from = [tables[source] for source in sources]
        rule = "surfaces" if name in SURFACES else "figure"
        add(rule, name, "figures", calls, drawn_from, study.plots.get(name), looks_of(config))
    add("gallery", "", "figures", calls, gallery_of(study), looks_of(config))
    add("summaries", "", "figures", calls, tables, study.as_typed, code_version("claims"))
    return steps


def looks_of(config: Config) -> list[tuple[Any, ...]]:
    """The labels and colours."""
    named: list[tuple[str, Any]] = [*config.outliers.items(), *config.estimators.items()]
    return [(name, each.label, each.math, getattr(each, "color", None)) for name, each in named]


def gallery_of(study: Study) -> tuple[Any, ...]:
    """What decides the samples in the gallery."""
    scenarios = study.scenarios or study.config.outliers
    shapes = [
        (name, each, each.sources(), study.widths.get(name)) for name, each in scenarios.items()
    ]
    return study.config.seed, shapes


def _ratios(study: Study, name: str) -> tuple[Any, ...] | None:
    """A plot matters to its table only if it asks for ratios."""
    plot = study.plots.get(name)
    if not (plot and plot.relative_to):
        return None
    return plot.relative_to, plot.y, plot.where, plot.placed, getattr(plot, "by_exact", ())
