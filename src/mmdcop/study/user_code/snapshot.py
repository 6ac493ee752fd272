"""A user's code as it was when the config was read.

Jobs import from this copy, and never from the working folder. So a result always comes from the
code that its key and the provenance name, whenever the files are edited.
"""

import importlib
import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from mmdcop.study.storage.files import atomic, digest
from mmdcop.study.user_code.attachments import Attachment
from mmdcop.study.user_code.importing import ModuleFile, import_from
from mmdcop.study.user_code.sources import find


@dataclass(frozen=True, repr=False)
class Snapshot:
    """The module of a function, and the user's own modules that it imports, however indirectly."""

    reference: str  # module:function
    sources: tuple[ModuleFile, ...]
    packages: tuple[str, ...]  # the installed ones that those import, each with its version
    arguments: tuple[str, ...] = ()  # the names of the function's arguments
    takes_any: bool = False  # whether it has `**keywords`
    files: tuple[Attachment, ...] = ()
    summary: str = field(default="", compare=False)  # the first sentence of its docstring

    @classmethod
    def of(cls, reference: str) -> Self:
        module, _, name = reference.partition(":")
        if not name:
            raise ValueError("write it as module:function")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        importlib.invalidate_caches()
        function = cls(reference, *find(module)).load()  # which may add folders to the path
        try:
            arguments = [*inspect.signature(function).parameters.values()]
        except ValueError:  # it is compiled
            arguments = []
        takes_any = any(each.kind is each.VAR_KEYWORD for each in arguments)
        names = tuple(each.name for each in arguments)
        return cls(reference, *find(module), names, takes_any, summary=_summary(function))

    @cached_property
    def key(self) -> str:
        """The name of this state of the code and its files."""
        texts = [(source.module, source.text) for source in self.sources]
        return digest(texts, self.packages, self.files)

    def __repr__(self) -> str:
        return f"{self.reference} at {self.key}"

    @property
    def path(self) -> str | None:
        """The file that the function's module was read from."""
        module = self.reference.partition(":")[0]
        return next((source.path for source in self.sources if source.module == module), None)

    def load(self) -> Callable[..., Any]:
        module, _, name = self.reference.partition(":")
        return getattr(import_from(self.sources, module), name)

    def keep_in(self, folder: Path) -> None:
        """Write the copy, in a folder named by its key."""
        for source in self.sources:
            _write(source.text, folder / self.key / source.relative_path)
        for file in (file for file in self.files if file.is_inside):
            file.copy_to(folder / self.key, None)

    def moved_to(self, folder: Path, kept: Path | None) -> Self:
        """Fill a folder that stands in for the working one, from the copy if that was `kept`."""
        for file in (file for file in self.files if file.is_inside):
            file.copy_to(folder, kept / self.key if kept else None)
        moved = []
        for source in self.sources:
            path = Path(source.path)
            if path.is_relative_to(Path.cwd()) and not source.is_installed:
                path = folder / path.relative_to(Path.cwd())
                _write(source.text, path)
            moved.append(source._replace(path=str(path)))
        return replace(self, sources=tuple(moved))


def _write(text: bytes, path: Path) -> None:
    if not (path.exists() and path.read_bytes() == text):
        with atomic(path) as scratch:
            scratch.write_bytes(text)


def _summary(function: Callable[..., Any]) -> str:
    docstring = inspect.getdoc(function) if inspect.isroutine(function) else ""
    paragraph = " ".join((docstring or "").split("\n\n")[0].split())
    return re.split(r"(?<=[.!?]) (?=[A-Z])", paragraph)[0]
