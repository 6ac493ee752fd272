"""Bivariate copula families."""

from mmdcop.copulas.copula import Copula, copula
from mmdcop.copulas.family import Family
from mmdcop.copulas.registry import FAMILIES, INDEPENDENCE, get_family

__all__ = ["FAMILIES", "INDEPENDENCE", "Copula", "Family", "copula", "get_family"]
