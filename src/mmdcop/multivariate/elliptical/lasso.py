"""The graphical lasso, with its penalty on the partial correlations, and the choice of its λ."""

import numpy as np

from mmdcop._utils.numerics import ROUNDING
from mmdcop._utils.progress import counted
from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.matrices import normalised

MAX_STEPS = 500  # it bounds the time; each fit starts from the last, and needs far fewer
TOLERANCE = 1e-4  # on the scale of a correlation, and so far within its standard error
FOLDS = 5  # the usual number
PENALTIES = np.geomspace(6, 0.1, 15)  # times √(ln d / n), about the largest error of a correlation
# ADMM is quickest when its two residuals are alike. Where one is so many times the other, the
# stiffness is changed by this factor.
IMBALANCE = 5
STIFFENING = 1.5
SAME_LOSS = 1e-6  # held-out losses that differ by less are level


def usual_penalty(n: int, d: int) -> float:
    return float(np.sqrt(np.log(d) / n))


class Lasso:
    """The lasso minimises tr(SP) − ln det P + λ·Σ|Pⱼₖ|/√(QⱼⱼQₖₖ).

    Each call starts from the last solution.

    With Q = P the terms would be the partial correlations themselves. But those are bounded, so
    for a singular S there would be no minimum. Q is therefore a first solution, with equal weights.
    """

    def __init__(self, d: int) -> None:
        self.first = _Admm(d)
        self.second = _Admm(d)

    def __call__(self, matrix: Array, penalty: float) -> Array:
        """Give the correlation matrix of the solution, for the sample's correlation matrix S."""
        penalties = penalty * (1 - np.eye(len(matrix)))
        diagonal = np.diag(self.first.solve(matrix, penalties))
        precision = self.second.solve(matrix, penalties / np.sqrt(np.outer(diagonal, diagonal)))
        return normalised(np.linalg.inv(precision))


class _Admm:
    """The alternating direction method of multipliers, for a lasso with given penalties."""

    def __init__(self, d: int) -> None:
        self.sparse = np.eye(d)
        self.dual = np.zeros((d, d))
        self.stiffness = 0.5

    def solve(self, matrix: Array, penalties: Array) -> Array:
        for _ in range(MAX_STEPS):
            rho = self.stiffness
            before = self.sparse
            values, vectors = np.linalg.eigh(rho * before - self.dual - matrix)
            dense = vectors * ((values + np.sqrt(values**2 + 4 * rho)) / (2 * rho)) @ vectors.T
            target = dense + self.dual / rho
            self.sparse = target - np.clip(target, -penalties / rho, penalties / rho)
            self.dual = self.dual + rho * (dense - self.sparse)
            scale = np.sqrt(np.outer(np.diag(dense), np.diag(dense)))
            gap, move = (np.abs((each - self.sparse) / scale).max() for each in (dense, before))
            if max(gap, move) < TOLERANCE:
                break
            if gap > IMBALANCE * move:
                self.stiffness *= STIFFENING
            elif move > IMBALANCE * gap:
                self.stiffness *= 1 / STIFFENING
        return self.sparse if np.linalg.eigvalsh(self.sparse)[0] > 0 else dense


def cross_validated_penalty(filled: Array, uncertainty: Array) -> float:
    """Find the λ under which held-out rows are most likely. The arguments are as in `Expected`."""
    n, d = filled.shape
    fold = np.random.default_rng(0).permutation(n)[np.lexsort(filled.T).argsort()] % FOLDS

    def scatter(rows: Array) -> Array:
        return filled[rows].T @ filled[rows] / rows.sum() + uncertainty / n + ROUNDING * np.eye(d)

    splits = [(Lasso(d), normalised(scatter(fold != k)), scatter(fold == k)) for k in range(FOLDS)]
    losses: list[float] = []
    for penalty in counted([*PENALTIES * usual_penalty(n, d)], "Penalty"):
        fits = ((lasso(training, penalty), held_out) for lasso, training, held_out in splits)
        losses.append(sum(np.linalg.slogdet(r)[1] + np.sum(np.linalg.inv(r) * s) for r, s in fits))
        # The loss is level while the penalty removes everything, and the search must go past that.
        if min(losses[-2:]) > min(losses) + SAME_LOSS:
            break
    # The final fit has more rows than a fold's, and so less noise.
    return PENALTIES[np.argmin(losses)] * usual_penalty(n, d) * np.sqrt(1 - 1 / FOLDS)
