"""Make the key of a result from exactly what made it: its values, and its code.

The values enter by their `repr`. The code of a stage is the modules that it starts from, all that
those import from mmdcop, however indirectly, and the versions of the packages that it computes
with. So an edit to the palette is in the key of a figure, and in no key of a fit.
"""

import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from mmdcop.study.storage.files import digest, fingerprint

PACKAGE = Path(__file__).parents[2]
# A pattern is enough, as our own imports are all absolute. Parsing would slow every run down.
IMPORT = re.compile(rb"^ *from (mmdcop[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
TEXT_OR_COMMENT = re.compile(rb'""".*?"""|f?"(?:\\.|[^"\\\n])*"|#[^\n]*', re.DOTALL)
PROSE = re.compile(rb'^#|^"""|[A-Za-z] | [A-Za-z]')  # a name that code looks up has no space


class Stage(NamedTuple):
    modules: tuple[str, ...]  # within mmdcop
    packages: tuple[str, ...]
    files: tuple[str, ...] = ()  # patterns, for what it reads that is not Python


_NUMERICAL = ("numpy", "scipy")
_TABULAR = (*_NUMERICAL, "pandas")
# The kinds of plot are imported by name, so no import leads to them.
_KINDS = [
    f"study.figures.kinds.{path.stem}"
    for path in sorted(PACKAGE.glob("study/figures/kinds/[a-z]*.py"))
]
STAGES = {
    "fits": Stage(("study.fitting.batches", "study.fitting.one_by_one"), _NUMERICAL),
    "timing": Stage(("study.analysis.timing",), _NUMERICAL),
    "tables": Stage(
        (
            *(f"study.analysis.{name}" for name in ("gathering", "summary", "bandwidths")),
            "study.config.extract",
        ),
        _TABULAR,
    ),
    "figures": Stage(
        ("study.figures.outputs", "study.page.overview", *_KINDS),
        (*_TABULAR, "matplotlib", "plotly", "statsmodels"),
    ),
    "page": Stage(
        ("study.page.summaries", "study.page.render"),
        (*_TABULAR, "statsmodels", "jinja2"),
        ("study/page/templates/*", "study/analysis/reference/*.csv"),
    ),
}

STAGES["claims"] = STAGES["page"]  # its name in the folders of earlier releases


_installed_version = cache(metadata.version)


def key_of(stage: str, *values: object) -> str:
    """Give the key of what this stage makes from these values."""
    return digest(values, code_version(stage))


@cache
def code_version(stage: str) -> str:
    modules, packages, patterns = STAGES[stage]
    versions: list[str | None] = [*map(_installed_version, packages)]
    versions += [fingerprint(path) for each in patterns for path in sorted(PACKAGE.glob(each))]
    return digest(library_version(*(f"mmdcop.{name}" for name in modules)), versions)


@cache
def version_of_classes(*kinds: type) -> str:
    """Hash the code of these classes, so that editing one method refits no other."""
    return library_version(*(kind.__module__ for kind in kinds))


def library_version(*modules: str) -> str:
    """Hash the code of these modules of mmdcop, and of all that they import."""
    return digest([_version_of(name) for name in imported_by(*modules)])


def version_of_computation(*modules: str) -> str:
    """Hash the same code without its comments and messages, which change no user's answer."""
    return digest([_without_prose(name) for name in imported_by(*modules)])


def imported_by(*modules: str) -> list[str]:
    """List these modules of mmdcop and all that they import, and nothing of other packages."""
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and _source(module) is not None:
            found.add(module)
            waiting += _imports(module)
    return sorted(found)


@cache
def _version_of(module: str) -> str:
    return digest(module, _source(module))


@cache
def _without_prose(module: str) -> str:
    def unless_prose(text: re.Match[bytes]) -> bytes:
        return b"" if PROSE.search(text[0]) else text[0]

    return digest(TEXT_OR_COMMENT.sub(unless_prose, _source(module) or b"").split())


@cache
def _source(module: str) -> bytes | None:
    place = PACKAGE.joinpath(*module.split(".")[1:])
    path = place / "__init__.py" if _is_package(module) else place.with_suffix(".py")
    return path.read_bytes() if path.exists() else None


@cache
def _imports(module: str) -> list[str]:
    found = []
    for origin, names in IMPORT.findall(_source(module) or b""):
        found.append(origin.decode())
        if _is_package(origin.decode()):  # so a name may be a module
            found += [f"{origin.decode()}.{name}" for name in re.findall(r"\w+", names.decode())]
    return found


@cache
def _is_package(module: str) -> bool:
    return PACKAGE.joinpath(*module.split(".")[1:]).is_dir()
