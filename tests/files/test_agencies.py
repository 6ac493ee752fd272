"""Files of the shapes that agencies publish, with made-up values, beside what pandas reads."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from mmdcop.cli.main import main
from mmdcop.files.hints import Hints
from mmdcop.files.reader import read_columns
from mmdcop.multivariate.elliptical.fit import MATRIX
from tests.helpers import member

X = np.round(member("gumbel").rvs(40, rng=0) * [20, 9] + [1, 0.5], 2)


def lines(template, odd=None):
    """`odd` has other templates, by row."""
    rows = [(odd or {}).get(k, template) for k in range(len(X))]
    return "".join(row.format(*X[k], k=k + 1, year=1980 + k) + "\n" for k, row in enumerate(rows))


BUOY_HEADER = "#YY  MM DD WSPD GST  WVHT  VIS\n#yr  mo dy m/s  m/s     m  nmi\n"
BUOY = BUOY_HEADER + lines("2019 08 {k:02} {0:5} 99.0 {1:5} 99.0")
GAUGE = (
    "#\n# A river authority\n#  peak_va  The peak, in cfs\n#\n"
    "agency\tsite\tdate\tpeak_va\tpeak_cd\theight\tremark\n5s\t15s\t10d\t8s\t33s\t8s\t27s\n"
    + lines("RA\t0159\t{year}-03-22\t{0}\t5\t{1}\t", {2: "RA\t0159\t1982-04-29\t{0}\t2,5\t{1}\t"})
).replace("\n", "\r\n")
OBSERVATORY = (
    "# ------\n# Contact: The data office (ask for form 7)\n"
    '# It says "measured in 1958, and later\n#\n'
    "#        monthly  de-season\n#  the average  alized of days\n"
    + lines(" 1958 {k:3} {0:7} {1:7} -1 -9.99")
)
FACTORS = (
    "This file was made from the 202011 database.\nBills are from a firm, Inc.\n\n,Mkt,SMB,HML\n"
    + lines("{year}07, {k:5}, {0:7}, {1:7}")
    + "\n Annual Factors: January-December \n,Mkt,SMB,HML\n"
    + "".join(lines("  {year}, {k:5}, {1:7}, {0:7}").splitlines(keepends=True)[:8])
)
STATION = (
    "An airfield\nLocation 507800E 176700N, Lat 51.479 Lon -0.449, 25m amsl\n"
    "Missing data (more than 2 days in a month) is marked by  ---.\n"
    "   yyyy  mm   tmax    af    rain     sun\n             degC   days      mm   hours\n"
    + lines(
        "   {year}   1 {0:6}     3  {1:6}    51.3",
        {
            0: "   {year}   1 {0:6}   ---  {1:6}    ---",
            30: "   {year}   1 {0:6}*    3  {1:6}    51.3#",
            39: "   {year}   1 {0:6}     3  {1:6}    51.3#  Provisional",
        },
    )
    + "Site closed in 2020\n"
)
NO_SUN = STATION.replace("51.3\n", "---\n")
SENSORS = (
    "Date;CO;NOx;;,,,\n"
    + lines("10/03/{year};{0};{1};;", {1: "10/03/{year};{0};{1};;|"}).replace(".", ",")
).replace("|", ",") + ";;;;,,,\n" * 3
FORECAST = "latitude,longitude,elevation,zone\n52.5,13.4,38,GMT\n\ntime,heat,rain\n" + lines(
    "{year}-01-01T00:00,{0},{1}"
)
LOGGER = (
    '"TOA5","hill","CR1000"\n"TIMESTAMP","RECORD","wind","rain"\n"TS","RN","m/s","mm"\n'
    '"","","Avg","Avg"\n' + lines('"{year}-01-01 00:00:00",{k},{0},{1}')
)
SPACES = {"sep": r"\s+"}


@pytest.mark.parametrize(
    ("text", "names", "hints", "by_hand"),
    [
        (BUOY, ["WSPD", "WVHT"], {}, SPACES | {"skiprows": [1]}),
        (GAUGE, ["peak_va", "height"], {}, {"sep": "\t", "skiprows": [0, 1, 2, 3, 5]}),
        (OBSERVATORY, ["3", "4"], {}, SPACES | {"comment": "#", "names": [*"123456"]}),
        (FACTORS, ["SMB", "HML"], {"table": 1}, {"skiprows": 3, "nrows": 40}),
        (FACTORS, ["SMB", "HML"], {"table": 2}, {"skiprows": 46}),
        (FACTORS, ["SMB", "HML"], {"header_line": 47}, {"skiprows": 46}),
        (STATION, ["tmax", "rain"], {}, SPACES | {"skiprows": [0, 1, 2, 4], "nrows": 40}),
        (NO_SUN, ["tmax", "rain"], {}, SPACES | {"skiprows": [0, 1, 2, 4], "nrows": 40}),
        (SENSORS, ["CO", "NOx"], {}, {"sep": ";", "decimal": ",", "nrows": 40}),
        (FORECAST, ["heat", "rain"], {}, {"skiprows": 3}),
        (LOGGER, ["wind", "rain"], {}, {"skiprows": [0, 2, 3]}),
    ],
    ids=range(11),
)
def test_as_pandas_reads_it_when_told_the_layout(text, names, hints, by_hand):
    expected = pd.read_csv(io.StringIO(text.replace("*", "")), usecols=names, **by_hand)
    found = read_columns(text.encode(), names, hints=Hints(**hints))
    assert np.array_equal(found.values, expected[names])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (BUOY, ("WSPD", "GST", "WVHT", "VIS")),
        (OBSERVATORY, ("column 1", "column 3", "column 4", "column 5", "column 6")),
        (STATION, ("tmax", "af", "rain", "sun")),
        (LOGGER, ("wind", "rain")),
    ],
    ids=range(4),
)
def test_the_names_need_no_hint(text, names):
    found = read_columns(text.encode(), accepts=MATRIX, hints=Hints(missing_words=["---"]))
    assert found.names == names and len(found.values) == 40


@pytest.fixture
def command(tmp_path, capsys):
    """Returns the JSON of a fit, or else the error."""

    def run(text, *flags, name="fit"):
        (tmp_path / "data").write_text(text)
        family = ["--family", "gaussian"]
        status = main([name, str(tmp_path / "data"), *family, "--json", *flags])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


@pytest.mark.parametrize("name", ["fit", "elliptical"])
@pytest.mark.parametrize("words", [["ND"], ["MM"], ["---"], ["***"], ["no data", "---", "<5"]])
def test_the_flag_that_a_refusal_gives_is_enough(command, name, words):
    odd = {3 + 9 * k: f"{word},{word}" for k, word in enumerate(words)}
    text = "MM,y\n" + lines("{0},{1}", odd)
    flags = shlex.split(re.search("give (--na-values[^;\n]*)", command(text, name=name))[1])
    report = command(text, *flags, name=name)
    assert (report["columns"], report["dropped"]) == (["MM", "y"], len(words))


def test_a_word_excuses_no_other_gap(command):
    text = "x,y\n" + lines("{0},{1}", {3: "{0},ND", 5: "{0},"})
    assert "1 of 40 rows hold a missing" in command(text, "--na-values", "ND")


@pytest.mark.parametrize(
    ("written", "typed"),
    [("-99.999", "-99.999"), ("-999.25", "-999.250"), ("-99,9", "-99,9"), ("-9,999", "-9.999")],
)
def test_a_code_is_the_number_as_typed(command, written, typed):
    text = "x;y\n" + lines("{0};{1}", {3: "{0};?"})
    text = text.replace(".", ",") if "," in written else text
    assert command(text.replace("?", written), f"--na-values={typed}")["dropped"] == 1


def test_a_code_for_one_column(command):
    text = "x,y\n" + lines("{0},{1}", {3: "99,{1}", 4: "{0},99", 5: "{0},99.00"})
    assert command(text, "--na-values", "y=99")["dropped"] == 2


PLAIN = "x,y\n" + lines("{0},{1}")
TOTALLED = "kind,x,y\n" + lines("a,{0},{1}") + "Total,{:.2f},{:.2f}\n".format(*X.sum(axis=0))


@pytest.mark.parametrize(
    ("text", "cause", "flags", "n"),
    [
        (FACTORS, "2 tables, on lines 5 to 44 and lines 48 to 55", "--table 2", 8),
        (PLAIN + PLAIN, "2 tables", "--table all", 80),
        (PLAIN + "x,y\n1.5,2.5\n", "2 tables", "--table all", 41),
        ("51.4,0.1\n" + PLAIN, "'x' in column 1", "--header-line 2", 40),
        (PLAIN + "1,2,3\n", "3 fields", "--skip-lines 42", 40),
        (PLAIN.replace("\n", "\n# ", 40), "every line is a comment", "--comment ''", None),
        ("Rain, by day\n" + lines("{k},{0},{1}").replace("40,", "1,"), "not 2", "--no-header", 40),
    ],
    ids=range(7),
)
def test_a_refusal_gives_the_flag(command, text, cause, flags, n):
    columns = ["--columns", "SMB", "HML"] if text == FACTORS else []
    columns = ["--columns", "1", "2"] if flags == "--no-header" else columns
    error = command(text, *columns)
    assert cause in error and flags in error
    if n:
        assert command(text, *columns, *shlex.split(flags))["n"] == n


@pytest.mark.parametrize(
    ("text", "flags", "n"),
    [
        (TOTALLED, "", 40),
        (TOTALLED, "--keep-totals", 41),
        ("51.4,0.1\n" + PLAIN, "--skiprows 1", 40),
        ('"An open quote\n' + PLAIN, "--skip 1", 40),
        (PLAIN + "7,7,7\n8,8,8\n", "--skipfooter 2", 40),
        (PLAIN + "7,7,7\n", "--nrows 40", 40),
        ("% 1,2\n" + PLAIN + "3,4 % by hand\n%5,6\n", "--comment %", 41),
        ("day,x,y\n" + lines("# {k},{0},{1}"), "--comment ''", 40),
        ("day,x,y\n" + lines("d{k},{0},{1}", {4: "#d5,1,2"}), "--comment #", 39),
        ("2019,2020\n" + lines("{0},{1}"), "--header-line 1", 40),
        ("2019,2020\n" + lines("{0},{1}"), "--head", 40),
    ],
    ids=range(11),
)
def test_a_flag_overrules_each_guess(command, text, flags, n):
    assert command(text, *shlex.split(flags))["n"] == n


def test_flags_that_cannot_be_followed(command):
    assert "leave out --table" in command(PLAIN, "--header-line", "1", "--table", "1")
    assert "line 1 is blank or skipped" in command(PLAIN, "--header-line", "1", "--skiprows", "1")
    assert "there is one table" in command(PLAIN, "--table", "2")
    assert "the same columns" in command(f"{PLAIN}\n{PLAIN.replace('x', 'z')}", "--table", "all")


def test_names_are_found_on_whichever_line_has_them(command):
    assert command(BUOY, "--columns", "dy", "m")["columns"] == ["dy", "m"]
    assert "names were found on line 1" in command(BUOY, "--columns", "wind", "WVHT")


def test_what_was_passed_over_is_said(command):
    notes = " ".join(command(STATION, "--columns", "tmax", "rain")["notes"])
    assert "on lines 6 to 45, under the names on line 4" in notes and "*' on line 36" in notes
    assert "comes again as a comment on line 43" in " ".join(
        command(BUOY + BUOY, "--columns", "WSPD", "WVHT")["notes"]
    )
    marked = "day,x,y\n" + lines("d{k},{0},{1}", {4: "#d5,1,2"})
    assert "starts with #: line 6" in " ".join(command(marked)["notes"])


def test_a_remark_does_not_hide_a_missing_field():
    text = STATION.replace("Site closed", "   2020   1  7.5  60.5  40.1  Provisional\nSite closed")
    with pytest.raises(ValueError, match="line 46 lacks a field before its remark"):
        read_columns(text.encode(), ["tmax", "rain"])


def test_a_comma_in_a_label_is_no_remark():
    text = "town,a,x,y\n" + lines("Ghent,1,{0},{1}", {5: "Ghent, BE,1,{0},NA", 6: "A, B,1,{0},ND"})
    for skipped in (7, 8):
        with pytest.raises(ValueError, match="has 5 fields, not 4"):
            read_columns(text.encode(), ["x", "y"], hints=Hints(skip_lines=[skipped]))


def test_years_name_the_columns_under_a_narrower_preamble(tmp_path, capsys):
    top = '"Source","Some indicators",\n\n"Last updated","2025-07-01",\n\n'
    path = tmp_path / "a.csv"
    path.write_text(top + '"Area","Code","2019","2020",\n' + lines('"A{k}","C{k}","{0}","{1}",'))
    flags = ["--columns", "2019", "2020", "--family", "gumbel", "--method", "itau", "--json"]
    assert main(["fit", str(path), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == len(X)
