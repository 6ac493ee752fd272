"""The shares of the spoilt data, and of the clean data, that an estimator sets aside.

They are shares of cells if the estimator can set a single cell aside, and otherwise of rows. A row
is spoilt if any of its cells is. What is missing counts as neither.
"""

import math
from typing import Any, ClassVar

import numpy as np

from mmdcop.study.measures.measure import Best, Score
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Scale


class ShareSetAside(Score):
    scale = Scale.SHARE
    among_the_spoilt: ClassVar[bool]

    def of(self, result: Result, sample: Sample) -> float:
        if result.outliers is None:
            return math.nan
        is_aside = np.zeros(len(sample.values), dtype=bool)
        is_aside[result.outliers] = True
        is_spoilt = sample.is_spoilt
        is_seen = ~np.isnan(sample.values)
        if result.outlying_cells is None:
            is_spoilt = np.asarray(is_spoilt.any(axis=1))
            is_seen = np.asarray(is_seen.all(axis=1))
        else:
            is_aside = is_aside[:, None] | result.outlying_cells
        counted = is_seen & (is_spoilt == self.among_the_spoilt)
        return is_aside[counted].mean() if counted.any() else math.nan

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> Score | None:
        return cls() if method.may_set_aside else None


class Found(ShareSetAside):
    name = "found"
    label = "Share of the outliers set aside"
    best = Best.MOST
    among_the_spoilt = True


class FalseAlarms(ShareSetAside):
    name = "false_alarms"
    label = "Share of the clean data set aside"
    best = Best.LEAST
    among_the_spoilt = False
