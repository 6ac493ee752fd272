from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    study, inputs = snakemake.params.study, snakemake.input
    fits = workflow.read_fits(study, snakemake.params.experiments, inputs.tables, inputs.estimates)
    workflow.write_figure(study, snakemake.wildcards.name, fits, dict(snakemake.output.items()))
