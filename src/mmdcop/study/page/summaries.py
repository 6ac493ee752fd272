"""Write the small files that sum a run up, all from one reading of its tables."""

from functools import cached_property

import pandas as pd

from mmdcop.study.analysis.claims.caveats import WORST_CASE
from mmdcop.study.analysis.claims.evidence import Evidence
from mmdcop.study.analysis.claims.report import as_markdown, gather_evidence, judge
from mmdcop.study.analysis.record import record_of_run
from mmdcop.study.analysis.reference import beside_theirs
from mmdcop.study.analysis.tables import read_table, write_table
from mmdcop.study.analysis.views import view
from mmdcop.study.config import Study
from mmdcop.study.config.extract import config_of
from mmdcop.study.config.reading import as_yaml
from mmdcop.study.figures.compact import compact
from mmdcop.study.figures.labels import Labels
from mmdcop.study.page.render import render
from mmdcop.study.page.sections import Results
from mmdcop.study.storage.files import File, write_text

CONFIG_HEADING = (
    "# What ran. `snakemake --cores all --configfile` this file gives the same tables.\n"
)


class Summaries:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.estimates = {
            name: study.results / "estimates" / f"{name}.parquet" for name in study.experiments
        }
        self.tables = {
            name: read_table(study.results / "tables" / f"{name}.csv", experiment.texts)
            for name, experiment in study.experiments.items()
        }

    def write_claims(self, page: File, table: File) -> None:
        write_table(self._verdicts, table)
        write_text(as_markdown(self._verdicts), page)

    def write_tables(self) -> None:
        """Write each table for a paper beside the CSV files, and the rows of each further plot."""
        folder = self.study.results / "tables"
        for name, table in self._results.compact.items():
            write_text(table.as_markdown(), folder / f"{name}.md")
            write_text(table.as_latex(), folder / f"{name}.tex")
        for name, figure in self.study.plot_tables.items():
            rows = self._results.views[figure].drop(columns="estimates", errors="ignore")
            write_table(rows, folder / f"{name}.csv")

    def write_record(self, path: File) -> None:
        write_text(as_yaml(record_of_run(self.study)), path)

    def write_config(self, path: File) -> None:
        names = [*self.study.experiments, *(["timing"] if self.study.timed else [])]
        write_text(CONFIG_HEADING + as_yaml(config_of(self.study, names)), path)

    def write_reference(self, path: File) -> None:
        write_table(self._beside_theirs, path)

    def write_page(self, path: File) -> None:
        write_text(render(self._results, self._verdicts, self._beside_theirs), path)

    @cached_property
    def _evidence(self) -> dict[str, Evidence]:
        """Gather the evidence of each experiment that is still the paper's."""
        return gather_evidence([*self.study.experiments.values()], [*self.estimates.values()])

    @property
    def _unchanged(self) -> set[str]:
        return {name for name, each in self._evidence.items() if not each.is_slice}

    @cached_property
    def _verdicts(self) -> pd.DataFrame:
        tables = {name: self.tables[name] for name in self._evidence}
        for name, table in self.tables.items():
            # Ours gains an underscore if the user's config has taken its name.
            if self.study.config.experiments[name].ours and name.rstrip("_") == WORST_CASE:
                tables[WORST_CASE] = table
        return judge(self._evidence, tables)

    @cached_property
    def _beside_theirs(self) -> pd.DataFrame:
        return beside_theirs({name: self.tables[name] for name in self._evidence})

    @cached_property
    def _results(self) -> Results:
        study = self.study
        views = dict(self.tables)
        for figure, plot in study.plots.items():
            (name,) = study.sources[figure]
            experiment = study.experiments[name]
            views[figure] = view(experiment, self.tables[name], self.estimates[name], plot)
        labels = Labels.of(study.config)
        tables = {
            name: compact(rows, study.plots.get(name), labels) for name, rows in views.items()
        }
        return Results(study, self.tables, views, tables, self._unchanged)
