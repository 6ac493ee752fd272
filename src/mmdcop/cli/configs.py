"""Read the config that a command of the study is given."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mmdcop._utils.extras import require
from mmdcop._utils.template import home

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


def study_of(files: Sequence[str], entries: Sequence[str], with_trials: bool = True) -> "Study":
    """Lay these files, and then entries such as `seed=7`, over the paper's config."""
    for package in ("yaml", "pydantic"):
        require(package, "study")
    from mmdcop.study.config import ConfigError, load, load_untried, reading

    try:
        overrides = reading.from_command_line(entries)
        read = load if with_trials else load_untried
        return read(home() / "config" / "config.yaml", *files, overrides=overrides)
    except ConfigError as error:
        raise ValueError(str(error)) from None
