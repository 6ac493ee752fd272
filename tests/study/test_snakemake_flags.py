"""Snakemake's flags, and a user's own rules, mean what Snakemake's manual says."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml

from mmdcop.cli.main import main
from mmdcop.study.analysis.csv_files import read_csv
from tests.helpers import ROOT
from tests.study.project import Project

# Its answer comes from outside its code, as after the upgrade of an R package.
FUNCTION = """\
import os, pathlib, time

def f(u, family):
    if "MMDCOP_SNAKEMAKE_PID" in os.environ:
        with open("calls", "a") as file:
            file.write(".")
        time.sleep(float(os.environ.get("NAP", 0)))
    return float(pathlib.Path("answer").read_text())
"""
CONFIG = """\
only: [a, b]
estimators: {own: {function: "mine:f"}}
experiments:
  a: {family: frank, tau: 0.5, n: 30, replications: 8, estimators: own,
      outliers: [top_left, uniform, diagonal], epsilon: 0.1}
  b: {family: frank, tau: 0.4, n: 30, replications: 5, estimators: [own, itau]}
"""
A, B = "results/tables/a.csv", "results/tables/b.csv"
MANUAL = (ROOT / "docs" / "running.md").read_text()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"))
    for name, text in {"mine.py": FUNCTION, "mine.yaml": CONFIG, "answer": "0.25"}.items():
        (project.folder / name).write_text(text)
    project.run()
    return project.folder


@pytest.fixture
def project(finished, tmp_path):
    """A copy of a finished study, whose function now has another answer."""
    copy = Project.at(shutil.copytree(finished, tmp_path / "study"))
    (copy.folder / "answer").write_text("0.75")
    (copy.folder / "calls").write_text("")
    return copy


def answers(project, name):
    fits = pd.read_parquet(project.folder / "results" / "estimates" / f"{name}.parquet")
    return set(fits.query("estimator == 'own'")["estimate"].round(6))


def files_of(project):
    paths = [*project.folder.glob("results/**/*"), *project.folder.glob("figures/*")]
    kept = (path for path in paths if path.is_file() and not {"keys", "logs"} & {*path.parts})
    return {path: path.read_bytes() for path in kept if path.name != ".lock"}


def test_the_manuals_rule_reruns_when_its_input_code_or_params_change(project):
    (rule,) = re.findall(r"```snakemake\n(rule .*?)```", MANUAL, re.DOTALL)
    snakefile = project.folder / "Snakefile"
    ours = snakefile.read_text()

    def has_run(rule):
        snakefile.write_text(f"{ours}\n\n{rule.replace('families', 'b')}")
        return "Nothing to be done" not in project.run("medians.csv")

    assert has_run(rule)
    assert pd.read_csv(project.folder / "medians.csv")["estimate"][0] == pytest.approx(0.25)
    assert not has_run(rule)
    assert has_run(rule := rule.replace("level=0.5", "level=0.9"))
    assert has_run(rule := rule.replace(".to_csv(", ".round(3).to_csv("))
    (project.folder / "mine.yaml").write_text(CONFIG.replace("tau: 0.4", "tau: 0.3"))
    assert has_run(rule)


def test_touch_computes_and_deletes_nothing_and_then_nothing_is_pending(project):
    before = files_of(project)
    project.run("--touch", "--forceall")
    assert files_of(project) == before and not project.pending()

    (project.folder / "mine.py").write_text(f"{FUNCTION}# reworded\n")
    assert project.pending()["fit"] == 4
    project.run("--touch")
    assert files_of(project) == before and not project.pending()
    assert not project.read("calls")


def test_a_dry_run_changes_nothing_even_if_it_is_forced(project):
    before = files_of(project)
    assert project.pending("--forcerun", "fit").keys() >= {"fit", "aggregate", "figure"}
    assert files_of(project) == before and not project.pending()


def test_a_dry_run_leaves_the_dates_as_they_were(project):
    for path in project.folder.glob("results/fits/*.parquet"):
        path.touch()
    before = {path: path.stat().st_mtime_ns for path in files_of(project)}
    assert not project.pending()
    assert {path: path.stat().st_mtime_ns for path in before} == before


def test_a_table_that_was_touched_after_a_change_says_so(project):
    (project.folder / "mine.yaml").write_text(CONFIG.replace("tau: 0.4", "tau: 0.3"))
    project.run("--touch")
    project.run()
    tables = yaml.safe_load(project.read("results/provenance.yaml"))["tables"]
    assert tables["b"]["touched"] and "touched" not in tables["a"]
    assert "tau: 0.4" in tables["b"]["config"]
    page = project.read("results/index.html")
    assert page.count("--touch") == 1 and "τ = 0.4" in page and "τ = 0.3" not in page


def test_a_run_says_what_has_changed(project):
    with (project.folder / "workflow/scripts/gallery.py").open("a") as script:
        script.write("# edited\n")
    (project.folder / "figures/a.png").write_text("damaged")
    said = project.run("--dry-run", "--rerun-triggers", "mtime")
    assert "gallery: the code of 1 job" in said and "figure: the files of 1 job" in said


@pytest.mark.parametrize(
    ("body", "message"),
    [('shell: "echo {params.nope} > {output}"', "nope"), ("run: 1 / 0", "ZeroDivisionError")],
)
def test_no_error_of_a_users_rule_is_hidden(project, body, message):
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(f'\nrule own:\n    output: "own.txt"\n    {body}\n')
    assert message in project.run("own.txt", code=1)


def test_clean_names_the_experiments_that_would_lose_fits(project, monkeypatch, capsys):
    monkeypatch.chdir(project.folder)
    Path("a.yaml").write_text(CONFIG.replace("[a, b]", "a").partition("  b:")[0])
    main(["clean", "a.yaml"])
    assert "present tables of b are" in capsys.readouterr().out


def test_forcing_reaches_only_the_jobs_that_it_runs(project):
    project.run(A, "--forcerun", "aggregate")
    assert not project.read("calls")
    project.run(A, "--forceall")
    assert (answers(project, "a"), len(project.read("calls"))) == ({0.75}, 24)

    shutil.rmtree(project.folder / "results" / "keys")  # so that every job runs
    project.run(A, B)
    assert (answers(project, "b"), len(project.read("calls"))) == ({0.25}, 24)


def test_no_answer_from_before_a_forced_pilot_comes_back(project):
    pilot = "experiments={a: {replications: 3, outliers: uniform}}"
    project.run(A, "--forceall", "--config", pilot)
    project.run(A)
    assert (answers(project, "a"), len(project.read("calls"))) == ({0.75}, 24)


def test_a_forced_run_that_is_killed_goes_on_as_forced(project, monkeypatch):
    monkeypatch.setenv("NAP", "0.2")
    process = project.start(A, B, "--forceall")
    while process.poll() is None and len(project.read("calls")) < 3:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    monkeypatch.delenv("NAP")
    project.run(A, B)
    assert answers(project, "a") == answers(project, "b") == {0.75}
    assert len(project.read("calls")) <= 29 + 2  # each of two workers was in a call


def test_forcing_works_in_a_module(project):
    module = f"module mmdcop:\n    snakefile: 'Snakefile'\n    config: {yaml.safe_load(CONFIG)}\n"
    (project.folder / "outer.smk").write_text(f"{module}\nuse rule * from mmdcop as mmdcop_*\n")
    project.run(B, "-s", "outer.smk", "--forcerun", "mmdcop_fit")
    assert answers(project, "b") == {0.75}


def test_a_new_version_makes_the_calls_again_and_deletes_nothing(project):
    project.run(B, "--config", "estimators={own: {version: 2}}")
    assert (answers(project, "b"), len(project.read("calls"))) == ({0.75}, 5)
    project.run(B)
    assert (answers(project, "b"), len(project.read("calls"))) == ({0.25}, 5)


def test_an_upgrade_keeps_the_calls_of_a_function(project):
    for name in ("screening/remarks.py", "study/methods/answers.py", "study/fitting/job.py"):
        with (project.folder / "src" / "mmdcop" / name).open("a") as file:
            file.write("UPGRADED = True\n")
    assert project.pending()["fit"] == 5
    project.run(A, B)
    assert not project.read("calls")


def test_a_damaged_fit_is_made_again(project):
    many = "experiments={b: {estimators: itau, replications: 40000}}"
    project.run(B, "--config", many)
    table = project.read(B)
    path = max(project.folder.glob("results/fits/*.parquet"), key=lambda each: each.stat().st_size)
    status = path.stat()
    with path.open("r+b") as file:
        file.seek(status.st_size // 3)
        file.write(bytes(4096))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    (project.folder / B).unlink()
    project.run(B, "--config", many)
    assert project.read(B) == table


def test_neither_a_copy_nor_a_new_date_remakes_anything(project):
    shutil.rmtree(project.folder / ".snakemake")
    for pattern in ("figures/*", "results/tables/*", "results/fits/*", "workflow/scripts/*"):
        time.sleep(0.02)
        for path in project.folder.glob(pattern):
            path.touch()
    assert "Nothing to be done" in project.run()


def test_ctrl_c_stores_no_failure_and_leaves_no_worker_or_folder(project, monkeypatch, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setenv("NAP", "0.4")
    flags = (B, "--set-threads", "fit=2", "--config", "experiments={b: {replications: 25}}")
    for count, how in enumerate([signal.SIGINT, signal.SIGKILL, signal.SIGINT], 1):
        process = project.start(*flags)
        while process.poll() is None and len(project.read("calls")) < 4 * count:
            time.sleep(0.02)
        os.killpg(process.pid, how)
        process.communicate()
    monkeypatch.delenv("NAP")
    project.run(*flags)
    assert not read_csv(project.folder / B)["failures"].any()
    assert not list(scratch.glob("mmdcop-*"))


def test_clean_lists_and_then_removes_what_the_config_does_not_need(project, monkeypatch, capsys):
    (project.folder / "mine.py").write_text(f"{FUNCTION}# edited\n")
    project.run(A, B)
    (project.folder / "results" / "fits" / ".1.partial").touch()
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    before = files_of(project)
    assert main(["clean", "mine.yaml", "--config", "only=a"]) == 0
    said = capsys.readouterr().out
    assert all(words in said for words in ("Stored calls: 1,", "Copies of code: 1,", "add --yes"))
    assert files_of(project) == before

    assert main(["clean", "mine.yaml", "--yes"]) == 0
    assert len(list(project.folder.glob("results/fits/*.parquet"))) == 5
    assert not list(project.folder.glob("results/fits/.*"))
    (project.folder / "calls").write_text("")
    shutil.rmtree(project.folder / "results" / "keys")
    project.run(A, B)
    assert not project.read("calls")


def test_figures_do_not_depend_on_matplotlibrc(project):
    before = (project.folder / "figures" / "b.png").read_bytes()
    (project.folder / "matplotlibrc").write_text("text.usetex: True\naxes.facecolor: red\n")
    project.run("figures/b.png", "figures/outlier_gallery.png", "--force")
    assert (project.folder / "figures" / "b.png").read_bytes() == before


def test_a_log_gives_the_memory_of_its_own_job(tmp_path):
    job = "from mmdcop.study.workflow import log_to; log_to('log')"
    parent = f"import subprocess, sys; held = b'x' * 2**29; subprocess.run([sys.executable, '-c', {job!r}])"  # noqa: E501
    subprocess.run([sys.executable, "-c", parent], cwd=tmp_path, check=True)
    assert 20 < int((tmp_path / "log").read_text().split()[-2]) < 300


def test_the_command_hands_on_a_file_of_report_metadata(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MMDCOP_TYPED_FILES", "")
    Path("meta.yaml").write_text("Author: A. Statistician\n")
    calls = []
    monkeypatch.setattr("snakemake.cli.main", calls.append)
    main(["run", "--report", "report.html", "--report-metadata", "meta.yaml"])
    assert calls[0][:4] == ["--report", "report.html", "--report-metadata", "meta.yaml"]
    assert "--configfile" not in calls[0]
