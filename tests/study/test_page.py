"""The page of results, as a run writes it and as a browser shows it."""

import html
import json
import os
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pandas as pd
import pytest
from pypdf import PdfReader

from mmdcop.estimators.registry import METHODS
from mmdcop.study.analysis.table import Table
from mmdcop.study.config import load, load_untried
from mmdcop.study.config.extract import config_of
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.looks import scenario_descriptions
from mmdcop.study.fitting.plan import plan
from mmdcop.study.methods.registry import LIBRARY_METHODS
from mmdcop.study.page.methods import Methods
from tests.helpers import CONFIG, ROOT, study_with
from tests.study.helpers import compiled, needs_latex, show

LABEL = r"<b>5 % & co_#1</b> \input{x}"
MINE = f"""
title: 'Moods & 100% of $1 {{x}} ~^ 漢'
only: [mine, other]
output: my out
outliers:
  spot: {{label: '{LABEL}', near: [u, 0.9], vary: {{u: [0.1, 0.5]}}, description: Typing slips}}
estimators:
  cml: {{label: '{LABEL}'}}
  moody: {{function: "moody:estimate", label: "<script>alert(1)</script>"}}
experiments:
  mine:
    description: We try a moody estimator.
    family: frank
    tau: 0.4
    outliers: spot
    epsilon: [0, 0.05]
    n: 50
    estimators: [cml, mmd_probit, moody]
    replications: 12
    plot: {{title: "<i>{{{{ 7 * 7 }}}}</i>"}}
  other: {{family: clayton, tau: 0.3, n: 60, estimators: itau, replications: 5}}
"""
DOI = "https://doi.org/10.1080/01621459.2021.2024836"
MOODY = """
def estimate(u, family, rng):
    \"""Guess the answer. This second sentence is left out.\"""
    if rng.random() < 0.3:
        raise ValueError("not_now: 5% of $x")
    return 0.4
"""
# It reports on the page from outside, as that holds no script.
PROBE = """<iframe src="index.html" width="WIDTH" height="800" onload="
  const page = this.contentDocument;
  page.querySelectorAll('details').forEach(each => each.open = true);
  document.title = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    pictures: [...page.images].map(each => each.naturalWidth),
    hidden: [...page.querySelectorAll('.scrolls')]
      .filter(each => each.scrollWidth > each.clientWidth).length,
    first: page.querySelector('section p').getBoundingClientRect().bottom,
    injected: page.querySelectorAll('b, script').length,
    text: page.body.innerText,
  });"></iframe>"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", ROOT / "Snakefile", "-c", "2"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def text_of(results):
    return " ".join(html.unescape((results / "index.html").read_text(encoding="utf-8")).split())


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "mine.yaml").write_text(MINE, encoding="utf-8")
    (folder / "moody.py").write_text(MOODY)
    said = snakemake(folder, "--configfile", "mine.yaml")
    return folder, said


@pytest.fixture
def copy(own, tmp_path):
    return shutil.copytree(own[0], tmp_path / "moved")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    (folder / "few.yaml").write_text(
        "only: [families, timing]\nexperiments: {families: {replications: 20}}\n"
        "timing: {family: clayton, replications: 2}"
    )
    return folder / "results", snakemake(folder, "--configfile", "few.yaml")


def test_a_users_study_has_its_methods_and_cautions_and_no_verdicts(own):
    folder, said = own
    text = text_of(folder / "my out" / "results")
    assert re.search(r"Page: +my out/results/index.html", said) and "Verdicts" not in said
    assert "erdict" not in text.split("<body>")[1] and "{{ 7 * 7 }}" in text
    failed = pd.read_csv(folder / "my out/results/tables/mine.csv")["failures"].max()
    for words in (
        "We drew samples of n = 50 rows from the Frank copula with Kendall's τ = 0.4.",
        "a square of side 0.001 about (u, 0.9), with u = 0.1 or 0.5. Typing slips.",
        "</script>: Guess the answer.",
        f"{failed} of 12",
        "The first message was “ValueError: not_now: 5% of $x”",
        "ε = 5 % gives 2 outliers, which is 4 %",
        "We try a moody estimator.",
    ):
        assert words in text
    assert "second sentence" not in text and "descent solver, it" not in text
    places = [text.index(each) for each in ("What was found", "<figure", "Methods</", "The seed")]
    assert places == sorted(places)


def test_the_papers_study_has_verdicts_times_and_the_authors_results(paper):
    results, said = paper
    text = text_of(results)
    assert "Verdicts:" in said and text.count("not tested</strong>") == 12
    assert "Figure 3." in text and "Figure 2." not in text and "5,220 <span>(180)" in text
    assert "MMD, exact (ours)" in text and "and none for Frank" in text
    both = pd.read_csv(results / "reference.csv")
    row = both.query("family == 'clayton' and epsilon == 0.05 and estimator == 'cml'").iloc[0]
    assert len(both) == 16 and row["their_mse"] == 0.04651
    assert row["z"] == pytest.approx(
        (row["mse"] - 0.04651) / (row["mse_se"] ** 2 + 0.0001069**2) ** 0.5
    )


def test_every_link_is_relative_and_survives_a_move(copy, paper):
    sent = shutil.ignore_patterns("fits", "estimates", "logs", "parts")
    for number, whole in enumerate((copy / "my out" / "results", paper[0])):
        results = shutil.copytree(whole, copy / f"sent{number}" / "results", ignore=sent)
        page = (results / "index.html").read_text(encoding="utf-8")
        links = {*re.findall(r'(?:href|src)="([^"]*)"', page)} - {"data:,", DOI}
        assert len(links) > 10
        for link in links:
            assert not re.match(r"/|\w+:", link)
            assert (
                f'id="{link[1:]}"' in page if link[0] == "#" else (results / unquote(link)).exists()
            )


def test_the_config_of_a_run_gives_the_same_outputs(copy):
    first = copy / "my out"
    snakemake(copy, "--configfile", first / "results/config.yaml", "--config", "output=again")
    tables = sorted(first.glob("results/tables/*"))
    assert len(tables) == 8 and "sample_size" not in (first / "results/config.yaml").read_text()
    for path in tables:
        assert path.read_bytes() == (copy / "again/results/tables" / path.name).read_bytes()


def test_the_config_of_the_default_run_gives_the_same_jobs():
    study = load(CONFIG)
    again = load(CONFIG, overrides=config_of(study, [*study.experiments, "timing"]))
    assert again.plots == study.plots and again.timed
    for name, experiment in study.experiments.items():
        assert [job.key for job in plan(experiment)] == [
            j.key for j in plan(again.experiments[name])
        ]


def test_the_page_shows_nothing_stale(copy):
    results = copy / "my out" / "results"
    assert "Nothing to be done" in snakemake(copy, "-n", "--configfile", "mine.yaml")
    (results / "index.html").write_text("damaged")
    snakemake(copy, "--configfile", "mine.yaml")
    assert "experiment-mine" in text_of(results)

    # One table is remade with another seed, so the page no longer shows what the folder holds.
    other = ["--configfile", "mine.yaml", "--config", "seed=1", "only=other"]
    assert "Page:" not in snakemake(copy, "my out/results/tables/other.csv", *other)
    assert not (results / "index.html").exists()
    snakemake(copy, *other)
    assert "The seed was 1." in text_of(results) and "experiment-mine" not in text_of(results)


@pytest.mark.skipif(not shutil.which("chromium"), reason="it needs Chromium")
@pytest.mark.parametrize("width", [360, 1200])
def test_it_fits_the_window_and_prints_and_keeps_labels_as_text(copy, tmp_path, width):
    results = copy / "my out" / "results"
    (results / "probe.html").write_text(
        f'<meta charset="utf-8">{PROBE.replace("WIDTH", str(width))}'
    )
    browser = ["chromium", "--headless", f"--user-data-dir={tmp_path / 'profile'}"]
    browser += ["--no-sandbox"] if os.geteuid() == 0 else []  # it refuses root otherwise

    def show(page, *flags):
        command = [*browser, *flags, (results / page).as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    shown = show("probe.html", "--allow-file-access-from-files", "--dump-dom")
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", shown, re.DOTALL)[1]))
    assert seen["overflow"] == seen["hidden"] == seen["injected"] == 0 and seen["first"] < 800
    assert LABEL in seen["text"]
    assert len(seen["pictures"]) == 3 and min(seen["pictures"]) > 0
    show("index.html", f"--print-to-pdf={tmp_path / 'page.pdf'}")
    assert (tmp_path / "page.pdf").read_bytes().count(b"/Subtype /Image") >= 3


@needs_latex
def test_the_report_compiles_and_keeps_labels_as_text(copy, paper):
    compiled(paper[0] / "report.tex")
    results = copy / "my out" / "results"
    compiled(results / "report.tex")
    text = " ".join(page.extract_text() for page in PdfReader(results / "report.pdf").pages)
    for words in (LABEL, "Moods & 100% of $1 {x} ~^ [U+6F22]", "not_now: 5% of $x", "XeLATEX"):
        assert "".join(words.split()).lower() in "".join(text.split()).lower()


@needs_latex
def test_a_section_goes_into_an_article_in_another_folder(copy):
    (example,) = re.findall(
        r"```latex\n(.*?)```", (ROOT / "docs/outputs.md").read_text(), re.DOTALL
    )
    (copy / "my out").rename(copy / "study")
    (article := copy / "paper" / "article.tex").parent.mkdir()
    article.write_text(example)
    assert "figures/mine.pdf" in compiled(article).replace("\n", "")


def test_every_method_and_a_mixture_have_their_words(tmp_path):
    assert all(each.does or each.takes_kernel for each in METHODS.values())
    assert all(each.does for each in LIBRARY_METHODS.values())
    mixture = "[{weight: 3, push: {v: [0.9, 1]}}, {copula: {family: Clayton, theta: 2}}]"
    study = study_with(tmp_path, f"outliers: {{x: {{mixture: {mixture}}}}}")
    words = scenario_descriptions(study.config)["x"]
    assert "[0.9, 1]" in words and "the Clayton copula with θ = 2" in words


@pytest.mark.parametrize("name", ["beyond", "evidence"])
def test_methods_can_be_written_for_every_shipped_experiment(name):
    study = load_untried(CONFIG, CONFIG.with_name(f"{name}.yaml"))
    for experiment in study.experiments.values():
        table = Table.of_settings(experiment)
        about = table.frame, [table.columns.measure("bias")], Labels.of(study.config, table)
        text = " ".join(Methods(study.config, experiment, *about).paragraphs())
        assert not re.search(r"\b(nan|None)\b|[`{}]", text) and "outliers" in text


def test_methods_describe_only_what_is_shown_and_call_only_an_even_grid_even(tmp_path):
    keys = {"estimators": ["cml", "mmd_probit"], "replications": 2}
    uneven = [0, 0.01, 0.02, 0.03, 0.05, 0.08, 0.1, 0.15, 0.2, 0.3, 0.4]
    text = " ".join(show(tmp_path, epsilon=uneven, **keys).section.methods)
    assert "global minimiser" in text and "steps" not in text and "even" not in text
