from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

workflow.log_to(snakemake.log[0])
workflow.refresh_evidence(snakemake.params.study, "docs")
