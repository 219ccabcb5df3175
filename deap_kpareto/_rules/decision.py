"""From a front to an answer: a shortlist that represents it, and a compromise."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._inputs import Bools, Floats, Ints
from .medoids import medoids
from .penalties import penalty_cells

Chooser: TypeAlias = Callable[[Floats, int], Ints]
"""Chooses and orders 0 < k <= n of (n, m) regrets."""

_DIGITS = 9
"""Regrets are compared to this many decimals, which hides the noise of a change of unit."""


def choose(front: Floats, k: int, chooser: Chooser, is_last: Bools) -> Ints:
    """Up to k rows of a front's (n, m) costs, with distinct vectors.

    The rows that are marked in `is_last` have no say in the choice among the others, and only fill
    what is left.
    """
    rows = np.unique(front + 0.0, axis=0, return_index=True)[1]  # sorted, so order cannot matter
    chosen = [rows[:0]]
    for group in rows[~is_last[rows]], rows[is_last[rows]]:
        if (count := min(k, len(group))) > 0:
            chosen.append(group[chooser(regrets_of(front[group]), count)])
        k -= len(group)
    return np.concatenate(chosen)


def set_aside(front: Floats) -> Bools:
    """The cells that put their rows last. An objective that is infinite throughout puts none."""
    cells = np.zeros(front.shape, bool)
    varying = (front != front[:1]).any(axis=0)
    cells[:, varying] = penalty_cells(front[:, varying])
    return cells & ~cells.any(axis=1).all()


def representative(regrets: Floats, k: int) -> Ints:
    """The k medoids, in the order of their rows."""
    return medoids(regrets, k) if k < len(regrets) else np.arange(k)


def balanced(weights: Floats, regrets: Floats, k: int) -> Ints:
    """The k rows nearest to the ideal point in the weighted Chebyshev distance, nearest first.

    That distance is the largest weighted regret. Ties go to the second largest, and so on, and
    then to the same comparison without weights.
    """
    keys = [np.sort(each).round(_DIGITS) for each in (regrets, regrets * (weights / weights.max()))]
    return np.lexsort(np.hstack(keys).T)[:k]


def regrets_of(costs: Floats) -> Floats:
    """Each objective from 0 at its best finite value to 1 at its worst; infinities at -1 and 2."""
    is_finite = np.isfinite(costs)
    regrets = np.where(is_finite, 0.0, np.where(costs > 0, 2.0, -1.0))
    for objective, rows in enumerate(is_finite.T):
        values = costs[rows, objective] / 2  # so that the range cannot overflow
        if len(values) and np.ptp(values) > 0:
            regrets[rows, objective] = (values - values.min()) / np.ptp(values)
    return regrets
