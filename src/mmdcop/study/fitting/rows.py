"""The rows of a job's file, with one for each fit and estimand."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.estimators.estimates import STATUSES
from mmdcop.study.methods.result import Result
from mmdcop.study.storage.outcome import Outcome

FIRST_FAILURE = "The first failure of its kind"
FIRST_WARNING = "The first warning of its kind"
LONGEST_MESSAGE = 300  # characters
NO_CONVERGENCE = "no convergence"  # the cause of a failure that raised no error

# A file has the first group of columns always, and the others where they apply.
OF_EVERY_FIT = ("status", "estimate", "estimate_parameter", "estimate_parameter2", "seconds")
OF_INTERVALS = ("low", "high", "failed_resamples", "standard_error")
OF_OWN_INTERVALS = ("low", "high", "standard_error")
INTERVAL_USED = "interval_used"  # where the method of the interval is left to each fit
OF_ESTIMANDS = ("truth", "square_error")
OF_ANSWERS = ("chosen_family", "returned")  # the second holds any other numbers, as JSON
OF_OUTCOMES = ("cause", "warning", "attempts", "message")
MEASURE = "measure_"  # before the name of a measure

# What a column holds for a failed fit, which also fixes its type. Any other holds NaN.
BLANKS: dict[str, Any] = {
    "status": np.int8(STATUSES.index("failed")),
    "seconds": np.float32(0),
    "failed_resamples": np.int32(0),
    **dict.fromkeys(
        ["cause", "message", "warning", INTERVAL_USED, *OF_ANSWERS], np.array("", dtype=object)
    ),
    "attempts": np.int32(1),
}


class Rows:
    """Some rows, each of which is that of a failed fit until it is filled in.

    `procedure` counts each estimand of each of the job's procedures.
    """

    def __init__(
        self, names: Iterable[str], task: Array, procedure: Array, replicate: Array
    ) -> None:
        places = {"task": task, "procedure": procedure, "replicate": replicate}
        self.columns = {name: numbers.astype(np.int32) for name, numbers in places.items()}
        self.columns |= {name: np.full(len(task), BLANKS.get(name, math.nan)) for name in names}
        self._remarks: dict[str, tuple[int, str]] = {}

    def __len__(self) -> int:
        return len(self.columns["task"])

    def fill(self, rows: int | slice, values: Mapping[str, Any]) -> None:
        """Set one row or several, in those of the columns that the job has."""
        for name in values.keys() & self.columns.keys():
            self.columns[name][rows] = values[name]

    def add(self, first: int, outcome: Outcome) -> None:
        """Fill in the rows of one judged fit, from the row `first` on."""
        failure = outcome.failure
        shared = {
            "cause": failure.cause if failure else "",
            "message": failure.summary[:LONGEST_MESSAGE] if failure else "",
            "warning": outcome.warnings[0] if outcome.warnings else "",
            "attempts": outcome.attempts,
            "seconds": outcome.seconds,
        }
        for row, values in enumerate(outcome.value, first):
            self.fill(row, values | shared)
        if failure:
            line = f"{FIRST_FAILURE}: {failure.cause}\n{failure.details}".rstrip()
            self._remarks.setdefault(failure.cause, (first, line))
        for text in outcome.warnings:
            self._remarks.setdefault(kind_of(text), (first, f"{FIRST_WARNING}: {text}"))

    def place(self, row: int) -> list[int]:
        """Give the task, the procedure and the replicate of a row."""
        return [int(self.columns[key][row]) for key in ("task", "procedure", "replicate")]

    def remarks(self) -> dict[str, tuple[int, str]]:
        """Give the row and the log's line of the first failure and warning of each kind."""
        is_unexplained = self.columns["status"] == BLANKS["status"]
        is_unexplained &= self.columns.get("cause", "") == ""
        if not is_unexplained.any():
            return self._remarks
        line = f"{FIRST_FAILURE}: {NO_CONVERGENCE}"
        return self._remarks | {NO_CONVERGENCE: (int(is_unexplained.argmax()), line)}


def estimate_columns(status: Any, tau: Any, params: Mapping[str, Any]) -> dict[str, Any]:
    """Put the estimate of one fit, or those of a batch, under the names of their columns."""
    return dict(zip(OF_EVERY_FIT, [status, tau, *params.values()], strict=False))


def returned_columns(result: Result) -> dict[str, str]:
    """Keep the family that an estimator chose, and any further number that it gave."""
    further = ((name, x) for name, x in result.extras.items() if name not in ("tau", "low", "high"))
    numbers = {name: float(x) for name, x in further if isinstance(x, Real)}
    family = result.family if result.is_family_chosen else None
    return {"chosen_family": family or "", "returned": json.dumps(numbers) if numbers else ""}


def kind_of(warning: str) -> str:
    """Strip a warning of its numbers, since those that differ only in them are of one kind."""
    return re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?", "", warning)
