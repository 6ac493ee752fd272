"""The logger plugin."""

import logging
import subprocess
import sys
from types import SimpleNamespace

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from mmdcop.study.runner.logs import CLOSING
from snakemake_logger_plugin_mmdcop import LogHandler


def test_it_loads_without_tqdm_or_numpy():
    hidden = "import sys; sys.modules.update(tqdm=None, numpy=None, mmdcop=None)"
    subprocess.run(
        [sys.executable, "-c", f"{hidden}; import snakemake_logger_plugin_mmdcop"], check=True
    )


@pytest.mark.parametrize(
    ("ending", "is_killed"),
    [(f"ValueError: too many\n{CLOSING}\n0.4 s, 120 MB\n", False), ("fitting\n", True)],
)
def test_a_failed_job_is_judged_by_its_own_log(tmp_path, capsys, monkeypatch, ending, is_killed):
    (tmp_path / "own.log").write_text(ending)
    (tmp_path / "slurm.log").write_text("srun: error: task 0: Exited with exit code 1\n")
    monkeypatch.setattr("signal.signal", lambda *_: None)
    flags = SimpleNamespace(dryrun=False, verbose=False, printshellcmds=False, quiet=None)
    facts = {"event": LogEvent.JOB_ERROR, "jobid": 1, "rule_name": "fit"}
    logs = [str(tmp_path / name) for name in ("own.log", "slurm.log")]
    LogHandler(flags, None).emit(logging.makeLogRecord(facts | {"log": logs}))
    said = capsys.readouterr().err
    assert ending.splitlines()[0] in said
    assert ("lack of memory" in said) == ("srun" in said) == is_killed
