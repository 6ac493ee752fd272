"""Judge every claim, and write the verdicts as a table and as a page."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from mmdcop.study.analysis.claims import checks
from mmdcop.study.analysis.claims.caveats import Tables
from mmdcop.study.analysis.claims.evidence import Evidence, collect
from mmdcop.study.analysis.claims.rules import CLAIMS
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.config.origin import has_design_of_claims, is_slice_of_claims
from mmdcop.study.fitting.experiment import Experiment

METHOD = (
    "Each claim is split into checks. A check holds if its number lies in the needed span by more "
    "than two Monte Carlo standard errors (se), fails if it lies outside by as much, and is "
    "otherwise undecided. A coverage is judged by its 95 % Wilson interval. Other errors come from "
    "resampling whole replicates.",
    "A claim is reproduced if every check holds, reproduced in part if some hold and some fail, "
    "and not reproduced if some fail and none holds. If none fails but some are undecided, or a "
    f"cell has under {checks.MIN_REPLICATIONS} replicates, there are too few replicates to tell.",
    "MMD is solved by the paper's schedule of steps, with the exact gradient. Unless a rule says "
    "otherwise, the kernel is Gaussian and the start random. A worst-case MSE is the largest over "
    "|τ| ≤ 0.8, or over all α for Marshall–Olkin, with 5 % top-left outliers.",
)
POINTER = (
    "These are the verdicts of the default run, each with its caveat. "
    "[That run's page](outputs.md) has the rule behind each verdict, and the numbers of its checks."
)
SAME_CAVEAT = "The caveat above about the worst place applies here too."


def evidence_of(
    experiments: Mapping[str, Experiment], fits: Mapping[str, SingleFits]
) -> dict[str, Evidence]:
    """Collect the evidence of each experiment that still has the design of the claims."""
    evidence = {}
    for name, experiment in experiments.items():
        is_slice = is_slice_of_claims(experiment)
        if is_slice or has_design_of_claims(experiment):
            evidence[name] = replace(collect(fits[name]), is_slice=is_slice)
    return evidence


def judge(evidence: Mapping[str, Evidence], tables: Tables | None = None) -> pd.DataFrame:
    """Give a row for each check, or one for a claim that is not tested. Caveats need `tables`."""
    rows = []
    for number, claim in enumerate(CLAIMS, 1):
        rule = " ".join(str(claim.rule.__doc__).split())
        about = {"claim": number, "text": claim.text, "rule": rule, "figure": claim.figure}
        usable = [
            name for name, each in evidence.items() if claim.takes_slices or not each.is_slice
        ]
        if absent := [name for name in claim.experiments if name not in usable]:
            reason = f"changed or not run: {', '.join(absent)}"
            rows.append(about | {"verdict": checks.NOT_TESTED, "check": reason})
            continue
        used = [evidence[name] for name in claim.experiments]
        further = {name: evidence[name] for name in claim.optional if name in evidence}
        found = list(claim.rule(*used, **further))
        fewest = min(each.replications for each in (*used, *further.values()))
        about["verdict"] = checks.verdict(found, fewest)
        about["caveat"] = (
            " ".join(filter(None, [claim.in_short(tables), claim.caveat(tables)])) if tables else ""
        )
        for check in found:
            numbers = {"value": check.value, "se": check.se, "needed": _span(*check.needed)}
            rows.append(about | {"check": check.what, **numbers, "outcome": check.outcome})
    columns = [
        "claim",
        "text",
        "verdict",
        "rule",
        "figure",
        "check",
        "value",
        "se",
        "needed",
        "outcome",
        "caveat",
    ]
    return pd.DataFrame(rows, columns=columns)


def as_markdown(table: pd.DataFrame) -> str:
    """Write the verdicts with the numbers of every check, for a folder of results."""
    lines = _overview(table)
    for _, rows in table.groupby("claim"):
        lines += [*_about_claim(rows.iloc[0]), *_checks(rows)]
    return "\n".join(lines)


def for_the_manual(table: pd.DataFrame) -> str:
    """Write each verdict with its caveat, and leave the rules and the numbers to the run."""
    lines = ["# Does the paper hold?", "", POINTER, ""]
    said = set[str]()
    for claim in table.drop_duplicates("claim").itertuples():
        sentences = re.split(r"(?<=\.) (?=[A-Z])", str(claim.caveat))
        caveat = [each for each in sentences if each not in said]
        caveat += [SAME_CAVEAT] if len(caveat) < len(sentences) else []
        said.update(sentences)
        lines += [f"{claim.claim}. {claim.text} Verdict: **{claim.verdict}**.", ""]
        lines += [f"    {' '.join(caveat)}", ""]
    return "\n".join(lines)


def _overview(table: pd.DataFrame) -> list[str]:
    claims = table.drop_duplicates("claim")
    lines = ["# Does the paper hold?", "", "| | Claim | Verdict |", "| --- | --- | --- |"]
    lines += [f"| {row.claim} | {row.text} | **{row.verdict}** |" for row in claims.itertuples()]
    return [*lines, "", "\n\n".join(METHOD), ""]


def _about_claim(claim: pd.Series) -> list[str]:
    lines = [f"## {claim['claim']}. {claim['text']}", "", f"Rule: {claim['rule']}", ""]
    if claim["verdict"] == checks.NOT_TESTED:
        return [*lines, f"Verdict: **{claim['verdict']}** ({claim['check']}).", ""]
    link = f"[{claim['figure']}](../figures/{claim['figure']}.png)"
    verdict = f"Verdict: **{claim['verdict']}**. See {link}."
    return [*lines, verdict, "", f"Caveat: {claim['caveat']}", ""]


def _checks(rows: pd.DataFrame) -> list[str]:
    if rows["verdict"].iloc[0] == checks.NOT_TESTED:
        return []
    lines = ["| Check | Measured | se | Needed | Outcome |", "| --- | --- | --- | --- | --- |"]
    for row in rows.itertuples():
        fields = (row.check, f"{row.value:.3f}", f"{row.se:.3f}", row.needed, row.outcome)
        lines.append("| " + " | ".join(field.replace("|", r"\|") for field in fields) + " |")
    return [*lines, ""]


def _span(least: float, most: float) -> str:
    if np.isinf(most):
        return "–" if np.isinf(least) else f"≥ {least:g}"
    return f"≤ {most:g}" if np.isinf(least) else f"{least:g} to {most:g}"
