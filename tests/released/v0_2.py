"""Programs and command lines written against release 0.2.0, which is commit 23ec490.

`stored/0.2.0/` holds its answers. Never regenerate them, or edit these to suit a change.
"""

from dataclasses import asdict

import numpy as np

import mmdcop
from mmdcop.examples import rivals
from mmdcop.study.config import load

FAMILIES = ["independence", "gaussian", "student", "frank", "clayton", "gumbel", "joe_180"]
MODEL = mmdcop.copula("gumbel", tau=0.7)
X = np.exp(MODEL.rvs(400, rng=1))
X[[3, 40]], X[7] = [[1.001, 2.7], [2.7, 1.001]], np.nan
RATINGS = np.digitize(mmdcop.copula("frank", tau=0.4).rvs(300, rng=2), [0.1, 0.3, 0.6, 0.85])
WIDE = np.random.default_rng(3).normal(size=(300, 3)).cumsum(axis=1)
WIDE[5] = [4, -6, 7]
SMALL_STUDY = """\
only: [mine, rivals, series]
outliers:
  sign: {reflect: v}
  typo: {push: {v: [0.999, 1]}}
  mixed: {mixture: [{shuffle: v}, {weight: 2, copula: {family: student, rho: -0.5, df: 3}}]}
estimators:
  ours: {method: reweighted, label: Ours, color: black}
  auto: {gamma: auto}
  power: {function: "mmdcop.examples.rivals:density_power", options: {power: [0.2, 0.5]}}
experiments:
  mine: {family: gumbel, fitted_family: [same, student], tau: 0.5, outliers: [sign, typo, mixed],
         epsilon: 0.1, n: 100, estimators: [cml, mmd_probit], replications: 4, plot: {y: distance}}
  rivals: {family: frank, tau: 0.5, n: 100, estimators: [ours, auto, power], replications: 4}
  series: {family: gaussian, tau: 0.5, serial: 0.5, n: 100, estimators: mmd_identity, solver: exact,
           intervals: {method: [block, inversion], n_resamples: 20}, replications: 3}
"""

COMMANDS = [
    "fit pair.csv --missing drop --among gumbel frank --n-resamples 19 --check --sheet 1",
    "fit pair.csv --missing drop --family gumbel --gamma auto --no-check --ties average",
    "fit pair.csv --missing drop --family frank --interval block --block-length 5 --n-resamples 30",
    "fit ratings.csv --family frank --method cml --ties intervals --n-resamples 30",
    "vine wide.csv --columns a b c --method mmd --among gaussian frank --truncation 1",
    "vine wide.csv --among independence gaussian",
]


def write_data(folder):
    for name, x in {"pair": X, "ratings": RATINGS, "wide": WIDE}.items():
        header = ",".join("abc"[: x.shape[1]])
        np.savetxt(folder / f"{name}.csv", x, delimiter=",", header=header, comments="")


def objects():
    """What the release pickled."""
    return {
        "copula": MODEL,
        "fits": [
            mmdcop.fit(X, "gumbel", method="reweighted", missing="drop"),
            mmdcop.fit(X, "gumbel", gamma="auto", transform="probit", missing="drop"),
            mmdcop.fit(X, "student", method="cml", missing="drop"),
            mmdcop.fit(RATINGS, "frank"),
            mmdcop.fit(RATINGS, "frank", method="reweighted"),
        ],
        "selection": mmdcop.select(X, families=FAMILIES, missing="drop"),
        "vines": [
            mmdcop.fit_vine(WIDE, families=FAMILIES[:2]),
            mmdcop.fit_vine(WIDE.round(), method="mmd", families=["gaussian"], structure=[2, 1, 0]),
        ],
        "results": [
            mmdcop.fit(RATINGS, "frank").uncertainty(),
            mmdcop.fit(RATINGS, "frank").gof(n_resamples=9, rng=0),
            mmdcop.criterion(RATINGS, "frank", tau=[0.2, 0.4], ties="intervals"),
        ],
    }


