"""Write the small files that sum a run up, all from one reading of its tables."""

import datetime
import os
from collections.abc import Iterable, Mapping
from functools import cached_property

import pandas as pd

from mmdcop.study.analysis.claims import judging
from mmdcop.study.analysis.claims.caveats import WORST_CASE, Tables
from mmdcop.study.analysis.claims.evidence import Evidence
from mmdcop.study.analysis.csv_files import read_csv, write_csv
from mmdcop.study.analysis.jobs import table_of_jobs
from mmdcop.study.analysis.record import record_of_run
from mmdcop.study.analysis.reference import beside_theirs
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.view import View, measure_of
from mmdcop.study.config import Study
from mmdcop.study.config.extract import config_of
from mmdcop.study.config.figures import PAPER_FIGURES
from mmdcop.study.config.origin import Origin, origin_of_experiment
from mmdcop.study.config.plot_keys import Plot
from mmdcop.study.config.plots import Drawing, checked_plot
from mmdcop.study.config.reading import as_yaml
from mmdcop.study.config.selection import by_one_solver, select
from mmdcop.study.figures import typesetting
from mmdcop.study.figures.captions import as_sentence, every
from mmdcop.study.figures.compact import Tabulation
from mmdcop.study.figures.labels import Labels
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.measures.measure import Measure
from mmdcop.study.page import beware, comparisons
from mmdcop.study.page.methods import Methods
from mmdcop.study.page.overview import Comparison, Overview, Section
from mmdcop.study.page.verdicts import Verdicts
from mmdcop.study.page.words import title_of
from mmdcop.study.storage.files import File, write_text
from mmdcop.study.storage.provenance import describe

CONFIG_HEADING = (
    "# What ran. `snakemake --cores all --configfile` this file gives the same tables.\n"
)
PAPERS_TITLE = "Estimation of copulas via Maximum Mean Discrepancy: the simulation study, repeated"
TERMS = (
    "MMD is the Maximum Mean Discrepancy, and γ is its bandwidth. CML is canonical maximum "
    "likelihood. MSE is the mean squared error of Kendall's τ, and ε is the share of outliers."
)
DIFFERENCES = [
    "The paper minimises the MMD by 200 steps of stochastic gradient descent, which is our "
    "solver sgd. Its figures are drawn here by the solver descent, which takes the same steps "
    "with the exact gradient. Our solver exact finds the global minimum.",
    "The authors' package caps the parameter θ, and a descent that passes the cap stays there. "
    "We have no cap, unless a config asks for it.",
    "We give each number its Monte Carlo error, and judge each claim by a stated rule.",
    "Whatever is marked as ours, be it an experiment, a scenario, a figure or a row, is not in "
    "the paper.",
]


