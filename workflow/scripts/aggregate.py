from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    study = snakemake.params.study
    name = snakemake.wildcards.name
    output = snakemake.output
    workflow.aggregate(study, name, snakemake.input.fits, output.estimates, output.table)
    workflow.write_fit_times(study, name, snakemake.input.fits, output.times)
