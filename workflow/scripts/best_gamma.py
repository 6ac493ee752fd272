from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    tables = dict(zip(snakemake.params.experiments, snakemake.input.tables, strict=True))
    workflow.choose_gamma(snakemake.params.study, tables, snakemake.output[0])