class Summaries:
    """`tables` has the file of each experiment's table. Each method writes some of the files."""

    def __init__(
        self, study: Study, fits: Mapping[str, SingleFits], tables: Mapping[str, File]
    ) -> None:
        self.study = study
        self.config = study.config
        self.fits = fits
        self._tables = tables
        self._files: dict[str, File] = {}  # that have been written, by their kind

    def write_claims(self, page: File, table: File) -> None:
        write_csv(self._judged, table)
        write_text(judging.as_markdown(self._judged), page)
        self._files["claims"] = table

    def write_reference(self, path: File) -> None:
        write_csv(self._beside_theirs, path)
        self._files["reference"] = path

    def write_record(self, path: File) -> None:
        write_text(as_yaml(record_of_run(self.study, self.fits)), path)
        self._files["record"] = path

    def write_config(self, path: File) -> None:
        names = [*self.study.experiments, *(["timing"] if self.study.timed else [])]
        write_text(CONFIG_HEADING + as_yaml(config_of(self.study, names)), path)
        self._files["config"] = path

    def write_jobs(self, jobs: Iterable[PlannedJob], path: File) -> None:
        write_csv(table_of_jobs(jobs), path)
        self._files["jobs"] = path

    def write_table(self, name: str, markdown: File, latex: File) -> None:
        """Write the table for a paper of an experiment that has no figure of its own name."""
        by_exact = next((plot.by_exact for plot in self._plots(name)), ())
        plot = checked_plot(Plot(), self.study.experiments[name], by_exact, self._origins[name])
        view = View.of(plot, self.fits[name])
        table = Tabulation(view, view.shown, self._labels[name]).for_a_paper()
        typesetting.write(table, markdown, latex)

    def overview(self, others: Mapping[str, File]) -> Overview:
        """Describe the run, with links to the files that were written, and to the `others`."""
        self._files |= others
        facts = describe()
        versions = [
            f"Python {facts['python']}",
            *(f"{k} {v}" for k, v in facts["packages"].items()),
        ]
        commit = f" The commit of mmdcop was {facts['commit']}." if facts["commit"] else ""
        origins = [*self._origins.values()]
        has_paper = any(each.is_from_paper for each in origins)
        titles = every(
            [title_of(name, self.config) for name in self.study.experiments] or ["timing"]
        )
        verdicts = Verdicts(self.config, self._judged, self._evidence, self._unchanged)
        return Overview(
            self.config.title or (PAPERS_TITLE if has_paper else f"A simulation study: {titles}"),
            f"{datetime.date.today():%-d %B %Y}",
            self.config.seed,
            f"It ran under {every(versions)}.{commit}",
            [self._section(name) for name in self.study.experiments],
            introduction=TERMS if has_paper else "",
            lead=verdicts.lead() if has_paper else [],
            verdicts=list(verdicts.claims()) if has_paper else [],
            how_claims_are_judged=list(judging.METHOD) if has_paper else [],
            comparisons=self._comparisons(),
            differences=DIFFERENCES
            if has_paper or Origin.OURS in origins or self.study.timed
            else [],
            files=self._links(*self._files),
        )

    def _section(self, name: str) -> Section:
        experiment, fits, labels = self.study.experiments[name], self.fits[name], self._labels[name]
        cells, measures = self._shown(name)
        frame = fits.table.frame
        hidden = [
            each
            for each in frame["solver"].dropna().unique()
            if each not in {*frame["solver"][cells]}
        ]
        estimates = os.path.relpath(fits.path, self.study.results)
        return Section(
            name,
            title_of(name, self.config),
            self._origins[name],
            as_sentence(self.config.experiments[name].description or ""),
            Methods(self.config, experiment, frame.loc[cells], measures, labels).paragraphs(),
            beware.cautions(self.config, experiment, fits, labels),
            beware.failed_cells(fits, labels),
            {
                "table": os.path.relpath(self._tables[name], self.study.results),
                "estimates": estimates,
            },
            f"It also holds the {every(hidden)} solver, so do not average over its rows."
            if hidden
            else "",
        )

    def _shown(self, name: str) -> tuple[list[int], list[Measure]]:
        """Give the cells and the measures that the figures of an experiment show."""
        table = self.fits[name].table
        cells: set[int] = set()
        measures: list[Measure] = []
        for figure in (
            PAPER_FIGURES[each] for each in self._figures(name) if each not in self.study.plots
        ):
            cells.update(by_one_solver(table.cells))
            measures += map(table.columns.measure, figure.measures)
        for plot in self._plots(name):
            for quantity in filter(None, (plot.across, *plot.quantities)):
                selection = select(table.cells, table.columns, quantity)
                cells.update(
                    cell for group in (*selection.groups, *selection.references) for cell in group
                )
                measures.append(measure_of(quantity, table, selection))
            cells.update(
                k
                for k, cell in enumerate(table.cells)
                if plot.beside and plot.beside.items() <= cell.items()
            )
        return sorted(cells), measures

    def _figures(self, name: str) -> list[str]:
        return [figure for figure, sources in self.study.sources.items() if name in sources]

    def _plots(self, name: str) -> list[Drawing]:
        return [self.study.plots[each] for each in self._figures(name) if each in self.study.plots]

    def _comparisons(self) -> list[Comparison]:
        found = []
        if "timing" in self._files:
            measured = read_csv(self._files["timing"])
            found.append(
                comparisons.times(self.config, measured, self._links("timing", "sgd_vs_descent"))
            )
        if len(self._beside_theirs):
            found.append(
                comparisons.with_authors_package(
                    self.config, self._beside_theirs, self._links("reference")
                )
            )
        return found

    def _links(self, *kinds: str) -> dict[str, str]:
        paths = {kind: self._files[kind] for kind in kinds if kind in self._files}
        return {kind: os.path.relpath(path, self.study.results) for kind, path in paths.items()}

    @cached_property
    def _labels(self) -> dict[str, Labels]:
        return {name: Labels.of(self.config, fits.table) for name, fits in self.fits.items()}

    @cached_property
    def _origins(self) -> dict[str, Origin]:
        experiments = self.study.experiments
        return {name: origin_of_experiment(each, self.config) for name, each in experiments.items()}

    @cached_property
    def _evidence(self) -> dict[str, Evidence]:
        return judging.evidence_of(self.study.experiments, self.fits)

    @cached_property
    def _unchanged(self) -> Tables:
        """The tables that the claims and their caveats may read."""
        tables = {name: self.fits[name].table for name in self._evidence}
        for name, fits in self.fits.items():
            # Ours gains an underscore if the user's config has taken its name.
            if self._origins[name] is Origin.OURS and name.rstrip("_") == WORST_CASE:
                tables[WORST_CASE] = fits.table
        return tables

    @cached_property
    def _judged(self) -> pd.DataFrame:
        return judging.judge(self._evidence, self._unchanged)

    @cached_property
    def _beside_theirs(self) -> pd.DataFrame:
        return beside_theirs(self._unchanged)
