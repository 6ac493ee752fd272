"""Which columns the command takes from a file, and the formats that it reads."""

import gzip
import io
import re
import sys

import numpy as np
import pandas as pd
import pytest

from mmdcop.cli.main import main
from mmdcop.data import files
from mmdcop.data.files import read_columns
from tests.helpers import ROOT, member

X = np.round(member("clayton").rvs(60, rng=0) * 1000, 4)
FRAME = pd.DataFrame({"x": X[:, 0], "y": X[:, 1]})
SHUFFLED, DAYS = np.random.default_rng(0).permutation(60), pd.date_range("2020", periods=60)


def csv(frame):
    return frame.to_csv(index=False).encode()


def workbook(**sheets):
    with pd.ExcelWriter(out := io.BytesIO(), engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return out.getvalue()


FORMATS = {
    "csv": csv,
    "csv.gz": lambda frame: gzip.compress(csv(frame)),
    "xlsx": lambda frame: workbook(notes=pd.DataFrame({"about": ["a survey"]}), data=frame),
    "parquet": pd.DataFrame.to_parquet,
}


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize(
    ("name", "column", "fault"),
    [
        ("k", np.arange(60), "holds row numbers"),
        ("k", 10 * np.arange(60, 0, -1), "holds row numbers"),
        ("k", np.cumsum(1 + SHUFFLED), "holds ids"),
        ("customerID", SHUFFLED // 3, "holds ids"),
        ("Case no.", SHUFFLED + 500, "holds ids"),
        ("Year", 1990 + SHUFFLED // 2, "holds dates"),
        ("when", DAYS[SHUFFLED].strftime("%Y%m%d").astype(int), "holds dates"),
        ("when", DAYS, "holds dates"),
        ("time", 2020 + np.arange(60) / 12, "holds dates"),
        ("town", ["Ghent"] * 60, "holds text, such as 'Ghent'"),
    ],
)
def test_what_is_not_data_is_passed_over_or_named(write, name, column, fault):
    frame = pd.DataFrame({name: column}).join(FRAME)
    assert np.array_equal(read_columns(write(frame)).values, X)
    with pytest.raises(ValueError, match=f"only x is usable;.* {re.escape(name)} {fault}"):
        read_columns(write(frame.drop(columns="y")))


@pytest.mark.parametrize("name", ["time", "paid", "rain per day", "number of claims", "rank"])
def test_whole_numbers_may_be_data(name):
    assert read_columns(csv(pd.DataFrame({name: SHUFFLED, "y": X[:, 1]}))).names == (name, "y")


@pytest.mark.parametrize(
    ("file", "fault"), [("id_units", "holds text, such as '1575.5 kg'"), ("id_empty", "is empty")]
)
def test_an_id_does_not_stand_in_for_an_unusable_column(file, fault):
    content = (ROOT / "tests" / "cases" / f"{file}.csv").read_bytes()
    with pytest.raises(ValueError, match=f"id holds row numbers; food {fault}"):
        read_columns(content)
    assert read_columns(content, ["id", "income"]).values[2, 0] == 3


def test_sheets():
    content = workbook(first=FRAME, Second=2 * FRAME)
    with pytest.raises(ValueError, match=r"several sheets .*first, Second.*--sheet"):
        read_columns(content)
    for sheet in ("second", "2"):
        found = read_columns(content, sheet=sheet)
        assert (found.values.tolist(), found.lines[0]) == ((2 * X).tolist(), 4)


@pytest.mark.parametrize("kind", ["csv.gz", "xlsx", "parquet"])
def test_a_damaged_file_is_one_line(tmp_path, capsys, kind):
    (tmp_path / "data").write_bytes(FORMATS[kind](FRAME)[:300])
    assert main(["fit", str(tmp_path / "data"), "--family", "frank"]) == 1
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize(
    ("kind", "module"), [("xlsx", "python_calamine"), ("parquet", "pyarrow.parquet")]
)
def test_a_missing_extra_is_named(tmp_path, capsys, monkeypatch, kind, module):
    (tmp_path / "data").write_bytes(FORMATS[kind](FRAME))
    monkeypatch.setitem(sys.modules, module, None)
    assert main(["fit", str(tmp_path / "data"), "--family", "frank"]) == 1
    assert "[files] extra" in capsys.readouterr().err


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_the_limit_on_rows(monkeypatch, write):
    monkeypatch.setattr(files, "MAX_ROWS", 59)
    with pytest.raises(ValueError, match="over 59 rows"):
        read_columns(write(FRAME))


@pytest.mark.parametrize(("sep", "decimal"), [",.", ";,", "\t.", " ,"])
def test_the_bulk_of_a_long_file_is_read_as_its_first_rows_are(sep, decimal):
    long = pd.concat([FRAME] * 70, ignore_index=True)
    long.loc[2500, "y"] = np.nan
    found = read_columns(long.to_csv(sep=sep, decimal=decimal, na_rep="NA", quoting=2).encode())
    assert np.array_equal(found.values, long, equal_nan=True)
    assert np.array_equal(found.lines, np.arange(4200) + 2)


def test_rows_far_below_the_first_are_checked_and_numbered():
    start = 'note,x,y\n"two\nlines",1.5,2.5\n\n' + "".join(f"a,{x},{y}\n" for x, y in X) * 100
    found = read_columns(f"{start}b,NA,$3\nSource: a survey\n".encode())
    assert (found.lines[[0, 1, -1]].tolist(), found.skipped) == ([2, 5, 6005], 1)
    assert np.array_equal(found.values[-1], [np.nan, 3], equal_nan=True)
    for row, cause in [
        ("b,1,2,3", " has 4 fields"),
        ("b,1_0,2", ": '1_0' in x"),
        ("Total,1,2", ""),
    ]:
        with pytest.raises(ValueError, match=f"line 6005{cause}"):
            read_columns(f"{start}{row}\nc,1,2\n".encode())
