"""`sf` far into the tail, against the closed forms in 300 digits."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import mmdcop


def tawn(u, v, theta, psi):
    x, y = -mp.log(u), -mp.log(v)
    return mp.exp(-(1 - psi) * x - ((psi * x) ** theta + y**theta) ** (1 / theta))


CDFS = {
    "clayton": lambda u, v, t: (u**-t + v**-t - 1) ** (-1 / t),
    "gumbel": lambda u, v, t: tawn(u, v, t, 1),
    "frank": lambda u, v, t: -mp.log1p(mp.expm1(-t * u) * mp.expm1(-t * v) / mp.expm1(-t)) / t,
    "joe": lambda u, v, t: 1 - (1 - (1 - (1 - u) ** t) * (1 - (1 - v) ** t)) ** (1 / t),
    "bb1": lambda u, v, t, d: (1 + ((u**-t - 1) ** d + (v**-t - 1) ** d) ** (1 / d)) ** (-1 / t),
    "tawn": tawn,
    "tawn2": lambda u, v, *params: tawn(v, u, *params),
    "marshall_olkin": lambda u, v, a: min(u ** (1 - a) * v, u * v ** (1 - a)),
    "marshall_olkin_2": lambda u, v, a, b: min(u ** (1 - a) * v, u * v ** (1 - b)),
}


def exact(model, u, v):
    family, (u, v), params = model.family, map(mp.mpf, (u, v)), [*map(mp.mpf, model.values)]

    def cdf(a, b):
        return CDFS[family.unrotated.name](a, b, *params)

    return {
        0: lambda: 1 - u - v + cdf(u, v),
        90: lambda: 1 - u - cdf(v, 1 - u),
        180: lambda: cdf(1 - u, 1 - v),
        270: lambda: 1 - v - cdf(1 - v, u),
    }[getattr(family, "degrees", 0)]()


def tails(seed, count):
    """Points whose distances from 1 are spread evenly over twelve decades."""
    rng = np.random.default_rng(seed)
    gaps = 10 ** rng.uniform(-12, 0, (count, 2))
    gaps[::3, 1] = np.minimum(gaps[::3, 0] * rng.uniform(0.3, 3, len(gaps[::3])), 0.9)
    return 1 - gaps


@pytest.mark.parametrize(
    "name", [n for n in mmdcop.FAMILIES if not n.startswith(("gaussian", "student", "indep"))]
)
def test_three_digits_down_to_a_chance_of_1e_12(name):
    low, high = mmdcop.FAMILIES[name].tau_range
    for seed, tau in enumerate(t for t in (-0.9, -0.5, -0.1, 0.1, 0.5, 0.9) if low < t < high):
        model = mmdcop.copula(name, tau=tau)
        points = tails(seed, 24)
        with mp.workdps(300):
            wanted = [float(exact(model, *point)) for point in points]
        assert model.sf(points) == pytest.approx(wanted, rel=5e-4, abs=5e-16)


@pytest.mark.parametrize("df", [None, 4])
@pytest.mark.parametrize("rho", [-0.7, -0.2, 0.5, 0.98])
def test_elliptical_tails(rho, df):
    law = stats.norm() if df is None else stats.t(df)

    def from_the_lower_tail(a, b):
        def given(share):
            x = law.ppf(a * share)
            if df is None:
                return stats.norm.cdf((law.ppf(b) - rho * x) / np.sqrt(1 - rho**2))
            spread = np.sqrt((df + x**2) * (1 - rho**2) / (df + 1))
            return stats.t.cdf((law.ppf(b) - rho * x) / spread, df + 1)

        return a * integrate.tanhsinh(given, 1e-30, 1, rtol=1e-8).integral

    model = mmdcop.copula("student" if df else "gaussian", rho=rho, **({"df": df} if df else {}))
    points = tails(0, 12)
    wanted = [from_the_lower_tail(*np.sort(1 - point)) for point in points]
    assert model.sf(points) == pytest.approx(wanted, rel=5e-4, abs=5e-16)


def test_edges_and_shapes():
    model = mmdcop.copula("clayton", tau=0.4)
    assert model.sf([[0, 0], [0, 0.3], [1, 0.3], [1, 1]]) == pytest.approx([1, 0.7, 0, 0])
    assert model.sf([0.5, 0.5]).shape == () and model.sf(np.full((2, 3, 2), 0.99999)).shape == (
        2,
        3,
    )
