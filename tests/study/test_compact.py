"""Tables for a paper."""

import shutil
import subprocess

import pandas as pd
import pytest

from mmdcop.study.figures.compact import compact
from mmdcop.study.figures.labels import Labels
from tests.study.helpers import run


@pytest.fixture
def awkward(tmp_path):
    labels = {"cml": {"label": "a|b_$5% & {x}\\ ~^#"}, "itau": {"label": "[é] Größe τ 漢"}}
    top = {"estimators": labels, "outliers": {"top_left": {"label": "[*]"}}}
    study, table, _ = run(tmp_path, top=top, outliers=["top_left", "uniform"])
    return table, compact(table, study.plots["x"], Labels.of(study.config))


def test_the_compact_table_holds_the_numbers(awkward):
    table, small = awkward
    row = table.query("outliers == 'uniform' and epsilon > 0 and solver == 'exact'").iloc[-1]
    value, error = pd.to_numeric(str(small.rows[-1][1][-1]).strip(")").split(" ("))
    assert (small.rows[-1][0], small.columns[-1][0]) == (["Uniform", "0.05"], "MMD probit")
    assert "× 1,000" in small.caption
    assert [value, error] == pytest.approx([1e3 * row["mse"], 1e3 * row["mse_se"]], rel=0.05)
    assert r"a\|b\_\$5%" in small.as_markdown()
    assert small.as_latex().isascii()
    decimals = {len(e.value.partition(".")[2]) for _, entries in small.rows for e in entries}
    assert len(decimals) == 1


def test_variants_share_a_header_and_a_label_may_be_mathematics(tmp_path):
    top = {"estimators": {"mmd_probit": {"label": r"$\hat\tau_n$ at 5%", "math": True}}}
    study, table, _ = run(tmp_path, top=top, estimators=["cml", "mmd_probit"], gamma=[0.4, 0.8])
    text = compact(table, study.plots["x"], Labels.of(study.config)).as_latex()
    assert r"\multicolumn{2}{c}{$\hat\tau_n$ at 5\%}" in text and r"\cmidrule(lr){3-4}" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(awkward, tmp_path):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{start}\n{awkward[1].as_latex()}\\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
