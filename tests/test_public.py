"""What the manual promises of every public name."""

import inspect
import re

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
    for name, method in inspect.getmembers(each)
    if inspect.isfunction(method) and not name.startswith("_")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_has_every_parameter_a_result_and_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    assert "Returns\n---" in text and ">>>" in text
    section = text.partition("Parameters\n---")[2].partition("Returns\n---")[0]
    headings = re.findall(r"^([\w*, ]*\w)(?: :|$)", section, re.MULTILINE)
    described = {word for line in headings if line[0] != " " for word in re.findall(r"\w+", line)}
    assert described == inspect.signature(FUNCTIONS[name]).parameters.keys() - {"self"}


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in PUBLIC if f"`{name}`" not in page] == []


def test_the_citation_has_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == mmdcop.__version__


def test_the_workflow_imports_one_module():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/*/*.smk"), *ROOT.glob("workflow/*/*.py")]
    lines = {line for file in files for line in re.findall(".*import.*", file.read_text())}
    ours = re.compile(r"from mmdcop\.study(\.workflow import .*| import workflow)")
    assert [line for line in lines if "mmdcop" in line and not ours.fullmatch(line)] == []
