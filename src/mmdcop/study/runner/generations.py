"""Make forced jobs call everything again, without deleting a stored call.

Each experiment uses the stored calls of one generation alone. Forcing any of its jobs gives it a
new one, before any job starts. So its table never mixes answers from before and after, even if the
forced run was a small pilot or was killed. Other experiments keep the generation that they have.
"""

import json
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mmdcop.study.storage.files import write_text
from mmdcop.study.storage.store import Store


class Generations:
    """The generation of each experiment that has run in a folder of results."""

    def __init__(self, results: Path) -> None:
        self._path = Store.within(results / "fits").folder / "generations.json"
        self._known: dict[str, int] = {}
        with suppress(OSError, ValueError):
            self._known = json.loads(self._path.read_bytes())

    def of(self, experiment: str) -> int:
        """Give its generation. A new or renamed experiment takes the latest."""
        return self._known.get(experiment, max(self._known.values(), default=0))

    def begin(self, running: Iterable[str], forced: Iterable[str]) -> None:
        """Write down the generation of each experiment, with a new one for each that is forced."""
        latest = max(self._known.values(), default=0)
        new = max(latest + 1, time.time_ns() // 10**6)  # by the clock, so that none ever returns
        known = self._known | {name: self.of(name) for name in running} | dict.fromkeys(forced, new)
        if known != self._known:
            write_text(json.dumps(known, indent=1), self._path)
        self._known = known
