"""All that exists only for an old release. Nothing else in the package depends on it.

Pickles, and the folders that `mmdcop init` wrote, name modules that have since moved. A finder
makes those modules on demand, from the places where their names now live.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from mmdcop.copulas import Family

_PICKLES = "_compat.pickles"
_WORKFLOW = "_compat.workflow"
_TABLES = "_compat.tables"
_FIGURES = "_compat.figures"

# By old module, those in which its names are looked for, in turn. A package has none of its own.
MOVED: dict[str, tuple[str, ...]] = {
    "estimation": (),
    "estimation.batch": (_PICKLES,),
    "estimation.criterion": ("bivariate.criterion",),
    "estimation.data": (_PICKLES,),
    "estimation.estimator": (_PICKLES,),
    "estimation.fit": (_PICKLES,),
    "estimation.goodness": ("inference.goodness",),
    "estimation.intervals": ("inference.uncertainty",),
    "estimation.result": (_PICKLES,),
    "estimation.screening": (_PICKLES,),
    "estimation.selection": ("bivariate.selection",),
    "kernels": ("mmd.kernels",),
    "ranks": (_PICKLES,),
    "vines": (),
    "vines.result": (_PICKLES, "multivariate.vines.result"),
    **{
        f"plots.{name}": (_FIGURES,)
        for name in ("study", "compact", "gallery", "labels", "surfaces")
    },
    **{f"study.analysis.{name}": (_TABLES,) for name in ("estimates", "selection", "tables")},
    "study.analysis.claims.report": (_TABLES, "study.analysis.claims.judging"),
    "study.config.planning": ("study.fitting.plan", _WORKFLOW),
    "study.files": ("study.storage.files", "study.workflow"),
    "study.provenance": ("study.storage.provenance",),
    "study.running": (_WORKFLOW,),
    "study.running.jobs": (_WORKFLOW,),
}
RENAMED_METHODS = {"params": "params_at", "x_from_tau": "coordinates_from_tau"}  # of a family


class _Finder(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return (
            ModuleSpec(name, self, is_package=True)
            if package == "mmdcop" and old in MOVED
            else None
        )

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(MOVED[module.__name__.partition(".")[2]]):
            names = vars(import_module(f"mmdcop.{home}"))
            vars(module).update({name: names[name] for name in names if not name.startswith("_")})


def _with_old_methods(kind: type[Family]) -> None:
    """Let programs for release 0.1 call the old names of methods, or define them in a subclass."""
    for old, new in RENAMED_METHODS.items():
        if old in vars(kind):
            setattr(kind, new, vars(kind)[old])
        setattr(kind, old, getattr(kind, new))
    for subclass in kind.__subclasses__():
        _with_old_methods(subclass)


sys.meta_path.append(_Finder())
for _kind in Family.__subclasses__():
    _with_old_methods(_kind)
Family.__init_subclass__ = classmethod(_with_old_methods)  # type: ignore[assignment, method-assign]
