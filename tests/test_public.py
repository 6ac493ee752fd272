"""What the manual promises of every public name."""

import inspect

import pytest
import yaml

import mmdcop
from mmdcop import plots
from tests.helpers import ROOT

PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in (mmdcop, plots) for name in m.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)} | {
    f"{owner}.{name}": method
    for owner, each in PUBLIC.items()
    if inspect.isclass(each)
    for name, method in vars(each).items()
    if inspect.isfunction(method) and not name.startswith("_")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_has_every_parameter_a_result_and_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    assert "Returns\n---" in text and ">>>" in text
    described = text.partition("Parameters\n---")[2].partition("Returns\n---")[0]
    for parameter in inspect.signature(FUNCTIONS[name]).parameters.keys() - {"self"}:
        assert parameter in described


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in PUBLIC if f"{name}\n" not in page and f"`{name}`" not in page] == []


def test_the_citation_has_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == mmdcop.__version__
