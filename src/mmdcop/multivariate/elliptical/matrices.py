"""Correlation matrices."""

import numpy as np

from mmdcop._utils.types import Array

LEAST_EIGENVALUE = 1e-6


def normalised(covariance: Array) -> Array:
    scale = np.sqrt(np.diag(covariance))
    matrix = (covariance + covariance.T) / 2 / np.outer(scale, scale)
    np.fill_diagonal(matrix, 1)
    return matrix


def repaired(matrix: Array) -> Array:
    """A positive definite correlation matrix near one that was estimated pair by pair.

    A negative eigenvalue shows how large the noise is, so none is left nearer to 0 than it was.
    """
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= LEAST_EIGENVALUE:
        return normalised(matrix)
    floor = max(min(-values[0], 0.5), 2 * LEAST_EIGENVALUE)
    return normalised(vectors * np.maximum(values, floor) @ vectors.T)


def partial_correlations(correlation: Array) -> Array:
    """Of each two columns given all the others. Rounding error is taken off the exact zeros."""
    partial = 2 * np.eye(len(correlation)) - normalised(np.linalg.inv(correlation))
    return np.where(np.abs(partial) < 1e-9, 0, partial)


def from_pairs(values: Array, d: int, diagonal: float = 1.0) -> Array:
    """A symmetric matrix, from its upper triangle."""
    matrix = np.zeros((d, d))
    matrix[np.triu_indices(d, 1)] = values
    return matrix + matrix.T + diagonal * np.eye(d)
