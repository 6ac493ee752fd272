"""Programs and command lines written against release 0.3.0, which is commit 0ab7cda.

`stored/0.3.0/` holds its answers. Never regenerate them, or edit these to suit a change.
"""

from dataclasses import asdict

import numpy as np

import mmdcop
from mmdcop.study.config import load

FAMILIES = ["independence", "gaussian", "frank", "gumbel", "bb1"]
PAIR = np.exp(mmdcop.copula("gumbel", tau=0.6).rvs(400, rng=1))
PAIR[10:22, 1] = -999
WIDE = np.random.default_rng(3).normal(size=(400, 4)).cumsum(axis=1)
WIDE[5, 2] = 40
POINT = [[0.2, 0.3, 0.4, 0.5]]

OWN_CODE = """\
from scipy.stats import kendalltau


def shy(u, family, warnings):
    tau = kendalltau(*u.T).statistic
    if tau > 0.52:
        raise ValueError("too strong")
    return tau * warnings


def band(n, rng):
    return rng.random((n, 2)) * [1, 0.1]
"""
SMALL_STUDY = """\
only: [mine, capped, bounded]
outliers:
  band: {function: "own:band", label: "$v < 0.1$", math: true}
estimators:
  shy: {function: "own:shy", options: {warnings: [1, 0.5]}, timeout: 60}
  capped: {cap: true, solver: descent, start: 0.94}
experiments:
  mine: {family: [frank, tawn], tau: 0.5, outliers: band, epsilon: [0, 0.1], n: 100,
         estimators: [cml, shy], replications: 6,
         plot: {relative_to: cml, note: false, width: 120mm, scales: free, yscale: log}}
  capped: {family: clayton, tau: 0.5, n: 100, estimators: capped, replications: 4}
  bounded: {family: gaussian, tau: 0.5, n: 200, estimators: mmd_identity, solver: exact,
            intervals: {method: sandwich, contamination: 0.02}, replications: 3}
"""
# As written in a Snakefile of the user's, beside the rules of the release.
WORKFLOW_NAMES = [
    *("PAPER_FIGURES", "SURFACES", "Run", "aggregate", "draw_figure", "draw_gallery"),
    *("draw_surfaces", "fit", "log_to", "refresh_docs", "time_estimators", "write_best_gamma"),
    *("write_claims", "write_summaries"),
]

COMMANDS = [
    "fit pair.csv --na-values -999 --family bb1 --no-check",
    "fit pair.csv --na-values -999 --family gumbel --solver descent --cap --contamination 0.02",
    "vine wide.csv --na-values -999 --among gaussian frank --method mmd",
    "elliptical wide.csv --family gaussian --method cml --penalty 0.05 --missing keep",
    "elliptical wide.csv --family student --df 5 --method itau --columns a b c",
]


def write_data(folder):
    for name, x in {"pair": PAIR, "wide": WIDE}.items():
        header = ",".join("abcd"[: x.shape[1]])
        np.savetxt(folder / f"{name}.csv", x, delimiter=",", header=header, comments="")


def objects():
    """What the release pickled."""
    return {
        "copulas": [mmdcop.copula("bb1_90", tau=-0.4), mmdcop.copula("tawn2", tau=0.3)],
        "fits": [
            mmdcop.fit(PAIR, "gumbel", method="reweighted"),
            mmdcop.fit(PAIR, "tawn", na_values=[-999]),
            mmdcop.fit(PAIR, "gumbel", solver="descent", cap=True, na_values=[-999], rng=0),
        ],
        "selection": mmdcop.select(PAIR, families=FAMILIES),
        "vine": mmdcop.fit_vine(WIDE[6:], families=FAMILIES[:2]),
        "matrices": [
            mmdcop.fit_elliptical(WIDE, "gaussian"),
            mmdcop.fit_elliptical(WIDE, "student", "cml", df=6),
            mmdcop.fit_elliptical(WIDE, "gaussian", "pairwise", penalty=0.05),
            mmdcop.fit_elliptical(WIDE, "gaussian", "mmd"),
        ],
        "matrix": mmdcop.EllipticalCopula(np.array([[1, 0.5], [0.5, 1]]), 4.0),
        "interval": mmdcop.fit(PAIR[22:], "gumbel").uncertainty(contamination=0.02),
    }


def describe(found):
    vine = found["vine"]
    return {
        "copulas": [[model.name, model.params] for model in found["copulas"]],
        "fits": [_describe_fit(fit) for fit in (*found["fits"], found["selection"].best)],
        "vine": {
            "about": [vine.n, vine.loglik, vine.bic, vine.parameter_count, len(vine.rarity)],
            "density": vine.logpdf(POINT),
            "given": vine.rvs(3, given={0: 1.0}, rng=0).shape,
        },
        "matrices": [_describe_matrix(fit) for fit in found["matrices"]],
        "matrix": [
            found["matrix"].family,
            found["matrix"].logpdf([[0.3, 0.6]]),
            found["matrix"].rvs(2, rng=0),
            found["matrix"].rvs(2, given={0: 0.9}, rng=0),
        ],
        "interval": asdict(found["interval"]),
    }


def _describe_fit(fit):
    return {
        "estimate": [fit.copula.name, fit.tau, fit.params, fit.status, fit.n, fit.dropped],
        "outliers": fit.outliers,
        "table": [sorted(row._asdict()) for row in fit.outlier_table[:1]],
        "rarity": len(fit.rarity),
        "corners": [sorted(corner._asdict()) for corner in fit.corners[:1]],
        "draws": [fit.rvs(3, margins=margins, rng=0).shape for margins in ("all", "kept")],
    }


def _describe_matrix(fit):
    return {
        "about": [fit.family, fit.df, fit.method, fit.columns, fit.n, fit.parameter_count],
        "correlation": fit.correlation,
        "partial": fit.partial_correlation,
        "cells": [sorted(cell._asdict()) for cell in fit.cell_table[:1]],
        "is found": bool(fit.outlying_cells.size),
        "density": [fit.logpdf(POINT), fit.copula.logpdf(POINT)],
        "draws": fit.rvs(3, given={1: 0.5}, rng=0).shape,
        "saved": mmdcop.from_json(fit.to_json()).correlation,
    }


def replicates(config, small):
    study = load(config, small)
    cell = {"family": "tawn", "tau": 0.4, "n": 20, "epsilon": 0.2}
    return [
        [x, str(seed)]
        for outliers in ("band", "top_left")
        for serial in (0, 0.5)
        for x, seed in [study.replicate(2, outliers=outliers, serial=serial, **cell)]
    ]
