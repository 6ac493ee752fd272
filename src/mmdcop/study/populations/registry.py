"""The sources of clean rows. An experiment has the first whose keys it gives."""

from typing import Any

from mmdcop.study.fields import KeyFault
from mmdcop.study.populations.matrices import Matrices
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.samplers import Sampler
from mmdcop.study.populations.source import Source

SOURCES: list[type[Source]] = [
    Sampler,
    Matrices,
    Pairs,
]
SOURCE_KEYS = {name: key for source in reversed(SOURCES) for name, key in source.keys.items()}


def sources_of(block: Any) -> list[Source]:
    given = [key for key in SOURCE_KEYS if key in block.model_fields_set and getattr(block, key)]
    kind = next((source for source in SOURCES if source.keys.keys() & given), Pairs)
    for key in given:
        if key not in (*kind.keys, *kind.also_reads):
            chosen_by = next(other for other in given if other in kind.keys)
            raise KeyFault(key, f"it has no meaning beside `{chosen_by}`")
    return kind.expand(block)
