"""Gaussian and Student copulas in d dimensions. Only the method "mmd" is the paper's."""
