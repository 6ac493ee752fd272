"""Which columns the command takes from a file, and the formats that it reads."""

import bz2
import gzip
import io
import lzma
import re
import subprocess
import sys
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

import mmdcop
from mmdcop.cli.main import main
from mmdcop.data.checks import Accepts
from mmdcop.files import packing
from mmdcop.files.hints import Hints
from mmdcop.files.reader import read_columns
from mmdcop.multivariate.elliptical.fit import MATRIX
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


def tar(**members):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


FORMATS = {
    "csv": csv,
    "csv.gz": lambda frame: gzip.compress(csv(frame)),
    "csv.xz": lambda frame: lzma.compress(csv(frame)),
    "csv.bz2": lambda frame: bz2.compress(csv(frame)),
    "tar.gz": lambda frame: tar(data=csv(frame)),
    "xlsx": lambda frame: workbook(notes=pd.DataFrame({"about": ["a survey"]}), data=frame),
    "parquet": pd.DataFrame.to_parquet,
}


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize(
    ("name", "column", "fault"),
    [
        ("k", np.arange(60), "holds row numbers"),
        ("k", 10 * np.arange(60, 0, -1), "holds row numbers"),
        ("k", np.cumsum(1 + SHUFFLED % 2), "holds ids"),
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
    found = read_columns(write(frame))
    assert np.array_equal(found.values, X) and f"{name} {fault}" in found.notes[-1]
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
        found = read_columns(content, hints=Hints(sheet=sheet))
        assert (found.values.tolist(), found.lines[0]) == ((2 * X).tolist(), 4)


@pytest.mark.parametrize("kind", ["csv.gz", "csv.xz", "tar.gz", "xlsx", "parquet"])
def test_a_damaged_file_is_one_line(tmp_path, capsys, kind):
    (tmp_path / "data").write_bytes(FORMATS[kind](FRAME)[:300])
    assert main(["fit", str(tmp_path / "data"), "--family", "frank"]) == 1
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize(
    ("kind", "module"), [("xlsx", "python_calamine"), ("parquet", "pyarrow.dataset")]
)
def test_a_missing_extra_is_named(tmp_path, capsys, monkeypatch, kind, module):
    (tmp_path / "data").write_bytes(FORMATS[kind](FRAME))
    monkeypatch.setitem(sys.modules, module, None)
    assert main(["fit", str(tmp_path / "data"), "--family", "frank"]) == 1
    assert "[files] extra" in capsys.readouterr().err


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_the_limit_on_rows(monkeypatch, write):
    monkeypatch.setattr(packing, "MAX_ROWS", 59)
    with pytest.raises(ValueError, match="over 59 rows"):
        read_columns(write(FRAME))


def test_a_model_s_limits_refuse_before_any_value_is_read():
    content = csv(FRAME.assign(z=X[::-1, 0])) + b"1,2,no number\n"
    for accepts, cause in [(Accepts(3, most_cells=180), "180 entries"), (Accepts(2), "have shape")]:
        with pytest.raises(ValueError, match=cause):
            read_columns(content, ["x", "y", "z"], accepts)
    few_enough = read_columns(content, (), Accepts(3, most_cells=180), Hints(nrows=60))
    assert few_enough.values.size == 180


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
    assert found.lines[[0, 1, -1]].tolist() == [2, 5, 6005] and "Skipped" in found.notes[0]
    assert np.array_equal(found.values[-1], [np.nan, 3], equal_nan=True)
    for row, cause in [
        ("b,1,2,3", " has 4 fields"),
        ("b,1_0,2", ": '1_0' in x"),
        ("Total,1,2", ""),
    ]:
        with pytest.raises(ValueError, match=f"line 6005{cause}"):
            read_columns(f"{start}{row}\nc,1,2\n".encode())


@pytest.mark.parametrize("name", [None, "score"])
def test_the_index_of_pandas_is_not_data(name):
    frame = FRAME.set_index(pd.Index(SHUFFLED / 7, name=name))
    assert read_columns(frame.to_parquet(), accepts=MATRIX).names == ("x", "y")
    assert mmdcop.fit(pa.Table.from_pandas(frame), "frank").columns == ("x", "y")


def test_a_file_sorted_by_whole_numbers_keeps_that_column():
    frame = pd.DataFrame({"income": np.cumsum(1 + SHUFFLED)}).join(FRAME)
    assert read_columns(csv(frame), accepts=MATRIX).names == ("income", "x", "y")
    assert read_columns(csv(frame[["income", "x"]])).names == ("income", "x")
    assert "income may hold ids" in read_columns(csv(frame)).notes[0]


@pytest.mark.parametrize("write", [csv, FORMATS["xlsx"]])
@pytest.mark.parametrize("label", ["Total claims", "", "Total", "Average"])
def test_a_last_row_of_totals_is_left_out(write, label):
    frame = FRAME.assign(kind="a")[["kind", "x", "y"]]
    frame.loc[60] = [label, *(X.mean(axis=0) if label == "Average" else X.sum(axis=0)).round(2)]
    found = read_columns(write(frame))
    assert np.array_equal(found.values, X) and "Left out as totals" in found.notes[-1]


def test_a_category_may_be_called_average():
    frame = pd.DataFrame({"grade": ["good", "poor", "average"] * 20}).join(FRAME)
    assert np.array_equal(read_columns(csv(frame)).values, X)


@pytest.mark.parametrize("units", ["m3/s,hm3", "[-],(mm)", ",kg"])
def test_a_row_of_units_is_no_header(units):
    found = read_columns(csv(FRAME).replace(b"\n", f"\n{units}\n".encode(), 1))
    assert found.names == ("x", "y") and np.array_equal(found.values, X)


def test_workbooks():
    assert read_columns(workbook(a=FRAME.rename(columns={"x": "PM1.0"}))).names == ("PM1.0", "y")
    with pd.ExcelWriter(out := io.BytesIO(), engine="openpyxl") as writer:
        for name, frame in {"old": 2 * FRAME, "new": FRAME}.items():
            frame.to_excel(writer, sheet_name=name, index=False)
        writer.sheets["old"].sheet_state, writer.book.active = "hidden", 1
    for sheet, factor in [(None, 1), ("1", 1), ("old", 2)]:
        assert np.array_equal(
            read_columns(out.getvalue(), hints=Hints(sheet=sheet)).values, factor * X
        )
    with pytest.raises(ValueError, match="formulas have no stored value"):
        read_columns(workbook(a=FRAME.assign(y="=B4*2")))
    whole = zipfile.ZipFile(io.BytesIO(workbook(a=FRAME)))
    with zipfile.ZipFile(out := io.BytesIO(), "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, whole.read(name)[: 900 if "sheet1" in name else None])
    with pytest.raises(ValueError, match="damaged"):
        read_columns(out.getvalue())


def test_a_folder_of_parquet_with_awkward_dates_needs_no_pandas(tmp_path):
    for k, part in enumerate(np.split(X, 3)):
        late = pa.array([10**7] * 20, pa.int32()).cast(pa.date32())
        times = {"when": pa.array(range(1, 21), pa.timestamp("ns")), "until": late}
        pq.write_table(pa.table(times | {"x": part[:, 0], "y": part[:, 1]}), tmp_path / f"{k}.pq")
    (tmp_path / "_SUCCESS").touch()
    assert np.array_equal(read_columns(tmp_path).values, X)
    (elsewhere := tmp_path / "_elsewhere").mkdir()
    (elsewhere / "pandas.py").write_text("raise ImportError")
    program = "from mmdcop_command import main; exit(main())"
    command = [sys.executable, "-c", program, "fit", tmp_path, "--family", "frank"]
    assert "n = 60" in subprocess.run(command, capture_output=True, text=True, cwd=elsewhere).stdout


def test_a_folder_is_read_as_pyarrow_reads_it(tmp_path):
    (tmp_path / "_temporary").mkdir()
    FRAME[:20].to_parquet(tmp_path / "_temporary" / "unfinished.parquet")
    grades = [["low", "mid"], ["mid", "high"]]
    for k, levels in enumerate(grades):
        grade = pd.Categorical(levels * 15, levels, ordered=True)
        pd.DataFrame({"grade": grade, "y": X[:30, k]}).to_parquet(tmp_path / f"{k}.parquet")
    whole = ds.dataset(tmp_path).to_table().to_pandas()
    expected = np.column_stack([whole["grade"].cat.codes, whole["y"]])
    assert np.array_equal(read_columns(tmp_path).values, expected) and len(expected) == 60

    (tmp_path / "0.parquet").rename(tmp_path / "2.parquet")  # so "low" is the last to appear
    assert read_columns(tmp_path).values[[0, 1, 30, 31], 0].tolist() == [1, 2, 0, 1]
    backwards = pd.Categorical(["low"], ["high", "low"], ordered=True)
    pd.DataFrame({"grade": backwards, "y": 1.0}).to_parquet(tmp_path / "3.parquet")
    with pytest.raises(ValueError, match="levels of grade in different orders"):
        read_columns(tmp_path)


def test_formats_and_limits_are_named(monkeypatch):
    assert read_columns(csv(FRAME.rename(columns={"x": "PAR1"}))).names == ("PAR1", "y")
    monkeypatch.setattr(packing, "MAX_BYTES", 20_000)
    for content, cause in [
        (tar(a=b"1", b=b"2"), "tar archive of 2 files"),
        (b"\x28\xb5\x2f\xfd\0\1", "zstd"),
        (gzip.compress(50 * csv(FRAME)), "over 20,000 bytes"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read_columns(content)


def test_an_escape_in_a_name_stays_text(tmp_path, capsys):
    (tmp_path / "a.csv").write_bytes(csv(FRAME.rename(columns={"x": "\x1b[2Jx"})))
    plot = tmp_path / "a.svg"
    assert main(["fit", str(tmp_path / "a.csv"), "--family", "frank", "--plot", str(plot)]) == 0
    for text in (capsys.readouterr().out, plot.read_text()):
        assert "\x1b" not in text and r"\x1b[2Jx" in text
