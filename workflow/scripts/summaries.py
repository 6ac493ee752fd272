from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    study = snakemake.params.study
    output = snakemake.output
    workflow.write_claims(study, snakemake.input.estimates, output.page, output.table)
    workflow.write_summaries(study, snakemake.input.tables, output.provenance)