def describe(found):
    selection = found["selection"]
    return {
        "copula": repr(found["copula"]),
        "fits": [_describe_fit(fit) for fit in found["fits"]],
        "selection": [
            _describe_fit(selection.best),
            [row._asdict() for row in selection.table],
            selection.leaders,
            selection.outliers,
            selection.summary(rows=2).splitlines()[-1],
        ],
        "vines": [_describe_vine(vine) for vine in found["vines"]],
        "results": [asdict(result) for result in found["results"]],
    }


def _describe_fit(fit):
    return {
        "estimate": [fit.tau, fit.params, fit.status, fit.gamma, fit.n, fit.dropped, repr(fit)],
        "outliers": fit.outliers,
        "likelihood": [fit.loglik, fit.aic, fit.bic],
        "interval": fit.confint(n_resamples=20, rng=0),
        "test": asdict(fit.gof(n_resamples=9, rng=0)),
        "draws": fit.rvs(3, rng=0).shape if len(fit.outliers) else fit.rvs(3, rng=0),
        "saved": mmdcop.from_json(fit.to_json()).params,
        "exported": fit.to_pyvinecopulib().family.name,
        "summary": fit.summary().splitlines()[0],
    }


def _describe_vine(vine):
    return {
        "about": [vine.method, vine.columns, vine.n, vine.dropped, vine.status, vine.outliers],
        "pairs": [
            [*pair[:3], pair.copula.name, pair.copula.params, pair[4]] for pair in vine.pairs
        ],
        "density": vine.vinecop.pdf(np.array([[0.2, 0.3, 0.4]])),
        "draws": vine.rvs(3, rng=0).shape if len(vine.outliers) else vine.rvs(3, rng=0),
        "saved": mmdcop.from_json(vine.to_json()).dim,
        "summary": vine.summary(notes=False).splitlines()[0],
    }


def library_answers():
    fit, u = mmdcop.fit(X, "gumbel", missing="drop"), MODEL.rvs(100, rng=0)
    family = mmdcop.FAMILIES["clayton_90"]
    return {
        "objects": describe(objects()),
        "default selection": mmdcop.select(X, missing="drop").best.copula.name,
        "copula": [
            MODEL.spearman_rho,
            MODEL.tail_dependence._asdict(),
            MODEL.conditional_cdf([0.2, 0.6], u=0.4),
            MODEL.conditional_ppf([0.2, 0.6], v=0.4),
            MODEL.conditional_rvs(2, u=[0.1, 0.9], rng=0),
            MODEL.rvs(3, rng=0, serial=0.5),
            MODEL.to_pyvinecopulib().parameters,
            mmdcop.copula("independence").cdf([0.5, 0.4]),
        ],
        "family": [family.label, family.param_ranges["theta"][0], family.tau_range],
        "intervals": [
            asdict(fit.uncertainty("block", block_length=4, n_resamples=20, rng=0)),
            fit.confint("block", n_resamples=20, rng=0),
            fit.confint("inversion", n_resamples=50, rng=0),
        ],
        "ties": [
            mmdcop.fit(RATINGS, "frank", ties=ties, solver=solver, rng=0).tau
            for ties, solver in [("auto", "sgd"), ("intervals", "descent"), ("average", "exact")]
        ],
        "distances": [
            mmdcop.mmd_distance(fit, RATINGS, ties="intervals"),
            mmdcop.lp_distance(fit, MODEL),
        ],
        "rivals": [
            rival(u, "gumbel")
            for rival in (
                rivals.blomqvist,
                rivals.cramer_von_mises,
                rivals.density_power,
                rivals.vinecopulib,
                rivals.least_variance,
            )
        ],
    }


def replicates(config, small):
    study = load(config, small)
    cell = {"family": "joe", "tau": 0.4, "n": 20, "epsilon": 0.2}
    return [
        [x, str(seed)]
        for outliers in ("sign", "typo", "mixed")
        for serial in (0, 0.5)
        for x, seed in [study.replicate(2, outliers=outliers, serial=serial, **cell)]
    ]
