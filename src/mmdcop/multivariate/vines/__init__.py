"""Robust vines. pyvinecopulib does the structure, the density and the sampling.

We supply the pairs, the choice of their families, and the outliers. None of this is in the paper.
"""
