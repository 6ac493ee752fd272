"""Fill the templates of the page and of the report. They escape all that they are given."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mmdcop.study.config.origin import Origin
from mmdcop.study.figures import typesetting
from mmdcop.study.figures.exhibit import Exhibit
from mmdcop.study.figures.markup import CODE_POINT, as_typed, latex
from mmdcop.study.page.overview import Overview, Section

LEADING_FIGURE = "fig2_outlier_types"


@dataclass(frozen=True)
class Results:
    """A run's overview with its figures, each in its place."""

    overview: Overview
    exhibits: Sequence[Exhibit]

    def sections(self, *origins: str) -> list[Section]:
        return [each for each in self.overview.sections if each.origin in origins]

    def figures(self, section: Section) -> list[Exhibit]:
        """List a section's figures. One that has several experiments stands with the last."""
        own = (each for each in self.exhibits if each.experiments[-1:] == [section.name])
        return [each for each in own if each not in self.further]

    @cached_property
    def further(self) -> list[Exhibit]:
        """Our own figures of the paper's experiments, which stand apart from the paper's."""
        theirs = {each.name for each in self.sections(Origin.PAPER, Origin.CHANGED)}
        ours = (each for each in self.exhibits if each.origin is Origin.OURS)
        return [each for each in ours if theirs & {*each.experiments}]

    @property
    def gallery(self) -> Exhibit | None:
        return next((each for each in self.exhibits if not each.experiments), None)

    @property
    def leading_figure(self) -> Exhibit | None:
        return next((each for each in self.exhibits if each.name == LEADING_FIGURE), None)

    @property
    def names(self) -> set[str]:
        return {each.name for each in self.exhibits}


def as_page(results: Results, report: str | None = None) -> str:
    """Write the page, with a link to the `report` if the run writes one."""
    environment = _environment(autoescape=True, finalize=_as_text)
    context = {"results": results, "overview": results.overview, "report": report}
    return environment.get_template("index.html").render(context)


class Report:
    """The LaTeX files of a run. Each finds the others from where it lies itself."""

    def __init__(self, results: Results) -> None:
        self.results = results
        environment = _environment(
            finalize=_as_latex,
            block_start_string="<%",
            block_end_string="%>",
            variable_start_string="<<",
            variable_end_string=">>",
            comment_start_string="<#",
            comment_end_string="#>",
        )
        environment.filters |= {"label": _label, "plain": as_typed, "tabulars": _tabulars}
        environment.tests["on_one_page"] = lambda table: table and typesetting.fits_on_a_page(table)
        self._parts: Any = environment.get_template("report.tex").make_module({"results": results})

    def document(self, others: Mapping[Any, str]) -> str:
        """Write the whole document. `others` holds the text of the files that it takes in."""
        lacks_letters = any(
            CODE_POINT in text for text in (*others.values(), self._parts.document(False))
        )
        return str(self._parts.document(lacks_letters))

    def section(self, section: Section) -> str:
        return str(self._parts.section(section))

    def figure(self, exhibit: Exhibit) -> str:
        return str(self._parts.figure(exhibit))

    def table(self, exhibit: Exhibit) -> str:
        return str(self._parts.table(exhibit.table, exhibit.name))


def _environment(**options: Any) -> Environment:
    return Environment(
        loader=PackageLoader("mmdcop.study.page"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        **options,
    )


def _as_text(value: Any) -> Any:
    """Show a label's mathematics as it was typed. What a macro gives is markup, and stays so."""
    return as_typed(value) if type(value) is str else value


def _as_latex(value: Any) -> Any:
    return latex(value) if type(value) is str else value


def _tabulars(table: Any) -> list[Markup]:
    return [Markup(each) for each in typesetting.tabulars(table)]


def _label(name: str) -> Markup:
    """Spell a name in the letters that any label of LaTeX's may have."""
    return Markup(re.sub(r"[^A-Za-z0-9_.+-]", lambda found: f":{ord(found[0]):x}", name))
