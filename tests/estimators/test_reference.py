"""Against outputs of the authors' R package; see reference/README.md."""

import numpy as np
import pandas as pd
import pytest

import mmdcop
from mmdcop.study.analysis.reference import THEIRS
from tests.helpers import ROOT, run_experiment, study_with

REFERENCE = ROOT / "tests" / "reference"
FITS = pd.read_csv(REFERENCE / "fits.csv")
CAPS = {"clayton": 28, "gumbel": 17, "frank": 35}


def sample(name):
    return pd.read_csv(REFERENCE / "samples" / f"{name}.csv")


def comparable(run):
    theta = mmdcop.copula(run.family, tau=run.start).values[0]
    return run.family != "marshall_olkin" and abs(theta) < CAPS.get(run.family, np.inf)


MMD_RUNS = FITS[FITS["method"] == "mmd"]
MMD_RUNS = MMD_RUNS[[comparable(run) for run in MMD_RUNS.itertuples()]]
SETTINGS = MMD_RUNS.groupby(["sample", "family", "kernel", "transform", "gamma"])


@pytest.mark.parametrize(
    "run", list(FITS[FITS["method"] != "mmd"].itertuples()), ids=lambda r: f"{r.sample}-{r.method}"
)
def test_cml_and_itau(run):
    tolerance = 1e-3 if (run.family, run.method) == ("frank", "cml") else 2e-5
    ours = mmdcop.fit(sample(run.sample), run.family, method=run.method)
    assert ours.tau == pytest.approx(run.tau, abs=tolerance)


@pytest.mark.parametrize("solver", ["descent", "sgd"])
@pytest.mark.parametrize("setting", SETTINGS.groups, ids=str)
def test_mmd_lands_on_the_mean_of_the_runs(setting, solver):
    name, family, kernel, transform, gamma = setting
    runs, x = SETTINGS.get_group(setting), sample(name)
    runs = runs.head(4) if solver == "sgd" else runs
    options = {"kernel": kernel, "transform": transform, "gamma": gamma, "solver": solver}
    ours = [
        mmdcop.fit(x, family, start=start, rng=k, **options).tau
        for k, start in enumerate(runs["start"])
    ]
    # One run has an sd of 0.013 at most, and `sgd` adds as much again.
    se = 0.013 * np.sqrt((1 + (solver == "sgd")) / len(runs))
    assert abs(np.mean(ours - runs["tau"])) < 2.5 * se


def test_mse_cells_within_monte_carlo_error(tmp_path):
    theirs = pd.read_csv(THEIRS)
    theirs = theirs[(theirs["family"] != "marshall_olkin") | (theirs["estimator"] == "itau")]
    scores = []
    for (family, tau, epsilon), cells in theirs.groupby(["family", "tau", "epsilon"]):
        block = {
            "family": family,
            "tau": float(tau),
            "epsilon": float(epsilon),
            "outliers": "top_left",
        }
        study = study_with(
            tmp_path,
            {"experiments": {"x": block | {"solver": "descent", "replications": 600}}, "only": "x"},
        )
        ours = run_experiment(study.experiments["x"], tmp_path)[0].set_index("estimator")
        cells = cells.set_index("estimator")
        for key in ("bias", "mse"):
            se = np.hypot(cells[f"{key}_se"], ours.loc[cells.index, f"{key}_se"])
            scores += list((ours.loc[cells.index, key] - cells[key]) / se)
    assert len(scores) == 2 * len(theirs)
    assert np.abs(scores).max() < 3.5
    assert np.sqrt(np.mean(np.square(scores))) < 1.5
