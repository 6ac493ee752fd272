"""The likelihood of data with ties: a tied value counts as its interval of ranks.

A row that is tied in one column contributes the conditional probability of that interval, and a
row that is tied in both, the probability of its rectangle.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import logsumexp

from mmdcop._utils.blocks import mean_by_sample
from mmdcop._utils.types import Array, Values
from mmdcop.copulas import Family
from mmdcop.copulas.special import tanh_sinh_rule
from mmdcop.data.ranks import Samples
from mmdcop.data.ties import rank_intervals

LEAST_PROBABILITY = 1e-7  # below it, a difference of cdfs is too much rounding error

KINDS = ((False, False), (False, True), (True, False), (True, True))  # is u tied, and is v
NODES, WEIGHTS = tanh_sinh_rule(25, 2.4)  # an unlikely box has its mass at its ends
FILLER = (0.4, 0.6, 0.4, 0.6, 0)  # a harmless box of no weight, to fill up a shorter sample


def boxes_log_likelihood(family: Family, boxes: Sequence[Array], n: int) -> Callable[..., Array]:
    """Make a function like that of `Family.log_likelihood`, for boxes.

    A sample is rows of (u_low, u_high, v_low, v_high, weight).
    """
    parts = []
    for tied in KINDS:
        of_this_kind = [rows[_is_of_kind(rows, tied)] for rows in boxes]
        if width := max(map(len, of_this_kind)):
            padded = np.tile(FILLER, (len(boxes), width, 1))
            for target, rows in zip(padded, of_this_kind, strict=True):
                target[: len(rows)] = rows
            *ends, weights = np.ascontiguousarray(padded.transpose(2, 0, 1))
            term = partial(log_mean_density, family, tied)
            parts.append(mean_by_sample(term, ends, weights * width / n))
    return lambda rows, *params: np.sum([part(rows, *params) for part in parts], axis=0)


def log_density_of_each(family: Family, boxes: Array, params: Sequence[Values]) -> Array:
    """Give the log of the mean density over each box of one sample, under one member."""
    values = np.empty(len(boxes))
    for tied in KINDS:
        if (rows := _is_of_kind(boxes, tied)).any():
            ends = boxes[rows, :-1].T
            values[rows] = log_mean_density(family, tied, *ends, *map(np.atleast_1d, params))
    return values


def log_mean_density(family: Family, tied: tuple[bool, bool], *ends_and_params: Array) -> Array:
    """Give the log of the mean density over boxes (u_low, u_high, v_low, v_high).

    A side that is not tied is its low end.
    """
    u_low, u_high, v_low, v_high, *params = ends_and_params
    if not any(tied):
        return family.logpdf(u_low, v_low, *params)
    if not tied[1]:
        mirror, mirrored = family.transposed(*params)
        return log_mean_density(mirror, tied[::-1], v_low, v_high, u_low, u_high, *mirrored)

    v_ends = np.array([v_low, v_high])
    size = v_high - v_low
    if tied[0]:
        corners = family.cdf(np.array([u_low, u_high])[:, None], v_ends, *params)
        below, above = corners[1] - corners[0]
        size = size * (u_high - u_low)
    else:
        below, above = family.conditional_cdf(u_low, v_ends, *params)
    result = np.log(np.maximum(above - below, LEAST_PROBABILITY) / size)

    # CML owes its fragility to these rows, so they are integrated, and not cut off.
    if (unlikely := above - below < LEAST_PROBABILITY).any():
        u_low, u_high, v_low, v_high, *params = (
            np.broadcast_to(values, result.shape)[unlikely][:, None, None]
            for values in ends_and_params
        )
        u = u_low + (u_high - u_low) * NODES[:, None] if tied[0] else u_low
        density = family.logpdf(u, v_low + (v_high - v_low) * NODES, *params)
        weights = np.outer(WEIGHTS if tied[0] else 1, WEIGHTS)
        result[unlikely] = logsumexp(density, axis=(1, 2), b=weights)
    return result


def distinct_boxes(u: Array, v: Array, weights: Array) -> Array:
    """List the distinct boxes of one sample."""
    row, *u_ends = rank_intervals(u, weights)
    column, *v_ends = rank_intervals(v, weights)
    pairs, box = np.unique(row * len(u) + column, return_inverse=True)
    row, column = np.divmod(pairs, len(u))
    ends = [end[row] for end in u_ends] + [end[column] for end in v_ends]
    boxes = np.column_stack([*ends, np.bincount(box, weights)])
    return boxes[boxes[:, -1] > 0]


def boxes_of(sample: Samples) -> Array:
    """List the boxes of the first sample, which are points unless its ties count as intervals."""
    u, v, weights = sample.u[0], sample.v[0], sample.weights[0]
    return (
        distinct_boxes(u, v, weights) if sample.is_tied else np.column_stack([u, u, v, v, weights])
    )


def _is_of_kind(boxes: Array, tied: tuple[bool, bool]) -> Array:
    return ((boxes[:, [1, 3]] > boxes[:, [0, 2]]) == tied).all(axis=1)
