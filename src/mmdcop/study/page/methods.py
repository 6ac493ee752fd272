"""Write an experiment's methods from its config, in sentences that can go into a paper.

They follow Morris, White and Crowther (2019): the data, the
estimands, the estimators, the measures of performance, and the replicates.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from mmdcop._utils.text import listed
from mmdcop.study.analysis.selection import fit_keys
from mmdcop.study.config import Study
from mmdcop.study.config.schema import EstimatorBlock, ExperimentBlock
from mmdcop.study.figures.labels import ESTIMANDS, Labels
from mmdcop.study.fitting.experiment import NO_OUTLIERS, OWN, Experiment
from mmdcop.study.measures.registry import OUTCOMES
from mmdcop.study.page.scenarios import described, values_in_words

METHODS = {
    "mmd": "minimises the Maximum Mean Discrepancy (MMD) from the ranks (Alquier et al. 2022)",
    "cml": "is canonical maximum likelihood, which maximises the likelihood of the ranks",
    "itau": "inverts the sample's Kendall's τ",
    "reweighted": "is maximum likelihood on the ranks of the rows that an MMD pilot fit keeps",
    "select": "chooses a family by mmdcop.select, and fits it",
    "elliptical": "fits an elliptical copula by mmdcop.fit_elliptical",
    "vine": "fits a vine copula by mmdcop.fit_vine",
}
MATRICES = {
    "banded": "In the matrix “banded r”, the entry (i, j) is r to the power |i − j|.",
    "equal": "In the matrix “equal r”, every pair of columns has the correlation r.",
    "factors": "In the matrix “factors k”, the columns depend through k common factors.",
}
SOLVERS = {
    "exact": "exact finds the global minimum",
    "sgd": "sgd takes the 200 stochastic gradient steps of Alquier et al.",
    "descent": "descent takes the 200 steps of Alquier et al. with the exact gradient",
}


def methods_of(study: Study, name: str, table: pd.DataFrame, labels: Labels) -> list[str]:
    """Give a paragraph on the data, one on the estimators, and one on the measures."""
    experiment = study.experiments[name]
    block = study.config.experiments[name]
    labels = labels.about(table)
    paragraphs = [
        [*_data(table, block, labels), *_outliers(study, table, labels)],
        [_estimands(experiment), *_estimators(study, table, block, labels)],
        [*_inference(experiment, table, block), *_measures(experiment, table, labels)],
    ]
    return [" ".join(sentences) for sentences in paragraphs]


def _data(table: pd.DataFrame, block: Any, labels: Labels) -> Iterator[str]:
    drawn = f"We drew samples of n = {values_in_words(table['n'].tolist())} rows"
    if "sample" in _settings(table, "sample"):
        yield f"{drawn} from the function {values_in_words(table['sample'])}."
    else:
        by_truth: dict[str, list[str]] = {}
        for family, rows in table.groupby("family", sort=False):
            truth = _truth(rows, block, labels.about(rows))
            by_truth.setdefault(truth, []).append(labels.value("family", family))
        copulas = [
            f"the {listed(names, 30)} copula{'s' * (len(names) > 1)}{truth}"
            for truth, names in by_truth.items()
        ]
        yield f"{drawn} from {'; and from '.join(copulas)}."
    for key, sentence in {
        "d": "They had d = {} columns.",
        "correlation": "Their correlation matrix was {}.",
        "margins": "Their margins were {}.",
        "serial": "The rows were a time series, with the AR(1) coefficient {}.",
    }.items():
        if _settings(table, key):
            yield sentence.format(values_in_words(table[key].dropna().tolist()))
    if _settings(table, "correlation"):
        kinds = {each.split()[0] for each in table["correlation"].dropna()}
        yield from (meaning for kind, meaning in MATRICES.items() if kind in kinds)


def _settings(table: pd.DataFrame, *keys: str) -> list[str]:
    """Keep the keys that are settings of the samples, and not options of an estimator."""
    before = table.columns[: table.columns.get_loc("estimator")]
    return [key for key in keys if key in before and table[key].notna().any()]


def _truth(rows: pd.DataFrame, block: Any, labels: Labels) -> str:
    keys = ("tau", "parameter2") if block.tau else ("parameter", "parameter2")
    values = [
        f"{labels.axis(key)} = {values_in_words(rows[key].dropna().tolist())}"
        for key in _settings(rows, *keys)
    ]
    return f" with {' and '.join(values)}" if values else ""


def _outliers(study: Study, table: pd.DataFrame, labels: Labels) -> Iterator[str]:
    if not table["epsilon"].any():
        yield "There were no outliers."
        return
    yield (
        f"A share ε = {values_in_words(table['epsilon'].tolist())} of each sample, rounded to a "
        "whole number, was then spoilt."
    )
    for name in table.loc[table["epsilon"] > 0, "outliers"].unique():
        scenario = (
            "nothing is spoilt" if name == NO_OUTLIERS else described(study.config.outliers[name])
        )
        yield f"In the scenario “{labels.value('outliers', name)}”, {scenario}."


def _estimands(experiment: Experiment) -> str:
    names = []
    for each in experiment.estimands:
        if each.function:
            names.append(f"{each.name}, as given by the function {each.function.code.reference}")
        else:
            known = ESTIMANDS.get(each.name, f"the parameter {each.name}")
            names.append("Kendall's τ" if each.name == "tau" else known)
    text = f"The estimand{'s were' if len(names) > 1 else ' was'} {listed(names, 30)}"
    has_many = any(each.source.d > 2 for part in experiment.parts for each in part.populations)
    return f"{text}, of the clean population{', for each pair of columns' * has_many}."


def _estimators(
    study: Study, table: pd.DataFrame, block: ExperimentBlock, labels: Labels
) -> Iterator[str]:
    if "fitted_family" in block.model_fields_set:
        families = [labels.plain("family", each) for each in table["fitted_family"].dropna()]
        if families:
            yield f"The fitted family was {values_in_words(families)}."
    for name, rows in table.groupby("estimator", sort=False):
        estimator = study.config.estimators[str(name)]
        does = f"is the function {estimator.function}" if estimator.function else ""
        settings = [
            *_settings_of(
                rows, estimator, estimator.typed_options() | block.typed_options(), labels
            )
        ]
        text = f"“{labels.value('estimator', name)}” {does or METHODS[estimator.method]}"
        yield text + (f", with {'; '.join(settings)}." if settings else ".")
    if solvers := [SOLVERS[each] for each in table["solver"].dropna().unique()]:
        yield f"The solver {'; '.join(solvers)}."


def _settings_of(
    rows: pd.DataFrame, estimator: EstimatorBlock, typed: Mapping[str, Any], labels: Labels
) -> Iterator[str]:
    has_steps = estimator.takes_kernel and (rows["solver"] != "exact").any()
    unused = {"estimator", "interval", "fitted_family"} | (set() if has_steps else {"start"})
    if estimator.takes_kernel and not rows["kernel"].str.startswith("inv").any():
        unused.add("exponent")
    for key in fit_keys(rows):
        if key not in unused and rows[key].notna().any():
            yield _setting(rows.dropna(subset=key), key, estimator, labels)
    if estimator.takes_kernel and rows["gamma"].isna().any():
        yield "a bandwidth γ that is chosen from each sample"
    if estimator.families:
        yield f"the candidate families {listed(estimator.families, 30)}"
    for key in ("start_range", "points", "cap") if has_steps else ():
        if typed.get(key):
            yield f"{key} = {values_in_words([typed[key]])}"


def _setting(rows: pd.DataFrame, key: str, estimator: EstimatorBlock, labels: Labels) -> str:
    if estimator.takes_kernel and key in ("kernel", "transform", "solver", "start"):
        return values_in_words(f"the {labels.value(key, each)}" for each in rows[key].unique())
    name = "the bandwidth γ" if key == "gamma" and estimator.takes_kernel else key
    return f"{name} = {_by_family(rows, key, labels)}"


def _by_family(rows: pd.DataFrame, key: str, labels: Labels) -> str:
    """List a setting's values, with the family of each where it follows the family."""
    family = "fitted_family" if "fitted_family" in rows else "family"
    found = {
        name: values_in_words(own[key].tolist()) for name, own in rows.groupby(family, sort=False)
    }
    if len({*found.values()}) < 2:
        return values_in_words(rows[key].tolist())
    return ", ".join(
        f"{values} for {labels.plain('family', name)}" for name, values in found.items()
    )


