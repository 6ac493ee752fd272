"""The guide's rule for rotations holds for every family, also one that is not symmetric."""

import numpy as np
import pytest

import mmdcop
from tests.helpers import member

BASES = [name for name in mmdcop.FAMILIES if f"{name}_90" in mmdcop.FAMILIES]


@pytest.mark.parametrize("name", BASES)
def test_a_rotation_has_the_density_of_the_turned_point(name):
    second = {"tawn": {"psi": 0.6}, "tawn2": {"psi": 0.6}, "bb1": {"delta": 1.5}}.get(name)
    base = mmdcop.copula(name, theta=2, **second) if second else member(name)
    u, v = np.random.default_rng(0).random((2, 20))
    for degrees, turned in {90: (1 - v, u), 180: (1 - u, 1 - v), 270: (v, 1 - u)}.items():
        rotated = mmdcop.copula(f"{name}_{degrees}", **base.params)
        assert rotated.pdf(np.column_stack(turned)) == pytest.approx(base.pdf(np.c_[u, v]))
