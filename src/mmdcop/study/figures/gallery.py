"""A sample from each outlier scenario, so that users see what they typed."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from mmdcop._utils.palette import OTHER_COLOURS
from mmdcop.copulas import copula
from mmdcop.plots.style import legend_below, literal, panel_grid, styled
from mmdcop.study.figures.labels import Labels
from mmdcop.study.simulation.outliers import Shape
from mmdcop.study.simulation.replicates import Population, Replicates

# More outliers than any experiment of the paper has, to make their shape plain.
SHOWN = Population(copula("gaussian", tau=0.5), epsilon=0.2, n=1000)


@styled()
def draw_gallery(scenarios: Mapping[str, Shape], seed: int, labels: Labels) -> Figure:
    figure, axes = panel_grid(len(scenarios), 2.3, most=len(scenarios), sharex=True, sharey=True)
    count = SHOWN.outlier_count
    for ax, (name, shape) in zip(axes, scenarios.items(), strict=True):
        u, v = Replicates(seed, SHOWN, shape).sample(0).T
        clean = ax.scatter(u[count:], v[count:], s=3, color="0.7", linewidth=0)
        outliers = ax.scatter(
            u[:count], v[:count], s=14, color=OTHER_COLOURS[0], marker="x", linewidth=0.7
        )
        ax.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.set(
            title=literal(labels.value("outliers", name), 28),
            aspect="equal",
            xlabel="u",
            ylabel="v",
        )
        ax.label_outer()
    texts = [
        f"{SHOWN.n - count} draws from a Gaussian copula, τ = 0.5",
        f"{count} outliers, before ranking",
    ]
    legend_below(figure, [clean, outliers], texts)
    return figure
