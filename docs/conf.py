"""The manual as a site: `uv run --group docs sphinx-build -W -c docs . site`.

The pages stay plain Markdown, which reads well in the repository. What only Sphinx understands,
the contents and the reference, is added here.
"""

import os
import re
import shutil
import sys
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.python import PythonLexer
from sphinx import addnodes
from sphinx.application import Sphinx

import mmdcop
import mmdcop.plots

sys.path.insert(0, str(Path(__file__).parent))
import run_tutorials

project = "mmdcop"
release = mmdcop.__version__
copyright = "The mmdcop contributors"
root_doc = "README"
include_patterns = ["*.md", "docs/**.md", "config/*.md", "tests/reference/README.md"]
exclude_patterns = [".*", "site", "results", "quick", "beyond", "thorough", "minimax", "slow_fits"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"mmdcop {release}"
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
html_math_renderer = "mathml"  # which a browser draws with no script, and so offline too
default_role = "py:obj"
suppress_warnings = ["ref.python"]  # several classes have an attribute `tau` or `n`
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
smartquotes = False  # quoted words are values to type
toc_object_entries_show_parents = "hide"

# Names that are linked even without their class.
METHODS = (
    "confint",
    "gof",
    "rvs",
    "exceedance",
    "rarity",
    "outlier_table",
    "corners",
    "logpdf",
    "bic",
)


def _reference() -> str:
    lines = []
    for module in (mmdcop, mmdcop.plots):
        for name in sorted(set(module.__all__) - {"FAMILIES"}, key=str.swapcase):
            if name[0].islower():
                lines.append(f".. autofunction:: {module.__name__}.{name}")
            else:  # classes are made by the functions, so their fields are no signature
                lines.append(
                    f".. autoclass:: mmdcop.{name}()\n   :members:\n   :exclude-members: of"
                    + ("" if name == "FitWarning" else "\n   :inherited-members:")
                )
    lines.append(".. autofunction:: mmdcop.study.config.load")
    lines.append(".. autoclass:: mmdcop.study.config.Study()\n   :members: replicate, sample")
    lines.append(".. automodule:: mmdcop.study.workflow\n   :members:")
    return "\n## Every name\n\n```{eval-rst}\n" + "\n\n".join(lines) + "\n```\n"


def _contents(section: str) -> str:
    """Make a part of the side bar from a section of the README that has a table of pages."""
    heading = section.partition("\n")[0]
    pages = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", section, re.MULTILINE)
    entries = "".join(f"{title} <{path}>\n" for title, path in pages)
    return f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n{entries}```\n" if pages else ""


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:  # the contents follow the README's tables
        source[0] += "".join(map(_contents, re.split(r"(?m)^##+ ", source[0])))
    elif page.startswith("docs/tutorials/"):
        pictures = Path(app.doctreedir, "pictures")
        place = Path(os.path.relpath(pictures, Path(app.srcdir, page).parent)).as_posix()
        source[0] = run_tutorials.run(source[0], pictures).replace("](pictures/", f"]({place}/")
    elif page == "docs/api":
        source[0] += _reference()
    elif page == "tests/reference/README":
        source[0] = "---\norphan: true\n---\n" + source[0]


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Link each public name in the text to the reference."""
    homes = {name: module for module in (mmdcop, mmdcop.plots) for name in module.__all__}
    classes = mmdcop.Fit, mmdcop.VineFit, mmdcop.EllipticalFit, mmdcop.Copula
    for literal in list(page.findall(nodes.literal)):
        name = re.sub(r"^mmdcop\.(plots\.)?|\(.*", "", literal.astext())
        owners = [kind.__name__ for kind in classes if name in METHODS and hasattr(kind, name)]
        name = f"{owners[0]}.{name}" if owners else name
        home = homes.get(name.partition(".")[0])
        if home and not isinstance(literal.parent, addnodes.pending_xref | nodes.reference):
            target = f"{home.__name__}.{name}"
            link = addnodes.pending_xref("", refdomain="py", reftype="obj", reftarget=target)
            literal.replace_self(link)
            link += literal


def _write_formula(writer, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div style="margin: 1em 0">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_lexer("snakemake", PythonLexer)
    app.connect("source-read", _complete)
    app.connect("doctree-read", _link_names)
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
    app.connect("build-finished", _add_index)
