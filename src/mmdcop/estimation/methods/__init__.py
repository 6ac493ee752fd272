"""The methods of estimation, by name."""

from mmdcop.estimation.methods.classical import Cml, InverseTau
from mmdcop.estimation.methods.method import Method
from mmdcop.estimation.methods.mmd import Mmd
from mmdcop.estimation.methods.reweighted import Reweighted

METHODS: dict[str, Method] = {
    method.name: method for method in (Mmd(), Cml(), InverseTau(), Reweighted())
}

__all__ = ["METHODS", "Method"]
