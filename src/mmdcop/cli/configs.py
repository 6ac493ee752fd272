"""Read the config that a command of the study is given."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mmdcop._utils.extras import require
from mmdcop.cli.init import template

if TYPE_CHECKING:
    from mmdcop.study.config import Study


def add_config_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-C",
        "--config",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="change keys of the config, such as seed=7",
    )


def home() -> Path:
    """Find the workflow: that of the working folder, or else the one that came with mmdcop."""
    local = Path("Snakefile")
    return Path() if local.is_file() and b"mmdcop.study" in local.read_bytes() else template()


def study_of(files: Sequence[str], entries: Sequence[str]) -> "Study":
    """Lay these files, and then entries such as `seed=7`, over the paper's config."""
    for package in ("yaml", "pydantic"):
        require(package, "study")
    from mmdcop.study.config import ConfigError, load, reading

    try:
        overrides = reading.from_command_line(entries)
        return load(home() / "config" / "config.yaml", *files, overrides=overrides)
    except ConfigError as error:
        raise ValueError(str(error)) from None
