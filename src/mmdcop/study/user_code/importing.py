"""Import modules from text that was read earlier, and not from their files."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from mmdcop.study.storage.files import write_text
from mmdcop.study.user_code.generators import noting_generators, restoring_globals, seed_globals


class ModuleFile(NamedTuple):
    module: str
    path: str
    text: bytes
    is_installed: bool  # such a module is imported as usual

    @property
    def relative_path(self) -> str:
        ending = "/__init__.py" if Path(self.path).stem == "__init__" else ".py"
        return self.module.replace(".", "/") + ending


def import_from(sources: Sequence[ModuleFile], module: str) -> ModuleType:
    _finder.serve([source for source in sources if not source.is_installed])
    if module not in sys.modules:
        with noting_generators(), restoring_globals():
            seed_globals(0)  # the module may draw numbers as it is imported
            try:
                importlib.import_module(module)
            except SystemExit:
                raise ValueError(f"{module} calls sys.exit() when it is imported") from None
    return sys.modules[module]


def serve_to_children(sources: Sequence[ModuleFile], folder: Path) -> None:
    """Let the processes that a function starts, as by joblib, import the same text.

    They take over `sys.path`, and not our finder. So each module gets a stand-in on that path,
    which runs the text as if it lay in its own file.
    """
    for source in (each for each in sources if not each.is_installed):
        lines = [f"__file__ = {source.path!r}"]
        if Path(source.path).stem == "__init__":
            lines.append(f"__path__.append({str(Path(source.path).parent)!r})")
        lines.append(f"exec(compile({source.text!r}, __file__, 'exec'))")
        write_text("\n".join(lines), folder / source.relative_path)
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return compile(_finder.sources[fullname].text, self.path, "exec", dont_inherit=True)


class _Finder(MetaPathFinder):
    def __init__(self) -> None:
        self.sources: dict[str, ModuleFile] = {}

    def serve(self, sources: Sequence[ModuleFile]) -> None:
        """Serve these sources to `import`, all afresh if any differs from what was imported."""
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


_finder = _Finder()
