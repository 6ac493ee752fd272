"""Programs and command lines written against release 0.4.0, which is commit 2720b52.

`stored/0.4.0/` holds its answers. Never regenerate them, or edit these to suit a change.
"""

from dataclasses import asdict

import numpy as np

import mmdcop
from mmdcop.study.config import load
from tests.released import v0_3

PAIR = v0_3.PAIR
POINT = v0_3.POINT

OWN_CODE = """\
import numpy as np
from scipy.stats import kendalltau

import mmdcop

NOISE = np.random.default_rng(4)


def noisy(u, family, rng, shift):
    tau = kendalltau(*u.T).statistic
    if tau > 0.55:
        raise ValueError("too strong")
    tau += shift + (rng.random() + NOISE.random() + np.random.random()) / 100
    return {"tau": tau, "low": tau - 0.1, "high": tau + 0.1}


def from_file(u, family):
    with open("tau.txt") as file:
        return float(file.read())


def band(n, rng):
    return rng.random((n, 2)) * [1, 0.1]


def halve(points, rng):
    return points / rng.uniform(1.5, 2.5)


def squares(u):
    return u**2


def corner(copula):
    return copula.cdf([0.1, 0.1])


def draw(n, rng, tau):
    model = mmdcop.copula("gumbel", tau=tau)
    return np.exp(model.rvs(n, rng=rng)), model


def gap(result, truth, rng):
    return abs(result.tau - truth.tau) + rng.random() / 100
"""
SMALL_STUDY = """\
only: [mine, risk, drawn, wide]
outliers:
  both: {mixture: [{function: "own:band"}, {edit: "own:halve"}, {point: [0.1, 0.9], weight: 2}]}
  coded: {code: -200, columns: [0]}
estimators:
  noisy: {function: "own:noisy", options: {shift: [0, 1e-2]}, seconds: 0.01, timeout: 60}
  filed: {function: "own:from_file", files: tau.txt}
  reweighted: {method: reweighted}
  chosen: {method: select, families: [gaussian, gumbel]}
  matrix: {method: elliptical, options: {family: gaussian, method: [cml, pairwise]}}
experiments:
  mine: {family: frank, tau: 0.5, outliers: both, epsilon: [0, 0.2], n: 100, replications: 6,
         estimators: [cml, mmd_probit, noisy, filed]}
  risk: {family: clayton, tau: 0.4, n: 120, margins: [norm, "own:squares"], replications: 3,
         estimand: [tau, lower_tail, "own:corner"], estimators: [itau, filed],
         intervals: {method: bootstrap, n_resamples: 10}}
  drawn: {sample: {function: "own:draw", options: {tau: [0.3, 0.6]}}, fitted_family: gumbel,
          outliers: coded, epsilon: 0.05, n: 200, estimators: [reweighted, chosen],
          measures: {gap: "own:gap"}, test: {n_resamples: 19}, replications: 3}
  wide: {family: gaussian, d: 4, correlation: {banded: 0.6}, n: 150, estimators: matrix,
         replications: 3}
"""
# A rule of the user's, as it would stand at the end of the release's Snakefile.
OWN_RULE = """

rule count:
    input:
        study.results / "tables" / "mine.csv",
    output:
        "count.txt",
    params:
        version=this_run.version("tables", len(this_run.plans["mine"])),
        looks=this_run.figure_version("mine") + this_run.gallery_version(),
    shell:
        "wc -l <{input} >{output}"
"""
WORKFLOW_NAMES = [
    *v0_3.WORKFLOW_NAMES,
    *("recorded", "refresh_evidence", "time_family", "write_fit_times", "write_times"),
]

COMMANDS = [
    "fit noted.csv --comment % --skipfooter 1 --nrows 300 --family gumbel --no-check",
    "fit pair.csv --among gaussian gumbel --skip-lines 2 3 --no-check",
    "vine wide.csv --among gaussian frank --header-line 1",
    "elliptical wide.csv --family gaussian --keep-totals",
]


def write_data(folder):
    v0_3.write_data(folder)
    rows = (folder / "pair.csv").read_text()
    (folder / "noted.csv").write_text(f"% a remark\n{rows}the end\n")


def write_study(folder):
    (folder / "small.yaml").write_text(SMALL_STUDY)
    (folder / "own.py").write_text(OWN_CODE)
    (folder / "tau.txt").write_text("0.45")


def objects():
    """What the release pickled."""
    analysis = mmdcop.analyse(PAIR, "gumbel")
    return v0_3.objects() | {"analysis": analysis}


def describe(found):
    analysis = found["analysis"]
    return v0_3.describe(found) | {
        "analysis": [analysis.fit.tau, analysis.fit.outliers, asdict(analysis.uncertainty)]
    }


def replicates(config, small):
    study = load(config, small)
    cell = {"family": "frank", "tau": 0.4, "n": 20, "epsilon": 0.3, "outliers": "both"}
    drawn = [study.replicate(2, shuffled=shuffled, **cell) for shuffled in (False, True)]
    last_cells = {"mine": 11, "risk": 11, "drawn": 3, "wide": 1}
    samples = [study.sample(name, cell, 1) for name, cell in last_cells.items()]
    return [[x, str(seed)] for x, seed in drawn] + [np.array(x[:12]) for x in samples]
