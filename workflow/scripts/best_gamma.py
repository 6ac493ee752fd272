from typing import TYPE_CHECKING

from mmdcop.study.analysis.selection import best_gamma
from mmdcop.study.analysis.tables import read_table, write_table
from mmdcop.study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
write_table(best_gamma([read_table(path) for path in snakemake.input]), snakemake.output[0])
