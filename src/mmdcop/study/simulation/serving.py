"""The program of a worker: import one function of the user's, and call it on request."""

import inspect
import os
import pickle
import socket
import subprocess
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from mmdcop.study.simulation.generators import Generators
from mmdcop.study.simulation.messages import Call, Failure, Request

# Its arguments are the number of a socket, and then the job's `sys.path`. That goes last, since
# Snakemake puts a folder first whose `random.py`, say, would hide Python's own.
SETUP = f"""
import sys
channel, *folders = sys.argv[1:]
sys.path += [folder for folder in folders if folder not in sys.path]
del sys.argv[1:]
from {__name__} import serve
serve(int(channel))
"""
# Our input closes when the job ends, however it ends. The shell then kills our whole group. A
# thread could not, while compiled code holds the interpreter.
WATCHDOG = ["sh", "-c", "read line; kill -s KILL 0"]


def serve(descriptor: int) -> None:
    os.set_inheritable(descriptor, False)
    watchdog = subprocess.Popen(WATCHDOG)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    channel = socket.socket(fileno=descriptor)
    requests = channel.makefile("rb")

    def answer(call: Call) -> None:
        channel.sendall(pickle.dumps(call))

    with suppress(EOFError, OSError):
        try:
            function = pickle.load(requests).function()
        except BaseException as error:  # the user's own code may raise anything
            answer(Call(failure=Failure.of(error)))
        else:
            caller = Caller(function)
            answer(Call())
            while True:
                answer(caller(pickle.load(requests)))
    watchdog.wait()


class Caller:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.generators = function, Generators()
        try:
            self.takes_rng = "rng" in inspect.signature(function).parameters
        except (TypeError, ValueError):  # compiled, or no function at all, which the call will say
            self.takes_rng = False

    def __call__(self, request: Request) -> Call:
        options = request.options | ({"rng": request.rng} if self.takes_rng else {})
        self.generators.follow(request.rng)
        value, failure, started = None, None, time.perf_counter()
        with warnings.catch_warnings(record=True) as caught:
            try:
                value = _numbers(self.function(*request.arguments, **options))
            except BaseException as error:  # the user's own code may raise anything
                failure = Failure.of(error)
        texts = (f"{each.category.__name__}: {each.message}"[:500] for each in caught)
        return Call(value, failure, tuple(texts), time.perf_counter() - started)


def _numbers(result: Any) -> dict[str, float]:
    """Plain numbers, since the job could not unpickle a class of the user's."""
    named = dict(result) if isinstance(result, Mapping) else {"tau": result}
    if any(value is None or np.size(value) != 1 for value in named.values()):
        raise TypeError(f"it must return τ, or a dict of parameters, not {result!r:.60}")
    return {str(name): float(np.ravel(value)[0]) for name, value in named.items()}
