from pathlib import Path
from typing import TYPE_CHECKING

from mmdcop.plots.compact import compact
from mmdcop.plots.labels import Labels
from mmdcop.study.analysis.tables import read_table
from mmdcop.study.files import log_to, write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
labels = Labels.of(snakemake.params.config)
for path in map(Path, snakemake.input):
    table = compact(read_table(path), snakemake.params.plots.get(path.stem), labels)
    write_text(table.as_markdown(), path.with_suffix(".md"))
    write_text(table.as_latex(), path.with_suffix(".tex"))
