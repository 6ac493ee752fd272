"""Find the user's modules behind a function, and the installed packages that those import."""

import ast
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from mmdcop.study.storage.versions import PACKAGE, version_of_computation
from mmdcop.study.user_code.importing import ModuleFile

INSTALLED = [Path(sysconfig.get_path(kind)) for kind in ("stdlib", "purelib", "platlib")]
INSTALLED.append(PACKAGE)  # mmdcop itself, also in a clone


def find(root: str) -> tuple[tuple[ModuleFile, ...], tuple[str, ...]]:
    """Read the module `root` and the user's modules behind it, and give the others' versions."""
    waiting = [root]
    found = dict[str, ModuleFile | None]()
    for module in waiting:
        if module not in found:
            source = _read(module, is_named=f"{root}.".startswith(f"{module}."))
            if source and (module == root or not source.is_installed):
                waiting += _imports(source)
                found[module] = source
            else:
                found[module] = None
    others = [module for module, source in found.items() if not source or source.is_installed]
    return tuple(sorted(filter(None, found.values()))), tuple(_versions(others))


def unfound(sources: Sequence[ModuleFile]) -> list[str]:
    """Name the modules that code which changes `sys.path` imports, and that are not on it now."""
    own = [source for source in sources if not source.is_installed]
    if not any(b"sys.path" in source.text for source in own):
        return []
    tops = {name.partition(".")[0] for source in own for name in _imports(source)}
    tops -= {*sys.stdlib_module_names, *(source.module.partition(".")[0] for source in own)}
    return sorted(top for top in tops if not (top in sys.modules or find_spec(top)))


def _read(module: str, is_named: bool) -> ModuleFile | None:
    """Read a module from the working folder, or else from Python's path.

    The folder hides an installed module only if the config names it, so that a stray `yaml.py`
    there does no harm.
    """
    top = module.partition(".")[0]
    others = [folder for folder in sys.path if Path(folder).resolve() != Path.cwd()]
    here = _locate(module, [str(Path.cwd()), *others])
    elsewhere = _locate(module, others)
    if here != elsewhere and (top in sys.stdlib_module_names or _is_installed(elsewhere)):
        if not is_named:
            here = elsewhere
        elif top in sys.stdlib_module_names or top in sys.modules:
            raise ValueError(f"{here} has the name of a module that is in use; rename it")
    if top in sys.stdlib_module_names or not (here and here.suffix == ".py"):
        return None
    return ModuleFile(module, str(here), here.read_bytes(), _is_installed(here))


def _locate(module: str, path: Sequence[str]) -> Path | None:
    """Find the file of a module without importing anything."""
    spec = None
    for depth, part in enumerate(module.split(".")):
        spec = PathFinder.find_spec(part, path)
        if not (spec or depth):  # an editable install may have a finder of its own
            with suppress(ValueError):
                spec = find_spec(part)
        if not spec:
            return None
        path = [*(spec.submodule_search_locations or ())]
    return Path(spec.origin).absolute() if spec and spec.origin and spec.has_location else None


def _is_installed(path: Path | None) -> bool:
    if path is None:
        return False
    return "site-packages" in path.parts or any(map(path.is_relative_to, INSTALLED))


def _imports(source: ModuleFile) -> Iterator[str]:
    """List every name that may be a module that this one needs."""
    package = source.relative_path.split("/")[:-1]
    names = [source.module]
    for node in ast.walk(ast.parse(source.text, source.path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            names += [".".join(filter(None, [*base, node.module, a.name])) for a in node.names]
    if b"import_module" in source.text or b"__import__" in source.text:  # any neighbour, then
        names += [".".join([*package, p.stem]) for p in Path(source.path).parent.glob("*.py")]
    for parts in (name.split(".") for name in names):
        yield from (".".join(parts[: k + 1]) for k in range(len(parts)))


def _versions(modules: Sequence[str]) -> Iterator[str]:
    tops = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names
    if "mmdcop" in tops:
        ours = [module for module in modules if module.partition(".")[0] == "mmdcop"]
        yield f"mmdcop {version_of_computation(*ours)}"
    for top in sorted(tops - {"mmdcop"}):
        if _is_installed(_locate(top, sys.path)):
            yield from _distributions(top)


@cache
def _distributions(top: str) -> list[str]:
    try:
        return [f"{top} {metadata.version(top)}"]
    except metadata.PackageNotFoundError:  # as for sklearn; looking it up is slow
        names = metadata.packages_distributions().get(top, [])
        return [f"{name} {metadata.version(name)}" for name in sorted(names)]
