import json

import numpy as np
import pandas as pd
import pytest

import mmdcop
from mmdcop.cli.main import main
from mmdcop.files.reader import read_columns
from tests.helpers import contaminated, member

X = np.round(contaminated(member("clayton"), 200) * [100, 5000] - [20, 0], 5)


def text(row="{x},{y}", header="x,y\n", decimal="."):
    fields = ([f"{value:.5f}".replace(".", decimal) for value in pair] for pair in X)
    return header + "".join(row.format(x=x, y=y, k=k) + "\n" for k, (x, y) in enumerate(fields))


SAVED = {
    "plain": text().encode(),
    "bom and crlf": text().replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": text().replace("\n", "\r").encode(),
    "utf-16 with tabs": text("{x}\t{y}", "x\ty\n").encode("utf-16"),
    "utf-16 with no mark": text().encode("utf-16-be"),
    "continental": text("{x};{y}", "größe;prix €\n", ",").encode("cp1252"),
    "declared separator": text("{x}|{y}", "sep=|\nx|y\n").encode(),
    "quoted decimal commas": text('"{x}","{y}"', decimal=",").encode(),
    "aligned": text("  {x:>12} {y:>12}", "# x y\n").encode(),
    "spaces and decimal commas": text("{x} {y}", "x y\n", ",").encode(),
    "title": text(header="Prices, by day\nExported 2024,,\n\nx,y\n").encode(),
    "no header": text(header="").encode(),
    "title and no header": text(header="Prices\n").encode(),
    "empty rows": (text("{x},{y}\n,\n") + "Source: a survey\n").encode(),
    "dates": text("2020-01-01 10:{k},{x},{y}", "when,x,y\n").encode(),
    "pandas": text("{k},{x},{y}", ",0,1\n").encode(),
    "r": text('"{k}" {x} {y}', '"x" "y"\n').encode(),
    "trailing separator": text("{x};{y};", "x;y;\n").encode(),
    "typeset minus": text().replace("-", "−").encode(),
    "thousands": ("x;y\n" + "".join(f"{x:.5f};{y:,.5f}\n" for x, y in X)).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form):
    assert np.array_equal(read_columns(SAVED[form]).values, X)


