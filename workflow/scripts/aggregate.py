from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    workflow.aggregate(
        snakemake.params.study, snakemake.wildcards.name, snakemake.input.fits, *snakemake.output
    )
