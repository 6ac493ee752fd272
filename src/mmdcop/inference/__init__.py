"""Confidence intervals, and the test of fit."""
