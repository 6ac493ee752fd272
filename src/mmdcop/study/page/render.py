"""Fill the page's templates. They escape all that they are given, so a label stays text."""

import math
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from mmdcop._utils.text import GLUE, MATH, printable
from mmdcop.study.analysis import reference
from mmdcop.study.analysis.claims import checks, report
from mmdcop.study.analysis.tables import read_table
from mmdcop.study.config.figures import PAPER_FIGURES
from mmdcop.study.page.sections import GALLERY_CAPTION, Picture, Results
from mmdcop.study.storage.provenance import describe


def render(results: Results, verdicts: pd.DataFrame, beside_theirs: pd.DataFrame) -> str:
    study = results.study
    sections = [results.section(name) for name in study.experiments]
    pictures = results.paper_pictures()
    is_ours = {name for name, figure in PAPER_FIGURES.items() if figure.is_ours}
    timing = study.results / "tables" / "timing.csv"
    context: dict[str, Any] = {
        "study": study,
        "run": describe(),
        "labels": results.labels,
        "sections": sections,
        "tables": results.tables,
        "changed": [
            each.name
            for each in sections
            if each.owner == "paper" and each.name not in results.unchanged
        ],
        "paper_pictures": [each for each in pictures if each.name not in is_ours],
        "our_pictures": [each for each in pictures if each.name in is_ours],
        "gallery": Picture("outlier_gallery", GALLERY_CAPTION, []) if study.scenarios else None,
        "claims": [rows.to_dict("records") for _, rows in verdicts.groupby("claim")],
        "how_claims_are_judged": report.METHOD,
        "meanings": report.MEANINGS,
        "not_tested": checks.NOT_TESTED,
        "beside_theirs": beside_theirs.to_dict("records"),
        "origin": reference.ORIGIN,
        "times": read_table(timing).fillna({"solver": ""}).to_dict("records")
        if study.timed
        else [],
    }
    return _environment().get_template("index.html").render(context)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("mmdcop.study.page"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = _number
    return environment


def _as_text(value: Any) -> Any:
    """Show a label's mathematics as it was typed. What a macro gives is markup, and stays so."""
    if type(value) is not str:
        return value
    return printable(value.replace(MATH, "$").replace(GLUE, " "))


def _number(value: float, spec: str = ".3f") -> str:
    return "–" if math.isnan(value) else format(value, spec).replace("-", "−")
