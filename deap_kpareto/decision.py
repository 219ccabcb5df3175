"""Choosing from a front: a shortlist for a person to look at, and a compromise."""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _fitness
from ._inputs import Bools, Direction, Floats, Ints, unmasked, whole
from ._rules.archive import non_dominated
from ._rules.decision import Chooser, balanced, choose, representative, set_aside
from ._rules.penalties import detects, penalty_cells, penalty_warning
from ._rules.pool import CandidatePool, warn_of_failures
from ._selection import read_checked
from .arrays import _pool

__all__ = ["po_compromise", "po_penalties", "po_shortlist", "selCompromise", "selShortlist"]

Individual = TypeVar("Individual")

_NONE_FEASIBLE = "there is nothing to choose from: no solution is feasible and free of NaN"


def selShortlist(
    individuals: Iterable[Individual], k: int, *, penalties: str = "detect"
) -> list[Individual]:
    """Select `k` non-dominated individuals that represent the front, for a person to look at.

    They are the front's k-medoids: the mean distance from a point of the front to the nearest of
    them is small, with each objective scaled to its range. So they are typical, not extreme. The
    choice is not random, and does not depend on units or on the order of the individuals.

    Parameters
    ----------
    individuals : iterable of individuals
        An evaluated population, or an archive.
    k : int
        How many to select.
    penalties : {"detect", "none"}, default "detect"
        With "detect", an individual with a penalty (see `po_penalties`) is chosen only if the
        others are too few, and a warning says so. With "none", all values are real.

    Returns
    -------
    list of individuals
        Feasible, non-dominated and with distinct fitnesses, best in the first objective first.
        There are fewer than `k` if the front is smaller, and none, with a warning, if no
        individual is feasible.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("PriceAndDelay", base.Fitness, weights=(-1.0, -1.0))
    >>> creator.create("Offer", list, fitness=creator.PriceAndDelay)
    >>> offers = [creator.Offer([price, 10 - price]) for price in (1, 2, 3, 7, 8, 9)]
    >>> for offer in offers:
    ...     offer.fitness.values = offer
    >>> selShortlist(offers, 2)
    [[2, 8], [8, 2]]
    """
    return _select(list(individuals), k, representative, penalties)


def selCompromise(
    individuals: Iterable[Individual],
    k: int = 1,
    *,
    weights: ArrayLike | None = None,
    penalties: str = "detect",
) -> list[Individual]:
    """Select the most balanced individual of the front, or the `k` most balanced ones.

    An individual's regret in an objective runs from 0 at the front's best value to 1 at its worst.
    The compromise has the smallest largest regret, after weighting: it is nearest to the ideal
    point in the Chebyshev distance. Ties go to the second largest regret, and so on.

    Parameters
    ----------
    individuals : iterable of individuals
        An evaluated population, or an archive.
    k : int, default 1
        How many to select. Runners-up resemble the winner; `selShortlist` gives variety.
    weights : sequence of numbers, optional
        Each objective's importance, 0 or more. Twice the weight accepts half the regret. The
        default is equal importance: the fitness's own weights give only the directions.
    penalties : {"detect", "none"}, default "detect"
        With "detect", an individual with a penalty (see `po_penalties`) is chosen only if the
        others are too few, and a warning says so. With "none", all values are real.

    Returns
    -------
    list of individuals
        Feasible, non-dominated and with distinct fitnesses, the most balanced first. There are
        fewer than `k` if the front is smaller, and none, with a warning, if no individual is
        feasible.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("TimeAndFare", base.Fitness, weights=(-1.0, -1.0))
    >>> creator.create("Route", list, fitness=creator.TimeAndFare)
    >>> routes = [creator.Route(genes) for genes in ([1, 90], [2, 80], [4, 60], [6, 10])]
    >>> for route in routes:
    ...     route.fitness.values = route
    >>> selCompromise(routes), selCompromise(routes, weights=[3, 1])
    ([[4, 60]], [[2, 80]])
    """
    return _select(list(individuals), k, partial(_balanced, weights), penalties)


def po_shortlist(
    values: ArrayLike,
    k: int,
    *,
    maximize: Direction = False,
    violation: ArrayLike | None = None,
    equality: ArrayLike | None = None,
    penalties: str = "detect",
) -> Ints:
    """Choose `k` non-dominated rows that represent the front, as `selShortlist` does.

    Parameters
    ----------
    values : array of shape (n, m)
        A row of objective values per solution. Rows with NaN are never chosen.
    k : int
        How many to choose.
    maximize : bool or sequence of bool, default False
        Which objectives are maximised.
    violation, equality : array of shape (n,) or (n, c), optional
        Constraints, as for `po_select`. A row is feasible if `violation <= 0` and `equality == 0`.
    penalties : {"detect", "none"}, default "detect"
        With "detect", a row with a penalty (see `po_penalties`) is chosen only if the others are
        too few, and a warning says so. With "none", all values are real.

    Returns
    -------
    array of int
        Row numbers, best in the first objective first. There are fewer than `k` if the front has
        fewer distinct vectors, and none, with a warning, if no row is feasible.

    Examples
    --------
    >>> po_shortlist([[1, 9], [2, 8], [3, 7], [7, 3], [8, 2], [9, 1], [9, 9]], 2)
    array([1, 4])
    """
    pool, k = _pool(values, maximize, violation, equality), whole("k", k)
    warn_of_failures(pool, stacklevel=2)
    front = _front(pool)
    if len(pool) and not len(front):
        warnings.warn(_NONE_FEASIBLE, stacklevel=2)
    return _choose(pool, front, k, representative, penalties)


