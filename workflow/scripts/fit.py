from typing import TYPE_CHECKING

from mmdcop.study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
print(snakemake.params.about)
snakemake.params.job.run(snakemake.output[0], snakemake.threads)
