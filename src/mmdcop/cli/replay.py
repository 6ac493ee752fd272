"""`mmdcop replay`: make one fit of a study again."""

import argparse
import sys

from mmdcop.cli import configs

EXAMPLES = """\
examples:
  mmdcop replay mine.yaml where 12 7        print the estimate, or the traceback
  mmdcop replay mine.yaml where 12 7 --pdb  open the debugger where it fails

The cell is a row of the experiment's CSV table. Cells and replicates count from 0. A job's log
gives this command for the first failure of each kind. Nothing is stored, and no timeout applies.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE.yaml", help="the config of the study")
    parser.add_argument("experiment")
    parser.add_argument("cell", type=int)
    parser.add_argument("replicate", type=int)
    parser.add_argument("--pdb", action="store_true", help="open Python's debugger")
    configs.add_config_flag(parser)


def run(args: argparse.Namespace) -> None:
    only = [f'only="{args.experiment}"', "skip=null"]
    study = configs.study_of(args.files, [*args.config, *only], with_trials=False)
    from mmdcop.study.runner.replay import replay

    if not study.experiments:
        raise ValueError(f"{args.experiment} has no cells")
    (experiment,) = study.experiments.values()
    if not replay(experiment, args.cell, args.replicate, args.pdb):
        sys.exit(1)
