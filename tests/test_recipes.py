"""Each recipe of `docs/architecture.md`, from its one file to the page of results."""

import html
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.helpers import ROOT

FAMILY = """
from mmdcop.copulas.joe import Joe

class Ours(Joe):
    name, label = "ours", "Novel"
"""
ESTIMATOR = """
from dataclasses import dataclass
from mmdcop.estimators.estimator import Estimator

@dataclass(frozen=True)
class Ours(Estimator):
    shrinkage: float = 0.0
    method, description, does = "shrunk", "Shrunk tau", "shrinks Kendall's τ towards 0"

    def search(self, batch):
        return self.family.nearest(batch.kendall * (1 - self.shrinkage))[:, None]
"""
INTERVAL = """
from mmdcop.inference.intervals.subsampling import Subsampling

class Ours(Subsampling):
    replaces = True
"""
MEASURE = """
from mmdcop.study.measures.measure import Best, Measure

class Ours(Measure):
    name, label, best = "mae", "Mean absolute error of {estimand}", Best.LEAST

    def of_fits(self, fits):
        return abs(fits.error)
"""
SCORE = """
from mmdcop.study.measures.measure import Score

class TooHigh(Score):
    name, label = "too_high", "Share of estimates above the truth"

    def of(self, result, sample):
        return result.tau > sample.truth.tau
"""
POPULATION = """
from dataclasses import dataclass
import mmdcop
from mmdcop.study.fields import Number, Sweep
from mmdcop.study.populations.source import Source

@dataclass(frozen=True)
class Tilted(Source):
    tilt: float
    keys, d = {"tilt": (Sweep[Number], ())}, 2

    @classmethod
    def expand(cls, block):
        return [cls(tilt) for tilt in block.tilt]

    def draw(self, n, seed):
        truth = mmdcop.copula("frank", tau=self.tilt)
        return truth.rvs(n, rng=seed), truth

    def settings(self):
        return {"tilt": self.tilt}
"""
KIND = """
from mmdcop.study.analysis import layout, rows
from mmdcop.study.figures import panels
from mmdcop.study.figures.picture import Picture

class Histogram(Picture):
    def lay_out(self):
        return layout.Layout(others=tuple(layout.free_settings(self.view, ())))

    def draw(self):
        figure, (block,) = panels.panel_blocks(1, [True], self.plot.width)
        block.axes[0].hist(self.view.shown[0].rows[rows.VALUE])
        return figure

    def subject(self):
        return f"Histogram over the cells of {self.labels.the(self.view.shown[0])}"
"""
SHAPE = """class Swap(RootModel[bool]):
    words: ClassVar[str] = "made by swapping the two values of a row"

    def spoil(self, points, rng):
        return points[:, ::-1]


"""
KERNEL = '    "cauchy": lambda d1, d2, a: 1 / (1 + d1**2 + d2**2),\n'
# The new file, its text, the class to import, and the entry with the line that it goes before.
RECIPES = [
    ("copulas/ours", FAMILY, "Ours", "        Ours(),\n", "        Frank(),\n"),
    ("estimators/ours", ESTIMATOR, "Ours", '    "shrunk": Ours,\n', '    "cml": Cml,'),
    ("inference/intervals/ours", INTERVAL, "Ours", '    "ours": Ours,\n', '    "block"'),
    ("study/measures/ours", MEASURE, "Ours", "    Ours,\n", "    Rejection,\n"),
    ("study/measures/too_high", SCORE, "TooHigh", "    TooHigh,\n", "    Rejection,\n"),
    ("study/populations/ours", POPULATION, "Tilted", "    Tilted,\n", "    Sampler,\n"),
]
CONFIG = """
only: [x, y]
outliers: {swapped: {swap: true}}
estimators:
  shrunk: {method: shrunk, options: {shrinkage: [0, 0.5]}}
  cauchy: {kernel: cauchy, solver: exact}
experiments:
  x:
    family: ours
    tau: 0.5
    outliers: swapped
    epsilon: 0.1
    n: 100
    estimators: [itau, shrunk, cauchy]
    intervals: {method: ours, n_resamples: 9}
    replications: 20
    plot: [{y: [mae, coverage]}, {name: spread, kind: histogram, y: mae}]
  y: {tilt: [0.2, 0.6], fitted_family: frank, estimators: itau, n: 100, replications: 40,
      plot: {y: too_high}}
"""
PROGRAM = """
import numpy as np, pytest, mmdcop

x = mmdcop.copula("ours", tau=0.5).rvs(300, rng=0)
fit = mmdcop.select(x, families=["ours", "clayton"]).best
low, high = fit.confint("ours", n_resamples=29, rng=0)
assert fit.copula.name == "ours" and low < fit.tau < high
assert mmdcop.fit_vine(x).pairs[0].copula.tau == pytest.approx(fit.tau, abs=0.05)
with pytest.raises(ValueError, match="pyvinecopulib has no ours"):
    mmdcop.fit_vine(x, families=["ours"])
shrunk = mmdcop.fit(x, "ours", method="shrunk", shrinkage=0.5)
assert shrunk.tau == pytest.approx(mmdcop.fit(x, "ours", method="itau").tau / 2)
"""