def _inference(
    experiment: Experiment, table: pd.DataFrame, block: ExperimentBlock
) -> Iterator[str]:
    if interval := experiment.interval:
        methods = [each for each in table["interval"].unique() if each != OWN]
        given = {
            "resamples": interval.n_resamples if methods != ["sandwich"] else None,
            "rows in a subsample": interval.subsample_size,
            "rows in a block": interval.block_length,
            "as the allowed share of outliers": interval.contamination,
        }
        options = [f"{value:g} {what}" for what, value in given.items() if value]
        yield (
            f"Each fit had a {100 * interval.confidence_level:g} % confidence interval by the "
            f"method {values_in_words(methods)}{f', with {listed(options)}' if options else ''}."
        )
    if block.test:
        yield (
            f"Each fit was tested at the level {block.test.level:g}, with "
            f"{block.test.n_resamples} resamples."
        )


def _measures(experiment: Experiment, table: pd.DataFrame, labels: Labels) -> Iterator[str]:
    known = {"bias": "the bias", "mse": "the mean squared error (MSE)"}
    known |= {"coverage": "the intervals' coverage", "length": "their mean length"}
    known |= {kind.name: f"the {kind.label.replace('Share', 'share')}" for kind in OUTCOMES}
    measures = [
        known.get(key, f"the mean of {key}")
        for key in dict.fromkeys(["bias", "mse", "coverage", "length", *experiment.measures])
        if key in table and table[key].notna().any()
    ]
    if measures:
        yield f"We report {listed(measures, 30)}, with Monte Carlo standard errors."
    counts = values_in_words(sorted(table["replications"].tolist()))
    yield (
        f"Each of the {len(table):,} combinations of settings, or cells, had {counts} replicates, "
        f"from the seed {experiment.seed}. All estimators saw the same samples. A failed fit was "
        "counted and not redrawn."
    )
