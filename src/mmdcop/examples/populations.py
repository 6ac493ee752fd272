"""Populations that a grid of our families cannot give, written as you would write your own.

To use one, put in an experiment:

    sample: "mmdcop.examples.populations:common_shock"

Each takes the number of rows and a generator. Those that know their true τ return it beside the
rows. The last three functions are margins, for `margins:`.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from scipy.stats import kendalltau

import mmdcop

Rows: TypeAlias = tuple[np.ndarray, dict[str, float]]

REFERENCE_ROWS = 1_000_000  # they give a true τ to about 0.0006


def common_shock(n: int, rng: Generator, d: int = 2) -> Rows:
    """Draw rows in which one heavy-tailed loss falls on every column, beside a loss of its own."""
    return _shocked(n, rng, d), _truth(_shocked)


def two_regimes(n: int, rng: Generator, d: int = 2) -> Rows:
    """Draw rows of which a fifth are a crisis, with thrice the spread and a correlation of 0.9."""
    return _mixed(n, rng, d), _truth(_mixed)


def skewed_t(n: int, rng: Generator, d: int = 2) -> Rows:
    """Draw from Student's t with 6 degrees of freedom, whose volatile rows also lean downwards."""
    return _skewed(n, rng, d), _truth(_skewed)


def counts(n: int, rng: Generator, d: int = 2) -> np.ndarray:
    """Draw Poisson counts with a mean of 3, whose rate is shared by the row.

    No one copula is theirs.
    """
    return rng.poisson(rng.gamma(2, 1.5, (n, 1)), (n, d))


def ratings(n: int, rng: Generator, d: int = 2) -> np.ndarray:
    """Draw answers on five points. A tenth of the people give the same answer to every question."""
    answers = 1 + np.digitize(_normal(n, rng, d, 0.5), [-1.5, -0.7, 0.1, 1.0])
    return np.where(rng.random((n, 1)) < 0.1, answers[:, :1], answers)


def price_lists(n: int, rng: Generator, d: int = 2) -> np.ndarray:
    """Draw prices of 9, 19, 49 and 99, of which the richer buyers pay the higher ones."""
    return np.array([9, 19, 49, 99])[np.digitize(_normal(n, rng, d, 0.4), [-0.3, 0.6, 1.5])]


def random_vine(n: int, rng: Generator, d: int = 5, decay: float = 4) -> tuple[np.ndarray, Any]:
    """Draw from a random vine of three trees.

    τ is 0.4 to 0.7 in the first, then falls by `decay`.
    """
    import pyvinecopulib as pv

    names = ["gaussian", "student", "clayton", "gumbel", "frank"]
    structure = pv.RVineStructure.sample(d, seeds=[int(rng.integers(2**30))])
    trees = []
    for tree in range(min(d - 1, 3)):
        taus = rng.uniform(0.4, 0.7, d - 1 - tree) / decay**tree
        trees.append([mmdcop.copula(rng.choice(names), tau=tau).to_pyvinecopulib() for tau in taus])
    structure.truncate(len(trees))
    vine = pv.Vinecop.from_structure(structure=structure, pair_copulas=trees)
    return vine.inverse_rosenblatt(rng.random((n, d))), vine


def any_clean_pair(n: int, rng: Generator, ties: str = "none") -> tuple[np.ndarray, Any]:
    """Draw from any family and rotation with a density, with |τ| from 0.05 to 0.95.

    `ties` is "none", "rounded", "floor", "cap" or "zeros". Rounding, a floor or a cap reaches one
    column or both. Zeros replace whole rows, and the copula is then that of the other rows.
    """
    families = [each for each in mmdcop.FAMILIES.values() if each.has_density]
    family = families[rng.integers(len(families))]
    tau = rng.uniform(0.05, 0.95) * (family.sign or rng.choice([-1, 1]))
    model = mmdcop.copula(family.name, tau=tau)
    u = model.rvs(n, rng=rng)
    tied = [[0], [1], [0, 1]][rng.integers(3)]
    share = rng.uniform(0.02, 0.6)
    if ties == "rounded":
        levels = rng.choice([3, 5, 10, 20, 50, 200])
        u[:, tied] = (np.floor(levels * u[:, tied]) + 0.5) / levels
    elif ties in ("floor", "cap"):
        u[:, tied] = u[:, tied].clip(*((share, 1) if ties == "floor" else (0, 1 - share)))
    elif ties == "zeros":
        u[rng.random(n) < share] = 0
    elif ties != "none":
        raise ValueError(f"ties must be none, rounded, floor, cap or zeros, not {ties!r}")
    return -np.log1p(-u), model  # exponential margins


def claims(n: int, rng: Generator) -> np.ndarray:
    """Give the count of a policy's claims and their mean size, which are often zero together."""
    count = rng.poisson(rng.gamma(0.3, 3, n))
    return np.column_stack([count, (count > 0) * rng.lognormal(8, 1.5, n)])


def zeros_60(u: np.ndarray) -> np.ndarray:
    """Set the lowest 60 % of the values to zero."""
    return np.where(u < 0.6, 0, u)


def floor_5(u: np.ndarray) -> np.ndarray:
    """Put the lowest 5 % of the values on a floor."""
    return np.maximum(u, 0.05)


def cap_20(u: np.ndarray) -> np.ndarray:
    """Put the highest 20 % of the values on a cap."""
    return np.minimum(u, 0.8)


def _normal(n: int, rng: Generator, d: int, correlation: Any) -> np.ndarray:
    shared = rng.normal(size=(n, 1))
    own = rng.normal(size=(n, d))
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def _shocked(n: int, rng: Generator, d: int) -> np.ndarray:
    return rng.pareto(2, (n, 1)) + np.exp(0.5 * rng.normal(size=(n, d)))


def _mixed(n: int, rng: Generator, d: int) -> np.ndarray:
    is_crisis = rng.random((n, 1)) < 0.2
    return np.where(is_crisis, 3, 1) * _normal(n, rng, d, np.where(is_crisis, 0.9, 0.3))


def _skewed(n: int, rng: Generator, d: int) -> np.ndarray:
    variance = 6 / rng.chisquare(6, (n, 1))
    return np.sqrt(variance) * _normal(n, rng, d, 0.5) - 0.5 * variance


@cache
def _truth(draw: Callable[[int, Generator, int], np.ndarray]) -> dict[str, float]:
    """Estimate the true τ of a population, which is the same for every two of its columns."""
    return {"tau": kendalltau(*draw(REFERENCE_ROWS, np.random.default_rng(0), 2).T).statistic}
