from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    workflow.draw_surfaces(
        snakemake.params.study,
        snakemake.wildcards.name,
        snakemake.input.tables,
        snakemake.output[:2],
        snakemake.output.page,
    )
