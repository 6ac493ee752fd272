"""Stored results."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.tables import read_table

from mmdcop.study.storage import parquet
from tests.helpers import ROOT


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def tables():
        yield pa.table({"a": [2]})
        raise KeyboardInterrupt

    parquet.write_parquet([pa.table({"a": [1]})], tmp_path / "a.parquet")
    with pytest.raises(KeyboardInterrupt):
        parquet.write_parquet(tables(), tmp_path / "a.parquet")
    assert [piece.to_pydict() for piece in parquet.read_parquet(tmp_path / "a.parquet")] == [
        {"a": [1]}
    ]
    assert len(list(tmp_path.iterdir())) == 1


def test_an_unknown_format_is_refused(tmp_path):
    pq.write_table(
        pa.table({"a": [1]}, metadata={"mmdcop": '{"format_version": 99}'}), tmp_path / "a"
    )
    with pytest.raises(ValueError, match="format version 99"):
        next(parquet.read_parquet(tmp_path / "a"))


def test_results_stored_in_format_1_still_open():
    """Never regenerate these files: they stand for results that users have kept."""
    table = read_table(ROOT / "tests" / "stored" / "format_1.csv")
    fits = pd.concat(errors(ROOT / "tests" / "stored" / "format_1.parquet", table))
    means = fits.groupby("cell")[["error", "length"]].mean()
    assert len(fits) == table["replications"].sum()
    assert means.to_numpy() == pytest.approx(table[["bias", "length"]].to_numpy())
