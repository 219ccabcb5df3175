"""A small Gaussian process that is cheap to fit again when a few points have changed.

The formulas are those of Rasmussen and Williams (2006), chapters 2 and 5. scikit-learn's takes
memory and time for n * n * d derivatives; here the gradient is one product of matrices.
"""

from dataclasses import dataclass

import numpy as np

from ..._inputs import Floats, Ints
from ..._stored import part

SPREAD, TAIL = 0.5, 4
"""The scale and the degrees of freedom of the prior on the log length scales."""
_LEAST, _MOST = -14.0, 6.0
_FIRST_STEPS = 15


@part
@dataclass
class GaussianProcess:
    """Regression with three parts: a Matern 5/2 kernel, a parabola for each column, and noise.

    The kernel has a length scale for each group of columns. It follows the genes that matter most,
    and the parabolas catch the small effects of the others, which would else drift.
    """

    logs: Floats | None = None
    """The logarithms of the length scales, and last of the parabolas' and the noise's variances."""

    def fit(self, x: Floats, y: Floats, groups: Ints, steps: int) -> "Posterior":
        """Improve the parameters by `steps` steps from their last values, and condition on x and y.

        The columns of `x` should lie from 0 to 1. `groups` numbers them from 0.
        """
        sizes = np.bincount(groups)
        if self.logs is None or len(self.logs) != len(sizes) + 2:
            self.logs = np.append(np.log(sizes * len(sizes)) / 2, [-1.0, -5.0])
            steps = max(steps, _FIRST_STEPS)
        # Far from all data, the worst is expected (De Ath, Fieldsend and Everson, 2020).
        mean, unit = y.max(), y.std() or 1.0
        targets, terms = (y - mean) / unit, parabolas(x)
        trend = terms @ terms.T
        # Rprop (Riedmiller and Braun, 1993) follows only the signs, so it needs no line search.
        strides, last = np.full(len(self.logs), 0.25), np.zeros(len(self.logs))
        for _ in range(steps if targets.any() else 0):
            gradient = likelihood_gradient(x, targets, groups, trend, self.logs)
            gradient[:-2] += _prior_gradient(self.logs[:-2] - np.log(sizes) / 2)
            signs = np.sign(gradient)
            strides *= np.where(signs * last < 0, 0.5, 1.2)
            self.logs, last = (self.logs + signs * strides).clip(_LEAST, _MOST), signs
            self.logs[:-2] = self.logs[:-2].clip(min=-4)
        scales, (share, noise) = np.exp(-self.logs[groups]), np.exp(self.logs[-2:])
        points = x * scales
        covariance = _matern(points, points)[0] + share * trend + noise * np.eye(len(x))
        weights = unit * np.linalg.solve(covariance, targets)
        return Posterior(points, scales, weights, share * weights @ terms, mean)


@dataclass(frozen=True)
class Posterior:
    points: Floats
    scales: Floats
    weights: Floats
    coefficients: Floats
    mean: float

    def predict(self, x: Floats) -> Floats:
        near = _matern(x * self.scales, self.points)[0] @ self.weights
        return self.mean + near + parabolas(x) @ self.coefficients


def parabolas(x: Floats) -> Floats:
    """The first two Legendre polynomials of each column."""
    centred = 2 * x - 1
    return np.hstack([centred, 1.5 * centred**2 - 0.5]) / np.sqrt(x.shape[1])


def likelihood_gradient(x: Floats, y: Floats, groups: Ints, trend: Floats, logs: Floats) -> Floats:
    """The gradient of the log marginal likelihood by `logs`, at the best overall variance."""
    points, (share, noise) = x * np.exp(-logs[groups]), np.exp(logs[-2:])
    correlation, distance, decay = _matern(points, points)
    inverse = np.linalg.inv(correlation + share * trend + noise * np.eye(len(x)))
    weights = inverse @ y
    pull = np.outer(weights, weights * (len(y) / (y @ weights))) - inverse  # equation 5.9
    by_variances = [share * np.vdot(pull, trend) / 2, noise * pull.trace() / 2]
    # By a log length scale, the kernel's derivative is this slope times the squared difference.
    pull *= 5 / 3 * (1 + distance) * decay
    by_column = pull.sum(axis=1) @ points**2 - (points * (pull @ points)).sum(axis=0)
    return np.append(np.bincount(groups, by_column), by_variances)


def _prior_gradient(lengths: Floats) -> Floats:
    """Student's t holds the log length scales together, but lets a few that matter go."""
    apart = lengths - np.median(lengths)
    gradient = -(TAIL + 1) * apart / (TAIL * SPREAD**2 + apart**2)
    return gradient - gradient.mean()


def _matern(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """The kernel between the rows, their distances times sqrt(5), and exp of minus those."""
    squares = -10 * (a @ b.T)
    squares += 5 * np.einsum("ij,ij->i", a, a)[:, None]
    squares += 5 * np.einsum("ij,ij->i", b, b)
    distance = np.sqrt(np.maximum(squares, 0, out=squares))
    decay = np.exp(-distance)
    return (1 + distance + squares / 3) * decay, distance, decay
