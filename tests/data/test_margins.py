import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import mmdcop
from tests.helpers import LOGNORMAL

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_draws_take_scipys_distributions():
    fit = mmdcop.fit(pd.DataFrame(LOGNORMAL, columns=["a", "b"]), "gaussian")
    u = fit.copula.rvs(100, rng=0)
    drawn = fit.rvs(100, margins=[stats.pareto(2), stats.Normal(mu=1, sigma=2)], rng=0)
    assert np.allclose(drawn.T, [(1 - u[:, 0]) ** -0.5, 1 + 2 * stats.norm.ppf(u[:, 1])])
    mixed = fit.rvs(100, margins={"b": stats.uniform()}, rng=0)
    assert np.isin(mixed[:, 0], LOGNORMAL[:, 0]).all() and np.allclose(mixed[:, 1], u[:, 1])
    for margins, cause in [([1, 2], "SciPy distribution"), (["all"], "1 entries"), ("al", "all")]:
        with pytest.raises(ValueError, match=cause):
            fit.rvs(1, margins=margins)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_ordered_levels_are_drawn_by_name(library):
    names = ["low", "middling", "high"]
    level = pd.cut(LOGNORMAL[:, 0], [0, 0.7, 1.5, np.inf], labels=names)
    frame = pd.DataFrame({"level": level, "size": LOGNORMAL[:, 1]})
    if library == "polars":
        frame = pl.DataFrame(
            {"level": pl.Series([*level], dtype=pl.Enum(names)), "size": LOGNORMAL[:, 1]}
        )
    drawn = mmdcop.fit(pa.table(frame) if library == "pyarrow" else frame, "gaussian").rvs(
        500, rng=0
    )
    sizes = [np.median(drawn[drawn[:, 0] == name, 1]) for name in names]
    assert sizes == sorted(sizes)
