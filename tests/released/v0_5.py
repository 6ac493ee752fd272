"""Programs and command lines written against release 0.5.0, which is commit 270632d.

`stored/0.5.0/` holds its answers. Never regenerate them, or edit these to suit a change.
"""

import numpy as np

import mmdcop
from mmdcop.study.config import load
from tests.released import v0_4

PAIR = v0_4.PAIR
POINT = v0_4.POINT

# It imports nothing, so that its stored calls hold under any versions of the packages.
OWN_CODE = """\
def quadrant(u, family, share, warnings):
    with open("calls", "a") as file:
        file.write(".")
    tau = (1 - share) * sum((a - 0.5) * (b - 0.5) > 0 for a, b in u.tolist()) / len(u) - 0.2
    if tau > 0.6:
        return float("nan")
    return {"tau": tau, "low": tau - 0.1, "high": tau + 0.1, "steps": 3, "family": family}


def blob(n, rng, spread):
    return 0.5 + spread * rng.uniform(-0.1, 0.1, (n, 2))


def gap(result, truth):
    return abs(result.tau - truth.tau) if result.tau < 0.55 else None
"""
SMALL_STUDY = """\
only: [places, own, bound, limit, steps]
outliers:
  spot: {label: A spot, near: [u, v], vary: {u: [0.01, 0.2], v: [0.8, 0.99]}}
  blob: {function: "own:blob", vary: {spread: [1, 4]}, version: 2, timeout: 60}
estimators:
  quadrant: {function: "own:quadrant", options: {share: [0, 0.05], warnings: "1"}, version: 1}
experiments:
  places:
    family: gaussian
    tau: 0.5
    outliers: spot
    epsilon: [0, 0.05, 0.1]
    n: 100
    estimators: [cml, itau, mmd_probit]
    replications: 8
    top_up: [{where: {epsilon: 0.05, u: 0.2}, replications: 12}]
    plot:
      - {y: [bias, rmse], x: epsilon, worst_over: [u, v], limit: true}
      - {name: map, y: bias, map: [u, v], where: {epsilon: 0.1}, note: false}
      - {name: ratio, y: rmse, relative_to: cml}
      - {name: spread, y: [estimate, empirical_se], x: u, where: {epsilon: 0.1, v: 0.8}}
  own: {family: frank, tau: 0.5, outliers: blob, epsilon: 0.1, n: 60, replications: 10,
        estimators: [itau, quadrant], measures: {abs_bias: "own:gap"},
        plot: {y: mse, relative_to: itau}}
  bound: {family: clayton, tau: 0.4, n: [50, 100], gamma: 0.25, solver: exact, minima: true,
          estimators: mmd_identity, replications: 5, plot: {check: bound}}
  limit: {family: gaussian, tau: 0.3, n: [50, 100], solver: exact, intervals: {method: sandwich},
          estimators: mmd_identity, replications: 10, plot: {check: normality}}
  steps: {family: clayton, tau: 0.5, n: 60, solver: [sgd, descent], estimators: mmd_identity,
          replications: 2, plot: {check: sgd}}
"""
# A tracked rule of the user's, as it would stand at the end of the release's Snakefile.
OWN_RULE = """

this_run.track("count", "tables", lambda _: study.added_by_plots("own"))


rule count:
    input:
        study.results / "tables" / "own.csv",
        signal=this_run.signal("count"),
    output:
        "count.txt",
    params:
        step=this_run.step("count"),
        looks=str(study.looks),
    shell:
        "wc -l <{input[0]} >{output}"
"""
WORKFLOW_NAMES = [*v0_4.WORKFLOW_NAMES, "Pipeline", "code_version", "summaries"]

COMMANDS = [
    "fit pair.csv --family gumbel --no-check --exceed a=2 b=2",
    "elliptical wide.csv --family gaussian --exceed a=0 c=1",
]

write_data = v0_4.write_data


def write_study(folder):
    (folder / "small.yaml").write_text(SMALL_STUDY)
    (folder / "own.py").write_text(OWN_CODE)


def objects():
    """What the release pickled."""
    return v0_4.objects()


def describe(found):
    fit, matrix = found["fits"][0], found["matrix"]
    return v0_4.describe(found) | {
        "exceedance": [
            float(fit.exceedance({0: 2.0, 1: 2.0})),
            float(found["matrices"][0].exceedance({0: 0.0, 2: 1.0})),
        ],
        "survival": [mmdcop.copula("clayton", tau=0.5).sf([0.7, 0.8]), matrix.sf([0.7, 0.8])],
        "doubtful": fit.doubtful,
    }


def replicates(config, small):
    study = load(config, small)
    cell = {"family": "gaussian", "tau": 0.5, "n": 20, "epsilon": 0.2}
    drawn = [
        study.replicate(2, **cell, outliers="spot", u=0.2, v=0.8),
        study.replicate(2, **cell, outliers="blob", spread=4),
        study.replicate(2, **cell, outliers="anywhere"),
    ]
    samples = [study.sample("places", cell, 1) for cell in (0, 5, 47)]
    return [[x, str(seed)] for x, seed in drawn] + [np.array(x[:12]) for x in samples]
