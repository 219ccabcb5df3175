"""The DEAP operators for mating. `operators` exports them."""

import random
from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from . import _fitness
from ._inputs import whole
from ._kernels import types_of
from ._rules import mating
from ._rules.classes import count_classes
from ._selection import _asking, read_checked

Individual = TypeVar("Individual")


def selTournamentPO(
    individuals: Iterable[Individual], k: int, tournsize: int = 2
) -> list[Individual]:
    """Select `k` parents by tournaments, in place of `tools.selTournamentDCD`.

    The entrant with the fewest dominators wins, and then the one with the larger crowding
    distance. A feasible entrant beats an infeasible one. It needs no earlier call to a survival
    operator, and `random.seed` fixes its result.

    Parameters
    ----------
    individuals : iterable
        The candidates, each with an evaluated `fitness`.
    k : int
        How many parents to draw. Any number will do.
    tournsize : int, optional
        The number of entrants in each tournament. They are drawn with replacement.

    Returns
    -------
    list
        Exactly `k` of the individuals, with repeats; none if there are no individuals.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("ParentFitness", base.Fitness, weights=(-1.0, -1.0))
    >>> creator.create("ParentPoint", list, fitness=creator.ParentFitness)
    >>> points = [creator.ParentPoint(xy) for xy in ([3, 3], [1, 1], [2, 2])]
    >>> for point in points:
    ...     point.fitness.values = point
    >>> selTournamentPO(points, 2, tournsize=100)
    [[1, 1], [1, 1]]
    """
    size = whole("tournsize", tournsize, least=1)
    given, k = list(individuals), whole("k", k)
    if k <= 0 or not given:
        return []
    fitnesses = _fitness.of_each(given)
    pool, own = read_checked(fitnesses, can_ask=True, depth=3)
    classify = _asking(fitnesses, pool.feasible()) if own else count_classes
    winners = mating.tournament(pool, k, size, _generator(), classify)
    return [given[i] for i in winners.tolist()]


def selNeighbors(
    individuals: Iterable[Individual], k: int, neighbors: int = 10
) -> list[Individual]:
    """Select `k` parents in pairs of neighbours, so that items 2i and 2i + 1 are mates.

    The first of a pair is drawn at random, and the second from those nearest to it in normalised
    objective space. It favours neither the good nor the feasible. `algorithms.varAnd` keeps the
    pairs, while `varOr` draws its own. `random.seed` fixes the result.

    Parameters
    ----------
    individuals : iterable
        The candidates, each with an evaluated `fitness`.
    k : int
        How many parents to draw. Any number will do.
    neighbors : int, optional
        How many of the nearest others a mate is drawn from.

    Returns
    -------
    list
        Exactly `k` of the individuals, with repeats; none if there are no individuals.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("MateFitness", base.Fitness, weights=(-1.0, -1.0))
    >>> creator.create("MatePoint", list, fitness=creator.MateFitness)
    >>> points = [creator.MatePoint(xy) for xy in ([1, 9], [2, 8], [8, 2], [9, 1])]
    >>> for point in points:
    ...     point.fitness.values = point
    >>> sorted(selNeighbors(points, 2, neighbors=1)) in ([[1, 9], [2, 8]], [[8, 2], [9, 1]])
    True
    """
    count = whole("neighbors", neighbors, least=1)
    given, k = list(individuals), whole("k", k)
    if k <= 0 or not given:
        return []
    fitnesses = _fitness.of_each(given)
    pool = _fitness.read(fitnesses, types_of(fitnesses))
    return [given[i] for i in mating.neighbours(pool, k, count, _generator()).tolist()]


def _generator() -> np.random.Generator:
    """Seeded from `random`, so that `random.seed` alone fixes the result."""
    return np.random.default_rng(random.getrandbits(64))
