"""DEAP's NSGA-III survival in array form, which the tests hold equal to it; and finite costs."""

import math
from functools import cache

import numpy as np
from deap import tools

from ..common.arrays import Floats, Ints
from ..common.jit import jit
from .sorting import split_fronts

PAPER_POPULATION = 250
_PAPER_DIVISIONS = {2: 250, 3: 21, 4: 9, 5: 6, 6: 5, 7: 4, 8: 4} | dict.fromkeys(range(9, 14), 3)


def bounded(costs: Floats) -> Floats:
    """Costs whose differences are finite: an infinity lies one range beyond the finite values."""
    if np.abs(costs).max() < 1e300:
        return costs
    mapped = np.where(costs > 0, 2.0, -1.0)
    for column, target in zip(costs.T, mapped.T, strict=True):
        real = np.isfinite(column)
        if real.any():
            quarters = column[real] / 4  # their range cannot overflow
            target[real] = (quarters - quarters.min()) / (np.ptp(quarters) or 1)
    return mapped


def unit_columns(costs: Floats) -> Floats:
    """The (m, n) columns of finite costs, each scaled to [0, 1]. A constant one is all 0."""
    columns = np.divide(costs.T, 2, order="C")  # the halves' range cannot overflow
    columns -= columns.min(axis=1, keepdims=True)
    spans = columns.max(axis=1, keepdims=True)
    return columns / np.where(spans > 0, spans, 1)


def default_divisions(objectives: int, population: int) -> int:
    """The paper's table at its population; else the most that give no more points than that."""
    if population == PAPER_POPULATION:
        return _PAPER_DIVISIONS.get(objectives, 2)
    divisions = 1
    while objectives > 1 and math.comb(objectives + divisions, objectives - 1) <= population:
        divisions += 1
    return divisions


@cache
def reference_points(objectives: int, divisions: int) -> Floats:
    return tools.uniform_reference_points(objectives, divisions)


def nsga3(
    costs: Floats, k: int, points: Floats, rng: np.random.Generator, clones: bool = False
) -> Ints:
    """With `clones`, the niching is that of the paper's copy of DEAP 1.3.1, which repeats rows."""
    fill = fill_niches_with_clones if clones else fill_niches
    whole, last = split_fronts(costs, k)
    niches, distances = associate(costs[np.concatenate([whole, last])], points)
    counts = np.bincount(niches[: len(whole)], minlength=len(points))
    chosen = fill(niches[len(whole) :], distances[len(whole) :], counts, k - len(whole), rng)
    return np.concatenate([whole, last[chosen]])


def associate(costs: Floats, points: Floats) -> tuple[Ints, Floats]:
    """Each row's nearest reference line, and its distance, under DEAP's own normalisation."""
    columns = costs.T.copy()  # NumPy reduces long rows much faster than short ones
    best, worst = columns.min(axis=1), columns.max(axis=1)
    shifted = costs - best
    intercepts = tools.emo.find_intercepts(costs[_extreme_rows(shifted)], best, worst, worst)
    scaled = shifted / (intercepts - best + np.finfo(float).eps)
    lines = points / np.linalg.norm(points, axis=1, keepdims=True)
    along = scaled @ lines.T
    lengths = np.abs(along) if min(scaled.min(), lines.min()) < 0 else along
    niches = lengths.argmax(axis=1)  # the longest projection is on the nearest line
    feet = along[np.arange(len(costs)), niches, None] * lines[niches]
    return niches, np.linalg.norm(scaled - feet, axis=1)


@jit
def _extreme_rows(shifted: Floats) -> Ints:
    """For each axis, the first row whose largest value is least, others counting a millionfold."""
    n, m = shifted.shape
    rows, least = np.zeros(m, np.int64), np.full(m, np.inf)
    for row in range(n):
        largest = second = 0.0
        for j in range(m):
            second = max(second, min(largest, shifted[row, j]))
            largest = max(largest, shifted[row, j])
        for j in range(m):
            own = shifted[row, j]
            score = max(own, 1e6 * (second if own == largest else largest))
            if score < least[j]:
                rows[j], least[j] = row, score
    return rows


