import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from mmdcop.study.analysis.claims.report import as_markdown
from mmdcop.study.analysis.tables import read_table
from mmdcop.study.files import log_to, write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
docs = Path(snakemake.params.folder)
for folder, paths in {
    "figures": snakemake.input.pictures,
    "tables": snakemake.input.tables,
}.items():
    (docs / folder).mkdir(parents=True, exist_ok=True)
    for path in paths:
        shutil.copy(path, docs / folder)
write_text(as_markdown(read_table(snakemake.input.claims), "figures"), docs / "claims.md")
