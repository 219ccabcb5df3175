"""How many boxes hold a point: the inner loop of the hypervolume estimate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints
from ..common.jit import jit

_WORDS = 4
_BLOCK = 64 * _WORDS
"""Boxes per table. A set of them fits one vector register, and the tables fit the cache."""
_CELLS = 2048
"""A power of two, so that a number's cell in [0, 1] is found without rounding."""


class Boxes:
    """The boxes from the origin to each row of `corners`, within the unit cube."""

    def __init__(self, corners: Floats) -> None:
        self._sides = np.ascontiguousarray(corners.T)
        volumes = corners.prod(axis=1)
        self.total = float(volumes.sum())
        shares = (volumes / self.total).cumsum()
        self._shares = shares / shares[-1]
        self._tables = [
            _table(self._sides[:, start : start + _BLOCK])
            for start in range(0, len(corners), _BLOCK)
        ]

    def by_volume(self, draws: Floats) -> Ints:
        """For each uniform draw in [0, 1), a box, with a chance in proportion to its volume."""
        return self._shares.searchsorted(draws, side="right")

    def holding(self, points: Floats, within: Ints | None = None) -> Ints:
        """The number of boxes that hold each column of `points`.

        With `within`, each point is first scaled, in place, from the unit cube into that box.
        """
        if within is not None:
            points *= self._sides.take(within, axis=1)
        counts = np.zeros(points.shape[1], np.int64)
        for table in self._tables:
            _count(points, *table, counts)
        return counts


def _table(sides: Floats) -> tuple[Floats, NDArray[np.uint16], NDArray[np.uint64]]:
    """By objective: the sorted sides, the first in each cell, and the boxes from each side on."""
    m, n = sides.shape
    order = sides.argsort(axis=1)
    edges = np.full((m, n + 1), np.inf)
    edges[:, :n] = np.take_along_axis(sides, order, axis=1)
    per_cell = np.zeros((m, _CELLS + 2), np.uint16)
    np.add.at(per_cell, (np.arange(m)[:, None], (sides * _CELLS).astype(int) + 1), 1)
    first = per_cell.cumsum(axis=1, dtype=np.uint16)
    sets = np.zeros((m, n + 1, _WORDS), np.uint64)
    bits = np.uint64(1) << (order % 64).astype(np.uint64)
    sets[np.arange(m)[:, None], np.arange(n), order // 64] = bits
    return edges, first, np.bitwise_or.accumulate(sets[:, ::-1], axis=1)[:, ::-1].copy()


@jit
def _count(points: Floats, edges: Floats, first: Any, sets: Any, counts: Ints) -> None:
    """Intersect, over the objectives, the bitsets of the boxes that reach as far as the point.

    Unsigned indices spare numba's test for negative ones.
    """
    m, size = points.shape
    common = np.full((size, _WORDS), ~np.uint64(0))
    for j in range(m):
        row, edge, start, reaching = points[j], edges[j], first[j], sets[j]
        for i in range(size):
            place = np.uint64(start[np.uint32(row[i] * _CELLS)])
            while edge[place] < row[i]:
                place += np.uint64(1)
            for word in range(_WORDS):
                common[i, word] &= reaching[place, word]
    for i in range(size):
        for word in range(_WORDS):
            bits, ones = common[i, word], 0
            while bits:  # the compiler knows this loop as the processor's bit count
                bits &= bits - np.uint64(1)
                ones += 1
            counts[i] += ones