def po_compromise(
    values: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    maximize: Direction = False,
    violation: ArrayLike | None = None,
    equality: ArrayLike | None = None,
    penalties: str = "detect",
) -> int:
    """Choose the most balanced non-dominated row, as `selCompromise` does.

    Parameters
    ----------
    values : array of shape (n, m)
        A row of objective values per solution. Rows with NaN are never chosen.
    weights : sequence of m numbers, optional
        Each objective's importance, 0 or more. The default is equal importance.
    maximize : bool or sequence of bool, default False
        Which objectives are maximised.
    violation, equality : array of shape (n,) or (n, c), optional
        Constraints, as for `po_select`. A row is feasible if `violation <= 0` and `equality == 0`.
    penalties : {"detect", "none"}, default "detect"
        With "detect", a row with a penalty (see `po_penalties`) is chosen only if the others are
        too few, and a warning says so. With "none", all values are real.

    Returns
    -------
    int
        The row number.

    Raises
    ------
    ValueError
        If no row is feasible and free of NaN.

    Examples
    --------
    >>> po_compromise([[1, 90], [2, 80], [4, 60], [6, 10]])
    2
    """
    pool = _pool(values, maximize, violation, equality)
    front = _front(pool)
    if not len(front):
        raise ValueError(_NONE_FEASIBLE)
    warn_of_failures(pool, stacklevel=2)
    (row,) = _choose(pool, front, 1, partial(_balanced, weights), penalties)
    return int(row)


def po_penalties(values: ArrayLike, *, maximize: Direction = False) -> Bools:
    """Tell which values are penalties: huge numbers that stand for a failed evaluation.

    Shortlists, compromises, pictures and studies set the rows with such a value aside. A bad value
    is a penalty if it is at least 1,000, and 1,000 times as large as every better value of its
    objective. There must be five better values, and the penalties must lie within 1% of each other.
    At 10^15 times as large, two better values are enough, and the penalties may differ.

    Parameters
    ----------
    values : array of shape (n, m)
        A row of objective values per solution.
    maximize : bool or sequence of bool, default False
        Which objectives are maximised. Their penalties are negative.

    Returns
    -------
    array of bool, of shape (n, m)
        True for a penalty, an infinity or NaN. If every row would have a penalty, none has.

    Examples
    --------
    >>> po_penalties([[1, 9], [2, 8], [3, 7], [4, 6], [5, 5], [0, 1e6], [400, 1]]).any(axis=1)
    array([False, False, False, False, False,  True, False])
    """
    return penalty_cells(_pool(values, maximize, None, None).costs)


def _choose(
    pool: CandidatePool,
    front: Ints,
    k: int,
    chooser: Chooser,
    penalties: str,
    names: Sequence[str] = (),
    stacklevel: int = 3,
) -> Ints:
    """Up to `k` of the rows in `front`. `names` are those of the objectives, for a warning."""
    costs = pool.costs[front]
    cells = set_aside(costs) if detects(penalties) else np.zeros(costs.shape, bool)
    if cells.any():
        fate = "are chosen only if the others on the front are too few"
        warnings.warn(penalty_warning(cells, fate, names), stacklevel=stacklevel)
    return front[choose(costs, k, chooser, np.asarray(cells.any(axis=1)))]


def _select(individuals: list[Any], k: int, chooser: Chooser, penalties: str) -> list[Any]:
    if whole("k", k) <= 0 or not individuals:
        return []
    fitnesses = _fitness.of_each(individuals)
    pool, has_own_dominance = read_checked(fitnesses, can_ask=True, depth=4)
    front = _front_by_asking(pool, fitnesses) if has_own_dominance else _front(pool)
    if not len(front):
        warnings.warn(_NONE_FEASIBLE, stacklevel=3)
    rows = _choose(pool, front, k, chooser, penalties, stacklevel=4)
    return [individuals[row] for row in rows.tolist()]


def _front(pool: CandidatePool) -> Ints:
    rows = pool.feasible()
    return rows[non_dominated(pool.costs[rows])]


def _front_by_asking(pool: CandidatePool, fitnesses: list[Any]) -> Ints:
    """The feasible rows with the fewest dominators: none, unless `dominates` has cycles."""
    rows = pool.feasible()
    counts = _fitness.count_by_asking([fitnesses[row] for row in rows])
    return rows[counts == counts.min(initial=len(rows))]


def _balanced(weights: ArrayLike | None, regrets: Floats, k: int) -> Ints:
    return balanced(_importance(weights, regrets.shape[1]), regrets, k)


def _importance(weights: ArrayLike | None, m: int) -> Floats:
    if weights is None:
        return np.ones(m)
    try:
        importance = np.asarray(unmasked(weights), np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"weights must be one number per objective, not {weights!r}") from None
    if importance.shape != (m,):
        raise ValueError(f"weights must have one entry for each of {m} objectives, not {weights!r}")
    if not (np.isfinite(importance).all() and importance.min() >= 0 and importance.any()):
        raise ValueError(
            "weights give importance, not direction: they must be finite, "
            f"0 or more, and not all 0, but are {weights!r}"
        )
    return importance
