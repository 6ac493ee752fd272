from typing import TYPE_CHECKING

import yaml

from mmdcop.study.analysis.tables import failure_summary
from mmdcop.study.files import FORMAT_VERSION, log_to, write_text
from mmdcop.study.provenance import describe

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
study = snakemake.params.study
tables = dict(zip(study.experiments, snakemake.input, strict=False))
record = {
    "format_version": FORMAT_VERSION,
    "seed": study.config.seed,
    **describe(),
    "fits": failure_summary(tables).splitlines(),
    "config": study.as_typed,
}
write_text(yaml.safe_dump(record, sort_keys=False, allow_unicode=True), snakemake.output[0])
