"""Correlation matrices."""

import numpy as np
import scipy

from mmdcop._utils.types import Array

LEAST_EIGENVALUE = 1e-6  # of an estimate; its inverse then keeps ten digits
SINGULAR = 1e-13  # an eigenvalue that is smaller is rounding error
ENTRY_TOLERANCE = 1e-6  # of an entry, which may have been kept in single precision
EXACT_ZERO = 1e-9  # a smaller partial correlation is what inverting leaves of a zero


def checked_correlation(matrix: Array) -> Array:
    """Check a user's matrix, and remove any rounding error in its symmetry and its diagonal."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"a correlation matrix must be square, not of shape {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise ValueError("a correlation matrix must have no missing or infinite entry")
    if (gaps := np.abs(matrix - matrix.T)).max() > ENTRY_TOLERANCE:
        j, k = np.unravel_index(gaps.argmax(), gaps.shape)
        raise ValueError(
            f"a correlation matrix must be symmetric, but has {matrix[j, k]:g} at [{j}, {k}] and "
            f"{matrix[k, j]:g} at [{k}, {j}]"
        )
    if (gaps := np.abs(np.diag(matrix) - 1)).max() > ENTRY_TOLERANCE:
        entry = np.diag(matrix)[gaps.argmax()]
        raise ValueError(
            f"a correlation matrix must have ones on its diagonal, not {entry:g}; "
            "divide a covariance matrix by its standard deviations"
        )
    matrix = normalised(matrix)
    if (least := np.linalg.eigvalsh(matrix)[0]) <= SINGULAR:
        raise ValueError(
            f"the correlation matrix of {len(matrix)} columns is not positive definite: "
            f"its least eigenvalue is {least:.2g}"
        )
    return matrix


def normalised(covariance: Array) -> Array:
    scale = np.sqrt(np.diag(covariance))
    matrix = (covariance + covariance.T) / 2 / np.outer(scale, scale)
    np.fill_diagonal(matrix, 1)
    return matrix


def is_definite(matrix: Array) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] >= LEAST_EIGENVALUE)


def repaired(matrix: Array) -> Array:
    """Find a positive definite correlation matrix near one that was estimated pair by pair.

    A negative eigenvalue shows how large the noise is, so none is left nearer to 0 than it was.
    """
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= LEAST_EIGENVALUE:
        return normalised(matrix)
    floor = max(min(-values[0], 0.5), 2 * LEAST_EIGENVALUE)
    return normalised(vectors * np.maximum(values, floor) @ vectors.T)


def partial_correlations(correlation: Array) -> Array:
    """Give the correlation of each two columns, given all the others.

    Rounding error is taken off the exact zeros.
    """
    partial = 2 * np.eye(len(correlation)) - normalised(np.linalg.inv(correlation))
    return np.where(np.abs(partial) < EXACT_ZERO, 0, partial)


def strongest_tree(correlation: Array) -> Array:
    """List the d − 1 pairs that link all columns most strongly, the strongest first.

    A vine's first tree is chosen likewise.
    """
    tree = scipy.sparse.csgraph.minimum_spanning_tree(np.triu(2 - np.abs(correlation), 1)).tocoo()
    return np.sort(np.column_stack([tree.row, tree.col]), axis=1)[np.argsort(tree.data)]


def from_pairs(values: Array, d: int, diagonal: float = 1.0) -> Array:
    """Build a symmetric matrix from its upper triangle."""
    matrix = np.zeros((d, d))
    matrix[np.triu_indices(d, 1)] = values
    return matrix + matrix.T + diagonal * np.eye(d)
