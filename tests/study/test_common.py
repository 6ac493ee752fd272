"""One suite for every measure, and one for every kind of plot."""

import itertools
import re

import numpy as np
import pytest
from matplotlib.text import Text

from mmdcop.study.config.kinds import KINDS
from mmdcop.study.figures import typesetting
from mmdcop.study.measures.registry import MEASURES
from tests.helpers import CONFIG_MANUAL, ROOT
from tests.study.helpers import compiled, needs_latex, show

PLAIN = {"estimators": ["cml", "mmd_probit"], "replications": 12}
WITH_INTERVALS = PLAIN | {"intervals": {"method": "bootstrap", "n_resamples": 19}}
NEEDS = {
    "parameter2_bias": {"family": "bb1", "tau": None, "params": {"theta": 1, "delta": 1.5}},
    "rejection": {"test": {"n_resamples": 19}, "replications": 3},
    "right_family": {"estimators": ["cml", "chosen"]},
    "divergence": {"family": "gaussian", "d": 3, "estimators": "matrix"},
    "found": {"estimators": "reweighted"},
    **{name: {"estimand": "theta"} for name in ("mean", "truth")},
    "several_minima": {"minima": True},
    **dict.fromkeys(("length", "coverage", "standard_error"), WITH_INTERVALS),
}
NEEDS |= {"parameter2_mse": NEEDS["parameter2_bias"], "false_alarms": NEEDS["found"]}
TOP = {
    "outliers": {"spot": {"near": ["u", "v"], "vary": {"u": [0.1, 0.5], "v": [0.5, 0.9]}}},
    "estimators": {
        **{name: {"solver": "exact"} for name in ("mmd_probit", "mmd_identity")},
        "chosen": {"method": "select", "families": ["clayton", "gumbel"]},
        "matrix": {"method": "elliptical", "options": {"family": "gaussian"}},
        "reweighted": {"method": "reweighted"},
    },
}
OUTPUTS = (ROOT / "docs" / "outputs.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [kind.name for kind in MEASURES])
def test_every_measure(tmp_path, name):
    plots = [{"y": name}, {"name": "change", "y": name, "minus": {"epsilon": 0.1}}]
    keys = PLAIN | {"epsilon": [0.05, 0.1], "plot": plots} | NEEDS.get(name, {})
    shown = show(tmp_path, top=TOP, **keys)
    fits = shown.read["x"]
    measure = fits.table.columns.measure(name)
    table = shown.table.dropna(subset=name)
    assert len(table) and f"`{name}`" in OUTPUTS

    # Its column is its statistic of the single fits, in whatever order those come.
    values = fits.by_replicate(measure, table.index.to_numpy())[:, ::-1]
    value, error = measure.statistic.estimate(values)
    assert table[name].to_numpy() == pytest.approx(value)
    assert table[f"{name}_se"].to_numpy() == pytest.approx(error, abs=1e-7)
    assert shown.numbers["value"].dropna().to_numpy() == pytest.approx(value)

    first, second = np.split(value, 2)
    change = shown.other("x_change").numbers.query("epsilon < 0.1")["value"].dropna()
    assert change.to_numpy() == pytest.approx(first - second, abs=1e-9)
    for text in (shown.drawn, shown.caption, shown.findings, *shown.section.methods):
        assert text and not re.search(r"[{}]|\b(nan|None)\b", text)


OF_KINDS = {
    "curves": {"plot": {"y": ["bias", "rmse"]}, "tau": [0.3, 0.6]},
    "map": {"plot": {"map": ["u", "v"], "y": "bias"}, "outliers": "spot", "epsilon": 0.05},
    "trade_off": {
        "plot": {
            "x": {"measure": "mse", "where": {"epsilon": 0}},
            "y": {"measure": "abs_bias", "where": {"epsilon": 0.05}},
        },
        "gamma": [0.2, 0.5, 1],
    },
    "nested_loop": {"plot": {"kind": "nested_loop", "y": "rmse"}, "tau": [0.3, 0.6], "n": [40, 80]},
    "zip": WITH_INTERVALS | {"plot": {"kind": "zip"}},
    "bound": {"plot": {"check": "bound"}, "estimators": "mmd_identity", "gamma": 0.25},
    "normality": {
        "plot": {"check": "normality"},
        "estimators": "mmd_identity",
        "intervals": {"method": "sandwich"},
        "epsilon": 0,
        "n": [50, 100, 200],
    },
    "sgd": {"plot": {"check": "sgd"}, "solver": ["sgd", "descent"], "replications": 3},
}


@pytest.fixture(scope="module", params=KINDS)
def kind(request, tmp_path_factory):
    assert f"`{request.param}`" in CONFIG_MANUAL
    return show(tmp_path_factory.mktemp("kind"), top=TOP, **PLAIN | OF_KINDS[request.param])


def visible_texts(figure):
    """The texts that a drawing of the figure holds."""
    drawn, draw = [], Text.draw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda self, canvas: (drawn.append(self), draw(self, canvas)))
        figure.canvas.draw()
    return [each for each in dict.fromkeys(drawn) if each.get_visible() and each.get_text().strip()]


def test_every_kind_is_legible_and_holds_no_small_print(kind):
    figure = kind.figure
    texts = visible_texts(figure)
    assert min(each.get_fontsize() for each in texts) >= 7 and not figure.get_suptitle()
    boxes = [(each.get_window_extent().padded(-1), each) for each in texts]
    for box, text in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
    for (first, one), (second, other) in itertools.combinations(boxes, 2):
        assert not first.overlaps(second), (one, other)


def test_every_kind_has_a_caption_that_stands_alone(kind):
    for words in ("Clayton", "replicates", "MMD"):
        assert words in kind.caption
    for text in (kind.caption, kind.findings, kind.compact.caption):
        assert text.endswith(".") and not re.search(r"[{}`_]|\b(nan|None)\b", text)


def test_every_kind_writes_its_numbers(kind):
    assert kind.numbers["value"].notna().any() and "value_se" in kind.numbers and len(kind.rows)
    assert typesetting.fits_on_a_page(kind.compact)


@needs_latex
def test_the_table_of_every_kind_compiles_to_one_page(kind, tmp_path):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{start}\n{kind.latex}\\end{{document}}")
    assert "(1 page," in compiled(tmp_path / "a.tex")
