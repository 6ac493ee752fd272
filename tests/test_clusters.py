"""The cluster profiles. `pytest -m slurm` proves both on a real Slurm, as root."""

import os
import re
import subprocess
from types import SimpleNamespace

import pytest
import yaml

from mmdcop.cli.main import main
from tests.helpers import ROOT

GENERIC = (ROOT / "profiles" / "cluster" / "config.yaml").read_text()
COMMANDS = [yaml.safe_load(text) for text in re.findall(r"submit-cmd: (.*)", GENERIC)]
SUBMIT = dict(zip(["pbs", "sge", "lsf", "slurm"], COMMANDS, strict=True))
QUICK = ["--configfile", "config/quick.yaml"]


@pytest.mark.parametrize(
    ("scheduler", "reply", "request_"),
    [
        ("pbs", "42", "-l select=1:ncpus=2:mem=900mb -l walltime=180 job.sh"),
        ("sge", "42", "-pe smp 2 -l h_vmem=450M,h_rt=180 job.sh"),
        (
            "lsf",
            "Job <42> is submitted to queue <q1>.",
            "-n 2 -R span[hosts=1] -M 900MB -W 3\nscript",
        ),
    ],
)
def test_submit_commands_against_a_mock(tmp_path, scheduler, reply, request_):
    for name in ("qsub", "bsub"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho "$@" >asked\ncat >>asked\necho "{reply}"\n')
        (tmp_path / name).chmod(0o755)
    (tmp_path / "job.sh").write_text("script")
    command = SUBMIT[scheduler].format(
        rule="fit", threads=2, resources=SimpleNamespace(mem_mb=900, runtime=3)
    )
    env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    job_id = subprocess.check_output(
        f"{command} job.sh", shell=True, cwd=tmp_path, env=env, input="", text=True
    )
    assert job_id.strip() == "42"
    assert request_ in (tmp_path / "asked").read_text()


@pytest.fixture(scope="module")
def snakemake(tmp_path_factory):
    """In an environment of its own, since the Slurm plugin calls `scontrol` at every start."""
    env = tmp_path_factory.mktemp("venv")
    command = ["uv", "sync", "--frozen", "--extra", "slurm", "--extra", "cluster"]
    subprocess.run(
        command, cwd=ROOT, env=os.environ | {"UV_PROJECT_ENVIRONMENT": str(env)}, check=True
    )

    def run(*arguments):
        folder = tmp_path_factory.mktemp("study")
        main(["init", str(folder)])
        wrapper = ["unshare", "-nm", "bash", ROOT / "tests" / "with_slurm.sh"]
        # One core stands for a small submit node.
        pinned = ["taskset", "-c", "0"] if "--profile" in arguments else []
        subprocess.run(
            [*wrapper, *pinned, env / "bin" / "snakemake", *arguments, *QUICK],
            cwd=folder,
            check=True,
            timeout=1800,
        )
        return folder

    return run


@pytest.fixture(scope="module")
def local(snakemake):
    return snakemake("--cores", "2")


def tables(folder):
    paths = [*folder.glob("quick/results/tables/*.csv"), folder / "quick/results/claims.csv"]
    return {path.name: path.read_text() for path in paths if path.name != "timing.csv"}


@pytest.mark.slurm
@pytest.mark.parametrize(
    "arguments",
    [
        ["--profile", "profiles/slurm", "--slurm-status-command", "squeue"],
        ["--profile", "profiles/cluster", "--cluster-generic-submit-cmd", SUBMIT["slurm"]],
    ],
    ids=["slurm", "generic"],
)
def test_a_cluster_gives_the_local_tables(snakemake, local, arguments):
    folder = snakemake(*arguments)
    assert len(tables(folder)) == 11
    assert tables(folder) == tables(local)
    jobs = (folder / "slurm_jobs.txt").read_text()
    fits = len(list(folder.glob("quick/results/fits/*.parquet")))
    assert jobs.count("JobState=COMPLETED") == fits + 10  # eight tables, the claims and the timing
    assert jobs.count("ProcCnt=2") == fits
