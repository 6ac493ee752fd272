"""Bivariate copula families."""

from mmdcop.copulas.copula import Copula, copula
from mmdcop.copulas.family import Family
from mmdcop.copulas.registry import FAMILIES, get_family

__all__ = ["FAMILIES", "Copula", "Family", "copula", "get_family"]
