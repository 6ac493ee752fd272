from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

workflow.log_to(snakemake.log[0])
workflow.draw_figure(
    snakemake.params.study,
    snakemake.wildcards.name,
    snakemake.input.tables,
    snakemake.input.estimates[0],
    snakemake.output,
)
