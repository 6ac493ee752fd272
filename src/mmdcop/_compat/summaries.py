"""The one job with which the rules of releases 0.3 to 0.5 write every table for a paper."""

from collections.abc import Mapping
from functools import cached_property

from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.config import Study
from mmdcop.study.config.figures import SURFACES
from mmdcop.study.figures.outputs import FigureOutputs, exhibit_of_gallery
from mmdcop.study.page import summaries
from mmdcop.study.page.render import Results, as_page
from mmdcop.study.storage.files import File, write_text

UNKNOWN_WIDTH = 0  # since another job draws the figure


class Summaries(summaries.Summaries):
    def __init__(self, study: Study, fits: Mapping[str, SingleFits]) -> None:
        self._folder = study.results / "tables"
        super().__init__(study, fits, {name: self._folder / f"{name}.csv" for name in fits})

    def write_tables(self) -> None:
        for name in dict.fromkeys([*self.study.experiments, *self.study.plots]):
            paths = self._folder / f"{name}.md", self._folder / f"{name}.tex"
            if name in self.study.plots:
                self._outputs[name].write_tables(*paths)
            else:
                self.write_table(name, *paths)
        for name, figure in self.study.plot_tables.items():
            self._outputs[figure].write_rows(self._folder / f"{name}.csv")

    def write_page(self, path: File) -> None:
        study = self.study
        exhibits = []
        for name in study.sources:
            outputs = self._outputs.get(name) or FigureOutputs(study, name, self.fits)
            files = self._pictures(name)
            if name in study.plots:
                files |= {
                    "markdown": self._folder / f"{name}.md",
                    "latex": self._folder / f"{name}.tex",
                }
            exhibits.append(outputs.exhibit(files, UNKNOWN_WIDTH))
        if study.scenarios:
            exhibits.append(
                exhibit_of_gallery(study, self._pictures("outlier_gallery"), UNKNOWN_WIDTH)
            )
        timed = ("timing", "sgd_vs_descent") if study.timed else ()
        overview = self.overview({name: self._folder / f"{name}.csv" for name in timed})
        write_text(as_page(Results(overview, exhibits)), path)

    def _pictures(self, name: str) -> dict[str, File]:
        kinds = {"pdf": "pdf", "png": "png"} | ({"page": "html"} if name in SURFACES else {})
        return {kind: self.study.figures / f"{name}.{ending}" for kind, ending in kinds.items()}

    @cached_property
    def _outputs(self) -> dict[str, FigureOutputs]:
        return {name: FigureOutputs(self.study, name, self.fits) for name in self.study.plots}
