from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    workflow.write_best_gamma(snakemake.input.tables, snakemake.output[0])
