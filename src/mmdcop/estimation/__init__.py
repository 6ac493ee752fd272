"""Estimators and their confidence intervals."""
