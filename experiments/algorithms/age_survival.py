"""pymoo's AGE-MOEA2 survival, with a quicker greedy step. The tests hold the two equal."""

import warnings
from contextlib import suppress

import numpy as np
from pymoo.algorithms.moo.age import find_corner_solutions, normalize
from pymoo.algorithms.moo.age2 import AGEMOEA2Survival

from ..common.arrays import Floats, Ints

for _loop in find_corner_solutions, AGEMOEA2Survival.pairwise_distances:
    with suppress(AttributeError, RuntimeError):  # numba is switched off, or can write nowhere
        _loop.enable_caching()  # or each process spends ten seconds compiling pymoo's loops


class AgeSurvival(AGEMOEA2Survival):
    def survival_score(self, front: Floats, ideal_point: Floats) -> tuple[Floats, float, Floats]:
        """The first front's scores, its curvature p, and the scale of each objective."""
        size, m = front.shape
        shifted = front.round(12) - ideal_point
        corners = find_corner_solutions(shifted)
        if size < m or len(set(corners)) < 2:
            return super().survival_score(front, ideal_point)
        scaled, scale = normalize(shifted, corners)
        p = self.compute_geometry(scaled, corners, m)
        lengths = np.linalg.norm(scaled, p, axis=1, keepdims=True)
        distances = np.maximum(self.pairwise_distances(scaled, p), 1e-8)
        return _greedy_scores(distances / np.where(lengths < 1e-8, 1, lengths), corners), p, scale

    @staticmethod
    def pairwise_distances(front: Floats, p: float) -> Floats:
        """pymoo divides by zero when a point of the front lies at the ideal point."""
        try:
            return AGEMOEA2Survival.pairwise_distances(front, p)
        except ZeroDivisionError:
            warnings.warn(
                "its geodesic distance failed in some generation; Euclidean stood in", stacklevel=1
            )
            return np.linalg.norm(front[:, None] - front, axis=2)


def _greedy_scores(distances: Floats, corners: Ints) -> Floats:
    """In turn, take the row whose two nearest taken rows are farthest. That sum is its score.

    The two distances are kept up to date, where pymoo finds them anew. NaN counts as the farthest.
    """
    scores, taken = np.full(len(distances), np.inf), np.zeros(len(distances), bool)
    taken[corners] = True
    nearest, second = np.sort(distances[taken], axis=0)[:2]
    for _ in range(len(taken) - taken.sum()):
        sums = np.where(taken, -np.inf, nearest + second)
        row = sums.argmax()
        scores[row], taken[row] = sums[row], True
        second = np.fmin(second, np.maximum(nearest, distances[row]))
        nearest = np.fmin(nearest, distances[row])
    return scores
