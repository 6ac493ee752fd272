from typing import TYPE_CHECKING

from mmdcop.plots.labels import Labels
from mmdcop.plots.study import read_tables, write_figure
from mmdcop.plots.surfaces import as_page, draw_still, select
from mmdcop.study.files import log_to, write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
labels = Labels.of(snakemake.params.config)
surfaces = select(read_tables(snakemake.input), snakemake.params.truth, labels)
write_figure(draw_still(surfaces), snakemake.output.pdf, snakemake.output.png)
write_text(as_page(surfaces), snakemake.output.page)
