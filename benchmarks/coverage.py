"""How often the default 95 % interval misses: for every family and parameter, and with ties."""

import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
from joblib import Parallel, delayed

import mmdcop
from benchmarks.results import Result
from mmdcop import Copula, copula
from tests.helpers import TIES, member

REPLICATIONS, RESAMPLES, FIRST_SEED = 300, 199, 10_000
MOST_MISSES = 10  # per cent; the Monte Carlo standard error is 1.3 to 1.7

STUDENT = [(0.5, 2.2), (0.5, 4), (0.5, 8), (0.5, 20), (0.5, 45), (0, 4), (0.9, 4), (0.98, 8)]
BB1 = [(0.8, 1.4), (0.1, 2), (2, 1.05), (0.2, 1.1), (3, 3)]
TAWN = [
    ("tawn", 4, 0.6),
    ("tawn", 2, 0.3),
    ("tawn2", 2, 0.95),
    ("tawn2", 1.2, 0.5),
    ("tawn", 8, 0.9),
]
ALPHA_BETA = [(0.3, 0.7), (0.5, 0.5), (0.1, 0.1), (0.05, 0.9), (0.5, 0.97), (0.95, 0.95)]


def measure() -> Iterator[Result]:
    cases = [(model, n, "mmd", None) for model, n in product(_models(), (150, 1000))]
    for name, method in product(("gaussian", "clayton", "gumbel", "frank"), ("cml", "itau")):
        cases += [(member(name, strength), 150, method, None) for strength in (0.03, 0.9)]
    for ties, name in product(TIES, ("gaussian", "clayton", "gumbel", "frank", "marshall_olkin")):
        cases.append((member(name), 1000, "mmd", ties))
    cases += [(member("gumbel"), 1000, "cml", ties) for ties in TIES]
    for results in Parallel(-1, return_as="generator")(delayed(_case)(*case) for case in cases):
        yield from results
    for name, serial in product(("gaussian", "clayton"), (0.0, 0.8)):
        yield from _series(member(name), serial)


def _series(model: Copula, serial: float) -> Iterator[Result]:
    seeds = range(2 * FIRST_SEED, 2 * FIRST_SEED + 1000)
    fits = [mmdcop.fit(model.rvs(1000, rng=seed, serial=serial), model.name) for seed in seeds]
    for method, goal in (("sandwich", None), ("block", MOST_MISSES)):
        ends = np.array(
            [fit.confint(method, n_resamples=RESAMPLES, rng=k) for k, fit in enumerate(fits)]
        )
        misses = 100 * np.mean((ends[:, 0] > model.tau) | (ends[:, 1] < model.tau))
        yield Result(f"{model.name}, AR(1) {serial}: {method} misses tau", misses, goal, "%")


def _models() -> Iterator[Copula]:
    for name, family in mmdcop.FAMILIES.items():
        if family.parameter_count == 1:
            # A rotation mirrors its family, so its slow strong end is left to that.
            strong = [] if name.endswith("0") else [0.9, 0.95 if name == "frank" else 0.98]
            yield from (member(name, strength) for strength in (0.02, 0.5, *strong))
    yield from (copula("bb1", theta=theta, delta=delta) for theta, delta in BB1)
    yield from (copula(name, theta=theta, psi=psi) for name, theta, psi in TAWN)
    yield from (copula("student", tau=tau, df=df) for tau, df in STUDENT)
    yield from (copula("marshall_olkin_2", alpha=alpha, beta=beta) for alpha, beta in ALPHA_BETA)


def _case(model: Copula, n: int, method: str, ties: str | None) -> list[Result]:
    truth, misses, taus = {"tau": model.tau, **model.params}, [], []
    for seed in range(FIRST_SEED, FIRST_SEED + REPLICATIONS):
        x = model.rvs(n, rng=seed)
        with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
            fit = mmdcop.fit(TIES[ties](x) if ties else x, model.name, method=method)
        ends = fit.uncertainty(n_resamples=RESAMPLES, rng=seed + 10**6).intervals
        misses.append([not ends[key][0] <= value <= ends[key][1] for key, value in truth.items()])
        taus.append(fit.tau)
    values = ", ".join(f"{value:.3g}" for value in model.values)
    what = f"{method}, {model.name}({values}), τ = {model.tau:.2f}, {ties or f'n = {n}'}"
    rates = 100 * np.mean(misses, axis=0)
    results = [Result(f"{what}: misses {[*truth][rates.argmax()]}", rates.max(), MOST_MISSES, "%")]
    if ties:
        results.append(Result(f"{what}: |bias|", abs(np.mean(taus) - model.tau), 0.02, ""))
    return results
