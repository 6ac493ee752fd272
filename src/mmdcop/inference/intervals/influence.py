"""The normal limit of the classical estimators, from the influence of each row.

It needs no refit, and so stands in for the bootstrap where a fit is slow.
"""

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.estimators.cml import Cml
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.inverse_tau import InverseTau
from mmdcop.inference.intervals.method import IntervalMethod, Spread
from mmdcop.likelihood.boxes import boxes_of
from mmdcop.likelihood.influence import score_influence
from mmdcop.likelihood.maximum import maximise_likelihood

COST_IN_FITS = 5  # roughly; it serves only to plan the jobs of a study


class Influence(IntervalMethod):
    assumes_normal_limit = True

    def spread(self) -> Spread:
        kept, *others = self.may_be_clean
        errors = self._errors(kept)
        refits = [maximise_likelihood(each, self.family, start=self.at[None]) for each in others]
        centres = self.quantities(np.vstack([self.at, *refits]))
        reach = -ndtri(self.tail) * errors
        ends = np.array([np.nanmin(centres, axis=0) - reach, np.nanmax(centres, axis=0) + reach])
        return Spread(ends, errors[0])

    def _errors(self, sample: Samples) -> Array:
        """Give the standard error of each quantity."""
        boxes = boxes_of(sample)
        influence, slopes = score_influence(boxes, self.family, self.at)
        curvatures, directions = np.linalg.eigh((slopes + slopes.T) / 2)
        # On a boundary the likelihood need not be concave.
        information = directions * np.maximum(np.abs(curvatures), NEAR_ZERO) @ directions.T
        if isinstance(self.estimator, InverseTau):  # Kendall's τ takes the place of the first score
            influence[:, 0] = _influence_on_kendall(boxes)
            information[0] = np.eye(len(self.at))[0]
        moves = np.linalg.solve(information, influence.T).T @ self.slopes()
        return np.sqrt(boxes[:, -1] @ moves**2) / sample.n

    @classmethod
    def obstacle(cls, estimator: Estimator) -> str | None:
        if isinstance(estimator, Cml | InverseTau) and estimator.family.has_density:
            return None
        return (
            "the interval 'influence' is for cml, reweighted and itau, in a family with a density"
        )

    @classmethod
    def refits(cls, n_resamples: int) -> int:
        return COST_IN_FITS


def _influence_on_kendall(boxes: Array) -> Array:
    """Give each box's influence on τ-b, which is a ratio of means over pairs of rows."""
    u, v = boxes[:, 0], boxes[:, 2]
    shares = boxes[:, -1] / boxes[:, -1].sum()
    means = np.empty((3, len(boxes)))
    for rows in row_blocks(len(boxes), len(boxes)):
        in_u, in_v = np.sign(u[rows, None] - u), np.sign(v[rows, None] - v)
        means[:, rows] = np.array([in_u * in_v, in_u**2, in_v**2]) @ shares
    concordance, *untied = means
    untied_u, untied_v = (each / (shares @ each) for each in untied)
    scale = np.sqrt(np.prod(means[1:] @ shares))
    return (2 * concordance - shares @ concordance * (untied_u + untied_v)) / scale