def insert(path, new, before):
    text = path.read_text(encoding="utf-8")
    assert before in text
    path.write_text(text.replace(before, new + before, 1), encoding="utf-8")


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Run Python with a copy of the library that has one more of everything."""
    folder = tmp_path_factory.mktemp("recipes")
    package = shutil.copytree(ROOT / "src", folder / "src") / "mmdcop"
    for module, text, name, entry, before in RECIPES:
        (package / f"{module}.py").write_text(text, encoding="utf-8")
        registry = (package / module).with_name("registry.py")
        insert(registry, entry, before)
        insert(registry, f"from mmdcop.{module.replace('/', '.')} import {name}\n", "from mmdcop")
    (package / "study/figures/kinds/histogram.py").write_text(KIND)
    kind = '    "histogram": Kind("histogram:Histogram", ("y",)),\n'
    insert(package / "study/config/kinds.py", kind, '    "zip"')
    insert(package / "study/populations/outliers.py", SHAPE, "class Near(")
    insert(package / "study/populations/outliers.py", "    swap: Swap | None = None\n", "    near:")
    insert(package / "mmd/kernels.py", KERNEL, '    "exp_l1"')

    def run(*arguments):
        env = os.environ | {"PYTHONPATH": str(folder / "src")}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return folder

    return run


def test_the_library_can_use_each_addition(python):
    python("-c", PROGRAM)


def test_each_addition_reaches_the_page(python):
    (python("-c", "") / "mine.yaml").write_text(CONFIG)
    flags = ["-c", "2", "-s", ROOT / "Snakefile", "--configfile", "mine.yaml"]
    results = python("-m", "snakemake", *flags) / "results"
    x, y = (pd.read_csv(results / "tables" / f"{name}.csv") for name in "xy")
    fits = pd.read_parquet(results / "estimates" / "x.parquet")
    by_hand = (fits["estimate"] - 0.5).abs().groupby(fits["cell"]).mean()
    assert x["mae"].tolist() == pytest.approx(by_hand.tolist()) and x["failures"].sum() == 0
    itau, plain, halved, _ = x["bias"] + 0.5
    assert [plain, halved] == pytest.approx([itau, itau / 2])
    assert y["truth"].tolist() == pytest.approx(y["tilt"].tolist())
    assert y["too_high"].tolist() == pytest.approx([0.5, 0.5], abs=0.25)

    page = html.unescape((results / "index.html").read_text(encoding="utf-8"))
    for words in (
        *("the Novel copula", "shrunk shrinks Kendall's τ towards 0", "shrinkage = 0 or 0.5"),
        *("by the ours method", "Mean absolute error of τ", "Share of estimates above the truth"),
        *("tilt was 0.2 or 0.6", "Histogram over the cells", "by swapping", "the cauchy kernel"),
    ):
        assert words in page
