"""`mmdcop run`: check a config, then hand over to Snakemake."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mmdcop._utils.extras import require
from mmdcop._utils.template import home
from mmdcop.cli import configs

if TYPE_CHECKING:
    from mmdcop.study.config import Study

EXAMPLES = """\
examples:
  mmdcop run                      the paper's study, on all cores
  mmdcop run mine.yaml --dry-run  what it would fit, and for about how long
  mmdcop run mine.yaml --cores 4 --config seed=7

Any other flag or target goes to Snakemake.
"""

FIGURE_SECONDS = 4  # roughly, with its table

SETS_CORES = re.compile(r"-[cj](\d*|all)|--(cores|jobs|profile|executor)(=.*)?|-e")
TAKES_A_FILE = re.compile(r"--.*profile|--report-metadata|--wait-for-files-file|--export-cwl")
# The outputs whose names end as a config's may.
OUTPUT = re.compile(r"(.*/)?(provenance\.yaml|figures/[^/]+\.txt|results/.+\.json)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mmdcop run [-h] [FILE.yaml ...] [--dry-run] [flags of Snakemake]"
    parser.allow_abbrev = False
    add = parser.add_argument
    add("-n", "--dry-run", "--dryrun", action="store_true", help="describe the run, and stop")
    configs.add_config_flag(parser)
    add("--configfile", "--configfiles", nargs="+", default=[], help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> None:
    snakemake = require("snakemake.cli", "study")
    from mmdcop.study.config import reading
    from mmdcop.study.runner.reading import TYPED_FILES
    from mmdcop.study.storage.files import digest, write_text

    files, others = _files_and_others(args.others)
    files += args.configfile
    study = configs.study_of(files, args.config)

    # Logs name the files as the user knows them, and not their copies.
    os.environ[TYPED_FILES] = shlex.join(files)
    # Snakemake reads UTF-8 only. A copy also keeps later edits away from a cluster's jobs.
    copies = []
    for file in files:
        document = reading.read(file)
        for notice in () if args.dry_run else document.notices:
            print(notice, file=sys.stderr)
        text = reading.as_yaml(document.keys)
        copies.append(Path(".snakemake", "mmdcop", f"{digest(text)}.yaml").resolve())
        write_text(text, copies[-1])

    arguments = [*others, "--snakefile", str(home() / "Snakefile")]
    arguments += ["--configfile", *map(str, copies)] if copies else []
    arguments += ["--config", *args.config] if args.config else []
    if not (any(map(SETS_CORES.fullmatch, others)) or os.environ.get("SNAKEMAKE_PROFILE")):
        arguments += ["--cores", "all"]
    if args.dry_run:
        print(_describe(study, _cores(others)), flush=True)
        if all(SETS_CORES.fullmatch(other) or other.isdigit() for other in others):
            return  # Snakemake has no flag or target to say more about
        arguments += ["--dry-run", "--quiet", "rules", "progress"]
    snakemake.main(arguments)


def _files_and_others(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tell the configs from Snakemake's arguments.

    A config is a YAML or JSON file that is neither the value of one of its flags nor a target.
    """
    files: list[str] = []
    others: list[str] = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        is_yaml = re.fullmatch(r"(?!-).*\.(ya?ml|json|txt)", argument, re.I)
        is_config = is_yaml and not (TAKES_A_FILE.fullmatch(before) or OUTPUT.fullmatch(argument))
        (files if is_config else others).append(argument)
    return files, others


def _cores(arguments: Sequence[str]) -> int:
    from snakemake.utils import available_cpu_count

    given = re.search(r"(?:^| )(?:-[cj]|--cores|--jobs)[ =]?(\d+)", " ".join(arguments))
    return int(given[1]) if given else available_cpu_count()


def _describe(study: "Study", cores: int) -> str:
    from mmdcop.study.fitting.plan import JOB_START_SECONDS, plan
    from mmdcop.study.runner.cores import share_cores

    plans = {
        name: {job.key: job for job in plan(each) if not (study.results / job.file).exists()}
        for name, each in study.experiments.items()
    }
    jobs = {key: job for each in plans.values() for key, job in each.items()}
    left = {key: job.seconds_left(study.results) for key, job in jobs.items()}
    threads = share_cores(jobs, left, cores)

    width = max(map(len, ["experiment", *study.experiments]))
    headings = f"{'fits':>11}  {'new':>11}  jobs  threads  memory  estimators"
    lines = [f"{'experiment':{width}}  {headings}"]
    for name, own in plans.items():
        experiment = study.experiments[name]
        # The rest of a job's fits are stored already.
        new = round(sum(job.fits * left[key] / job.seconds for key, job in own.items()))
        most = max((threads[key] for key in own), default=0)
        megabytes = max((job.megabytes(threads[key]) for key, job in own.items()), default=0)
        counts = f"{experiment.fits:11,}  {new:11,}  {len(own):4}  {most:7}"
        memory = f"{megabytes / 1000:3.1f} GB"
        lines.append(f"{name:{width}}  {counts}  {memory}  {', '.join(experiment.estimators)}")
    seconds = [JOB_START_SECONDS + each for each in left.values()]
    longest = max((JOB_START_SECONDS + left[key] / threads[key] for key in jobs), default=0.0)
    if study.timed and (timing := study.config.timing):
        lines.append(f"{'timing':{width}}")
        seconds.append(timing.seconds)
        longest = max(longest, timing.seconds / len(timing.family))
    seconds.append(FIGURE_SECONDS * len(study.sources))
    total = max(sum(seconds) / cores, longest)
    time = f"{total + 5:.0f} s" if total < 85 else f"{total / 60:,.0f} min"
    return "\n".join([*lines, *study.notices, f"Roughly {time} on {cores} core(s)."])
