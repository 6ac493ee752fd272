"""Programs and command lines written against release 0.1.0.

`stored/0.1.0/` holds its answers. Never regenerate them, or edit these to suit a change.
"""

import hashlib
from dataclasses import asdict

import numpy as np

import mmdcop
from mmdcop.study.config import load

CLAYTON, FRANK = mmdcop.copula("clayton", tau=0.5), mmdcop.copula("frank", theta=-3)
X = CLAYTON.rvs(300, rng=0)
POINTS = [[0.2, 0.7], [0.5, 0.4]]
INTERVALS = ("sandwich", "bootstrap", "subsampling", "multiplier", "parametric", "published")
SGD = {"solver": "sgd", "start": 0.3, "points": "halton", "rng": 1}
DESCENT = {"solver": "descent", "start_range": (0.2, 0.4), "rng": 1}
KERNEL = {"kernel": "inv_l2", "transform": "probit", "gamma": 0.5, "exponent": 2}

COMMANDS = [
    "--family clayton",
    "--family student --method cml --columns y 1 --n-resamples 20 --seed 4 --missing drop",
    "--family gumbel --kernel inv_l1 --transform probit --gamma 0.6 --exponent 2 --header"
    " --interval subsampling --subsample-size 40 --confidence-level 0.9 --n-resamples 50",
    "--family frank --solver sgd --start random --start-range 0.3 0.6 --points random"
    " --separator , --decimal . --encoding utf-8",
]


def write_data(path):
    np.savetxt(path, X, delimiter=",", header="x,y", comments="")


def describe(fit):
    found = [fit.tau, fit.params, fit.status, fit.n, fit.dropped, fit.notes, fit.copula.params]
    return [*found, fit.standard_error, fit.confint(rng=0), fit.summary().splitlines()[:3]]


def library_answers():
    fit, curve = mmdcop.fit(X, "clayton"), mmdcop.criterion(X, "frank", tau=[0.1, 0.5], gamma=0.3)
    options = {"confidence_level": 0.9, "n_resamples": 60, "subsample_size": 50, "rng": 2}
    return {
        "draws": {
            name: mmdcop.copula(name, tau=0.4 if family.tau_range[1] else -0.4).rvs(3, rng=5)
            for name, family in mmdcop.FAMILIES.items()
        },
        "copula": [FRANK.tau, FRANK.params, repr(FRANK), type(FRANK.to_statsmodels()).__name__],
        "functions": [f(POINTS) for f in (FRANK.cdf, FRANK.pdf, FRANK.logpdf, FRANK.score)],
        "fits": [describe(mmdcop.fit(X, "clayton", method=m)) for m in ("mmd", "cml", "itau")],
        "families": [mmdcop.fit(X, name).tau for name in ("gaussian", "joe_180", "marshall_olkin")],
        "options": [mmdcop.fit(X, "gumbel", **each).tau for each in (SGD, DESCENT, KERNEL)],
        "light ties": [mmdcop.fit(X.round(2), "clayton", method=m).tau for m in ("mmd", "cml")],
        "missing": mmdcop.fit([*X, [np.nan, 1]], "frank", missing="drop").dropped,
        "intervals": [fit.confint(method, parameter="theta", **options) for method in INTERVALS],
        "uncertainty": asdict(fit.uncertainty("bootstrap", n_resamples=30, rng=0)),
        "criterion": [asdict(curve), fit.criterion([0.4]).values],
        "distances": [
            mmdcop.mmd_distance(CLAYTON, X, missing="raise", **KERNEL),
            mmdcop.mmd_distance(CLAYTON, FRANK),
            mmdcop.lp_distance(CLAYTON, FRANK, p=1, of="pdf", trim=0.01),
            mmdcop.error_bound(1000, gamma=0.25, delta=0.01, nu=0.02),
        ],
    }


def replicates(config):
    """For every scenario and family: the seed of the fits, and a digest of the sample's ranks."""
    study, found = load(config), {}
    cases = [("gaussian", name) for name in study.config.outliers]
    for family, outliers in cases + [(name, "top_left") for name in mmdcop.FAMILIES]:
        tau = 0.3 if mmdcop.FAMILIES[family].tau_range[1] else -0.3
        x, seed = study.replicate(7, family=family, tau=tau, n=200, outliers=outliers, epsilon=0.05)
        ranks = str(x.argsort(axis=0).tolist()).encode()
        found[f"{family}, {outliers}"] = [str(seed), hashlib.sha256(ranks).hexdigest()[:16]]
    return found
