"""Kernels on the unit square: K(u, v) = profile(d), with d = (h(u) − h(v))/γ."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array, Interval
from mmdcop.copulas import Family

Profile: TypeAlias = Callable[[Array, Array], Array]

# Functions of the two coordinates of d, and of the exponent a that only `inv_*` use.
PROFILES: dict[str, Callable[[Array, Array, float], Array]] = {
    "gaussian": lambda d1, d2, a: np.exp(-(d1**2 + d2**2)),
    "exp_l2": lambda d1, d2, a: np.exp(-np.sqrt(d1**2 + d2**2)),
    "exp_l1": lambda d1, d2, a: np.exp(-(np.abs(d1) + np.abs(d2))),
    "inv_l2": lambda d1, d2, a: (1 + np.sqrt(d1**2 + d2**2)) ** -a,
    "inv_l1": lambda d1, d2, a: (1 + np.abs(d1) + np.abs(d2)) ** -a,
}


@dataclass(frozen=True)
class Transform:
    """The map h, applied to each coordinate."""

    name: str
    forward: Callable[[Array], Array] = field(repr=False)
    inverse: Callable[[Array], Array] = field(repr=False)
    span: Interval  # holds all but a negligible part of h(U)
    stretch: float  # the largest slope of h(Φ(z)) in z
    gamma_range: Interval  # beyond it, a table no longer gives an accurate minimiser

    def __reduce__(self) -> tuple[Callable[[str], "Transform"], tuple[str]]:
        """Pickle a transform by name, as SciPy's functions have private names that change."""
        return get_transform, (self.name,)


TRANSFORMS = {
    "identity": Transform("identity", np.asarray, np.asarray, (0.0, 1.0), 0.4, (0.005, 10.0)),
    "probit": Transform("probit", ndtri, ndtr, (-4.5, 4.5), 1.0, (0.02, 20.0)),
}


def get_transform(name: str) -> Transform:
    return TRANSFORMS[name]


class OwnProfile:
    """The profile of a user's kernel may read a variable, so its values name its tables."""

    PROBES = np.sinh(np.random.default_rng(0).uniform(-6, 6, (2, 500)))

    def __init__(self, function: Profile) -> None:
        self.function = function
        self.values = self._probe(function)

    def __call__(self, d1: Array, d2: Array) -> Array:
        if self._probe(self.function) != self.values:
            raise ValueError("the kernel function has changed since the fit; fit the data again")
        return self.function(d1, d2)

    def __eq__(self, other: object) -> bool:
        is_same = isinstance(other, OwnProfile) and other.function is self.function
        return is_same and hash(other) == hash(self)

    def __hash__(self) -> int:
        return hash(self.values)

    def _probe(self, function: Profile) -> bytes:
        """Give a function's values in single precision, which hides a machine's rounding."""
        with np.errstate(all="ignore"):
            return np.asarray(function(*self.PROBES.copy()), dtype=np.float32).tobytes()


@dataclass(frozen=True)
class Kernel:
    profile: str | Profile
    transform: Transform
    gamma: float
    exponent: float

    def __call__(self, gap1: Array, gap2: Array) -> Array:
        """Give K between points whose transformed coordinates differ by these gaps."""
        d1 = gap1 / self.gamma
        d2 = gap2 / self.gamma
        if isinstance(self.profile, str):
            return PROFILES[self.profile](d1, d2, self.exponent)
        return self.profile(*np.broadcast_arrays(d1, d2))


def make_kernel(
    family: Family,
    kernel: str | Profile = "gaussian",
    transform: str = "identity",
    gamma: float | str | None = None,
    exponent: float = 1.0,
) -> Kernel:
    """Check a user's choices. With no `gamma`, take the paper's value for the family."""
    transform = choose(transform, TRANSFORMS, "transform")
    if isinstance(gamma, str) and gamma.strip().isalpha():
        raise ValueError(f"gamma must be a number here, not {gamma!r}; only a fit takes a rule")
    gamma = family.default_gamma[transform] if gamma is None else float(gamma)
    low, high = TRANSFORMS[transform].gamma_range
    if not low <= gamma <= high:
        raise ValueError(f"gamma = {gamma:g} is outside [{low:g}, {high:g}], its {transform} range")
    if not 0 < exponent < np.inf:
        raise ValueError(f"exponent must be positive, not {exponent:g}")
    profile = _checked(kernel) if callable(kernel) else choose(kernel, PROFILES, "kernel")
    return Kernel(profile, TRANSFORMS[transform], gamma, exponent)


def _checked(profile: Profile) -> Profile:
    d1, d2 = np.meshgrid([-2.0, -0.5, 0.0, 0.5, 2.0], [-1.0, 0.0, 1.0])
    expected = "a kernel function takes two arrays (d1, d2) and returns one of the same shape"
    try:
        values = np.asarray(profile(d1, d2), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{expected}: {error}") from error
    if values.shape != d1.shape or not np.isfinite(values).all():
        raise ValueError(f"{expected}, with finite values")
    if not np.allclose(values, values[::-1, ::-1]) or values.max() > values[1, 2]:
        raise ValueError("a kernel function must be largest at (0, 0), and the same at d and −d")
    return OwnProfile(profile)
