from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with workflow.recorded(snakemake):
    params, inputs, output = snakemake.params, snakemake.input, snakemake.output
    fits = workflow.read_fits(params.study, params.experiments, inputs.tables, inputs.estimates)
    summaries = workflow.sum_up(params.study, fits, inputs.tables)
    for name, *paths in zip(params.experiments, output.md, output.tex, strict=True):
        summaries.write_table(name, *paths)
