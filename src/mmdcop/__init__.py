"""Robust estimation of copulas by Maximum Mean Discrepancy.

The method is that of Alquier, Chérief-Abdellatif, Derumigny and Fermanian, "Estimation of copulas
via Maximum Mean Discrepancy", JASA, doi:10.1080/01621459.2021.2024836.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import_module("mmdcop._compat")

if TYPE_CHECKING:
    from mmdcop._public import *  # noqa: F403
    from mmdcop._public import __version__ as __version__
else:

    def __getattr__(name: str) -> Any:
        """Load the public names when the first is used, since a job of the study needs none."""
        if name in ("__all__", "__version__") or not name.startswith("_"):
            public = import_module("mmdcop._public")
            names = [*public.__all__, "__all__", "__version__"]
            globals().update({each: getattr(public, each) for each in names})
        if name not in globals():
            raise AttributeError(f"module 'mmdcop' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        __getattr__("__all__")
        return sorted(globals())
