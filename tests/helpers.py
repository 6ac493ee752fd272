from pathlib import Path

import numpy as np
import yaml
from scipy import stats

import mmdcop
from mmdcop.examples import populations
from mmdcop.screening.clusters import CORNERS
from mmdcop.study.analysis.gathering import gather
from mmdcop.study.analysis.summary import summarise
from mmdcop.study.config import load
from mmdcop.study.fitting.plan import plan

ROOT = Path(__file__).parent.parent
CONFIG = ROOT / "config" / "config.yaml"
CONFIG_MANUAL = "".join(
    page.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", *sorted(CONFIG.parent.glob("*.md")))
)
PAPER_FAMILIES = ["gaussian", "clayton", "gumbel", "frank", "marshall_olkin"]
WITH_DENSITY = [name for name, family in mmdcop.FAMILIES.items() if family.has_density]

LOGNORMAL = np.exp(stats.norm.ppf(mmdcop.copula("gaussian", tau=0.4).rvs(1000, rng=0)))

# The ties that real data have, each as a function of uniform columns.
TIES = {
    "60 % zeros": lambda x: np.where(x < 0.6, 0, x),
    "80 % zeros": lambda x: np.where(x < 0.8, 0, x),
    "5-point scales": lambda x: np.digitize(x, [0.1, 0.3, 0.6, 0.85]),
    "Poisson counts": lambda x: stats.poisson.ppf(x, 3),
    "binary": lambda x: x > [0.5, 0.6],
    "a cap": lambda x: np.minimum(x, 0.8),
    "one tied column": lambda x: np.column_stack([np.floor(4 * x[:, 0]), x[:, 1]]),
}


def member(name, strength=0.5):
    """A copula with |τ| = strength, of the sign that the family has."""
    negative = mmdcop.FAMILIES[name].tau_range[1] == 0
    return mmdcop.copula(name, tau=-strength if negative else strength)


def contaminated(model, n=1000, epsilon=0.05, rng=0):
    """With outliers in the corner that goes most against the model."""
    x, count = model.rvs(n, rng=rng), round(epsilon * n)
    x[:count] = [0, 1] + x[:count] * [0.001, -0.001] if model.tau >= 0 else x[:count] * 0.001
    return x


def clustered(model, share, corner="lower", rng=0):
    """1000 rows, the first of them within 0.001 of a corner, as the paper's outliers are."""
    generator, count = np.random.default_rng(rng), round(1000 * share)
    x = model.rvs(1000, rng=generator)
    x[:count] = np.abs(np.array(CORNERS[corner]) - 0.001 * generator.random((count, 2)))
    return x


def random_vine(d, rng, decay=4):
    return populations.random_vine(1, rng, d, decay)[1]


def _first_rows(x, spoilt):
    return np.where(np.arange(len(x))[:, None] < len(x) // 20, spoilt, x)


# Ways to spoil a uniform sample of any width. The corner is low and high in turn.
SPOILERS = {
    "clean": lambda x, rng: x,
    "5 % in a corner": lambda x, rng: _first_rows(
        x, np.abs(np.arange(x.shape[1]) % 2 - 0.001 * rng.random(x.shape))
    ),
    "5 % uniform": lambda x, rng: _first_rows(x, rng.random(x.shape)),
    "2 % of cells": lambda x, rng: np.where(
        rng.random(x.shape) < 0.02, 1 - 0.001 * rng.random(x.shape), x
    ),
}


def study_with(folder, text):
    """The shipped config, under a user's file."""
    path = folder / "mine.yaml"
    path.write_text(text if isinstance(text, str) else yaml.safe_dump(text), encoding="utf-8")
    return load(CONFIG, path)


def run_experiment(experiment, folder, threads=1):
    """Without Snakemake. Returns the table, and the path of the estimates."""
    jobs = [(planned, folder / f"{planned.key}.parquet") for planned in plan(experiment)]
    for planned, file in jobs:
        planned.job.run(file, threads)
    estimates = folder / f"{experiment.name}.parquet"
    gather(experiment, jobs, estimates)
    return summarise(experiment, estimates).frame, estimates


def banded(d):
    return 0.7 ** np.abs(np.subtract.outer(range(d), range(d)))


def equicorrelated(n, d, r):
    return np.random.default_rng(0).multivariate_normal(np.zeros(d), r + (1 - r) * np.eye(d), n)


def gaussian_divergence(truth, estimate):
    """Kullback–Leibler, between two Gaussian copulas."""
    ratio = np.linalg.solve(estimate, truth)
    return (np.trace(ratio) - len(truth) - np.linalg.slogdet(ratio)[1]) / 2


CELL_SPOILERS = SPOILERS | {
    "5 % of cells": lambda x, rng: np.where(
        rng.random(x.shape) < 0.05, 1 - 0.001 * rng.random(x.shape), x
    ),
    "10 % missing": lambda x, rng: np.where(rng.random(x.shape) < 0.1, np.nan, x),
}
