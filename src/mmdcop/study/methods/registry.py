"""The methods that a config can name, beside those of `mmdcop.fit`."""

from mmdcop.study.methods.elliptical import EllipticalMethod
from mmdcop.study.methods.library_method import LibraryMethod
from mmdcop.study.methods.select import SelectMethod
from mmdcop.study.methods.vine import VineMethod

LIBRARY_METHODS: dict[str, type[LibraryMethod]] = {
    "select": SelectMethod,
    "elliptical": EllipticalMethod,
    "vine": VineMethod,
}
