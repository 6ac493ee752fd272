"""How today's answers are compared with those of a release."""

import subprocess
import sys
import tarfile

import pandas as pd
import pytest
import scipy
from mmdcop.study.analysis.tables import read_table

ACCURACY = 1e-4  # of an estimate, as the manual states it

# Releases 0.1 and 0.2 pickled a function of SciPy's, under a name that it has had since 1.16.
needs_their_scipy = pytest.mark.skipif(
    scipy.__version__.startswith("1.15."), reason="the pickles were made under a later SciPy"
)


def assert_keeps(now, then, path=""):
    """A later release may add keys."""
    if isinstance(then, dict):
        for key in then:
            assert_keeps(now[key], then[key], f"{path}/{key}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_keeps(*pair, f"{path}/{index}")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=5 * ACCURACY, abs=ACCURACY), path
    else:
        assert now == then, path


def unpacked(stored, folder):
    """The folder, as that release's `mmdcop init` wrote it."""
    with tarfile.open(stored / "init.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def assert_same_tables(folder, config, stored):
    command = [sys.executable, "-m", "snakemake", "-c", "2", "--configfile", config]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for path in (stored / "tables").iterdir():
        then, now = read_table(path), read_table(folder / "results" / "tables" / path.name)
        assert list(now)[: len(then.columns)] == list(then)
        pd.testing.assert_frame_equal(now[then.columns], then, rtol=10 * ACCURACY, atol=ACCURACY)


def fits_before_ours(study):
    """Count the fits of a study, without the experiments that we add to the paper's."""
    blocks = study.config.experiments
    return sum(each.fits for name, each in study.experiments.items() if not blocks[name].ours)
