from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    summaries = workflow.summaries(snakemake.params.study)
    output = snakemake.output
    summaries.write_claims(output.page, output.table)
    summaries.write_tables()
    summaries.write_reference(output.reference)
    summaries.write_record(output.provenance)
    summaries.write_config(output.config)
    summaries.write_page(output.draft)
