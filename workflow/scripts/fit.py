from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    workflow.fit(snakemake.params.job, snakemake.output[0], snakemake.threads)
