"""Adaptive IBEA with the additive epsilon indicator (Zitzler and Kuenzli, 2004).

As in its paper, each objective is normalised to [0, 1] over the rows given. Costs are finite.
"""

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.jit import jit
from .baselines import unit_columns

_LEAST_KAPPA = 0.002  # exp(1 / kappa) must not overflow


def fitness(costs: Floats, kappa: float = 0.05) -> Floats:
    """The paper's F, negated so that lower is better: the sum of a row's losses to the others."""
    return _losses(costs, kappa).sum(axis=0)


def ibea(costs: Floats, k: int, kappa: float = 0.05) -> Ints:
    """The rows left after dropping the least fit, one at a time, until there are `k`."""
    losses = _losses(costs, kappa)
    return _drop_worst(losses, losses.sum(axis=0), k)


def _losses(costs: Floats, kappa: float) -> Floats:
    """Entry (a, b) is exp(-I(a, b) / (c kappa)), where I(a, b) is the largest of a - b.

    The paper's c, the largest |I|, is 1 after normalising. And the exponential of a largest
    difference is a least quotient of exponentials, so that n m of them do in place of n^2.
    """
    if not kappa >= _LEAST_KAPPA:
        raise ValueError(f"IBEA's kappa must be at least {_LEAST_KAPPA}, not {kappa}")
    return _least_quotients(np.exp(unit_columns(costs) / kappa))


@jit
def _least_quotients(columns: Floats) -> Floats:
    m, n = columns.shape
    quotients = np.empty((n, n))
    for a in range(n):
        row = quotients[a]
        row[:] = np.inf
        for i in range(0, m, 2):  # two objectives a pass halve the stores
            j = min(i + 1, m - 1)
            one, other = 1 / columns[i, a], 1 / columns[j, a]
            for b in range(n):
                row[b] = np.fmin(row[b], np.fmin(columns[i, b] * one, columns[j, b] * other))
        row[a] = 0
    return quotients


@jit
def _drop_worst(losses: Floats, totals: Floats, k: int) -> Ints:
    for _ in range(len(totals) - k):
        worst = totals.argmax()
        totals[worst] = -np.inf
        totals -= losses[worst]
    return (totals > -np.inf).nonzero()[0]
