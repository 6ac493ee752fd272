"""Table 1, against a clock that the test controls and against fits made by hand."""

import itertools

import numpy as np
import pytest

import mmdcop
from mmdcop.estimators.batch import batch_size
from mmdcop.study.analysis import timing
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population, Replicates


def test_table_1_has_the_clocks_times_and_the_solvers_gaps(monkeypatch):
    monkeypatch.setattr(timing.time, "thread_time", itertools.count(step=0.25).__next__)
    times, gaps = timing.measure(7, ["clayton"], 0.5, 60, 3)

    assert times["lone_mean_s"].tolist() == [0.25] * 4 and set(times["lone_runs"]) == {3}
    in_a_batch = times.set_index("solver")["batch_mean_s"]
    assert in_a_batch["exact"] == pytest.approx(0.25 / (batch_size(60) // 2 + 1))
    assert np.isnan(in_a_batch["sgd"])
    assert times["published_mean_s"].tolist() == [5.22, 5.22, 5.22, 0.006059]

    source = Replicates(7, Population(Pairs(mmdcop.copula("clayton", tau=0.5)), 0.0, 60))
    sgd, descent = (
        np.array(
            [
                mmdcop.fit(
                    source.as_drawn(k), "clayton", solver=name, rng=source.seed("fit", k)
                ).tau
                for k in range(3)
            ]
        )
        for name in ("sgd", "descent")
    )
    assert gaps.loc[0, ["mean_gap", "mse_sgd"]].tolist() == pytest.approx(
        [np.mean(sgd - descent), np.mean((sgd - 0.5) ** 2)]
    )
