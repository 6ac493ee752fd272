"""The twelve claims, each turned into checks. A rule's docstring is its statement in the report.

Where the paper says "about" or "far more", the rule gives a number. Each was set from the
claim's words before its rule was run, and must not be tuned to the results.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from mmdcop.copulas import FAMILIES
from mmdcop.study.analysis.claims import caveats
from mmdcop.study.analysis.claims.caveats import Caveat, saying
from mmdcop.study.analysis.claims.checks import Check, measured, proportion
from mmdcop.study.analysis.claims.evidence import Evidence
from mmdcop.study.config.figures import within_worst_case
from mmdcop.study.config.paper import CLASSICAL, FAR_FROM_THE_MODEL, MMD, OUTLIERS

Rule: TypeAlias = Callable[..., Iterator[Check]]

GAMMA_EXPERIMENTS = ("gamma_gaussian", "gamma_families", "gamma_marshall_olkin")


@dataclass(frozen=True)
class Claim:
    text: str
    figure: str
    experiments: tuple[str, ...]
    rule: Rule  # takes the evidence of each experiment
    caveat: Caveat
    optional: tuple[str, ...]  # experiments whose evidence it takes by name, if they ran
    in_short: Caveat  # what a file says before the caveat, where the page has a table

    @property
    def takes_slices(self) -> bool:
        """A claim on all the surfaces reads only the cells of `paper.SLICE`."""
        return self.experiments == GAMMA_EXPERIMENTS


CLAIMS: list[Claim] = []
NOTHING = saying("")


def claim(
    text: str,
    figure: str,
    *experiments: str,
    caveat: Caveat,
    optional: tuple[str, ...] = (),
    in_short: Caveat = NOTHING,
) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        CLAIMS.append(Claim(text, figure, experiments, rule, caveat, optional, in_short))
        return rule

    return register


@claim(
    "The Gaussian kernel is the best of the three.",
    "fig1_gamma",
    "gamma_gaussian",
    caveat=caveats.kernels_by_exact,
)
def gaussian_kernel_is_best(gammas: Evidence) -> Iterator[Check]:
    """With each kernel at its own best γ, each other kernel's worst-case MSE is above the
    Gaussian kernel's, under both transforms."""
    worst = _worst(_pick(gammas.mse, epsilon=0.05, start="random"), "transform", "kernel")
    best = worst.groupby(["transform", "kernel"]).min()
    for transform, rival in product(("identity", "probit"), ("exp_l2", "exp_l1")):
        ratio = best.loc[transform, rival] / best.loc[transform, "gaussian"]
        yield measured(f"{transform}: {rival} ÷ gaussian", ratio, least=1)


@claim(
    "The best γ is about the paper's value.",
    "surfaces_from_above",
    *GAMMA_EXPERIMENTS,
    caveat=saying(
        "The authors' package caps θ, and a descent that passes the cap stays there. We have no "
        "cap, and that can change which γ is best. Each γ is best against top-left outliers only."
    ),
)
def best_gamma_is_as_published(*experiments: Evidence) -> Iterator[Check]:
    """For each family and transform, the γ with the least worst-case MSE is within a factor 1.5
    of the paper's: the least MSE outside that window is above the least inside it."""
    for family, transform, mse in _surfaces(experiments):
        worst = _worst(mse)
        near = _factor_from(worst.index, FAMILIES[family].default_gamma[transform]) <= 1.5
        what = f"{family}, {transform} (best γ {worst[0].idxmin():g}): outside ÷ inside"
        yield measured(what, worst[~near].min() / worst[near].min(), least=1)


@claim(
    "The best γ depends little on the true parameter or on n.",
    "surfaces_from_above",
    *GAMMA_EXPERIMENTS,
    caveat=caveats.sample_sizes_read,
    optional=("gamma_by_n",),
)
def best_gamma_is_stable(
    *experiments: Evidence, gamma_by_n: Evidence | None = None
) -> Iterator[Check]:
    """For each family and transform, at 80 % or more of the true values the best γ is within a
    factor 2 of the median best γ. At n = 100 and at n = 5000, the best γ is within a factor 2 of
    that at n = 1000: the least MSE outside that window is above the least inside it."""
    for family, transform, mse in _surfaces(experiments):
        by_tau = mse.groupby(["tau", "gamma"]).mean().groupby("tau")
        best = pd.DataFrame([rows.droplevel("tau").idxmin() for _, rows in by_tau])
        share = (_factor_from(best, best.median()) <= 2).mean()
        what = f"{family}, {transform} (best γ {best[0].min():g} to {best[0].max():g}): share"
        yield measured(what, share, least=0.8)
    for transform, mse in gamma_by_n.mse.groupby("transform") if gamma_by_n else ():
        by_size = _by(mse, "n", "gamma")
        usual = by_size.loc[1000][0].idxmin()
        for n in (100, 5000):
            curve = by_size.loc[n]
            near = _factor_from(curve.index, usual) <= 2
            what = f"{transform}, n = {n} (best γ {curve[0].idxmin():g}, and {usual:g} at 1000)"
            ratio = curve[~near].min() / curve[near].min()
            yield measured(f"{what}: outside ÷ inside", ratio, least=1)


