"""Snakemake, run as a user runs it, in a folder made by `mmdcop init`."""

import errno
import logging
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import yaml

from mmdcop.cli.main import main
from mmdcop.study.analysis.csv_files import read_csv
from mmdcop.study.runner import lock
from tests.helpers import ROOT
from tests.study.project import SHAPES, Project, is_alive

STALLS = """\
import os, pathlib, time

def ring(n, rng):
    if "MMDCOP_SNAKEMAKE_PID" in os.environ:
        pathlib.Path("stalled").touch()
        time.sleep(100)
    return rng.random((n, 2))
"""
TINY = "only: x\nexperiments: {x: {family: frank, tau: 0.5, n: 20, replications: 2}}\n"
TABLE = "my $out; dir/results/tables/x.csv"


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("done"))
    project.output = project.run()
    return project


def test_a_small_file_gives_every_output(done):
    out = done.folder / "my $out; dir"
    assert {path.name for path in (out / "figures").iterdir()} == {
        f"{name}.{kind}" for name in ("x", "outlier_gallery") for kind in ("pdf", "png", "txt")
    }
    assert "x: 26,400 fits, 0 failed" in done.output
    assert (out / "results" / "claims.csv").read_text().count("not tested") == 12
    record = yaml.safe_load((out / "results" / "provenance.yaml").read_text())
    assert (record["seed"], record["config"]["only"]) == (2022, "x")
    assert {"numpy", "snakemake"} <= record["packages"].keys()


def test_a_second_run_does_nothing(done):
    assert "Nothing to be done" in done.run()


@pytest.mark.parametrize(
    ("file", "old", "new", "fits", "tables"),
    [
        ("mine.yaml", "ring: {", "ring: {label: Round, ", 0, 0),
        ("config/config.yaml", "label: CML", "label: CML, color: black", 0, 0),
        ("src/mmdcop/plots/style.py", "WIDTH = 7.2", "WIDTH = 7.25", 0, 0),
        ("mine.yaml", "top_left, ring", "top_left, ring, uniform", 1, 1),
        ("shapes.py", "(n, 2))", "(n, 2)) / 2", 1, 1),
        ("config/config.yaml", "seed: 2022", "seed: 1", 2, 1),
        ("src/mmdcop/_utils/palette.py", "MARKERS =", "MARKERS  =", 0, 0),
        (
            "src/mmdcop/study/config/expansion.py",
            "Population(source, eps, n, margin, outliers)",
            "Population(source, eps, n + 1, margin, outliers)",
            2,
            1,
        ),
        ("src/mmdcop/mmd/solvers.py", "STEPS = 200", "STEPS = 2000", 2, 1),
    ],
)
def test_a_change_reruns_what_depends_on_it(done, file, old, new, fits, tables):
    before = done.read(file)
    assert old in before
    (done.folder / file).write_text(before.replace(old, new))
    try:
        pending = done.pending()
    finally:
        (done.folder / file).write_text(before)
    assert (pending["fit"], pending["aggregate"], pending["figure"]) == (fits, tables, 1)


@pytest.mark.parametrize(
    "arguments", [["--cores", "1"], ["--cores", "16"], ["--set-threads", "fit=2"]]
)
def test_tables_do_not_depend_on_the_cores(done, tmp_path, arguments):
    project = Project(tmp_path)
    project.run(TABLE, *arguments)
    assert project.read(TABLE) == done.read(TABLE)


def test_a_killed_run_resumes(done, tmp_path):
    project = Project(tmp_path)
    process = project.start(TABLE)
    while process.poll() is None and not list(tmp_path.glob("*/results/fits/.*.partial")):
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (tmp_path / TABLE).exists()
    project.run(TABLE)
    assert project.read(TABLE) == done.read(TABLE)


def test_the_run_says_little_and_ends_with_its_outputs(done):
    lines = done.output.splitlines()
    assert len(lines) < 20
    assert lines[-1].split(":")[0] == "Page"
    assert lines[-5] == f"The module shapes was read from {done.folder / 'shapes.py'}"
    assert "on a boundary" in lines[-6]


