"""The manual as a site: `uv run --group docs sphinx-build -W -c docs . site`.

The pages stay plain Markdown, which reads well in the repository. What only Sphinx understands,
the contents and the reference, is added here.
"""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import mmdcop
import mmdcop.plots

project, release, copyright = "mmdcop", mmdcop.__version__, "The mmdcop contributors"
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "config/README.md", "tests/reference/README.md"]
exclude_patterns = [".*", "site", "results", "quick", "beyond", "thorough"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_copy_source = "furo", f"mmdcop {release}", False
myst_heading_anchors = 3
default_role = "py:obj"
suppress_warnings = ["ref.python"]  # several classes have an attribute `tau` or `n`
autodoc_member_order, autodoc_typehints = "bysource", "none"
napoleon_use_ivar, napoleon_use_param, napoleon_use_rtype = True, False, False
smartquotes = False  # quoted words are values to type
toc_object_entries_show_parents = "hide"


def _reference() -> str:
    lines = []
    for module in (mmdcop, mmdcop.plots):
        for name in sorted(set(module.__all__) - {"FAMILIES"}, key=str.swapcase):
            if name[0].islower():
                lines.append(f".. autofunction:: {module.__name__}.{name}")
            else:  # classes are made by the functions, so their fields are no signature
                lines.append(
                    f".. autoclass:: mmdcop.{name}()\n   :members:\n   :exclude-members: of"
                )
    lines.append(".. autofunction:: mmdcop.study.config.load")
    lines.append(".. autoclass:: mmdcop.study.config.Study()\n   :members: replicate")
    return "\n## Reference\n\n```{eval-rst}\n" + "\n\n".join(lines) + "\n```\n"


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:  # the contents follow the README's table
        pages = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", source[0], re.MULTILINE)
        entries = "".join(f"{title} <{path}>\n" for title, path in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n{entries}```\n"
    elif page == "docs/api":
        source[0] += _reference()
    elif page == "tests/reference/README":
        source[0] = "---\norphan: true\n---\n" + source[0]


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
    app.connect("build-finished", _add_index)
