from typing import TYPE_CHECKING

from mmdcop.plots.labels import Labels
from mmdcop.plots.study import draw, read_tables, write_figure
from mmdcop.study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
table, labels = read_tables(snakemake.input.table), Labels.of(snakemake.params.config)
name, plot = snakemake.wildcards.name, snakemake.params.plot
write_figure(draw(name, table, snakemake.input.estimates[0], plot, labels), *snakemake.output)
