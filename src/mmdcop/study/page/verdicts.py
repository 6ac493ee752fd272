"""Say how the paper's claims have fared, and where MMD wins and loses."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

import pandas as pd

from mmdcop.study.analysis.claims import checks, rules
from mmdcop.study.analysis.claims.caveats import WORST_CASE, Tables
from mmdcop.study.analysis.claims.evidence import Evidence
from mmdcop.study.config import paper
from mmdcop.study.config.schema import Config
from mmdcop.study.figures.captions import capitalised, every, number
from mmdcop.study.figures.exhibit import Compact, Entry, Heading, Row
from mmdcop.study.figures.looks import label_of
from mmdcop.study.page.overview import Verdict
from mmdcop.study.page.words import in_words, spelt

SHARE = 0.05  # of outliers, at which the estimators are compared
TALLY = {
    checks.REPRODUCED: ("is reproduced", "are reproduced"),
    checks.PARTLY: ("is reproduced in part", "are reproduced in part"),
    checks.NOT_REPRODUCED: ("is not reproduced", "are not reproduced"),
    checks.TOO_FEW: ("needs more replicates", "need more replicates"),
    checks.NOT_TESTED: ("is not tested by this run", "are not tested by this run"),
}


class Verdicts:
    """`judged` has a row for each check of each claim."""

    def __init__(
        self, config: Config, judged: pd.DataFrame, evidence: Mapping[str, Evidence], tables: Tables
    ) -> None:
        self.config = config
        self.judged = judged
        self.tables = tables
        types = evidence.get("outlier_types")
        self.types = types if types and types.replications >= checks.MIN_REPLICATIONS else None

    def lead(self) -> list[str]:
        """Give the paragraphs with which the page opens."""
        paragraphs = [self._tally(), " ".join(self._wins_and_losses()), self._worst_place()]
        return [each for each in paragraphs if each]

    def claims(self) -> Iterator[Verdict]:
        said = set[str]()
        for claim, (_, rows) in zip(rules.CLAIMS, self.judged.groupby("claim"), strict=True):
            first = rows.iloc[0]
            about = self._words(first["text"]), first["verdict"], self._words(first["rule"])
            if first["verdict"] == checks.NOT_TESTED:
                yield Verdict(
                    *about, "An experiment that it needs was changed, or did not run.", ""
                )
                continue
            sentences = re.split(r"(?<=\.) (?=[A-Z])", claim.caveat(self.tables))
            caveat = self._words(" ".join(each for each in sentences if each not in said))
            said.update(sentences)
            is_by_scenario = claim.rule is rules.mmd_wins_under_outliers
            table = self._wins_table() if is_by_scenario else None
            yield Verdict(*about, caveat, claim.figure, self._checks(rows, is_by_scenario), table)

    def _tally(self) -> str:
        counts = Counter(self.judged.drop_duplicates("claim")["verdict"])
        parts = [
            f"{spelt(counts[key])} {TALLY[key][counts[key] > 1]}" for key in TALLY if counts[key]
        ]
        return f"Of the paper's {spelt(counts.total())} claims, {every(parts)}."

    def _gains(self, estimator: str) -> dict[str, checks.Check]:
        """Give, by scenario, the MSE of the better classical estimator over this one's."""
        assert self.types
        mse = self.types.mse
        by_scenario = mse.groupby("outliers", sort=False)
        return {
            str(name): checks.measured("", rules.gain(own, estimator).loc[SHARE], least=1)
            for name, own in by_scenario
        }

    def _wins_and_losses(self) -> Iterator[str]:
        if not self.types:
            return
        rivals = f"{self._label('cml')} and {self._label('itau')}"
        for estimator in paper.MMD:
            gains = self._gains(estimator)
            wins = [each.value for each in gains.values() if each.outcome == "holds"]
            losses = {
                name: 1 / each.value for name, each in gains.items() if each.outcome == "fails"
            }
            text = (
                f"With {100 * SHARE:g} % of outliers, {self._label(estimator)} has a lower MSE "
                f"than both {rivals} in {spelt(len(wins))} of the {spelt(len(gains))} scenarios"
            )
            text += f", by a factor of {_span(wins)}." if wins else "."
            if losses:
                names = every(
                    [f"“{label_of(name, self.config.outliers[name])}”" for name in losses]
                )
                text += (
                    f" It loses to the better of them in {names}, by a factor of "
                    f"{_span([*losses.values()])}."
                )
            yield text
        clean = self.types.mse.xs(0, level="epsilon").groupby("estimator")[0].mean()
        factors = [clean[estimator] / clean["cml"] for estimator in paper.MMD]
        yield f"On clean data, their MSEs are {_span(factors)} times that of {self._label('cml')}."

    def _worst_place(self) -> str:
        rows = self.tables[WORST_CASE].frame if WORST_CASE in self.tables else pd.DataFrame()
        if (
            not {"u", "v"} <= {*rows}
            or (rows := rows[rows["epsilon"] == SHARE].dropna(subset="u")).empty
        ):
            return ""
        sizes = rows["bias"].abs().groupby(rows["estimator"], sort=False).max().dropna()
        parts = [f"{number(size, 2)} for {self._label(str(name))}" for name, size in sizes.items()]
        return (
            "The paper tries few places for its outliers. In an experiment that we add, "
            f"{100 * SHARE:g} % of them at the worst place give τ a bias of size {every(parts)}."
        )

    def _wins_table(self) -> Compact | None:
        if not self.types:
            return None
        by_estimator = [self._gains(estimator) for estimator in paper.MMD]
        words = {"holds": "wins", "fails": "loses", "undecided": "undecided"}

        def entry(gain: checks.Check) -> Entry:
            text = number(gain.value), f"({number(gain.se, 1)})"
            return Entry(*text, place=words[gain.outcome], is_best=gain.outcome == "holds")

        rows = [
            Row(
                [label_of(name, self.config.outliers[name])],
                [entry(each[name]) for each in by_estimator],
            )
            for name in by_estimator[0]
        ]
        caption = (
            f"Where MMD wins and loses, with {100 * SHARE:g} % of outliers. A value is the MSE of "
            f"the better of {self._label('cml')} and {self._label('itau')}, divided by that of "
            "MMD, with its standard error in brackets. MMD wins or loses if that is over two "
            "standard errors from 1."
        )
        return Compact(
            caption, ["Outlier scenario"], [Heading(self._label(e)) for e in paper.MMD], rows
        )

    def _checks(self, rows: pd.DataFrame, is_by_scenario: bool) -> Compact:
        scenarios = {name: label_of(name, block) for name, block in self.config.outliers.items()}
        body = [
            Row(
                [
                    capitalised(
                        in_words(row.check, self.config, scenarios if is_by_scenario else {})
                    )
                ],
                [
                    Entry(f"{row.value:z.3f}".replace("-", "−"), f"({row.se:.3f})"),
                    Entry(row.needed.replace("-", "−")),
                    Entry(row.outcome),
                ],
            )
            for row in rows.itertuples()
        ]
        return Compact("", ["Check"], [*map(Heading, ("Measured (se)", "Needed", "Outcome"))], body)

    def _label(self, estimator: str) -> str:
        return label_of(estimator, self.config.estimators[estimator])

    def _words(self, text: str) -> str:
        return in_words(text, self.config)


def _span(factors: list[float]) -> str:
    return " to ".join(dict.fromkeys(number(each) for each in (min(factors), max(factors))))
