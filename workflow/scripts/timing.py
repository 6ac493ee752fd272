from typing import TYPE_CHECKING

from mmdcop.study.analysis.tables import write_table
from mmdcop.study.analysis.timing import measure
from mmdcop.study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
times, gaps = measure(**snakemake.params.options)
write_table(times, snakemake.output.times)
write_table(gaps, snakemake.output.gaps)
