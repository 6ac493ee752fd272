"""Figures. They need Matplotlib, which `import mmdcop` does not load."""

from mmdcop.plots.elliptical import plot_elliptical
from mmdcop.plots.fit import plot_fit
from mmdcop.plots.vine import plot_vine

__all__ = ["plot_elliptical", "plot_fit", "plot_vine"]
