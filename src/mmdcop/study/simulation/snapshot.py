"""A user's code as it was when the config was read.

Jobs import from this copy, and never from the working folder. So a result always comes from the
code that its key and the provenance name, whenever the files are edited.
"""

import ast
import importlib
import json
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple, Self

from mmdcop.study.files import atomic, digest, write_text
from mmdcop.study.simulation.workers import global_seeds

INSTALLED = [Path(sysconfig.get_path(kind)) for kind in ("stdlib", "purelib", "platlib")]
INSTALLED.append(Path(__file__).parents[2])  # mmdcop itself, also in a clone


class Source(NamedTuple):
    module: str
    path: str
    text: bytes

    @property
    def is_installed(self) -> bool:
        path = Path(self.path)
        return "site-packages" in path.parts or any(map(path.is_relative_to, INSTALLED))

    @property
    def relative_path(self) -> str:
        ending = "/__init__.py" if Path(self.path).stem == "__init__" else ".py"
        return self.module.replace(".", "/") + ending


@dataclass(frozen=True, repr=False)
class Snapshot:
    """The module of a function, and the user's own modules that it imports, however indirectly."""

    reference: str  # module:function
    sources: tuple[Source, ...]

    @classmethod
    def of(cls, reference: str) -> "Snapshot":
        if reference in _stored:
            return _stored[reference]
        module, _, name = reference.partition(":")
        if not name:
            raise ValueError("write it as module:function")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        importlib.invalidate_caches()
        cls(reference, _sources(module)).function()  # which may add folders to the path
        return cls(reference, _sources(module))

    @cached_property
    def version(self) -> str:
        return digest([(source.module, source.text) for source in self.sources])

    def __repr__(self) -> str:
        return f"{self.reference} at {self.version}"

    def function(self) -> Callable[..., Any]:
        module, _, name = self.reference.partition(":")
        _finder.serve([source for source in self.sources if not source.is_installed])
        if module not in sys.modules:
            with global_seeds(0):  # the module may draw numbers as it is imported
                try:
                    importlib.import_module(module)
                except SystemExit:
                    raise ValueError(f"{module} calls sys.exit() when it is imported") from None
        return getattr(sys.modules[module], name)

    def keep_in(self, folder: Path) -> dict[str, Any]:
        """Write the copy, and return its entry for the index."""
        for source in self.sources:
            with atomic(folder / self.version / source.relative_path) as scratch:
                scratch.write_bytes(source.text)
        return {"version": self.version, "files": {s.module: s.path for s in self.sources}}

    @classmethod
    def kept_in(cls, folder: Path, reference: str, entry: Mapping[str, Any]) -> Self:
        places = [Source(module, path, b"") for module, path in entry["files"].items()]
        copies = (folder / entry["version"] / place.relative_path for place in places)
        texts = zip(places, map(Path.read_bytes, copies), strict=True)
        return cls(reference, tuple(place._replace(text=text) for place, text in texts))


def keep(snapshots: Sequence[Snapshot], folder: Path) -> None:
    """Each version gets a folder of its own, and `index.json` names those of the latest run."""
    if snapshots or (folder / "index.json").exists():
        index = {snapshot.reference: snapshot.keep_in(folder) for snapshot in snapshots}
        write_text(json.dumps(index, indent=2), folder / "index.json")


def use_kept(folder: Path) -> None:
    """A cluster's job reads the config again, and must take the code that the run began with."""
    if (folder / "index.json").exists():
        index = json.loads((folder / "index.json").read_bytes())
        _stored.update({name: Snapshot.kept_in(folder, name, index[name]) for name in index})


def _sources(root: str) -> tuple[Source, ...]:
    waiting, found = [root], dict[str, Source | None]()
    for module in waiting:
        if module not in found:
            found[module] = source = _read(module)
            if source and source.is_installed and module != root:
                found[module] = None
            elif source and not source.is_installed:
                waiting += _imports(source)
    return tuple(sorted(filter(None, found.values())))


def _read(module: str) -> Source | None:
    """Without importing anything."""
    spec, path = None, sys.path
    for depth, part in enumerate(module.split(".")):
        spec = PathFinder.find_spec(part, path)
        if not (spec or depth):  # an editable install may have a finder of its own
            with suppress(ValueError):
                spec = find_spec(part)
        if not spec:
            return None
        path = [*(spec.submodule_search_locations or ())]
    if (
        spec
        and spec.origin
        and spec.origin.endswith(".py")
        and module not in sys.stdlib_module_names
    ):
        return Source(module, spec.origin, Path(spec.origin).read_bytes())
    return None


def _imports(source: Source) -> Iterator[str]:
    """Every name that may be a module that it needs."""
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


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return compile(_finder.sources[fullname].text, self.path, "exec", dont_inherit=True)


class _Finder(MetaPathFinder):
    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def serve(self, sources: Sequence[Source]) -> None:
        """If any differs from what was imported, all are imported afresh."""
        if any(self.sources.get(source.module) != source for source in sources):
            self.sources |= {source.module: source for source in sources}
            for source in sources:
                sys.modules.pop(source.module, None)
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if not (source := self.sources.get(name)):
            return None
        return spec_from_file_location(name, source.path, loader=_Loader(name, source.path))


_finder, _stored = _Finder(), dict[str, Snapshot]()