@claim(
    "With no outliers, CML has the lowest MSE.",
    "fig2_outlier_types",
    "outlier_types",
    caveat=saying("This is one setting: the Gaussian copula, rightly specified, at τ = 0.5."),
)
def cml_is_best_when_clean(types: Evidence) -> Iterator[Check]:
    """At ε = 0, each other estimator's MSE is above CML's."""
    clean = _by(_pick(types.mse, epsilon=0), "estimator")
    for rival in ("itau", *MMD):
        yield measured(f"{rival} ÷ cml", clean.loc[rival] / clean.loc["cml"], least=1)


@claim(
    "From 2–3 % of outliers on, MMD beats CML and itau where the outliers differ much from the "
    "model.",
    "fig2_outlier_types",
    "outlier_types",
    caveat=caveats.worst_place,
    in_short=caveats.where_mmd_loses,
)
def mmd_wins_under_outliers(types: Evidence) -> Iterator[Check]:
    """Outliers differ much from the model if their total variation distance from it is a half or
    more. In each such scenario, at every ε from 0.03 on, the better of CML and itau has a higher
    MSE than each MMD estimator. The other scenarios are reported, and not judged."""
    for scenario, estimator in product(OUTLIERS, MMD):
        gains = gain(_pick(types.mse, outliers=scenario), estimator)
        what = f"{scenario}: least classical ÷ {estimator}"
        least = 1 if scenario in FAR_FROM_THE_MODEL else -np.inf
        yield measured(what, gains[gains.index >= 0.03].min(), least=least)


@claim(
    "With uniform outliers the two MMD estimators are about equal.",
    "fig2_outlier_types",
    "outlier_types",
    caveat=saying("This is one scenario. The checks of claim 5 have both estimators in all nine."),
)
def mmd_estimators_agree(types: Evidence) -> Iterator[Check]:
    """At every ε > 0, the larger of their two MSEs is at most 1.25 times the smaller."""
    mse = _by(_pick(types.mse, outliers="uniform"), "estimator", "epsilon")
    factor = _factor_from(mse.loc["mmd_identity"], mse.loc["mmd_probit"])
    yield measured("greatest larger ÷ smaller", factor[factor.index > 0].max(), most=1.25)


@claim(
    "In every family MMD is far more robust to top-left outliers than CML and itau.",
    "fig3_families",
    "outlier_types",
    "families",
    caveat=caveats.worst_place,
)
def mmd_is_far_more_robust(types: Evidence, families: Evidence) -> Iterator[Check]:
    """In each family at ε = 0.05, the better of CML and itau has at least three times the MSE of
    each MMD estimator."""
    both = _pick(pd.concat([types.mse, families.mse]), outliers="top_left")
    for (family, mse), estimator in product(both.groupby("family", sort=False), MMD):
        yield measured(
            f"{family}: classical ÷ {estimator}", gain(mse, estimator).loc[0.05], least=3
        )


@claim(
    "With no outliers every MSE falls as 1/n.",
    "fig4_sample_size",
    "sample_size",
    caveat=saying("This is the Gaussian copula at τ = 0.5, for n from 100 to 5000."),
)
def mse_falls_as_one_over_n(sizes: Evidence) -> Iterator[Check]:
    """For each estimator, the least-squares slope of log MSE on log n is within 0.1 of −1."""
    from statsmodels.regression.linear_model import OLS  # slow to import
    from statsmodels.tools import add_constant

    for estimator, mse in _pick(sizes.mse, epsilon=0).groupby("estimator"):
        log_n = np.log(mse.index.get_level_values("n").to_numpy(float))
        _, slopes = OLS(np.log(mse.to_numpy()), add_constant(log_n)).fit().params
        yield measured(f"{estimator}: slope", pd.Series(slopes), least=-1.1, most=-0.9)


@claim(
    "With outliers every estimator keeps a bias, MMD's is the smallest, and the order does not "
    "change with n.",
    "fig4_sample_size",
    "sample_size",
    caveat=caveats.solver_and_worst_place,
)
def bias_persists(sizes: Evidence) -> Iterator[Check]:
    """At each ε > 0: every |bias| at n = 5000 is at least half that at n = 1000; at n = 5000 both
    MMD biases are smaller than both others; and the order of the MSEs at n = 5000 holds at
    every n."""
    for epsilon in (0.05, 0.1):
        bias = _by(_pick(sizes.bias, epsilon=epsilon), "n", "estimator").abs()
        mse = _by(_pick(sizes.mse, epsilon=epsilon), "estimator", "n")
        last = bias.loc[5000]
        what = f"ε = {epsilon}: least |bias| at 5000 ÷ at 1000"
        yield measured(what, (last / bias.loc[1000]).min(), least=0.5)
        what = f"ε = {epsilon}: least classical |bias| ÷ greatest MMD |bias|"
        yield measured(what, last.loc[CLASSICAL].min() / last.loc[MMD].max(), least=1)
        for better, worse in pairwise(mse.xs(5000, level="n")[0].sort_values().index):
            what = f"ε = {epsilon}: least MSE ratio over n, {worse} ÷ {better}"
            yield measured(what, (mse.loc[worse] / mse.loc[better]).min(), least=1)


