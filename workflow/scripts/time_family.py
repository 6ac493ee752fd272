from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    workflow.time_family(snakemake.params.study, snakemake.wildcards.family, snakemake.output[0])
