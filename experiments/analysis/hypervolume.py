"""Hypervolume: exact where that is cheap, else an unbiased estimate with its standard error."""

import math
from typing import Any, NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints
from ..common.dominance import non_dominated
from ..common.jit import jit

PRECISION = 0.002
"""The relative standard error to aim at."""
WORST_PRECISION = 0.005
_EXACT_UP_TO = {1: math.inf, 2: math.inf, 3: math.inf, 4: 20_000, 5: 2000, 6: 120}
_PILOT = 4096
_WORDS = 4
_BLOCK = 64 * _WORDS
"""Boxes per table. A set of them fits one vector register, and the tables fit the cache."""
_CELLS = 2048
"""A power of two, so that a number's cell in [0, 1] is found without rounding."""


class Estimate(NamedTuple):
    value: float
    error: float


def hypervolume(
    costs: Floats, reference: Floats, rng: np.random.Generator, precision: float = PRECISION
) -> Estimate:
    """The volume between `reference` and the rows of `costs`; 0 if none is better everywhere."""
    corners = reference - costs
    corners = corners[((corners > 0) & np.isfinite(corners)).all(axis=1)]
    if not len(corners):
        return Estimate(0.0, 0.0)
    top = corners.max(axis=0)
    if np.log10(top).sum() > 305:
        raise OverflowError("the hypervolume is too large for a float; set normalize: true")
    n, m = corners.shape
    if m == 1 or n == 1:
        return Estimate(float(top.prod()), 0.0)
    corners = -non_dominated(-corners)
    if len(corners) <= _EXACT_UP_TO.get(m, 8 if m <= 30 else 0):
        return Estimate(float(moocore.hypervolume(-corners, ref=np.zeros(m))), 0.0)
    corners = corners / top
    if not corners.prod(axis=1).any():  # hundreds of small factors underflow
        return Estimate(0.0, 0.0)
    share, error = estimate(corners, rng, precision)
    return Estimate(share * float(top.prod()), error * float(top.prod()))


def estimate(corners: Floats, rng: np.random.Generator, precision: float) -> Estimate:
    """The volume of the union of the boxes from the origin to `corners`, within the unit cube.

    Sampling the cube suits a union that fills much of it. Karp and Luby's estimator, which samples
    the boxes, has a relative variance below their number however little they fill. A pilot picks
    the better one and the sample size; the result comes from fresh samples, and so is unbiased.
    """
    m = corners.shape[1]
    boxes = Boxes(corners)

    def from_cube() -> Floats:
        return (boxes.holding(rng.random((m, _PILOT))) > 0).astype(float)

    def from_boxes() -> Floats:
        chosen = boxes.by_volume(rng.random(_PILOT))
        return 1 / boxes.holding(rng.random((m, _PILOT)), within=chosen)

    pilot = from_boxes()
    variance = pilot.var() / pilot.mean() ** 2
    draw, scale = from_boxes, boxes.total
    if (cube := from_cube().mean()) > 0 and (1 - cube) / cube < variance:
        draw, scale, variance = from_cube, 1.0, (1 - cube) / cube
    batches = math.ceil(max(variance, 0.1) / precision**2 / _PILOT)
    while True:
        means, squares = np.array(
            [(x.mean(), (x**2).mean()) for x in (draw() for _ in range(batches))]
        ).T
        mean = float(means.mean())
        error = math.sqrt(max(squares.mean() - mean**2, 0) / (batches * _PILOT - 1))
        # Only a pilot that misjudged the variance sixfold gets past this.
        if error <= mean * precision * WORST_PRECISION / PRECISION:
            return Estimate(scale * mean, scale * error)
        batches *= 8


class Boxes:
    """The estimate's inner loop: boxes from the origin to each of `corners`, in the unit cube."""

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
