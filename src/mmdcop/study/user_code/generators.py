"""Make a user's function draw the same numbers for a sample, whatever was called before it."""

import gc
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mmdcop.study.storage.files import digest

KINDS = (np.random.BitGenerator, np.random.RandomState, random.Random)
LARGEST_TYPED_SEED = 2**100  # NumPy takes 128 bits from the system when it is given no seed

# The generators that the user's modules made as they were imported, each with a number of its own.
_of_modules: list[tuple[Any, int]] = []


@contextmanager
def noting_generators() -> Iterator[None]:
    """Note the generators that an import makes, so that they can be seeded for each call."""
    before, modules = _all_generators(), set(sys.modules)
    was_collecting = gc.isenabled()
    gc.disable()  # a collection reorders the objects
    try:
        yield
        new = [each for key, each in _all_generators().items() if key not in before]
    finally:
        if was_collecting:
            gc.enable()
    names = _names_in([name for name in sys.modules if name not in modules]) if new else {}
    # Any generators of the packages that it imports come first, and may have been there before.
    for place, each in enumerate(reversed(new)):
        _of_modules.append((each, _number_of(each, names.get(id(each), place))))


def seed_others(rng: np.random.Generator) -> None:
    """Seed every other generator that a function may draw from, by the state of this one."""
    seed = int(digest(rng.bit_generator.state), 16)
    for generator, number in _of_modules:
        if isinstance(generator, np.random.RandomState):  # it keeps a normal draw in hand
            generator.set_state(generator.get_state(legacy=False) | {"has_gauss": 0})
        elif isinstance(generator, random.Random):
            generator.seed(seed + number)
        else:
            generator.state = type(generator)([seed, number]).state
    seed_globals(seed)


def seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


@contextmanager
def restoring_globals() -> Iterator[None]:
    """Put `random` and `np.random` back afterwards, in a process that may be the user's own."""
    in_python = random.getstate()
    in_numpy = np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(in_python)
        np.random.set_state(in_numpy)  # noqa: NPY002


def _all_generators() -> dict[int, Any]:
    found = (each for each in gc.get_objects() if issubclass(type(each), KINDS))
    return {id(each): each for each in found if not isinstance(each, random.SystemRandom)}


def _names_in(modules: list[str]) -> dict[int, str]:
    """Name the generators that these modules hold, each after the first module that has it."""
    names: dict[int, str] = {}
    for module in modules:
        for name, value in list(getattr(sys.modules[module], "__dict__", {}).items()):
            held = value.bit_generator if type(value) is np.random.Generator else value
            names.setdefault(id(held), f"{module}.{name}")
    return names


def _number_of(generator: Any, name: str | int) -> int:
    """Tell generators apart by their first state, or by a name or place if that state is random."""
    if isinstance(generator, random.Random):
        return int(digest(generator.getstate()), 16)
    entropy = getattr(getattr(generator, "seed_seq", None), "entropy", None)
    is_unseeded = isinstance(entropy, int) and entropy > LARGEST_TYPED_SEED
    if is_unseeded or isinstance(generator, np.random.RandomState):
        return int(digest(name), 16)
    return int(digest(generator.state), 16)
