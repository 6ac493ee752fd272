"""Rows from a function of the user's: function(n, rng) returns them, perhaps with their truth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema

from mmdcop._utils.types import Array
from mmdcop.study.fields import as_list, blaming
from mmdcop.study.models import as_model, is_model, width_of
from mmdcop.study.own.function import FunctionBlock, OwnFunction
from mmdcop.study.own.messages import TRIAL_SAMPLES, Call, Failed, FunctionCall, JobMustStop
from mmdcop.study.own.workers import Workers, shared_workers
from mmdcop.study.populations.matrices import MAX_D
from mmdcop.study.populations.source import Source

SCHEMA = WithJsonSchema({"type": ["string", "object", "array"]})


@dataclass(frozen=True)
class Sampler(Source):
    function: OwnFunction
    width: int  # as its trial showed

    keys = {"sample": (Annotated[tuple[FunctionBlock, ...], BeforeValidator(as_list), SCHEMA], ())}
    is_raw = True

    @classmethod
    def expand(cls, block: Any) -> list[Source]:
        with blaming("sample"):
            functions = dict.fromkeys(each for keys in block.sample for each in keys.functions())
            try:
                with shared_workers() as workers:
                    found = [_tried(function, min(block.n), workers) for function in functions]
            except JobMustStop as error:
                raise ValueError(str(error)) from None
            if len({source.settings()["sample"] for source in found}) < len(found):
                raise ValueError("two of these functions have one name; rename one")
        return list(found)

    def draw(self, n: int, seed: int) -> tuple[Array, Any]:
        call = _call(self.function, n, seed, self.width)
        if call.failure:
            raise Failed(call.failure.of_part("sample"))
        return call.value

    def settings(self) -> dict[str, Any]:
        options = ", ".join(f"{name}={value}" for name, value in self.function.options)
        name = self.function.code.reference.partition(":")[2]
        return {"sample": f"{name}({options})" if options else name}

    @property
    def d(self) -> int:
        return self.width

    @property
    def functions(self) -> list[OwnFunction]:
        return [self.function]


def _tried(function: OwnFunction, n: int, workers: Workers) -> Sampler:
    """It may fail on some samples, but to fail on many in a row is a mistake."""
    reference = function.code.reference
    with workers.recording():
        for seed in range(TRIAL_SAMPLES):
            call = _call(function, n, seed, None)
            if not call.failure:
                again = _call(function, n, seed, None)
                break
        else:
            raise ValueError(f"{reference!r} failed: {call.failure and call.failure.summary}")
    rows, _ = call.value
    # Estimators that run in different jobs would otherwise be compared on different samples.
    if not (again.failure or np.array_equal(rows, again.value[0], equal_nan=True)):
        raise ValueError(f"{reference!r} must take all its random numbers from `rng`")
    return Sampler(replace(function, measured=min(call.seconds, again.seconds)), rows.shape[1])


def _call(function: OwnFunction, n: int, seed: int, d: int | None) -> Call:
    rng = np.random.default_rng(seed)
    return function.call(FunctionCall((n, rng), rng), partial(_read, n, d))


def _read(n: int, d: int | None, answer: Any) -> tuple[Array, Any]:
    has_truth = isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) == 2
    rows, truth = answer if has_truth else (answer, None)
    rows = np.asarray(rows, dtype=float)
    if rows.ndim != 2 or len(rows) != n or not 2 <= rows.shape[1] <= MAX_D:
        raise ValueError(f"it must return {n} rows of 2 to {MAX_D} columns, not shape {rows.shape}")
    if d and rows.shape[1] != d:
        raise ValueError(f"it returned {rows.shape[1]} columns, and {d} before")
    if truth is not None and not isinstance(truth, Mapping):
        truth = as_model(truth)
    if is_model(truth) and width_of(truth) != rows.shape[1]:
        raise ValueError(f"its rows have {rows.shape[1]} columns, its copula {width_of(truth)}")
    return rows, truth
