"""Write an experiment's methods, in sentences that can go into a paper.

They follow Morris, White and Crowther (2019): the data, the estimands, the estimators, the
measures of performance, and the replicates. They describe only the cells that a figure shows.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

from mmdcop.study import settings
from mmdcop.study.config.origin import Origin, origin_of_scenario
from mmdcop.study.config.schema import Config
from mmdcop.study.figures.captions import as_sentence, every, percent, rows_that_use
from mmdcop.study.figures.labels import Labels, within_sentence
from mmdcop.study.figures.scenario_words import values_in_words, varied_values
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.measures.measure import Measure
from mmdcop.study.measures.user_measure import UserMeasure
from mmdcop.study.methods.method import DEFAULT_INTERVAL
from mmdcop.study.page.words import spelt

MMD = "the Maximum Mean Discrepancy (MMD)"
RULES: dict[object, str] = {
    "auto": "a bandwidth γ that our rule chooses from each sample, for the least estimated MSE",
    "minimax": "a bandwidth γ that our rule reads from a first fit's τ, for the least worst bias",
}
SOLVERS = {
    "exact": "is the global minimiser of {}",
    "descent": "minimises {} by the 200 steps of Alquier et al. (2022), with the exact gradient",
    "sgd": "minimises {} by the 200 stochastic gradient steps of Alquier et al. (2022)",
}
SCALES = {"identity": "the ranks", "probit": "the normal scores of the ranks"}


class Methods:
    """The methods of one experiment. `rows` are the cells that are shown, and `measures` theirs."""

    def __init__(
        self,
        config: Config,
        experiment: Experiment,
        rows: pd.DataFrame,
        measures: Sequence[Measure],
        labels: Labels,
    ) -> None:
        self.config = config
        self.experiment = experiment
        self.block = config.experiments[experiment.name]
        self.rows = rows
        self.measures = measures
        self.labels = labels.about(rows)

    def paragraphs(self) -> list[str]:
        """Give a paragraph on the data, one on the estimators, and one on the measures."""
        paragraphs = [
            [*self._samples(), *self._outliers()],
            [self._estimands(), *self._estimators()],
            [*self._inference(), *self._performance()],
        ]
        return [" ".join(dict.fromkeys(filter(None, sentences))) for sentences in paragraphs]

    def _values(self, key: str, rows: pd.DataFrame | None = None) -> str:
        values = (self.rows if rows is None else rows)[key].dropna().unique().tolist()
        is_text = self.labels.columns.setting(key).holds is str
        return values_in_words([self.labels.plain(key, x) for x in values] if is_text else values)

    def _samples(self) -> Iterator[str]:
        columns = self.labels.columns
        by_truth: dict[str, list[str]] = {}
        for family, rows in self.rows.groupby("family", sort=False):
            labels = self.labels.about(rows)
            typed = min("tau", "parameter", key=columns.names().index)
            keys = [key for key in (typed, "parameter2") if rows[key].notna().any()]
            values = [f"{labels.axis(key)} = {self._values(key, rows)}" for key in keys]
            truth = f" with {' and '.join(values)}" if values else ""
            by_truth.setdefault(truth, []).append(labels.plain("family", family))
        copulas = [
            f"the {every(names)} copula{'s' * (len(names) > 1)}{truth}"
            for truth, names in by_truth.items()
        ]
        source = f" from {'; and from '.join(copulas)}" if copulas else ""
        yield f"We drew samples of n = {self._values('n')} rows{source}."

        told = (*(each.name for each in settings.OF_SOURCES), "n", "epsilon", "outliers")
        for key in columns.names(settings.Role.SAMPLE):
            if key not in (*told, *columns.varied) and self.rows[key].notna().any():
                name = self.labels.noun(key).removeprefix("the ")
                yield f"The {name} was {self._values(key)}."
        yield from (source.explanation for source in self.experiment.sources)

    def _outliers(self) -> Iterator[str]:
        rows = self.rows
        names = [*rows.loc[rows["epsilon"] > 0, "outliers"].unique()]
        scenarios = {
            name: self.config.outliers[name] for name in names if name != settings.NO_OUTLIERS
        }
        if not scenarios:
            yield "There were no outliers."
            return
        shares = values_in_words([round(100 * each, 10) for each in rows["epsilon"].unique()], " %")
        has_values = any(each.cells or each.missing for each in scenarios.values())
        start = (
            f"We replaced a share ε = {shares} of {'each sample' if has_values else 'the rows'} by "
            "outliers"
        )
        if len(names) > 1:
            yield f"{start}, under {spelt(len(names))} scenarios."
        for name, scenario in scenarios.items():
            varied = f", with {values}" if (values := varied_values(scenario)) else ""
            what = f"{self.labels.descriptions[name]}{varied}"
            is_ours = origin_of_scenario(name, self.config) is Origin.OURS
            label = f"“{self.labels.scenarios[name]}”" + ", which is our addition" * is_ours
            yield (
                f"In {label}, they were {what}."
                if len(names) > 1
                else f"{start}, which were {what}."
            )
            yield as_sentence(scenario.description or "")
        if settings.NO_OUTLIERS in names:
            yield f"In “{self.labels.scenarios[settings.NO_OUTLIERS]}”, the samples stayed clean."

    def _estimands(self) -> str:
        names = []
        for each in self.experiment.estimands:
            if each.function:
                names.append(
                    f"{each.name}, as given by the function {each.function.code.reference}"
                )
            elif each.name == "tau":
                names.append("Kendall's τ")
            else:
                name = self.labels.estimand_called(each.name)
                names.append(f"the parameter {name}" if each.is_parameter else name)
        text = f"The estimand{'s were' if len(names) > 1 else ' was'} {every(names)}"
        by_pair = ", for each pair of columns" * self.experiment.has_many_columns
        return f"{text} of the clean population{by_pair}."

    def _estimators(self) -> Iterator[str]:
        if (
            settings.FITTED_FAMILY.name in self.experiment.typed
            and self.rows["fitted_family"].notna().any()
        ):
            yield f"The fitted family was {self._values('fitted_family')}."
        members = list(self.experiment.members())
        mmd = MMD
        for name, rows in self.rows.groupby("estimator", sort=False):
            block = self.config.estimators[str(name)]
            label = self.labels.estimator(str(name))
            method = members[rows.index[0]][1].method
            description = block.description or (method.function and method.function.code.summary)
            if block.takes_kernel:
                yield f"{label} {self._mmd(rows, mmd)}."
                mmd = "the MMD"
            elif method.function and not description:
                yield f"{label} is computed by the function {block.function}."
            elif not description:
                yield f"{label} {method.does}."
            if description:
                yield as_sentence(
                    description if description.startswith(label) else f"{label}: {description}"
                )
            if not block.takes_kernel and (options := self._options(rows)):
                yield f"{label} was run with {options}."
            if block.families:
                names = [settings.FAMILY.names.get(each, each) for each in block.families]
                yield f"Its candidate families were {every(names)}."

    def _mmd(self, rows: pd.DataFrame, mmd: str) -> str:
        kernels = [settings.KERNEL.names.get(each, each) for each in rows["kernel"].unique()]
        scales = " or ".join(
            SCALES.get(each, f"the {each} scale") for each in rows["transform"].unique()
        )
        block = self.config.estimators[rows["estimator"].iloc[0]]
        if rows["gamma"].notna().any():
            bandwidth = f"bandwidth γ = {self._by_family(rows, 'gamma')}"
        else:
            bandwidth = RULES.get(block.gamma[0]) or RULES[self.block.gamma[0]]
        criterion = f"{mmd} on {scales}, under the {values_in_words(kernels)} kernel of {bandwidth}"
        if len(powers := rows_that_use(rows, "exponent")):
            criterion += f" and exponent {self._values('exponent', powers)}"
        first, *others = rows["solver"].unique()
        text = SOLVERS[first].format(criterion + "," * (first != "exact"))
        if len(starts := rows_that_use(rows, "start")) and first != "exact":
            text += f", from a {self._values('start', starts)} start"
        typed = block.typed_options() | self.block.typed_options()
        if len(starts) and typed.get("start_range"):
            text += f" (a random start lies in {values_in_words([typed['start_range']])})"
        if len(starts) and typed.get("cap"):
            text += ", and stalls at the cap on θ of the authors' package"
        variants = (
            f"; with the {each} solver, it {SOLVERS[each].format('that criterion')}"
            for each in others
        )
        return text + "".join(variants)

    def _options(self, rows: pd.DataFrame) -> str:
        keys = self.labels.columns.names(settings.Role.ESTIMATOR)
        told = ("estimator", *{"fitted_family"} & {*self.experiment.typed})
        used = [key for key in keys if key not in told and rows[key].notna().any()]
        if self.config.estimators[rows["estimator"].iloc[0]].function:
            used = [key for key in used if key != "fitted_family"]
        return (
            every([f"{self.labels.symbol(key)} = {self._values(key, rows)}" for key in used])
            if used
            else ""
        )

    def _by_family(self, rows: pd.DataFrame, key: str) -> str:
        """List a setting's values, with the families of each where it follows the family."""
        family = "fitted_family" if self.labels.columns.has(settings.FITTED_FAMILY) else "family"
        found: dict[str, list[str]] = {}
        for name, own in rows.groupby(family, sort=False):
            found.setdefault(self._values(key, own), []).append(self.labels.plain(family, name))
        if len(found) < 2:
            return self._values(key, rows)
        return " or ".join(f"{values} ({', '.join(names)})" for values, names in found.items())

    def _inference(self) -> Iterator[str]:
        has_column = self.labels.columns.has(settings.INTERVAL)
        shown = [*self.rows["interval"].unique()] if has_column else []
        methods = [each for each in shown if each != settings.OWN]
        if (interval := self.experiment.interval) and methods:
            given = {
                "resamples": interval.n_resamples if methods != ["sandwich"] else None,
                "rows in a subsample": interval.subsample_size,
                "rows in a block": interval.block_length,
            }
            options = [f"{value:,} {what}" for what, value in given.items() if value]
            names = values_in_words(self.labels.plain("interval", each) for each in methods)
            level = percent(interval.confidence_level)
            yield (
                f"We made {level} confidence intervals by the {names} method"
                f"{f', with {every(options)}' if options else ''}."
            )
            if DEFAULT_INTERVAL in methods:
                yield "The default method is the one that mmdcop chooses for each fit."
            if interval.contamination:
                yield f"They allow for {percent(interval.contamination)} of outliers."
        if settings.OWN in shown:
            names = self.rows.loc[self.rows["interval"] == settings.OWN, "estimator"].unique()
            yield (
                "We used the interval that is returned by "
                f"{every([*map(self.labels.estimator, names)])}."
            )
        if test := self.block.test:
            yield (
                f"Each fit was tested at the level {percent(test.level)}, with {test.n_resamples} "
                "resamples."
            )

    def _performance(self) -> Iterator[str]:
        names = [
            self.labels.measure(each)
            if each.is_users
            else f"the {within_sentence(self.labels.measure(each))}"
            for each in self.measures
        ]
        text = every(list(dict.fromkeys(names)))
        text = text.replace("the MSE", "the mean squared error (MSE)", 1)
        text = text.replace("the RMSE", "the root mean squared error (RMSE)", 1)
        yield (
            f"We report {text}, with Monte Carlo standard errors (Morris, White and Crowther 2019)."
        )
        for measure in (each for each in self.measures if isinstance(each, UserMeasure)):
            function = measure.function
            summary = function.code.summary or f"the mean of what {function.code.reference} returns"
            yield as_sentence(f"{self.labels.measure(measure)}: {summary}")
        counts = values_in_words(sorted(self.rows["replications"].tolist()))
        same = " All estimators were fitted to the same samples." * (
            self.rows["estimator"].nunique() > 1
        )
        yield (
            f"Each combination of settings, or cell, had {counts} replicates.{same} "
            "A fit that failed was counted, and its sample was not drawn again."
        )
