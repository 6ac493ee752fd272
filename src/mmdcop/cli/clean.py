"""`mmdcop clean`: remove what earlier runs stored, and the config no longer needs."""

import argparse
import logging
import os
import shutil
import sys
from pathlib import Path

from mmdcop._utils.text import printable
from mmdcop.cli import configs

EXAMPLES = """\
examples:
  mmdcop clean mine.yaml        list what would be removed, and ask
  mmdcop clean mine.yaml --yes  list it, and remove it

Give the files and the --config of your run. What an experiment needs is kept even if `only` or
`skip` leaves it out. Tables, estimates and figures are never removed.
"""

LISTED = 10  # paths of each kind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE.yaml", help="the config of the study")
    parser.add_argument("-y", "--yes", action="store_true", help="remove without asking")
    configs.add_config_flag(parser)


def run(args: argparse.Namespace) -> None:
    study = configs.study_of(
        args.files, [*args.config, "only=null", "skip=null"], with_trials=False
    )
    from mmdcop.study.runner import cleaning, lock

    if not study.results.is_dir():
        raise ValueError(f"there is no folder {study.results}; give the config of the run")
    with lock.holding(study.results, logging.getLogger(__name__)):
        found = {kind: paths for kind, paths in cleaning.unneeded(study).items() if paths}
        losers = cleaning.losing_fits(study, [path for each in found.values() for path in each])
        _list_and_remove(found, losers, args.yes)


def _list_and_remove(found: dict[str, list[Path]], losers: list[str], is_confirmed: bool) -> None:
    for kind, paths in found.items():
        print(f"{kind}: {len(paths):,}, of {sum(map(_bytes, paths)) / 1e6:,.1f} MB")
        for path in paths[:LISTED]:
            print(f"  {printable(os.path.relpath(path))}")
        if len(paths) > LISTED:
            print(f"  and {len(paths) - LISTED:,} more")

    if losers:
        print(f"The fits behind the present tables of {', '.join(losers)} are among these.")
        print("If another config has those experiments, give it too, and their fits are kept.")
    if not found:
        print("This config needs all that is stored.")
    elif is_confirmed or (
        sys.stdin.isatty() and input("Remove these? [y/N] ").lower() in ("y", "yes")
    ):
        for path in (path for paths in found.values() for path in paths):
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        print("Removed.")
    else:
        print("Nothing was removed. To remove these, add --yes.")


def _bytes(path: Path) -> int:
    return sum(each.stat().st_size for each in [path, *path.rglob("*")] if each.is_file())
