"""Import a package that comes only with an extra."""

from importlib import import_module
from typing import Any


class MissingExtra(ImportError):
    """An optional package is missing, and the message names the extra to install."""


def require(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise MissingExtra(
            f"this needs {package}: install mmdcop with its [{extra}] extra, "
            f'as in pip install ".[{extra}]"'
        ) from None
