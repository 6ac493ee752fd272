"""Write a study's figures and tables into the pages of a manual, so that none is pasted by hand.

A page asks for a figure by linking to `figures/<folder>/<experiment>.png`. It asks for a table with
a comment, which may hold the keys of a `plot`; all up to the closing comment is then rewritten:

    <!-- table efficiency {y: rmse, where: {tau: 0.5}} -->
    <!-- end -->
"""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path

import yaml

from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.view import View
from mmdcop.study.config import Study
from mmdcop.study.config.errors import at
from mmdcop.study.config.plot_keys import Plot
from mmdcop.study.config.plots import checked_plot
from mmdcop.study.config.reading import TextLoader
from mmdcop.study.figures.compact import Tabulation
from mmdcop.study.figures.drawing import picture_of
from mmdcop.study.figures.typesetting import as_markdown
from mmdcop.study.storage.files import File, write_text

TABLE = re.compile(
    r"^(<!-- table (\S+) *(.*?) *-->\n).*?^(<!-- end -->)$", re.MULTILINE | re.DOTALL
)
FIGURE = re.compile(r"\]\((figures/\w+/([^/)]+)\.png)\)")


def refresh_pages(
    study: Study, fits: Mapping[str, SingleFits], pictures: Mapping[str, File], docs: Path
) -> None:
    """Refresh the manual's tables and figures from a run.

    What belongs to an experiment that this study lacks is left as it is.
    """

    def with_table(found: re.Match[str]) -> str:
        opening, name, keys, closing = found.groups()
        if name not in study.experiments and name not in study.plots:
            return found[0]
        return f"{opening}\n{_table(study, fits, name, keys)}\n{closing}"

    for page in sorted(docs.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        if (fresh := TABLE.sub(with_table, text)) != text:
            write_text(fresh, page)
        for link, name in FIGURE.findall(text):
            if name in study.plots:
                (docs / link).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(pictures[name], docs / link)


def _table(study: Study, fits: Mapping[str, SingleFits], name: str, keys: str) -> str:
    plot = study.plots.get(name)
    experiment = study.sources[name][0] if plot else name
    if keys or not plot:
        with at("experiments", experiment, "plot"):
            typed = Plot.model_validate(yaml.load(keys, TextLoader) or {})
            plot = checked_plot(typed, study.experiments[experiment])
    picture = picture_of(View.of(plot, fits[experiment]), study.config)
    return as_markdown(Tabulation(picture.view, picture.numbers, picture.labels).for_a_screen())
