"""Files that can mislead a reader, and what the command then says."""

import json

import numpy as np

from mmdcop.cli.main import main

VALUES = np.random.default_rng(0).normal(size=(50, 3)).cumsum(axis=1)


def fit(tmp_path, capsys, lines, *columns):
    (tmp_path / "x.txt").write_text("\n".join(lines) + "\n")
    arguments = ["--family", "frank", "--method", "itau", "--json", "--columns", *columns]
    code = main(["fit", str(tmp_path / "x.txt"), *arguments])
    said = capsys.readouterr()
    return json.loads(said.out) if code == 0 else said.err


def test_the_header_settles_between_spaces_and_tabs(tmp_path, capsys):
    rows = [f"1980 {k:02}\t{a}\t{b}\t{c}" for k, (a, b, c) in enumerate(VALUES)]
    assert fit(tmp_path, capsys, ["Year Day a b c", *rows], "3", "4")["columns"] == ["a", "b"]
    assert fit(tmp_path, capsys, ["The day\ta\tb\tc", *rows], "3", "4")["columns"] == ["b", "c"]


def test_a_short_row_gets_a_note(tmp_path, capsys):
    lines = ["a,b,c", *(",".join(map(str, row)) for row in VALUES)]
    assert not any("lacking" in note for note in fit(tmp_path, capsys, lines, "a", "b")["notes"])
    lines[20] = "0.5,0.7"
    assert "lacking on line 21" in " ".join(fit(tmp_path, capsys, lines, "a", "b")["notes"])


def test_a_last_line_of_remarks_suggests_skipfooter(tmp_path, capsys):
    lines = ["a,b,c", *(",".join(map(str, row)) for row in VALUES), "1,estimated,revised"]
    assert "--skipfooter 1" in fit(tmp_path, capsys, lines, "b", "c")