def test_a_script_reruns_by_its_content_and_not_its_date(done):
    script = done.folder / "workflow" / "scripts" / "fit.py"
    before = script.read_text()
    script.write_text(before + "print()\n")
    assert done.pending()["fit"] == 2
    script.write_text(before)
    assert not done.pending()


def test_a_second_run_is_refused_and_ctrl_c_says_how_to_resume(tmp_path):
    project = Project(tmp_path)
    (tmp_path / "shapes.py").write_text(STALLS)
    first = project.start(TABLE)
    try:
        while first.poll() is None and not (tmp_path / "stalled").exists():
            time.sleep(0.05)
        assert "Another run (process" in project.run(TABLE, "--config", "seed=2", code=1)
        assert project.pending()
    finally:
        os.killpg(first.pid, signal.SIGINT)
    output = first.communicate()[0]
    assert "Interrupted. Finished jobs are kept, and the same command resumes" in output
    assert "Error" not in output


def test_a_file_system_without_locks_is_no_obstacle(tmp_path, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(lock.fcntl, "flock", refuse)
    lock.hold(tmp_path, logging.getLogger("test"))
    assert "has no locks" in caplog.text


def test_a_failed_job_shows_its_cause(tmp_path):
    project = Project(tmp_path)
    (tmp_path / "shapes.py").write_text(
        SHAPES.replace("\n", "\n    assert n == 5, 'too many'\n", 1)
    )
    output = project.run(TABLE, "--config", "experiments={x: {n: 90, outliers: ring}}", code=1)
    assert output.count("AssertionError: too many") == 1
    assert len(output.splitlines()) < 25


def test_run_works_from_any_folder_with_python_in_an_awkward_one(tmp_path):
    (tmp_path / "my é env").symlink_to(sys.prefix)
    (tmp_path / "a b.yaml").write_bytes(f"output: out\n{TINY}".encode("utf-16"))
    python = tmp_path / "my é env" / "bin" / "python"
    front = [python, "-c", "from mmdcop.cli.main import main; main()", "run", "a b.yaml"]
    done = subprocess.run([*front, "--config", "output=007"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert {path.stem for path in (tmp_path / "007" / "figures").iterdir()} == {"x"}


def test_a_job_with_worker_processes_ends(tmp_path):
    rival = "estimators={own: {function: 'mmdcop.examples.rivals:blomqvist'}}"
    small = "experiments={x: {estimators: own, outliers: top_left, replications: 4}}"
    process = Project(tmp_path).start(TABLE, "--config", rival, small)
    try:
        assert "x: 8 fits, 0 failed" in process.communicate(timeout=200)[0]  # workers idle for 300
        (log,) = tmp_path.glob("*/results/logs/fit/*.log")
        assert log.read_text().endswith(" MB\n")
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def test_a_dry_run_describes_the_study(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["run", "--dry-run", str(ROOT / "tests" / "cases" / "silent.yaml"), "-c", "3"]) == 0
    out = capsys.readouterr().out
    assert re.search(r"^g +600 +600 .* GB  mmd_identity$", out, re.MULTILINE)
    assert re.search(r"inherits .*: outliers, epsilon\n(.*\n)*Roughly \d+ s on 3 core", out)
    assert main(["run", str(ROOT / "tests" / "cases" / "colon.yaml")]) == 1
    assert "colon.yaml, line 5" in capsys.readouterr().err


def test_another_snakefile_can_use_it_as_a_module(tmp_path):
    config = yaml.safe_load(TINY) | {"output": "inner"}
    module = f"module study:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {config}\n"
    (tmp_path / "Snakefile").write_text(f"{module}\nuse rule * from study as mmd_*\n")
    command = [sys.executable, "-m", "snakemake", "inner/results/tables/x.csv", "-c", "1"]
    done = subprocess.run([*command, "--config", "theirs=1"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert "frank" in (tmp_path / "inner" / "results" / "tables" / "x.csv").read_text()


def test_a_mistake_stops_the_run_with_no_traceback(done):
    output = done.run("--config", "experiments={x: {epsilon: 5}}", code=1)
    assert "experiments.x.epsilon: 5 is not a share" in output
    assert "Traceback" not in output
    assert "Building DAG" not in output


def test_the_report_has_captions(done):
    done.run("--report", "report.html")
    assert "A sample from each outlier scenario" in done.read("report.html")


OWN = """\
only: x
estimators: {own: {function: "mine:f"}}
experiments:
  x: {family: frank, tau: 0.5, n: 30, replications: 20, estimators: [cml, own],
      plot: {relative_to: cml, note: false}}
"""


def with_function(folder, body):
    project = Project(folder)
    (folder / "mine.yaml").write_text(OWN)
    in_a_job = "'MMDCOP_SNAKEMAKE_PID' in os.environ"
    start = f"import os, pathlib, time\ndef f(u, family):\n    if not {in_a_job}: return 0.25\n"
    (folder / "mine.py").write_text(f"{start}    {body}\n")
    return project


def test_an_edit_during_a_run_in_an_awkward_setting(tmp_path, monkeypatch):
    (long := tmp_path / ("t" * 90)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setenv("MPLCONFIGDIR", "/dev/null/none")
    monkeypatch.setenv("PYTHONSAFEPATH", "1")  # as for the command `snakemake`
    edit = "pathlib.Path('helper.py').write_text('TAU = 0.75'); import helper; return helper.TAU"
    project = with_function(tmp_path, edit)
    (tmp_path / "helper.py").write_text("TAU = 0.25")
    for name in ("random.py", "copy.py"):
        (tmp_path / name).write_text("raise ImportError('mine')")
    project.run()
    assert read_csv(tmp_path / "results/tables/x.csv")["bias"][1] == pytest.approx(-0.25)
    copy = yaml.safe_load(project.read("results/provenance.yaml"))["own_code"]["mine:f"]
    assert project.read(f"results/{copy}/helper.py") == "TAU = 0.25"
    assert "its error is paired" in project.read("figures/x.txt")
    assert not any("Traceback" in log.read_text() for log in tmp_path.glob("results/**/*.log"))
    assert project.pending()["fit"] == 1
    (tmp_path / "helper.py").write_text("TAU = 0.25")
    (tmp_path / "results/estimates/x.parquet").unlink()
    assert (project.pending()["fit"], project.pending()["aggregate"]) == (0, 1)


def test_a_hanging_function_is_named_and_ends_with_the_run(tmp_path):
    project = with_function(tmp_path, "pathlib.Path('stalled').touch(); time.sleep(100)")
    process = project.start("results/tables/x.csv")
    try:
        while process.poll() is None and not (tmp_path / "stalled").exists():
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        process.terminate()
        assert any("by own, for" in line for line in process.stdout)
    finally:
        process.kill()
    deadline = time.monotonic() + 20
    while any(map(is_alive, children)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert children and not any(map(is_alive, children))


def test_a_job_that_is_killed_says_so(tmp_path):
    project = with_function(tmp_path, "os.kill(os.getppid(), 9)")
    assert "killed by a signal" in project.run("results/tables/x.csv", code=1)


def test_an_empty_or_oddly_encoded_file_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.yaml").write_text("# nothing yet\n")
    assert main(["run", "a.yaml", "--dry-run"]) == 0
    assert "a.yaml is empty" in capsys.readouterr().out
    (tmp_path / "a.yaml").write_bytes("outliers: {uniform: {label: 一様、外れ値}}".encode("cp932"))
    assert main(["run", "a.yaml", "--dry-run"]) == 1
    assert "save it as UTF-8" in capsys.readouterr().err


def test_ctrl_c_while_the_command_loads_is_one_line(tmp_path):
    (tmp_path / "numpy.py").write_text("raise KeyboardInterrupt")
    command = [sys.executable, "-c", "from mmdcop_command import main; exit(main())"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "mmdcop: interrupted\n")


def test_a_full_disk_is_named_even_if_the_log_cannot_be_written():
    program = "from mmdcop.study.workflow import log_to; log_to('/dev/full'); print('fitting')"
    if not Path("/dev/full").exists():
        pytest.skip("needs Linux's full device")
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode and "could not write: No space left on device" in done.stderr


def test_a_full_disk_leaves_no_traceback_in_the_log(tmp_path):
    program = "from mmdcop.study.workflow import log_to; log_to('log'); raise OSError(28, 'Full')"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, cwd=tmp_path)
    assert b"could not write: Full" in done.stderr
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_report_says_which_config_it_needs(done):
    command = [sys.executable, "-m", "snakemake", "--report", "other.html"]
    said = subprocess.run(command, cwd=done.folder, capture_output=True, text=True)
    assert said.returncode == 1 and "give its config again: --configfile mine.yaml" in said.stderr


def test_run_takes_a_caption_for_a_target(tmp_path):
    project = with_function(tmp_path, "return 0.25")
    command = [sys.executable, "-c", "from mmdcop.cli.main import main; main()", "run"]
    subprocess.run([*command, "mine.yaml", "figures/x.txt"], cwd=tmp_path, check=True)
    assert "its error is paired" in project.read("figures/x.txt")


@pytest.mark.parametrize("source", ["{0!r}", "gitfile({1!r}, path='Snakefile', tag='v1')"])
def test_a_module_runs_an_own_function_from_a_folder_or_from_git(tmp_path, source):
    main(["init", str(theirs := tmp_path / "theirs")])
    git = ["git", "-C", theirs, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in ("init", "add .", "commit -m first", "tag v1"):
        subprocess.run([*git, *words.split()], check=True, capture_output=True)
    (tmp_path / "mine.py").write_text("def f(u, family):\n    return 0.25\n")
    snakefile = source.format(str(theirs / "Snakefile"), str(theirs))
    module = f"module study:\n    snakefile: {snakefile}\n    config: {yaml.safe_load(OWN)}\n"
    (tmp_path / "Snakefile").write_text(f"{module}\nuse rule * from study as mmd_*\n")

    command = [sys.executable, "-m", "snakemake", "results/provenance.yaml", "-c", "2"]
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    for expected in ("Finished", "Nothing to be done"):
        said = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert said.returncode == 0 and expected in said.stderr, said.stderr
    record = yaml.safe_load((tmp_path / "results" / "provenance.yaml").read_text())
    assert (tmp_path / "results" / record["own_code"]["mine:f"] / "mine.py").exists()


def test_the_working_folders_module_wins_over_one_beside_the_snakefile(tmp_path):
    project = with_function(tmp_path / "workflow", "return 0.75")
    (here := tmp_path / "here").mkdir()
    (here / "mine.py").write_text("def f(u, family):\n    return 0.4\n")
    (here / "mine.yaml").write_text(OWN)
    project.folder = here
    output = project.run("results/tables/x.csv", "--snakefile", "../workflow/Snakefile")
    assert read_csv(here / "results/tables/x.csv")["bias"][1] == pytest.approx(-0.1)
    assert f"The module mine was read from {here / 'mine.py'}" in output


def test_failed_calls_are_made_again_on_request_and_all_calls_when_forced(tmp_path):
    body = (
        "open('calls', 'a').write('.')\n"
        "    if u[0, 0] < 0.4 and os.path.exists('offline'): raise OSError\n"
        "    return 0.25"
    )
    project, table = with_function(tmp_path, body), "results/tables/x.csv"
    (tmp_path / "offline").touch()
    assert "add: --config refit=failures" in project.run(table)
    failures = read_csv(tmp_path / table)["failures"][1]
    assert 0 < failures < 20 == len(project.read("calls"))

    (tmp_path / "offline").unlink()
    output = project.run(table, "--config", "refit=failures")
    assert f"{failures} fits failed at first and were made again; {failures} then succ" in output
    assert read_csv(tmp_path / table)["failures"][1] == 0
    assert len(project.read("calls")) == 20 + failures

    project.run(table, "--forcerun", "fit")
    assert len(project.read("calls")) >= 40 + failures
