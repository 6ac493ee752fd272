"""Each step of finding a table, by itself."""

import pytest

from mmdcop.files import delimited
from mmdcop.files.body import is_footnote
from mmdcop.files.delimited import DelimitedText
from mmdcop.files.header import lay_out
from mmdcop.files.hints import Hints
from mmdcop.files.separator import guess_separator
from mmdcop.files.shapes import RowShape
from mmdcop.files.tables import find_sections, tables_among

DATA = "".join(f"{k}.5,{k % 3}.25\n" for k in range(6))


def blocks(text, separator=","):
    return DelimitedText(text.encode(), Hints(separator=separator)).blocks()


def rows(text, separator=","):
    return [row for block in blocks(text, separator) for row in block.rows]


@pytest.mark.parametrize(
    ("text", "separator"),
    [
        ("1,5;2,5\n3,5;4\n", ";"),
        ("1.5, 2.5\n3.5, 4\n", ","),
        (" 1,5   2,5\n 3,5  4,5\n", " "),
        ("At\t51.4\t0.1\n" + 3 * DATA, ","),
    ],
)
def test_the_separator(text, separator):
    assert guess_separator(text.splitlines(keepends=True)) == separator


def test_a_quoted_field_may_run_from_one_block_into_the_next(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 4 * 999 + 1)
    found = rows("a,1\n" * 999 + '"two\n# lines",2\nb,3\n')
    assert [(row.line, row.fields) for row in found[-2:]] == [
        (1000, ["two\n# lines", "2"]),
        (1002, ["b", "3"]),
    ]


@pytest.mark.parametrize(
    ("line", "is_comment"),
    [("# 1,2", True), ("#x,y", True), ("#N/A,y", False), ("#7,1.5", False), ('"# a",b', False)],
)
def test_comments(line, is_comment):
    assert rows(line)[0].is_comment == is_comment


def test_the_shape_is_that_of_the_longest_run():
    shape = RowShape.of(rows("1,2,3,4\na,1,NA\nb,ND,NA\nc,3,NA\n5,6\n"))
    assert shape == RowShape(3, numbers=frozenset({1}), words=frozenset({0}))


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        (f"x,y\n{DATA}\n# later\n{DATA}", [12]),
        (f"x,y\n{DATA}ND,ND\n{DATA}", [12]),
        (f"x,y\n{DATA}low,high\n{DATA}", [12]),
        (f"x,y\n{DATA}\nlow,high\n{DATA}", [6, 6]),
        (f"a,b,c\n1,2,3\nx,y\n{DATA}", [6]),
        ("a,1\nb,2\nc,3\nd,4\ne,5\nf,6\ng,7\nx,y\n" + DATA, [6]),
        (DATA + "\n" + "1,2,3\n" * 5, [6, 5]),
        (f"x,y\n{500 * DATA}x,y\n{400 * DATA}", [3000, 2400]),
    ],
    ids=range(8),
)
def test_tables(text, counts):
    assert [table.count for table in tables_among(find_sections(blocks(text)))] == counts


@pytest.mark.parametrize(
    ("above", "line"),
    [
        ("Prices, by day\nx,y\n", 2),
        ("x,y\nm/s,kg\n", 1),
        ("x,y\nknots,knots\n", 1),
        ("x,y\n8s,10d\n", 1),
        ("x,y\n---,---\n", 1),
        ("x,y\n# Checked, and approved\n", 1),
        ("# x,y\n#\n", 1),
        ("# x,y\n# Measured daily\n", 1),
        ("# Ann, Bo, Cy\n", None),
        ("A title\n", None),
        ("A title,\n#x,y\n", 2),
    ],
)
def test_the_header(above, line):
    layout = lay_out(find_sections(blocks(above + DATA))[0], ",", has_header=None)
    assert layout.header_line == line and layout.rows[0].fields == ["0.5", "0.25"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [("Source: our survey of 2020", True), ("Ghent 1.5 2.5", False), ("2020-01-01 MM MM", False)],
)
def test_footnotes(line, expected):
    assert is_footnote(rows(line, " ")[0], width=3) == expected
