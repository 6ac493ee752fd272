from typing import TYPE_CHECKING

from mmdcop.study.analysis.claims.report import as_markdown, gather_evidence, judge
from mmdcop.study.analysis.tables import write_table
from mmdcop.study.files import log_to, write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
experiments = list(snakemake.params.study.experiments.values())
table = judge(gather_evidence(experiments, snakemake.input))
write_table(table, snakemake.output.table)
write_text(as_markdown(table), snakemake.output.page)
