"""The paper's figures, and the experiments that each is drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass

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

PAPER_EXPERIMENTS = {name for figure in PAPER_FIGURES.values() for name in figure.experiments}
