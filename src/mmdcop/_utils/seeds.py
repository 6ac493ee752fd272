"""Independent streams of random numbers from one seed."""

import numpy as np

from mmdcop._utils.types import Seed


def child_generator(seed: Seed) -> np.random.Generator:
    """Make a stream of random numbers apart from that of `np.random.default_rng(seed)`."""
    parent = np.random.default_rng(seed)
    try:
        return parent.spawn(1)[0]
    except TypeError:  # a RandomState has no seed sequence to spawn from
        return np.random.default_rng(parent.integers(2**63, size=2))
