"""The figures that the default run draws without a `plot`, and the experiments behind each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mmdcop.study.config.origin import Origin
from mmdcop.study.config.plots import Drawing
from mmdcop.study.config.selection import Quantity, by_one_solver, keep, values_of
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.experiment import Cell, Experiment

WORST_CASE_TAU = 0.8  # in |τ|, as in the scripts behind the paper's Figure 1
TRUTH = ("tau", "parameter", "parameter2")
ON_A_SURFACE = ("family", "estimator", "transform", "gamma", *TRUTH)


@dataclass(frozen=True)
class PaperFigure:
    """A figure that is drawn even from a user's version of its experiments."""

    experiments: tuple[str, ...]
    needs: str  # a setting that such a version might lack
    title: str
    drawn_by: str
    number: str = ""  # in the paper; a figure with none is ours
    measures: tuple[str, ...] = ("mse",)
    keys: Mapping[str, Any] = field(default_factory=dict)  # of a plot
    prefers: Mapping[str, Any] = field(default_factory=dict)  # cells, as far as it has them
    is_worst_case: bool = False  # over the true value
    is_surface: bool = False

    @property
    def caption(self) -> str:
        return f"{self.number}. {self.title}." if self.number else f"{self.title}."

    def sources(self, experiments: Mapping[str, Experiment]) -> list[str]:
        """List those of its experiments that run, and that it can be drawn from."""
        return [
            name
            for name in self.experiments
            if name in experiments and experiments[name].has(self.needs)
        ]

    def drawing(self, columns: Catalogue, cells: Sequence[Cell], is_changed: bool) -> Drawing:
        """Give the plot that it is of one experiment."""
        plot = Drawing(**self.keys)
        where = preferred(cells, self.prefers)
        if self.is_worst_case:
            where["tau"] = within_worst_case(cells)
        if self.is_surface:
            where = _one_surface(columns, cells, where)
        over = ("tau",) if self.is_worst_case else ()
        quantities = [Quantity(y, where, over, placed=tuple(plot.placed)) for y in self.measures]
        origin = Origin.CHANGED if is_changed else Origin.PAPER
        resolved = {"quantities": tuple(quantities), "drawn_by": self.drawn_by}
        return plot.model_copy(update=resolved | {"origin": origin if self.number else Origin.OURS})


def preferred(cells: Sequence[Cell], wanted: Mapping[str, Any]) -> dict[str, tuple[Any, ...]]:
    """Give a `where` with these values, as far as a user's version of the experiment has them."""
    where: dict[str, tuple[Any, ...]] = {}
    for key, value in wanted.items():
        if value in values_of((cells[k] for k in keep(cells, range(len(cells)), where)), key):
            where[key] = (value,)
    return where


def within_worst_case(cells: Sequence[Cell]) -> tuple[float, ...]:
    """Give the true values of τ that the paper's worst case is over.

    Those have |τ| ≤ 0.8, as in the authors' scripts, or are any of Marshall–Olkin's, which stop
    at 0.82.
    """
    inside = [
        cell
        for cell in cells
        if cell["family"] == "marshall_olkin" or abs(cell["tau"] or 0) <= WORST_CASE_TAU
    ]
    return tuple(values_of(inside or cells, "tau"))


def _one_surface(
    columns: Catalogue, cells: Sequence[Cell], where: dict[str, tuple[Any, ...]]
) -> dict[str, tuple[Any, ...]]:
    """Take the first value of any other setting, so that each point of a surface is one cell."""
    rows = [cells[k] for k in keep(cells, by_one_solver(cells), where)]
    rows = [cell for cell in rows if cell["gamma"] is not None and cell["transform"]]
    for key in columns.names():
        place = [each for each in ON_A_SURFACE if each not in ("estimator", key)]
        points = {tuple(map(cell.get, place)) for cell in rows}
        is_several = len({(cell[key], *map(cell.get, place)) for cell in rows}) > len(points)
        if is_several and (key not in ON_A_SURFACE or key == "estimator"):
            firsts = {cell["transform"]: cell[key] for cell in reversed(rows)}
            where[key] = (*firsts.values(),) if key == "estimator" else (rows[0][key],)
            rows = [cell for cell in rows if cell[key] in (*where[key], None)]
    return {"estimator": tuple(values_of(rows, "estimator"))} | where


