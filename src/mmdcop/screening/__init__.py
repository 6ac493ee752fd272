"""Which rows are set aside, and why. None of this is in the paper.

Detectors that need no model read the values first (`inspection`). Then a robust pilot gives each
row or cell a p-value, and one loop refits it until the verdicts are stable (`rounds`).
"""
