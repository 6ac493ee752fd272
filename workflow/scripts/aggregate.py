from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    params = snakemake.params
    name = snakemake.wildcards.name
    workflow.gather(params.study, name, params.jobs, snakemake.input.fits, snakemake.output)