def _over_cells(x: str, panels: str) -> dict[str, Any]:
    """These figures have one scale, as in the authors' scripts."""
    return {"x": x, "lines": ("estimator",), "panels": (panels,), "scales": "shared"}


def _over_gamma(lines: str, dashes: str | None = None) -> dict[str, Any]:
    return {"x": "gamma", "lines": (lines,), "dashes": dashes, "panels": ("transform",)}


_GAMMA = ("gamma_gaussian", "gamma_families", "gamma_marshall_olkin")
_USUAL = {"epsilon": 0.05, "start": "random"}
_SURFACE = _USUAL | {"kernel": "gaussian"}

PAPER_FIGURES = {
    "fig1_gamma": PaperFigure(
        _GAMMA[:1],
        "gamma",
        "Worst-case MSE against the bandwidth γ, for each kernel",
        "over_gamma:OverGamma",
        "Figure 1",
        keys=_over_gamma("kernel"),
        prefers=_USUAL,
        is_worst_case=True,
    ),
    "fig2_outlier_types": PaperFigure(
        ("outlier_types",),
        "epsilon",
        "MSE against the share of outliers, by scenario",
        "curves:Curves",
        "Figure 2",
        keys=_over_cells("epsilon", "outliers"),
    ),
    "fig3_families": PaperFigure(
        ("families",),
        "epsilon",
        "MSE against the share of outliers, by family",
        "curves:Curves",
        "Figure 3",
        keys=_over_cells("epsilon", "family"),
    ),
    "fig4_sample_size": PaperFigure(
        ("sample_size",),
        "n",
        "MSE against the sample size",
        "curves:Curves",
        "Figure 4",
        keys=_over_cells("n", "epsilon"),
    ),
    "fig5_interval_length": PaperFigure(
        ("intervals",),
        "interval",
        "Lengths of confidence intervals for τ",
        "intervals:Lengths",
        "Figure 5",
        measures=("length",),
        keys={"x": "n", "lines": ("interval",), "scales": "shared"},
    ),
    "fig6_interval_coverage": PaperFigure(
        ("intervals",),
        "interval",
        "Coverage of confidence intervals for τ",
        "intervals:SideBySide",
        "Figure 6",
        measures=("coverage",),
        keys={"x": "n", "lines": ("interval",), "scales": "shared"},
    ),
    "fig7_initialisation": PaperFigure(
        _GAMMA[:1],
        "gamma",
        "Worst-case MSE against the bandwidth γ, for each start of the descent",
        "over_gamma:OverGamma",
        "Figure 7",
        keys=_over_gamma("start", "epsilon"),
        prefers={"kernel": "gaussian"},
        is_worst_case=True,
    ),
    "surfaces_regular": PaperFigure(
        _GAMMA[:2],
        "gamma",
        "MSE over γ and τ, for the families with a density",
        "surfaces:Surfaces",
        "The supplement's surfaces",
        prefers=_SURFACE,
        is_surface=True,
    ),
    "surfaces_marshall_olkin": PaperFigure(
        _GAMMA[2:],
        "gamma",
        "MSE over γ and α, for the Marshall–Olkin family",
        "surfaces:Surfaces",
        "The supplement's surfaces",
        prefers=_SURFACE,
        is_surface=True,
    ),
    "surfaces_from_above": PaperFigure(
        _GAMMA,
        "gamma",
        "The surfaces of MSE as heat maps, with the best γ",
        "from_above:FromAbove",
        prefers=_SURFACE,
        is_surface=True,
    ),
    "solvers": PaperFigure(
        _GAMMA[:1],
        "gamma",
        "The paper's Figure 1, by its own 200 steps and by the exact minimiser",
        "over_gamma:OverGamma",
        keys=_over_gamma("kernel", "solver"),
        prefers=_USUAL,
        is_worst_case=True,
    ),
    "interval_methods": PaperFigure(
        ("interval_methods",),
        "interval",
        "Coverage and mean length of each kind of interval for τ",
        "curves:Curves",
        measures=("coverage", "length"),
        keys={"x": "interval", "scales": "shared"},
    ),
}

# The figures that can also be turned by hand, each with the setting that holds its true value.
SURFACES = {"surfaces_regular": "tau", "surfaces_marshall_olkin": "parameter"}
