"""pandas, polars and pyarrow frames behave alike."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mmdcop
from tests.helpers import member

X = member("clayton").rvs(200, rng=0)
KINDS = {
    "pandas": lambda frame: frame,
    "pandas on arrow": lambda frame: pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.from_pandas,
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "pyarrow": pa.table,
    "record batch": pa.RecordBatch.from_pandas,
}
each_kind = pytest.mark.parametrize("convert", KINDS.values(), ids=KINDS)


@each_kind
def test_names_and_missing_values(convert):
    whole = pd.array([None, *(1e9 * X[1:, 1]).astype(int)], dtype="Int64")
    frame = convert(pd.DataFrame({"rain": X[:, 0], "flow": whole}))
    fit = mmdcop.fit(frame, "clayton", missing="drop")
    assert (fit.data.columns, fit.dropped) == (("rain", "flow"), 1)
    assert fit.tau == mmdcop.fit(X[1:], "clayton").tau


@each_kind
@pytest.mark.parametrize(
    "column",
    [
        pd.date_range("2020", periods=200),
        pd.date_range("2020", periods=200, tz="UTC"),
        pd.timedelta_range(0, periods=200),
        [datetime.date(2020, 1, 1) + datetime.timedelta(k) for k in range(200)],
        pd.Categorical(["low", "high"] * 100),
    ],
    ids=["times", "zoned", "durations", "dates", "unordered"],
)
def test_what_is_no_number_is_refused_by_name(convert, column):
    with pytest.raises(ValueError, match="column 'when' must hold real numbers"):
        mmdcop.fit(convert(pd.DataFrame({"when": column, "x": X[:, 0]})), "clayton")


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize("kind", ["pandas", "pandas on arrow", "pyarrow", "polars"])
@pytest.mark.parametrize("levels", [["low", "mid", "high"], [30, 10, 20]])
def test_ordered_levels_rank_in_their_declared_order(kind, levels):
    codes = np.append(-1, 3 * X[1:, 0]).astype(int)
    frame = pd.DataFrame({"a": pd.Categorical.from_codes(codes, levels, True), "b": X[:, 1]})
    if kind == "polars":
        names = [None, *(str(levels[code]) for code in codes[1:])]
        frame = pl.DataFrame({"a": pl.Series(names, dtype=pl.Enum(map(str, levels))), "b": X[:, 1]})
    else:
        frame = KINDS[kind](frame)
    expected = mmdcop.fit(np.column_stack([codes, X[:, 1]])[1:], "clayton")
    assert mmdcop.fit(frame, "clayton", missing="drop").tau == expected.tau
