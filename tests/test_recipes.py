"""A family and an interval, added as `docs/architecture.md` says."""

import os
import shutil
import subprocess
import sys

from tests.helpers import ROOT

FAMILY = """
from mmdcop.copulas.joe import Joe

class Ours(Joe):
    name, label = "ours", "Ours"
"""
INTERVAL = """
from mmdcop.inference.intervals.subsampling import Subsampling

class Ours(Subsampling):
    replaces = True
"""
PROGRAM = """
import numpy as np, pytest, mmdcop
from mmdcop.study.figures.intervals import COLOURS

x = mmdcop.copula("ours", tau=0.5).rvs(300, rng=0)
fit = mmdcop.select(x, families=["ours", "clayton"]).best
low, high = fit.confint("ours", n_resamples=29, rng=0)
assert fit.copula.name == "ours" and low < fit.tau < high
assert mmdcop.fit_vine(x).pairs[0].copula.tau == pytest.approx(fit.tau, abs=0.05)
with pytest.raises(ValueError, match="pyvinecopulib has no ours"):
    mmdcop.fit_vine(x, families=["ours"])
assert "ours" in COLOURS and len(set(COLOURS.values())) == len(COLOURS) > 8
"""


def test_a_family_or_an_interval_is_one_file_and_one_entry(tmp_path):
    package = shutil.copytree(ROOT / "src", tmp_path / "src") / "mmdcop"
    for folder, text, listed, entry in [
        ("copulas", FAMILY, "        Frank(),\n", "        Ours(),\n"),
        ("inference/intervals", INTERVAL, '    "block"', '    "ours": Ours,\n'),
    ]:
        (package / folder / "ours.py").write_text(text)
        registry = package / folder / "registry.py"
        line = f"from mmdcop.{folder.replace('/', '.')}.ours import Ours\n"
        registry.write_text(line + registry.read_text().replace(listed, entry + listed))
    env = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    done = subprocess.run([sys.executable, "-c", PROGRAM], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
