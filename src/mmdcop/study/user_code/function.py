"""A function of the user's. Every role calls it in this one way: seeded, watched and stored."""

import operator
import os
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager, nullcontext
from contextvars import ContextVar
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from mmdcop.study.storage.files import digest
from mmdcop.study.storage.outcome import Failed, Failure, JobMustStop, Outcome, attempt, report
from mmdcop.study.storage.store import remember
from mmdcop.study.user_code import worker
from mmdcop.study.user_code.generators import restoring_globals, seed_others
from mmdcop.study.user_code.importing import serve_to_children
from mmdcop.study.user_code.options import as_argument
from mmdcop.study.user_code.snapshot import Snapshot
from mmdcop.study.user_code.values import content_of, plain

TRIAL_SAMPLES = 8  # to fail on some samples is allowed; on so many in a row, it is a mistake
LONGEST_WARNING = 500  # characters

Options: TypeAlias = tuple[tuple[str, Any], ...]
Caller: TypeAlias = Callable[[Callable[[], Any]], Any]

_caller: ContextVar[Caller] = ContextVar("caller", default=operator.call)


@dataclass(frozen=True)
class UserFunction:
    """The code of a function, with what the config says about it."""

    code: Snapshot
    options: Options = ()
    version: str | None = None
    timeout: float | None = None  # seconds for one call
    runs_on_copies: bool = True  # of its files; a scenario's function reads them where they lie
    # What a call takes decides no result, so it is in no key.
    seconds: float | None = field(default=None, repr=False, compare=False)  # as the config says
    measured: float = field(default=0.0, repr=False, compare=False)  # as a trial showed

    @cached_property
    def key(self) -> str:
        """The name of the function's stored calls.

        Each has a key of its own, from its arguments.
        """
        return digest(self.code.reference, self.code.key, self.options, self.version)

    @property
    def name(self) -> str:
        return self.code.reference.partition(":")[2]

    def takes(self, name: str, after: int) -> bool:
        """Say whether it has this argument, beyond its first few and its options."""
        return name in self.code.arguments[after:] and name not in dict(self.options)

    def call(
        self,
        *arguments: Any,
        rng: np.random.Generator,
        read: Callable[[Any], Any],
        offers: Mapping[str, Any] | None = None,
        part: str = "",
        is_always_kept: bool = False,
    ) -> Any:
        """Give what `read` makes of the function's answer, or raise `Failed`.

        The function gets `rng` and the other `offers` if it has arguments of those names. A failure
        is blamed on the `part` of the study. A quick call is stored only if it `is_always_kept`.
        """
        offered = {"rng": rng, **(offers or {})}
        keywords = {name: offered[name] for name in offered if self.takes(name, len(arguments))}
        key = digest(self.key, content_of([arguments, keywords, rng]))

        def make() -> Outcome:
            return worker.lost_calls.get(key) or self._run(key, arguments, keywords, rng)

        def read_and_advance(stored: tuple[Any, Any]) -> Any:
            answer, rng.bit_generator.state = stored  # the next part of a mixture draws on from it
            return read(answer)

        outcome = remember(self.key, key, make, read_and_advance, self.timeout, is_always_kept)
        if not outcome.failure:
            report(outcome)
            return outcome.value
        failure = outcome.failure.blamed_on(part)
        report(replace(outcome, failure=failure))
        raise Failed(failure)

    def _run(
        self, key: str, arguments: Any, keywords: dict[str, Any], rng: np.random.Generator
    ) -> Outcome:
        uses_copies = self.runs_on_copies and self.code.files and worker.is_watched()
        folder = worker.folder() / self.code.key if uses_copies else None
        function = _loaded(self.code, folder)
        # The function may change what it is given, but only in a copy.
        arguments, keywords = deepcopy((arguments, keywords), {id(rng): rng})
        options = {name: as_argument(value) for name, value in self.options}
        value = failure = None
        with (
            chdir(folder or os.curdir),  # which also undoes a change of folder by the function
            nullcontext() if worker.is_watched() else restoring_globals(),
            np.errstate(),
            warnings.catch_warnings(record=True) as caught,
            worker.announcing(key, self.code.reference, self.timeout) as board,
        ):
            seed_others(rng)
            started = time.perf_counter()
            try:
                call = partial(function, *arguments, **keywords, **options)
                answer = _caller.get()(call)
                value = plain(answer), rng.bit_generator.state
            except BaseException as error:  # the user's own code may raise anything
                if isinstance(error, KeyboardInterrupt) and not worker.is_watched():
                    raise
                failure = Failure.of(error)
            seconds = time.perf_counter() - started

        for file in self.code.files:
            if not (folder and file.is_inside):
                file.check()
        texts = (f"{each.category.__name__}: {each.message}"[:LONGEST_WARNING] for each in caught)
        return Outcome(value, failure, tuple(texts), seconds, min(seconds, board.timed_seconds))


@contextmanager
def calling_through(caller: Caller) -> Iterator[None]:
    """Let a debugger make every call of a user's function meanwhile."""
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


def until_one_succeeds(step: Callable[[int], Any]) -> Any:
    """Try a step on the seeds 0, 1, …, and give its first value. If all fail, say why."""
    for seed in range(TRIAL_SAMPLES):
        outcome = attempt(partial(step, seed))
        if not outcome.failure:
            return outcome.value
    raise ValueError(outcome.failure and outcome.failure.summary)


@cache
def _loaded(code: Snapshot, folder: Path | None) -> Callable[..., Any]:
    """Import the function. If there is a folder, it stands in for the working one."""
    if folder:
        folder.mkdir(exist_ok=True)
        code = code.moved_to(folder, worker.kept_code())
    if worker.is_watched():
        serve_to_children(code.sources, worker.folder() / "modules")
    try:
        with chdir(folder or os.curdir):
            return code.load()
    except Exception as error:  # the user's own code may raise anything
        raise JobMustStop(f"{code.reference} could not be loaded: {error!r}") from error
