from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

workflow.log_to(snakemake.log[0])
workflow.refresh_docs(
    snakemake.params.study.results.parent / "docs",
    {"figures": snakemake.input.pictures, "tables": snakemake.input.tables},
    snakemake.input.claims,
)
