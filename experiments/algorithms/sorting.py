"""Non-dominated sorting, crowding distance and NSGA-II. The tests hold them equal to DEAP's."""

import moocore
import numpy as np

from ..common.arrays import Floats, Ints
from ..common.jit import jit

_MOST_FOR_BITSETS = 2000  # rows; bitsets are quadratic, and moocore overtakes them
_MOST_FOR_MOOCORE = 255  # objectives


def nsga2(costs: Floats, k: int) -> Ints:
    values, ranks = ranked_columns(costs)
    whole, last = _split(ranks, k)
    least_crowded = (-crowding(values, ranks, last)).argsort(kind="stable")
    return np.concatenate([whole, last[least_crowded[: k - len(whole)]]])


def split_fronts(costs: Floats, k: int) -> tuple[Ints, Ints]:
    """The rows of the fronts that fit whole, best first, and of the front that reaches `k`."""
    return _split(ranked_columns(costs)[1], k)


def ranked_columns(costs: Floats) -> tuple[Floats, Ints]:
    """The (m, n) columns, and each value's place among its column's distinct ones."""
    values = np.array(costs.T, float, order="C")
    return values, _dense_ranks(values, values.argsort(axis=1))


def _split(ranks: Ints, k: int) -> tuple[Ints, Ints]:
    m, n = ranks.shape
    if not 0 < k <= n:
        raise ValueError(f"cannot select {k} of {n} rows")
    if m == 1:
        fronts = ranks[0]
    elif n > _MOST_FOR_BITSETS and m <= _MOST_FOR_MOOCORE:
        fronts = moocore.pareto_rank(ranks.T)  # it misplaces infinite values
    else:
        return _peel(_dominators(ranks), k)
    order = fronts.argsort(kind="stable")
    last = fronts[order[k - 1]]
    return order[fronts[order] < last], (fronts == last).nonzero()[0]


# Indices are unsigned where it pays: that spares numba's test for negative ones.


@jit
def _dense_ranks(values: Floats, orders: Ints) -> Ints:
    ranks = np.empty(values.shape, np.uint32)
    for j in range(len(values)):
        rank, previous = -1, np.nan
        for place in range(values.shape[1]):
            row = np.uint64(orders[j, place])
            rank += values[j, row] != previous
            ranks[j, row], previous = rank, values[j, row]
    return ranks


@jit
def _dominators(ranks: Ints) -> Ints:
    """Bit b of entry (w, row) says whether row 64 w + b dominates `row`."""
    m, n = ranks.shape
    no_worse = np.full(((n + 63) // 64, n), ~np.uint64(0))
    better, below = np.empty(n, np.uint64), np.empty(n + 1, np.uint64)
    for word in range(len(no_worse)):
        found, up_to = no_worse[word], below[1:]
        better[:] = 0
        for j in range(m):
            column = ranks[j]
            below[:] = 0
            for bit, rank in enumerate(column[64 * word : 64 * word + 64]):
                up_to[rank] |= np.uint64(1) << np.uint64(bit)
            so_far = np.uint64(0)
            for rank in range(n):
                so_far |= up_to[rank]
                up_to[rank] = so_far
            for row in range(n):
                found[row] &= up_to[column[row]]
                better[row] |= below[column[row]]
        found &= better
    return no_worse


@jit
def _peel(dominators: Ints, k: int) -> tuple[Ints, Ints]:
    words, n = dominators.shape
    left, placed = np.full(words, ~np.uint64(0)), np.zeros(n, np.bool_)
    order, start, end = np.empty(n, np.int64), 0, 0
    while end < k:
        blocked, start = placed.copy(), end
        for word in range(words):
            rivals = left[word]
            for row in range(n):
                blocked[row] |= dominators[word, row] & rivals != 0
        for row in range(n):
            if not blocked[row]:
                order[end], placed[row] = row, True
                left[row // 64] &= ~(np.uint64(1) << np.uint64(row % 64))
                end += 1
    return order[:start], order[start:end]


@jit
def crowding(values: Floats, ranks: Ints, rows: Ints) -> Floats:
    """Among `rows`, with DEAP's ties: each sort starts from the last objective's order."""
    m, n = values.shape
    distances, starts = np.zeros(n), np.empty(n + 1, np.uint32)
    order, previous = rows.astype(np.uint32), rows.astype(np.uint32)
    for j in range(m):
        column, rank, counts = values[j], ranks[j], starts[1:]
        order, previous = previous, order
        starts[:] = 0  # a counting sort, which is stable
        for row in previous:
            counts[rank[row]] += 1
        total = 0
        for place in range(n):
            total += counts[place]
            counts[place] = total
        for row in previous:
            order[starts[rank[row]]] = row
            starts[rank[row]] += 1
        distances[order[0]] = distances[order[-1]] = np.inf
        if column[order[-1]] > column[order[0]]:
            span = m * (column[order[-1]] - column[order[0]])
            inner, above = order[1:], order[2:]
            for place in range(len(above)):
                distances[inner[place]] += (column[above[place]] - column[order[place]]) / span
    return distances[rows]
