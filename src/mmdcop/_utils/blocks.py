"""Work through large arrays a piece at a time."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from mmdcop._utils.types import Array

CACHED_POINTS = 2**14  # arrays of this size stay in the processor's cache
LONE_THREAD = 2**18  # multiplications; OpenBLAS keeps a product of this size on one thread
LARGEST_KEPT = 2**21  # numbers; glibc never keeps a block of over 32 MB


@cache
def keep_freed_memory() -> None:
    """Stop glibc from handing each freed block back to the system, only to ask for it again.

    It keeps blocks up to the largest that it has seen freed. This saves up to a fifth of a fit.
    """
    np.empty(LARGEST_KEPT)


def row_blocks(rows: int, n: int, points: int = CACHED_POINTS) -> list[slice]:
    """Cut rows of n points into blocks of about `points` points."""
    size = max(1, points // n)
    return [slice(start, min(start + size, rows)) for start in range(0, rows, size)]


def one_row_if_alike(rows: Array) -> Array:
    """Keep one row if all rows are the same.

    With no ties, all samples have the same sorted u, and work on it need not be repeated.
    """
    return rows[:1] if (rows == rows[0]).all() else rows


def small_product(left: Array, right: Array) -> Array:
    """Compute left @ right, in pieces too small for BLAS to share among threads.

    Threads gain nothing on products like ours, and each waits for the others, so that a fit
    takes several times longer when a core is busy.
    """
    product = np.empty((len(left), right.shape[1]), dtype=np.result_type(left, right))
    for rows in row_blocks(len(left), right.size, LONE_THREAD):
        np.matmul(left[rows], right, out=product[rows])
    return product


def mean_by_sample(
    term: Callable[..., Array], columns: Sequence[Array], weights: Array
) -> Callable[..., Array]:
    """Make a function (rows, *params) that gives each sample's weighted mean of the term.

    Each parameter has a leading axis for the rows, then one axis per parameter.
    """

    def evaluate(rows: Array, *params: Array) -> Array:
        shape = (len(rows), *np.broadcast_shapes(*(p.shape[1:] for p in params)))
        params = tuple(np.broadcast_to(p, (len(rows), *p.shape[1:])) for p in params)
        sums = np.zeros(shape)
        n = weights.shape[1]
        members = math.prod(shape[1:])
        for points in row_blocks(n, members):
            for block in row_blocks(len(rows), (points.stop - points.start) * members):
                index = (rows[block], *[None] * len(params), points)
                terms = term(*(c[index] for c in columns), *(p[block, ..., None] for p in params))
                sums[block] += (terms * weights[index]).sum(axis=-1)
        return sums / n

    return evaluate
