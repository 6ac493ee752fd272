"""The cluster profiles. `pytest -n0 -m slurm` proves both on a real Slurm, as root."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from mmdcop.cli.main import main
from mmdcop.study.analysis.csv_files import read_csv
from tests.helpers import ROOT

RUNNING = (ROOT / "docs" / "running.md").read_text()
GENERIC = (ROOT / "profiles" / "cluster" / "config.yaml").read_text()
COMMANDS = [yaml.safe_load(text) for text in re.findall(r"submit-cmd: (.*)", GENERIC)]
SUBMIT = dict(zip(["pbs", "sge", "lsf", "slurm"], COMMANDS, strict=True))
SMALL = ["--configfile", ROOT / "tests" / "stored" / "0.1.0" / "small.yaml"]
# One job is then long enough for two threads.
LONG_JOB = "experiments={sample_size: {n: [50, 5000], replications: 2000}}"
STATUS = dict(zip(SUBMIT, re.findall(r"status-cmd: (.*)", GENERIC), strict=True))

# Cancels the first job that it sees running, and meanwhile runs its arguments.
SABOTEUR = """
(timeout 100 sh -c 'until squeue -h -t R | grep -q .; do sleep 0.2; done'
 sleep 0.5; scancel "$(squeue -h -t R -o %i | head -n 1)") &
exec "$@"
"""


@pytest.mark.parametrize(
    ("scheduler", "reply", "request_"),
    [
        ("pbs", "42", "-l select=1:ncpus=2:mem=900mb -l walltime=180 job.sh"),
        ("sge", "42", "-pe smp 2 -l h_vmem=2450M,h_rt=180 job.sh"),
        (
            "lsf",
            "Memory reservation is (MB): 900\nJob <42> is submitted to queue <q1>.",
            "-n 2 -R span[hosts=1] rusage[mem=900MB] -M 900MB -W 3\nscript",
        ),
        ("slurm", "42;cluster", "-c 2 --mem 900 -t 3 job.sh"),
    ],
)
def test_submit_commands_against_a_mock(tmp_path, scheduler, reply, request_):
    for name in ("qsub", "bsub", "sbatch"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho "$@" >asked\ncat >>asked\necho "{reply}"\n')
        (tmp_path / name).chmod(0o755)
    (tmp_path / "job.sh").write_text("script")
    (tmp_path / "profiles").symlink_to(ROOT / "profiles")
    command = SUBMIT[scheduler].format(
        rule="fit", threads=2, resources=SimpleNamespace(mem_mb=900, runtime=3)
    )
    env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "MMDCOP_HOME": ""}
    job_id = subprocess.check_output(
        f"{command} job.sh", shell=True, cwd=tmp_path, env=env, input="", text=True
    )
    assert job_id.strip() == "42"
    assert request_ in (tmp_path / "asked").read_text()
    for name in ("qsub", "bsub", "sbatch"):
        (tmp_path / name).write_text("#!/bin/sh\necho 'Queue q1 is closed'\n")
    again = subprocess.run(f"{command} job.sh", shell=True, cwd=tmp_path, env=env, input=b"")
    assert again.returncode == 1


@pytest.mark.parametrize(
    ("scheduler", "mocks", "status"),
    [
        ("pbs", {"qstat": "echo '  job_state = Q'"}, "running"),
        ("pbs", {"qstat": "echo 'Connection refused'; exit 1"}, "running"),
        ("pbs", {"qstat": "echo 'job_state = C exit_status = 0'"}, "success"),
        ("pbs", {"qstat": "[ $1 = -x ] && echo 'job_state = F Exit_status = 271'"}, "failed"),
        ("pbs", {"qstat": "echo 'qstat: Unknown Job Id 42'; exit 153"}, "success"),
        ("pbs", {"qstat": "echo 'job_state = M substate = 90'"}, "running"),
        ("pbs", {"qstat": "echo 'job_state = M substate = 92'"}, "success"),
        ("pbs", {"qstat": "echo 'job_state = M Exit_status = 1'"}, "failed"),
        (
            "pbs",
            {"qstat": "[ $1 = -x ] && echo 'job_state = M' || ! echo 'Job has finished'"},
            "success",
        ),
        ("sge", {"qstat": "echo 'job_number: 42'"}, "running"),
        ("sge", {"qstat": "echo 'error reason 1: no folder'", "qdel": ""}, "failed"),
        ("sge", {"qstat": "echo 'do not exist'; exit 1", "qacct": "echo 'failed 100'"}, "failed"),
        ("sge", {"qstat": "echo 'do not exist'; exit 1", "qacct": "echo 'failed 0'"}, "success"),
        ("lsf", {"bjobs": "echo PEND"}, "running"),
        ("lsf", {"bjobs": "echo EXIT"}, "failed"),
        ("lsf", {"bjobs": "echo DONE"}, "success"),
        ("slurm", {"squeue": "echo 'Socket timed out'; exit 1"}, "running"),
        ("slurm", {"squeue": "echo 'Invalid job id'; exit 1", "sacct": "echo TIMEOUT"}, "failed"),
        ("slurm", {"squeue": "echo 'Invalid job id'; exit 1", "sacct": "exit 1"}, "success"),
    ],
)
def test_status_commands_against_a_mock(tmp_path, scheduler, mocks, status):
    for name, script in mocks.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "MMDCOP_HOME": ""}
    said = subprocess.check_output(f"{STATUS[scheduler]} 42", shell=True, cwd=ROOT, env=env)
    assert said.decode() == f"{status}\n"


# A PBS that runs each job at once, in a session of its own, but not before the file `go` exists.
QSUB = """\
#!/bin/sh
for script; do :; done
echo "$@" >>"$QUEUE/asked"
cp "$script" "$QUEUE/$$.sh"
setsid sh -c 'until [ -e "$0/go" ]; do sleep 0.1; done; sh "$0/$1.sh"; echo $? >"$0/$1.end"' \\
  "$QUEUE" $$ >/dev/null 2>&1 </dev/null &
