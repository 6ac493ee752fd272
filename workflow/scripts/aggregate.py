from typing import TYPE_CHECKING

from mmdcop.study.analysis.estimates import gather
from mmdcop.study.analysis.tables import summarise, write_table
from mmdcop.study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
experiment, estimates = snakemake.params.experiment, snakemake.output.estimates
gather(experiment, snakemake.input, estimates)
write_table(summarise(experiment, estimates), snakemake.output.table)