def test_columns_by_name_or_number():
    content = text("{y},{x},{y}", "a,Gold price,c\n").encode()
    assert np.array_equal(read_columns(content, ["gold_price", "3"]).values, X)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("PK\x03\x04", "spreadsheet"),
        ("x\n1\n2\n", "no two columns"),
        (text("{x},{y},{y}", "a,b,c\n"), "3 columns hold numbers (a, b, c); choose two"),
        (text(decimal=","), "line 2 has 4 fields, not 2; are there decimal commas"),
        ("x;y\n1.234;1\n987;2\n12;3\n", "line 2: '1.234' may hold a decimal mark"),
        (text("{x};{y}", "x;y\n") + "1,5;2\n", "line 202: '1,5' in x is not a number with"),
        (text() + "1.5,oops\n2,3\n", "line 202: 'oops' in y is not a number"),
        (text(header="2019,2020\n"), "give --header or --no-header"),
        (text("a,{x},{y}", "k,x,y\n") + "Total,1,2\n", "give --skip-lines 202"),
        (
            text() + "NA,1\n2,inf\n",
            "2 of 202 rows hold a missing or infinite value, the first on line 202",
        ),
        (text("{x},1.0"), "y is constant"),
    ],
    ids=range(12),
)
def test_an_error_is_one_line_that_names_the_cause(tmp_path, capsys, content, cause):
    (tmp_path / "data.csv").write_text(content)
    assert main(["fit", str(tmp_path / "data.csv"), "--family", "clayton"]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


def test_json_holds_the_librarys_numbers(tmp_path, capsys):
    (tmp_path / "data.csv").write_text(text(header="x,y\n,1.5\n"))
    flags = (
        "--family Clayton --missing drop --transform probit --interval bootstrap --seed 3 --json"
    )
    assert main(["fit", str(tmp_path / "data.csv"), *flags.split()]) == 0
    out, err = capsys.readouterr()
    report, fit = json.loads(out), mmdcop.fit(X, "clayton", transform="probit")
    assert "Left out 1 of 201 rows" in err
    assert report["estimates"]["mmd"] == {"tau": fit.tau, "params": fit.params, "status": "ok"}
    assert report["estimates"]["cml"]["tau"] == mmdcop.fit(X, "clayton", method="cml").tau
    assert report["interval"]["tau"] == list(fit.confint("bootstrap", rng=3))


@pytest.mark.parametrize("family", ["gumbel_90", "student", "marshall_olkin_2"])
def test_text_and_plot(tmp_path, capsys, family):
    (tmp_path / "data.csv").write_text(text(header="$\\a_ in $,y\n"))
    plot = tmp_path / "fit.svg"
    assert main(["fit", str(tmp_path / "data.csv"), "--family", family, "--plot", str(plot)]) == 0
    out, err = capsys.readouterr()
    assert "95 %" in out
    assert ("Try 'gumbel' or 'gumbel_180'" in err) == (family == "gumbel_90")
    assert "Rank of" in plot.read_text()


def test_init_overwrites_nothing(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    (tmp_path / "config" / "config.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "already holds" in capsys.readouterr().err
    assert (tmp_path / "config" / "config.yaml").read_text() == "mine"


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_the_command_needs_no_family(tmp_path, capsys):
    x = member("clayton", 0.7).rvs(400, rng=0)
    x[[5, 8]] = [[np.nan, 1], [0.0001, 0.9999]]
    np.savetxt(tmp_path / "data.csv", x, delimiter=",", header="A title\n\na,b", comments="")
    command = ["fit", str(tmp_path / "data.csv"), "--missing", "drop", "--n-resamples", "49"]
    assert main([*command, "--plot", str(tmp_path / "fit.svg")]) == 0
    screen = capsys.readouterr().out
    assert len(screen.splitlines()) <= 24
    assert screen.splitlines()[-1].split() == ["12", "rare", "1e-08", "0.0001", "0.9999"]
    assert "1 set aside" in (tmp_path / "fit.svg").read_text()
    assert main([*command, "--json", "--among", "clayton", "frank"]) == 0
    out = capsys.readouterr().out
    report, fit = json.loads(out), mmdcop.fit(x, "clayton", method="reweighted", missing="drop")
    assert (report["suspect_lines"], report["selection"]["leaders"]) == ([12], ["clayton"])
    assert report["gof"]["pvalue"] == fit.gof(n_resamples=49, rng=0).pvalue
    assert mmdcop.from_json(out) == fit.copula


def test_codes_reasons_and_the_file_of_rows(tmp_path, capsys):
    data, rows = tmp_path / "data.csv", tmp_path / "rows.csv"
    data.write_text(text(header="=x,y\n1,n.d.\n-777,3\n2,-999\n3,-999\n"))
    command = ["fit", str(data), "--n-resamples", "19", "--missing", "drop", "--json"]
    assert main([*command, "--na-values", "n.d.", "-777", "--rows", str(rows)]) == 0
    report, table = json.loads(capsys.readouterr().out), pd.read_csv(rows)
    assert report["dropped"] == 2 and "-999 looks like a code" in " ".join(report["notes"])
    assert list(table) == ["line", "'=x", "y", "rarity", "reason"]
    assert table["line"].tolist() == list(range(2, 206)) and np.array_equal(table["y"][4:], X[:, 1])
    assert table["reason"][:5].tolist() == ["missing", "missing", "code", "code", "cluster"]
    assert table.dropna()["line"].tolist() == [row["line"] for row in report["set_aside"]]
    assert main([*command, "--rows", str(data)]) == 1
    assert "would overwrite" in capsys.readouterr().err


@pytest.mark.parametrize("word", ["<=0.5", "==", "n=a"])
def test_a_word_for_a_missing_value_may_hold_an_equals_sign(tmp_path, capsys, word):
    (data := tmp_path / "data.csv").write_text(text(header=f"x,y\n1,{word}\n"))
    command = ["fit", str(data), "--family", "frank", "--no-check", "--missing", "drop", "--json"]
    assert main([*command, "--na-values", word]) == 0
    assert json.loads(capsys.readouterr().out)["dropped"] == 1


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize(
    ("n", "flags", "options"),
    [
        (21_000, "--among frank joe", {"families": ["frank", "joe"]}),
        (300, "--family joe --gamma 0.3 --check", {"family": "joe", "gamma": 0.3, "check": True}),
    ],
)
def test_python_and_the_shell_give_the_same_answer(tmp_path, capsys, n, flags, options):
    x = member("frank").rvs(n, rng=0)
    np.savetxt(tmp_path / "data.csv", x, delimiter=",")
    assert main(["fit", str(tmp_path / "data.csv"), "--json", *flags.split()]) == 0
    report, analysis = json.loads(capsys.readouterr().out), mmdcop.analyse(x, **options)
    taus = [fit.tau for fit in (analysis.fit, *analysis.rivals.values())]
    assert [each["tau"] for each in report["estimates"].values()] == taus
    assert report["interval"]["tau"] == list(analysis.uncertainty.intervals["tau"])
    assert (report["gof"]["pvalue"], report["notes"]) == (analysis.test.pvalue, analysis.notes)


def test_analyse_refuses_an_option_that_it_would_not_use():
    with pytest.raises(ValueError, match="unknown option 'gama'"):
        mmdcop.analyse(X, "frank", gama=0.3)
    with pytest.raises(ValueError, match="but not both"):
        mmdcop.analyse(X, "frank", families=["joe"])


def test_a_large_file_says_which_steps_use_a_subsample(tmp_path, capsys):
    np.savetxt(tmp_path / "data.csv", member("frank").rvs(25_000, rng=0), delimiter=",")
    assert main(["fit", str(tmp_path / "data.csv"), "--among", "frank", "joe"]) == 0
    out, err = capsys.readouterr()
    assert "subsample of 20000 of the 25000 rows" in out and err.count("subsample") == 3
