"""Which rows of an array of costs beat which, with any number of objectives."""

import moocore
import numpy as np

from deap_kpareto import po_count
from deap_kpareto.engine import Batch

from .arrays import Bools, Floats, Ints

_MOOCORE_LIMIT = 255


def non_dominated(costs: Floats) -> Floats:
    """The rows that no row dominates, in their order, and each of them once."""
    # Infinities can crash moocore.
    if len(costs) and 1 < costs.shape[1] <= _MOOCORE_LIMIT and np.isfinite(costs).all():
        return costs[moocore.is_nondominated(costs.copy())]  # it may write to its input
    distinct = costs[np.sort(np.unique(costs, axis=0, return_index=True)[1])]
    return distinct[po_count(distinct) == 0]


def front_rows(pool: Batch) -> Ints:
    """The indices of the feasible rows that no feasible row dominates, duplicates included."""
    feasible = pool.feasible()
    return feasible[po_count(pool.costs[feasible]) == 0]


def beaten(front: Floats, rival: Floats) -> Bools:
    """The rows of `front` that some point of `rival` beats in every objective."""
    found = np.zeros(len(front), bool)
    columns = np.ascontiguousarray(rival.T)  # compared several at a time, unlike strided ones
    for start in range(0, len(front), 1024):
        block = front[start : start + 1024]
        beats = np.ones((len(block), len(rival)), bool)
        for ours, theirs in zip(block.T, columns, strict=True):
            beats &= theirs < ours[:, None]
        found[start : start + 1024] = beats.any(axis=1)
    return found
