from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    params, inputs, output = snakemake.params, snakemake.input, snakemake.output
    fits = workflow.read_fits(params.study, list(params.plans), inputs.tables, inputs.estimates)
    summaries = workflow.sum_up(params.study, fits, inputs.tables)
    summaries.write_claims(output.page, output.table)
    summaries.write_reference(output.reference)
    summaries.write_record(output.provenance)
    summaries.write_config(output.config)
    summaries.write_jobs([job for jobs in params.plans.values() for job in jobs], output.jobs)
    further = dict(zip(params.further, inputs.further, strict=True))
    workflow.write_overview(summaries, further, output.overview)
