"""Which figures a config yields, and what each one shows."""

from collections.abc import Mapping
from dataclasses import dataclass

from mmdcop._utils.names import choose
from mmdcop.study.config.errors import at
from mmdcop.study.config.schema import (
    ESTIMATE_MEASURES,
    INTERVAL_MEASURES,
    MEASURES,
    Plot,
)
from mmdcop.study.fields import number
from mmdcop.study.fitting.columns import FIT_KEYS, PAIR_KEYS, SAMPLE_KEYS
from mmdcop.study.fitting.experiment import Experiment


@dataclass(frozen=True)
class PaperFigure:
    experiments: tuple[str, ...]
    needs: str  # a column that a user's version of an experiment might lack
    caption: str

    def sources(self, experiments: Mapping[str, Experiment]) -> list[str]:
        """Those of its experiments that run, and that it can be drawn from."""
        return [
            name
            for name in self.experiments
            if name in experiments and experiments[name].has(self.needs)
        ]


_BANDS = "Bands span two Monte Carlo standard errors each way."

PAPER_FIGURES = {
    "fig1_gamma": PaperFigure(
        ("gamma_gaussian",),
        "gamma",
        f"Figure 1. Worst-case MSE against γ, for each kernel. {_BANDS}",
    ),
    "fig2_outlier_types": PaperFigure(
        ("outlier_types",),
        "epsilon",
        f"Figure 2. MSE against the share of outliers, by scenario. {_BANDS}",
    ),
    "fig3_families": PaperFigure(
        ("families",),
        "epsilon",
        f"Figure 3. MSE against the share of outliers, by family. {_BANDS}",
    ),
    "fig4_sample_size": PaperFigure(
        ("sample_size",), "n", f"Figure 4. MSE against the sample size. {_BANDS}"
    ),
    "fig5_interval_length": PaperFigure(
        ("intervals",), "interval", "Figure 5. Lengths of confidence intervals for τ."
    ),
    "fig6_interval_coverage": PaperFigure(
        ("intervals",),
        "interval",
        "Figure 6. Coverage of confidence intervals, with 95 % Wilson intervals.",
    ),
    "fig7_initialisation": PaperFigure(
        ("gamma_gaussian",),
        "gamma",
        f"Figure 7. Worst-case MSE against γ, for each start. {_BANDS}",
    ),
    "solvers": PaperFigure(
        ("gamma_gaussian",),
        "gamma",
        f"Figure 1, by the paper's schedule and by the exact minimiser. {_BANDS}",
    ),
    "interval_methods": PaperFigure(
        ("interval_methods",),
        "interval",
        "Coverage, with 95 % Wilson intervals, and mean length of each kind of interval.",
    ),
    "surfaces_regular": PaperFigure(
        ("gamma_gaussian", "gamma_families"),
        "gamma",
        "MSE over γ and τ, for the families with a density.",
    ),
    "surfaces_marshall_olkin": PaperFigure(
        ("gamma_marshall_olkin",), "gamma", "MSE over γ and α, for the Marshall–Olkin family."
    ),
}

# The figures that are surfaces, each with the column that holds its true value.
SURFACES = {"surfaces_regular": "tau", "surfaces_marshall_olkin": "parameter"}


def checked_plot(plot: Plot, experiment: Experiment) -> Plot:
    """The plot, with the values under `where` as the table holds them."""
    plot = _with_known_columns(plot, experiment)
    placed = plot.placed
    optional = {*SAMPLE_KEYS, "fitted_family"} - {*PAIR_KEYS} | {"serial"}
    for key in optional & {*placed, *plot.where} - {*experiment.added}:
        raise ValueError(f"it shows {key}, but the experiment has no such key")
    if len(set(placed)) < len(placed):
        raise ValueError(
            f"a column can have one place only, but these are given: {', '.join(placed)}"
        )
    # A user's function may give an interval of its own.
    has_own = any(each.method.function for part in experiment.parts for each in part.procedures)
    needs_intervals = "interval" in (*placed, *plot.where) or plot.y == "standard_error"
    needs_intervals |= plot.y in INTERVAL_MEASURES and not has_own
    if needs_intervals and not experiment.has("interval"):
        raise ValueError("it shows intervals, but the experiment has no `intervals` key")
    if plot.x and not experiment.has(plot.x):
        raise ValueError(f"x is {plot.x}, which no cell of the experiment has")

    _check_scales(plot, experiment)
    if plot.relative_to:
        names = dict.fromkeys(name for part in experiment.parts for name in part.estimators)
        reference = choose(plot.relative_to, names, "estimator of the experiment")
        usual = "divergence" if "d" in experiment.drawn_columns else "mse"
        y = plot.y or ("length" if experiment.has("interval") else usual)
        if y == "coverage" or y.endswith("bias"):
            raise ValueError(f"a ratio of {y} says little; with relative_to, choose y such as mse")
        plot = plot.model_copy(update={"relative_to": reference, "y": y})

    where = {}
    for key, wanted in plot.where.items():
        present = dict.fromkeys(cell[key] for cell in experiment.cells() if cell[key] is not None)
        by_text = {
            str(value if isinstance(value, str) else float(value)): value for value in present
        }
        where[key] = tuple(
            by_text[choose(_canonical(text, by_text), by_text, key)] for text in wanted
        )
    if not any(
        all(cell[key] in (*where[key], None) for key in where) for cell in experiment.cells()
    ):
        raise ValueError(f"no cell has all the values under `where`: {where}")
    return plot.model_copy(update={"where": where})


def _check_scales(plot: Plot, experiment: Experiment) -> None:
    if plot.yscale == "log" and str(plot.y).endswith("bias"):
        raise ValueError("a bias may be negative, so it cannot have yscale: log")
    if plot.xscale == "log":
        if not plot.x:
            raise ValueError("with xscale: log, name x too")
        values = [cell[plot.x] for cell in experiment.cells() if cell[plot.x] is not None]
        if bad := [value for value in values if isinstance(value, str) or value <= 0]:
            raise ValueError(f"xscale: log needs positive numbers, but {plot.x} takes {bad[0]}")


def _with_known_columns(plot: Plot, experiment: Experiment) -> Plot:
    columns = [*dict.fromkeys([*SAMPLE_KEYS, *FIT_KEYS, *experiment.added])]
    known = {}
    for place in {"x", "dashes", "lines", "panels", "where"} & plot.model_fields_set:
        with at("experiments", experiment.name, "plot", place):
            given = getattr(plot, place)
            if isinstance(given, dict):
                given = {choose(key, columns, "column"): value for key, value in given.items()}
            elif isinstance(given, tuple):
                given = tuple(choose(key, columns, "column") for key in given)
            known[place] = choose(given, columns, "column") if isinstance(given, str) else given
    if plot.y:
        with at("experiments", experiment.name, "plot", "y"):
            known["y"] = _known_measure(plot.y, experiment)
    return plot.model_copy(update=known)


def _known_measure(name: str, experiment: Experiment) -> str:
    own = [*experiment.measures, *(ESTIMATE_MEASURES if experiment.shows_estimates else ())]
    name = choose(name, [*MEASURES, *own], "measure")
    if name in experiment.options:
        raise ValueError(f"{name!r} is also an option of an estimator; rename that")
    return name


def _canonical(text: str, allowed: dict[str, object]) -> str:
    try:
        return text if text in allowed else str(number(text))
    except ValueError:
        return text
