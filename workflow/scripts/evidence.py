from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

workflow.log_to(snakemake.log[0])
study, inputs = snakemake.params.study, snakemake.input
fits = workflow.read_fits(study, list(study.experiments), inputs.tables, inputs.estimates)
workflow.refresh_manual(study, fits, dict(zip(study.plots, inputs.pictures, strict=True)), "docs")
