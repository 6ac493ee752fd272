from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

workflow.log_to(snakemake.log[0])
workflow.draw_surfaces(
    snakemake.params.study,
    snakemake.wildcards.name,
    snakemake.input,
    snakemake.output[:2],
    snakemake.output.page,
)
