"""Rows from a function of the user's: function(n, rng) returns them, perhaps with their truth."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema

from mmdcop._utils.types import Array
from mmdcop.study.fields import as_list, blaming
from mmdcop.study.models import as_model
from mmdcop.study.populations.matrices import MAX_D
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Role, Setting
from mmdcop.study.storage.outcome import attempt
from mmdcop.study.user_code.blocks import FunctionBlock
from mmdcop.study.user_code.function import UserFunction, until_one_succeeds
from mmdcop.study.user_code.watcher import run_watched

SCHEMA = WithJsonSchema({"type": ["string", "object", "array"]})


@dataclass(frozen=True)
class Sampler(Source):
    function: UserFunction
    # These are as its trial showed.
    width: int
    is_constant: bool = field(default=False, repr=False)  # whether two seeds gave the same rows
    truth_keys: tuple[str, ...] | None = field(default=None, repr=False)

    keys = {"sample": (Annotated[tuple[FunctionBlock, ...], BeforeValidator(as_list), SCHEMA], ())}
    declares = (
        Setting(
            "sample",
            Role.SAMPLE,
            "Population",
            "population",
            str,
            phrase="{value}",
            in_sentence="the population “{value}”",
        ),
    )
    is_raw = True

    @classmethod
    def expand(cls, block: Any) -> list[Source]:
        with blaming("sample"):
            functions = dict.fromkeys(each for keys in block.sample for each in keys.functions())
            found = [run_watched(partial(_tried, each, min(block.n))) for each in functions]
            if len({source.settings()["sample"] for source in found}) < len(found):
                raise ValueError("two of these functions have one name; rename one")
        return list(found)

    def draw(self, n: int, seed: int) -> tuple[Array, Any]:
        return _call(self.function, n, seed, self.width, part="sample")

    def settings(self) -> dict[str, Any]:
        options = ", ".join(f"{name}={value}" for name, value in self.function.options)
        name = self.function.name
        return {"sample": f"{name}({options})" if options else name}

    @property
    def d(self) -> int:
        return self.width

    @property
    def functions(self) -> list[UserFunction]:
        return [self.function]

    @property
    def explanation(self) -> str:
        code = self.function.code
        summary = code.summary or f"its rows are drawn by the function {code.reference}."
        return f"{self.function.name}: {summary}"

    @property
    def doubts(self) -> tuple[str, ...]:
        doubt = (
            f"The function {self.function.code.reference} drew the same rows from two seeds, so "
            "its samples are all alike, and the standard errors mean nothing. It may set a seed of "
            "its own, as np.random.seed(1) does; it should draw from its argument rng."
        )
        return (doubt,) if self.is_constant else ()

    @property
    def named_truths(self) -> tuple[str, ...] | None:
        return self.truth_keys


def _tried(function: UserFunction, n: int) -> Sampler:
    """Find the number of columns that a function draws, and the time that it takes."""
    reference = function.code.reference
    try:
        seed, (rows, truth) = until_one_succeeds(lambda seed: (seed, _call(function, n, seed)))
    except ValueError as error:
        raise ValueError(f"{reference!r} failed: {error}") from None
    again = attempt(partial(_call, function, n, seed))
    # Estimators that run in different jobs would otherwise be compared on different samples.
    if not (again.failure or np.array_equal(rows, again.value[0], equal_nan=True)):
        raise ValueError(f"{reference!r} must take all its random numbers from `rng`")
    other = attempt(partial(_call, function, n, seed + 1))
    return Sampler(
        replace(function, measured=again.seconds),
        rows.shape[1],
        is_constant=not other.failure and np.array_equal(rows, other.value[0], equal_nan=True),
        truth_keys=tuple(truth) if isinstance(truth, Mapping) else None,
    )


def _call(
    function: UserFunction, n: int, seed: int, d: int | None = None, part: str = ""
) -> tuple[Array, Any]:
    rng = np.random.default_rng(seed)
    return function.call(n, rng, rng=rng, read=partial(_read, n, d), part=part)


def _read(n: int, d: int | None, answer: Any) -> tuple[Array, Any]:
    has_truth = isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) == 2
    rows, truth = answer if has_truth else (answer, None)
    rows = np.asarray(rows, dtype=float)
    if rows.ndim != 2 or len(rows) != n or not 2 <= rows.shape[1] <= MAX_D:
        raise ValueError(f"it must return {n} rows of 2 to {MAX_D} columns, not shape {rows.shape}")
    if d and rows.shape[1] != d:
        raise ValueError(f"it returned {rows.shape[1]} columns, and {d} before")
    if truth is None or isinstance(truth, Mapping):
        return rows, truth
    model = as_model(truth)
    if model.width != rows.shape[1]:
        raise ValueError(f"its rows have {rows.shape[1]} columns, its copula {model.width}")
    return rows, model.copula
