"""Tables for a paper."""

import re

import pytest

from tests.study.helpers import compiled, needs_latex, show


@pytest.fixture
def awkward(tmp_path):
    labels = {"cml": {"label": "a|b_$5% & {x}\\ ~^#"}, "itau": {"label": "[é] Größe τ 漢"}}
    top = {"estimators": labels, "outliers": {"top_left": {"label": "[*]"}}}
    return show(tmp_path, top=top, outliers=["top_left", "uniform"])


def test_the_compact_table_holds_the_numbers(awkward):
    table, small = awkward.table, awkward.compact
    row = table.query("outliers == 'uniform' and epsilon > 0 and solver == 'exact'").iloc[-1]
    entry = small.rows[-1].entries[-1]
    value, error = float(entry.value), float(entry.error.strip("()"))
    assert (small.rows[-1][0], small.columns[-1][0]) == (["Uniform", "0.05"], "MMD probit")
    assert "× 1,000" in small.caption
    assert [value, error] == pytest.approx([1e3 * row["mse"], 1e3 * row["mse_se"]], rel=0.05)
    assert r"a\|b\_\$5%" in awkward.markdown
    assert awkward.latex.isascii()
    decimals = {len(e.value.partition(".")[2]) for _, entries in small.rows for e in entries}
    assert len(decimals) == 1


def test_variants_share_a_header_and_a_label_may_be_mathematics(tmp_path):
    top = {"estimators": {"mmd_probit": {"label": r"$\hat\tau_n$ at 5%", "math": True}}}
    text = show(tmp_path, top=top, estimators=["cml", "mmd_probit"], gamma=[0.4, 0.8]).latex
    assert (
        re.search(r"multicolumn.2.*\$.hat.tau_n\$.*at 5\\%", text) and r"\cmidrule(lr){3-4}" in text
    )


@needs_latex
def test_the_latex_compiles(awkward, tmp_path):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{start}\n{awkward.latex}\\end{{document}}")
    compiled(tmp_path / "a.tex")


def pages_of(shown, folder):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (folder / "a.tex").write_text(f"{start}\n{shown.latex}\\end{{document}}")
    return int(re.search(r"\((\d+) pages?,", compiled(folder / "a.tex"))[1])


@needs_latex
def test_a_large_grid_shows_a_stated_part_on_one_page(tmp_path):
    grid = {"from": 0, "to": 0.05, "step": 0.0025}
    shown = show(tmp_path, outliers="all", epsilon=grid, n=400, replications=20, solver="exact")
    assert pages_of(shown, tmp_path) == 1 and len(shown.numbers) == 9 * 21 * 4
    assert re.search(r"ε = 0, .* and 0.05, and the CSV", shown.compact.caption)


@needs_latex
def test_many_estimators_stand_in_rows(tmp_path):
    top = {"estimators": {f"rival_{k}": {"gamma": 0.2 + k / 10} for k in range(10)}}
    shown = show(tmp_path, top=top, estimators=[*top["estimators"]], replications=3)
    assert len(shown.compact.rows) == 10 and pages_of(shown, tmp_path) == 1


@needs_latex
@pytest.mark.parametrize("label", [r"$τ_n$", r"$\mathbb{R}^2$", r"$\boldsymbol{\theta}$ 5%"])
def test_mathematics_needs_no_further_package(tmp_path, label):
    top = {"estimators": {"cml": {"label": label, "math": True}}}
    shown = show(tmp_path, top=top, estimators=["cml", "itau"], replications=2)
    assert pages_of(shown, tmp_path) == 1 and "textbackslash" not in shown.latex
