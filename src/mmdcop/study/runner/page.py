"""Keep the page of results from outliving what it shows.

The rules of release 0.5 write the page as a draft, and move it into place once the figures exist.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from mmdcop.study.storage.files import fingerprint


class Page:
    def __init__(self, results: Path) -> None:
        self.path = results / "index.html"
        self.report = results / "report.tex"
        self.draft = results / "keys" / "page.html"

    @property
    def is_as_drafted(self) -> bool:
        return fingerprint(self.path) == fingerprint(self.draft)

    def withdraw(self) -> None:
        """Remove it and the report when a run starts, since that run may not remake them."""
        for path in (self.path, self.report):
            path.unlink(missing_ok=True)

    def date_after(self, folders: Iterable[Path]) -> None:
        """Date the page after the files of these folders, as it was before any copying."""
        files = [self.draft, *(path for folder in folders for path in folder.glob("*"))]
        latest = max((path.stat().st_mtime_ns for path in files if path.exists()), default=0)
        if self.path.exists() and self.path.stat().st_mtime_ns < latest:
            os.utime(self.path)
