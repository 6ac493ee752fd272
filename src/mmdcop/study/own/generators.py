"""Make a user's function draw the same numbers for a sample, whatever was called before it."""

import gc
import hashlib
import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def global_seeds(seed: int) -> Iterator[None]:
    """For code that draws from `random` or `np.random` itself."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    _seed_globals(seed)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


class Generators:
    """Every generator of this process, such as one that a module made as it was imported."""

    def __init__(self) -> None:
        # Each is known by its first state, so that two of them still give two streams.
        # NumPy's global one, which is slow to seed in this way, is seeded by `_seed_globals`.
        shared = np.random.get_bit_generator()  # type: ignore[attr-defined]
        everything = [each for each in gc.get_objects() if each is not shared]
        in_numpy = [each for each in everything if issubclass(type(each), np.random.BitGenerator)]
        in_python = [each for each in everything if type(each) is random.Random]
        self._legacy = [each for each in everything if type(each) is np.random.RandomState]
        self._in_numpy = [(each, _number(each.state)) for each in in_numpy]
        self._in_python = [(each, _number(each.getstate())) for each in in_python]

    def follow(self, rng: np.random.Generator) -> None:
        """Seed them all from the state of this one, which is left as it is."""
        seed = _number(rng.bit_generator.state)
        for legacy in self._legacy:  # it keeps a normal draw in hand
            legacy.set_state(legacy.get_state(legacy=False) | {"has_gauss": 0})
        for bits, own in self._in_numpy:
            bits.state = type(bits)([seed, own]).state
        for generator, own in self._in_python:
            generator.seed(seed + own)
        _seed_globals(seed)


def _seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


def _number(state: object) -> int:
    return int(hashlib.sha256(repr((state,)).encode()).hexdigest()[:20], 16)