echo "$$.server"
"""
QSTAT = """\
#!/bin/sh
for id; do :; done
end="$QUEUE/${id%.*}.end"
[ -s "$end" ] && echo "job_state = F exit_status = $(cat "$end")" || echo "job_state = R"
"""
TINY = {"only": "x", "experiments": {"x": {"family": "frank", "tau": 0.5, "replications": 5}}}
TINY["experiments"]["x"] |= {"outliers": "uniform", "epsilon": 0.1, "n": 30}


@pytest.fixture
def pbs(tmp_path, monkeypatch):
    """The command that submits to that PBS, from a folder made by `mmdcop init`."""
    (queue := tmp_path / "queue").mkdir()
    for name, text in {"qsub": QSUB, "qstat": QSTAT}.items():
        (queue / name).write_text(text)
        (queue / name).chmod(0o755)
    monkeypatch.setenv("QUEUE", str(queue))
    monkeypatch.setenv("PATH", f"{queue}:{os.environ['PATH']}")
    main(["init", str(tmp_path / "study")])
    monkeypatch.chdir(tmp_path / "study")
    Path("mine.yaml").write_text(yaml.safe_dump(TINY))
    flags = ["--profile", "profiles/cluster", "--seconds-between-status-checks", "1"]
    yield [sys.executable, "-m", "snakemake", *flags]
    (queue / "go").touch()


def test_a_module_runs_on_a_cluster_from_another_directory(pbs, tmp_path):
    (tmp_path / "queue" / "go").touch()
    (module,) = re.findall(r"```snakemake\n(module .*?)```", RUNNING, re.DOTALL)
    module = module.replace("path/to/mmdcop", str(Path.cwd()))
    Path("outer.smk").write_text(re.sub("config: .*", f"config: {TINY}", module))
    done = subprocess.run([*pbs, "-s", "outer.smk", "-d", "../elsewhere"], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert (tmp_path / "elsewhere" / "figures" / "outlier_gallery.png").exists()
    assert "gallery" not in (tmp_path / "queue" / "asked").read_text()


def test_the_manuals_rule_runs_on_a_cluster(pbs, tmp_path):
    (tmp_path / "queue" / "go").touch()
    (rule,) = re.findall(r"```snakemake\n(rule .*?)```", RUNNING, re.DOTALL)
    with Path("Snakefile").open("a") as snakefile:
        snakefile.write(f"\n\n{rule.replace('families', 'x')}")
    done = subprocess.run([*pbs, "medians.csv", "--configfile", "mine.yaml"], capture_output=True)
    assert done.returncode == 0 and Path("medians.csv").exists(), done.stderr.decode()


@pytest.mark.parametrize(("flags", "threads"), [([], 4), (["--max-threads", "9"], 9)])
def test_a_sites_own_profile_gets_a_modest_cap_on_threads(pbs, tmp_path, flags, threads):
    Path("slow.py").write_text("def f(u, family):\n    return 0.5\n")
    own = {"estimators": {"own": {"function": "slow:f", "seconds": 1}}}
    block = TINY["experiments"]["x"] | {"estimators": "own", "replications": 50_000}
    Path("mine.yaml").write_text(yaml.safe_dump(TINY | own | {"experiments": {"x": block}}))
    Path("profiles/cluster/config.yaml").write_text(re.sub("max-threads.*", "", GENERIC))
    command = [*pbs, "results/tables/x.csv", "--jobs", "1", *flags, "--configfile", "mine.yaml"]
    run = subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)
    while run.poll() is None and not list((tmp_path / "queue").glob("*.sh")):
        time.sleep(0.1)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    for script in (tmp_path / "queue").glob("*.sh"):
        script.write_text("")  # so that nothing runs once the queue is let go
    assert f"ncpus={threads}:" in (tmp_path / "queue" / "asked").read_text()


def test_after_a_lost_login_the_run_takes_up_its_jobs(pbs, tmp_path):
    command = [*pbs, "results/tables/x.csv", "--configfile", "mine.yaml"]
    first = subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)
    while first.poll() is None and not list(Path().glob(".snakemake/mmdcop/submitted/*")):
        time.sleep(0.1)
    time.sleep(0.5)
    os.killpg(first.pid, signal.SIGKILL)
    first.wait()

    second = subprocess.Popen([*command, "--verbose"], stderr=subprocess.PIPE, text=True)
    assert any("Submitted job" in line for line in second.stderr)
    (tmp_path / "queue" / "go").touch()
    said = second.communicate()[1]
    assert second.returncode == 0, said
    assert (tmp_path / "queue" / "asked").read_text().count("-N fit ") == 1


@pytest.fixture(scope="module")
def snakemake(tmp_path_factory):
    """In an environment of its own, since the Slurm plugin calls `scontrol` at every start."""
    env = tmp_path_factory.mktemp("venv") / "my env"
    command = ["uv", "sync", "--frozen", "--extra", "slurm", "--extra", "cluster"]
    subprocess.run(
        command, cwd=ROOT, env=os.environ | {"UV_PROJECT_ENVIRONMENT": str(env)}, check=True
    )

    def run(*arguments, files=None):
        """The small study, of which a cluster loses one job; or else `own.yaml` of these files."""
        folder = tmp_path_factory.mktemp("study") / "my étude"
        main(["init", str(folder)])
        for name, text in (files or {}).items():
            with (folder / name).open("a") as file:
                file.write(text)
        wrapper = ["unshare", "-nm", "bash", ROOT / "tests" / "with_slurm.sh"]
        if "--profile" in arguments and not files:  # one core stands for a small submit node
            wrapper += ["sh", "-c", SABOTEUR, "sh", "taskset", "-c", "0"]
        config = ["--configfile", "own.yaml"] if files else [*SMALL, "--config", LONG_JOB]
        done = subprocess.run(
            [*wrapper, env / "bin" / "snakemake", *arguments, *config],
            cwd=folder,
            env=os.environ | {"HOME_OF_STUDY": str(folder)},
            capture_output=True,
            text=True,
            timeout=1800,
        )
        assert done.returncode == 0, done.stderr
        return folder, done.stderr

    return run


@pytest.fixture(scope="module")
def local(snakemake):
    return snakemake("--cores", "2")[0]


def tables(folder):
    paths = [*folder.glob("results/tables/*.csv"), folder / "results/claims.csv"]
    return {path.name: path.read_text() for path in paths if path.name != "timing.csv"}


@pytest.mark.slurm
@pytest.mark.parametrize(
    "arguments",
    [
        ["--profile", "profiles/slurm", "--slurm-status-command", "squeue"],
        [
            "--profile",
            "profiles/cluster",
            "--cluster-generic-submit-cmd",
            SUBMIT["slurm"],
            "--cluster-generic-status-cmd",
            STATUS["slurm"],
        ],
    ],
    ids=["slurm", "generic"],
)
def test_a_cluster_gives_the_local_tables_though_a_job_is_cancelled(snakemake, local, arguments):
    folder, _ = snakemake(*arguments)
    assert len([name for name in tables(folder) if not name.endswith(".plot.csv")]) == 7
    assert tables(folder) == tables(local)
    jobs = (folder / "slurm_jobs.txt").read_text()
    fits = len(list(folder.glob("results/fits/*.parquet")))
    timed = len(list(folder.glob("results/times/*.json")))
    assert jobs.count("JobState=COMPLETED") == fits + timed + 5  # four tables, and the claims
    assert jobs.count("JobState=CANCELLED") == 1
    assert set(re.findall(r"ProcCnt=(\d+)", jobs)) == {"1", "2"}
    assert "workers: 2" in "".join(map(Path.read_text, folder.glob("results/logs/fit/*")))


@pytest.mark.slurm
def test_the_manuals_rule_runs_under_the_slurm_profile(snakemake):
    (rule,) = re.findall(r"```snakemake\n(rule .*?)```", RUNNING, re.DOTALL)
    files = {
        "own.yaml": "only: x\nexperiments: {x: {family: frank, tau: 0.5, replications: 3}}\n",
        "Snakefile": f"\n\n{rule.replace('families', 'x')}",
    }
    flags = "--profile", "profiles/slurm", "--slurm-status-command", "squeue"
    folder, _ = snakemake("medians.csv", *flags, files=files)
    assert read_csv(folder / "medians.csv")["estimate"].between(0.4, 0.6).all()


@pytest.mark.slurm
def test_a_clusters_jobs_run_the_code_and_config_that_the_run_began_with(snakemake):
    """The function overwrites them all. The second scenario's job dies once, and starts again."""
    files = {
        "own.yaml": """\
only: x
outliers: {bad: {function: "own:bad"}}
estimators: {own: {function: "own:f", files: tau.txt}}
experiments: {x: {family: frank, tau: 0.5, n: 50, outliers: [top_left, bad], epsilon: 0.2,
                  estimators: own, replications: 3}}
""",
        "tau.txt": "0.25",
        "own.py": """\
import os, pathlib
def f(u, family):
    if "SLURM_JOB_ID" in os.environ:
        for name in ("own.py", "tau.txt"):
            pathlib.Path(os.environ["HOME_OF_STUDY"], name).write_text("half typed (")
        pathlib.Path(os.environ["HOME_OF_STUDY"], "own.yaml").write_text("seed: 1")
    return float(pathlib.Path("tau.txt").read_text())
def bad(n, rng):
    if "SLURM_JOB_ID" in os.environ and not os.path.exists("tried"):
        pathlib.Path("tried").touch()
        os.kill(os.getppid(), 9)
    return rng.random((n, 2))
""",
    }
    flags = ["--profile", "profiles/slurm", "--slurm-status-command", "squeue"]
    folder, said = snakemake("results/tables/x.csv", *flags, files=files)
    assert (folder / "slurm_jobs.txt").read_text().count("JobState=FAILED") == 1, said
    assert read_csv(folder / "results/tables/x.csv")["bias"].tolist() == [-0.25, -0.25]
