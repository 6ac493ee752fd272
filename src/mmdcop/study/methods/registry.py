"""The methods that a config can name, beside those of `mmdcop.fit`."""

from mmdcop.study.methods.elliptical import EllipticalMethod
from mmdcop.study.methods.named import Named
from mmdcop.study.methods.selected import Selected
from mmdcop.study.methods.vine import Vine

NAMED_METHODS: dict[str, type[Named]] = {
    "select": Selected,
    "elliptical": EllipticalMethod,
    "vine": Vine,
}
