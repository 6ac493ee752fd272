"""`mmdcop init`: copy the study's workflow and config into a folder."""

import argparse
import shlex
import shutil
from importlib.util import find_spec
from pathlib import Path

from mmdcop._utils.template import template

PARTS = ("Snakefile", "config", "profiles", "workflow")

EXAMPLES = """\
example:
  mmdcop init my_study && cd my_study && snakemake --cores all
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="it is made if need be; nothing is overwritten")


def run(args: argparse.Namespace) -> None:
    source = template()
    if taken := [part for part in PARTS if (args.folder / part).exists()]:
        raise ValueError(f"{args.folder} already holds {', '.join(taken)}; choose an empty folder")
    args.folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(source / PARTS[0], args.folder)
    for part in PARTS[1:]:
        shutil.copytree(
            source / part, args.folder / part, ignore=shutil.ignore_patterns("__pycache__")
        )
    if not find_spec("snakemake"):
        print("The study needs more packages: install mmdcop again, with its [study] extra.")
    print(f"Now run: cd {shlex.quote(str(args.folder))} && snakemake --cores all")
