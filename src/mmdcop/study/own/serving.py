"""The program of a worker: import one function of the user's, and call it on request."""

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

from mmdcop.study.own.generators import Generators
from mmdcop.study.own.messages import Call, Failure, FunctionCall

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
KNOWN_PACKAGES = ("mmdcop", "pyvinecopulib")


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
        self.function = function
        self.generators = Generators()

    def __call__(self, request: FunctionCall) -> Call:
        self.generators.follow(request.rng)
        value = None
        failure = None
        started = time.perf_counter()
        with warnings.catch_warnings(record=True) as caught:
            try:
                value = _plain(self.function(*request.arguments, **request.options))
            except BaseException as error:  # the user's own code may raise anything
                failure = Failure.of(error)
        texts = (f"{each.category.__name__}: {each.message}"[:500] for each in caught)
        return Call(value, failure, tuple(texts), time.perf_counter() - started)


def _plain(value: Any) -> Any:
    """The same in types that the job knows, since it could not unpickle a class of the user's."""
    if value is None or type(value).__module__.partition(".")[0] in KNOWN_PACKAGES:
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set):
        items = [_plain(each) for each in value]
        return tuple(items) if isinstance(value, tuple) else items
    array = np.asarray(value)
    if array.dtype == object:
        try:
            array = array.astype(float)
        except (TypeError, ValueError):
            raise TypeError(f"it must return numbers, text or copulas, not {value!r:.60}") from None
    return array if array.ndim else array.item()
