"""Find the workflow and the paper's config."""

from pathlib import Path


def template() -> Path:
    """Find the folder that came with mmdcop: a copy in a wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "template" if (package / "template").is_dir() else package.parents[1]


def home() -> Path:
    """Find the working folder if it holds the workflow, and else the one that came with mmdcop."""
    local = Path("Snakefile")
    return Path() if local.is_file() and b"mmdcop.study" in local.read_bytes() else template()
