"""The paper's figures, and the experiments that each is drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass

from mmdcop.study.fitting.experiment import Experiment


@dataclass(frozen=True)
class PaperFigure:
    experiments: tuple[str, ...]
    needs: str  # a column that a user's version of an experiment might lack
    caption: str
    is_ours: bool = False  # whether we add it to the paper's own

    def sources(self, experiments: Mapping[str, Experiment]) -> list[str]:
        """List those of its experiments that run, and that it can be drawn from."""
        return [
            name
            for name in self.experiments
            if name in experiments and experiments[name].has(self.needs)
        ]


PAPER_FIGURES = {
    "fig1_gamma": PaperFigure(
        ("gamma_gaussian",),
        "gamma",
        "Figure 1. Worst-case MSE against the bandwidth γ, for each kernel.",
    ),
    "fig2_outlier_types": PaperFigure(
        ("outlier_types",), "epsilon", "Figure 2. MSE against the share of outliers, by scenario."
    ),
    "fig3_families": PaperFigure(
        ("families",), "epsilon", "Figure 3. MSE against the share of outliers, by family."
    ),
    "fig4_sample_size": PaperFigure(
        ("sample_size",), "n", "Figure 4. MSE against the sample size."
    ),
    "fig5_interval_length": PaperFigure(
        ("intervals",),
        "interval",
        "Figure 5. Lengths of confidence intervals for τ. A box spans the quartiles.",
    ),
    "fig6_interval_coverage": PaperFigure(
        ("intervals",),
        "interval",
        "Figure 6. Coverage of confidence intervals for τ, with 95 % Wilson intervals.",
    ),
    "fig7_initialisation": PaperFigure(
        ("gamma_gaussian",),
        "gamma",
        "Figure 7. Worst-case MSE against the bandwidth γ, for each start of the descent.",
    ),
    "surfaces_regular": PaperFigure(
        ("gamma_gaussian", "gamma_families"),
        "gamma",
        "The supplement's surfaces: MSE over γ and τ, for the families with a density.",
    ),
    "surfaces_marshall_olkin": PaperFigure(
        ("gamma_marshall_olkin",),
        "gamma",
        "The supplement's surfaces: MSE over γ and α, for the Marshall–Olkin family.",
    ),
    "surfaces_from_above": PaperFigure(
        ("gamma_gaussian", "gamma_families", "gamma_marshall_olkin"),
        "gamma",
        "The same surfaces as heat maps, with the best γ for each true value, the γ with the "
        "least worst-case MSE, and the paper's γ.",
    ),
    "solvers": PaperFigure(
        ("gamma_gaussian",),
        "gamma",
        "The paper's Figure 1, by its own 200 steps and by the exact minimiser.",
        is_ours=True,
    ),
    "interval_methods": PaperFigure(
        ("interval_methods",),
        "interval",
        "Coverage, with 95 % Wilson intervals, and mean length of each kind of interval for τ.",
        is_ours=True,
    ),
}

# The figures that are surfaces, each with the column that holds its true value.
SURFACES = {"surfaces_regular": "tau", "surfaces_marshall_olkin": "parameter"}

PAPER_EXPERIMENTS = {name for figure in PAPER_FIGURES.values() for name in figure.experiments}