def fill_niches(
    niches: Ints, distances: Floats, counts: Ints, k: int, rng: np.random.Generator
) -> Ints:
    """Serve the emptiest niches first, in random order.

    An empty niche gets its nearest candidate, any other a random one. So the candidates queue
    in each niche, and a candidate's turn comes at the niche's count plus its place in the queue.
    """
    ties, priorities, lots = rng.random((3, len(niches)))
    queue, turns = _queue(niches, distances, counts, ties, priorities.argsort())
    by_lot = lots.argsort()
    return queue[by_lot[turns[by_lot].argsort(kind="stable")[:k]]]


@jit
def _queue(
    niches: Ints, distances: Floats, counts: Ints, ties: Floats, arrivals: Ints
) -> tuple[Ints, Ints]:
    """The niches' queues, end to end, and the turn of each place in them."""
    nearest, sizes = np.full(len(counts), -1), np.zeros(len(counts), np.int64)
    for row, niche in enumerate(niches):
        sizes[niche] += 1
        rival = nearest[niche]
        is_nearer = rival < 0 or (distances[row], ties[row]) < (distances[rival], ties[rival])
        if counts[niche] == 0 and is_nearer:
            nearest[niche] = row
    starts, lengths = sizes.cumsum() - sizes, (nearest >= 0).astype(np.int64)
    queue, turns = np.empty(len(niches), np.int64), np.empty(len(niches), np.int64)
    for row in arrivals:
        niche, place = niches[row], 0
        if row != nearest[niche]:
            place = lengths[niche]
            lengths[niche] += 1
        queue[starts[niche] + place], turns[starts[niche] + place] = row, counts[niche] + place
    return queue, turns


def fill_niches_with_clones(
    niches: Ints, distances: Floats, counts: Ints, k: int, rng: np.random.Generator
) -> Ints:
    """As `fill_niches`, but a niche draws among all its candidates, chosen or not.

    It stays open until each of them has been drawn.
    """
    if k > len(niches):
        raise ValueError(f"cannot fill {k} places from {len(niches)} candidates")
    shuffled = rng.permutation(len(niches))  # settles ties for the nearest
    sizes = np.bincount(niches, minlength=len(counts))
    draws = rng.random((k, 2))
    return shuffled[_draw(niches[shuffled], distances[shuffled], counts.copy(), sizes, draws)]


@jit
def _draw(niches: Ints, distances: Floats, counts: Ints, sizes: Ints, draws: Floats) -> Ints:
    """Each row of `draws` holds two uniform numbers: one picks a niche, and one its candidate."""
    members = np.empty((len(sizes), sizes.max()), np.int64)  # each niche's nearest stands first
    unchosen = np.zeros(len(sizes), np.int64)
    for row, niche in enumerate(niches):
        members[niche, unchosen[niche]] = row
        if distances[row] < distances[members[niche, 0]]:
            members[niche, unchosen[niche]], members[niche, 0] = members[niche, 0], row
        unchosen[niche] += 1
    chosen, taken = np.empty(len(draws), np.int64), np.zeros(len(niches), np.bool_)
    emptiest, waiting, level = np.empty(len(sizes), np.int64), 0, -1
    for step in range(len(draws)):
        while not waiting:
            level += 1
            for niche in range(len(sizes)):
                if unchosen[niche] and counts[niche] == level:
                    emptiest[waiting] = niche
                    waiting += 1
        place = int(draws[step, 0] * waiting)
        waiting -= 1
        niche, emptiest[place] = emptiest[place], emptiest[waiting]
        row = members[niche, int(draws[step, 1] * sizes[niche]) if level else 0]
        chosen[step] = row
        counts[niche] += 1
        unchosen[niche] -= not taken[row]
        taken[row] = True
    return chosen
