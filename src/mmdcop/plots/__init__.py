"""Figures. They need Matplotlib, which `import mmdcop` does not load."""

from mmdcop.plots.fit import plot_fit

__all__ = ["plot_fit"]
