from pathlib import Path
from typing import TYPE_CHECKING

from mmdcop.study import workflow

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

workflow.log_to(snakemake.log[0])
home = snakemake.params.study.results.parent
pages = "".join(page.read_text("utf-8") for page in [*home.glob("*.md"), *home.glob("docs/*.md")])
linked = {
    folder: [path for path in paths if f"{folder}/{Path(path).name})" in pages]
    for folder, paths in {
        "figures": snakemake.input.pictures,
        "tables": snakemake.input.tables,
    }.items()
}
workflow.refresh_docs(home / "docs", linked, snakemake.input.claims)