@claim(
    "Bootstrap intervals cover less than 95 %.",
    "fig6_interval_coverage",
    "intervals",
    caveat=saying("The paper takes 100 resamples, and so few make any bootstrap cover too seldom."),
)
def bootstrap_undercovers(intervals: Evidence) -> Iterator[Check]:
    """In each family, over both sample sizes, the coverage is below 0.95."""
    for family, (computed, covered) in _coverage(intervals, "bootstrap"):
        yield proportion(f"{family}: coverage", covered, computed, most=0.95)


@claim(
    "Subsampling intervals are conservative, with 100 % coverage for the Gaussian family.",
    "fig6_interval_coverage",
    "intervals",
    caveat=saying(
        "The authors' scripts omit the factor √(b/n) for a subsample of b rows, which makes their "
        "intervals far too long. The verdict is about those, and not about subsampling itself."
    ),
)
def subsampling_is_conservative(intervals: Evidence) -> Iterator[Check]:
    """With the `published` subsampling, in each family, over both sample sizes, the coverage is
    above 0.95; and no interval for the Gaussian family misses."""
    for family, (computed, covered) in _coverage(intervals, "published"):
        yield proportion(f"{family}: coverage", covered, computed, least=0.95)
        if family == "gaussian":
            missed = computed - covered
            yield Check("gaussian: intervals that miss", missed, 0, (missed, missed), (-np.inf, 0))


@claim(
    "On clean data the Kendall start is best. With 5 % outliers the random start is, near the "
    "best γ; far from it, the Kendall start.",
    "fig7_initialisation",
    "gamma_gaussian",
    caveat=saying(
        "This is about the paper's 200 steps, which stop short. The estimator itself, the exact "
        "minimiser, has no start."
    ),
)
def best_start_depends_on_gamma(gammas: Evidence) -> Iterator[Check]:
    """Compare worst-case MSEs under each transform. At ε = 0 the random start's is higher, in
    geometric mean over γ. At ε = 0.05 it is lower at the paper's γ, and higher in geometric mean
    over the γ that are a factor 4 or more away."""
    for transform, mse in _pick(gammas.mse, kernel="gaussian").groupby("transform"):
        worst = _worst(mse, "start", "epsilon")
        ratio = worst.loc["random"] / worst.loc["kendall"]
        clean = ratio.loc[0]
        dirty = ratio.loc[0.05]
        paper = FAMILIES["gaussian"].default_gamma[transform]
        far = dirty[_factor_from(dirty.index, paper) >= 4]
        what = f"{transform}, {{}}: random ÷ kendall".format
        yield measured(what("clean"), np.exp(np.log(clean).mean()), least=1)
        yield measured(what(f"5 %, γ = {paper}"), dirty.loc[paper], most=1)
        yield measured(what("5 %, far γ"), np.exp(np.log(far).mean()), least=1)


def _pick(frame: pd.DataFrame, **values: Any) -> pd.DataFrame:
    for key, value in values.items():
        frame = frame[frame.index.get_level_values(key) == value]
    return frame


def _by(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Index a frame by these keys alone. Rows that then coincide are equal."""
    return frame.groupby(list(keys)).mean()


def _worst(mse: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Give the largest MSE over the true parameter, by these keys and γ."""
    truths = mse.index.to_frame(index=False)[["family", "tau"]].drop_duplicates()
    inside = within_worst_case(truths.to_dict("records"))
    return mse[mse.index.get_level_values("tau").isin(inside)].groupby([*keys, "gamma"]).max()


def _surfaces(experiments: tuple[Evidence, ...]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    mse = pd.concat([evidence.mse for evidence in experiments])
    chosen = _pick(mse, epsilon=0.05, start="random", kernel="gaussian")
    for (family, transform), rows in chosen.groupby(["family", "transform"], sort=False):
        yield family, transform, rows


def gain(mse: pd.DataFrame, estimator: str) -> pd.DataFrame:
    """Give, by ε, the MSE of the better classical estimator over this one's."""
    classical = mse[mse.index.get_level_values("estimator").isin(CLASSICAL)]
    return classical.groupby("epsilon").min() / _by(_pick(mse, estimator=estimator), "epsilon")


def _factor_from(a: Any, b: Any) -> Any:
    """Divide the larger by the smaller, and round, so that 0.6 is within a factor 1.5 of 0.4."""
    return np.round(np.maximum(a / b, b / a), 9)


def _coverage(intervals: Evidence, method: str) -> Iterator[tuple[str, pd.Series]]:
    return _pick(intervals.counts, interval=method).groupby("family", sort=False).sum().iterrows()
