"""A workflow that is used as a module may lie in a git repository, and in no folder.

Snakemake cannot run every `script` from there, so its files are copied to a folder first.
"""

import re
from collections.abc import Callable
from pathlib import Path

from mmdcop.study.storage.files import File, digest, write_text

NAMED_BY_THE_SNAKEFILE = re.compile(r'"(workflow/\w+/\w+\.\w+)"')
NAMED_BY_A_RULE = re.compile(r'"\.\./(\w+/\w+\.\w+)"')


def check_out(fetch: Callable[[str], File]) -> Path:
    """Copy a workflow into a folder, and give that.

    `fetch` gives one file, as `workflow.source_path` does.
    """

    def read(name: str) -> str:
        return Path(fetch(name)).read_text(encoding="utf-8")

    names = ["config/config.yaml", *NAMED_BY_THE_SNAKEFILE.findall(read("Snakefile"))]
    texts = {name: read(name) for name in names}
    for text in list(texts.values()):
        for name in NAMED_BY_A_RULE.findall(text):
            texts[f"workflow/{name}"] = read(f"workflow/{name}")

    folder = Path(".snakemake", "mmdcop", digest(texts)).absolute()
    for name, text in texts.items():
        if not (folder / name).exists():
            write_text(text, folder / name)
    return folder
