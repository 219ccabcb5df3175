"""The appendix's score for constrained problems."""

import numpy as np
from numpy.typing import ArrayLike

from ._inputs import Direction, Floats, as_costs, unmasked
from ._rules.excess import constrained_score, excess_over

__all__ = ["po_constrained"]


def po_constrained(
    values: ArrayLike,
    constraints: ArrayLike,
    *,
    low: ArrayLike = -np.inf,
    high: ArrayLike = 0.0,
    maximize: Direction = False,
    log: bool = False,
) -> Floats:
    """Score rows under constraints, as the paper's appendix does.

    The score is the probability that a random row is at least as good, were all columns
    independent. Every feasible row scores below every infeasible one. The infeasible are ordered
    by how many rows come as close to meeting each constraint, so a constraint's scale does not
    matter. It takes O((c + m) n log n) time.

    Parameters
    ----------
    values : array_like of shape (n, m)
        A row of objective values for each item. NaN and masked cells are refused.
    constraints : array_like of shape (n, c)
        A row of constraint values for each item, likewise without NaN.
    low : float or array_like of shape (c,), optional
        A row is feasible if `low <= constraints <= high`. For an equality, give a small interval.
    high : float or array_like of shape (c,), optional
        With both defaults, a constraint is g(x) <= 0.
    maximize : bool or sequence of bool, optional
        Whether larger is better, for all columns or for each. By default, smaller is better.
    log : bool, optional
        If true, give the natural logarithm, which does not underflow with hundreds of columns.

    Returns
    -------
    numpy.ndarray of shape (n,)
        Probabilities, or their logarithms. Lower is better.

    Examples
    --------
    >>> po_constrained([[1], [2], [0], [0]], [[-1], [0], [3], [5]])
    array([0.375, 0.5  , 0.75 , 1.   ])
    """
    costs = as_costs(values, maximize)
    unconstrained = np.shape(constraints) == (len(costs), 0)
    given = (
        np.zeros((len(costs), 0)) if unconstrained else as_costs(constraints, name="constraints")
    )
    if len(given) != len(costs):
        raise ValueError(f"values has {len(costs)} rows, but constraints has {len(given)}")
    if not len(costs):
        return np.zeros(0)
    lows, highs = (np.asarray(unmasked(bound), np.float64) for bound in (low, high))
    for name, bound in (("low", lows), ("high", highs)):
        if bound.shape not in ((), given.shape[1:]):
            raise ValueError(f"{name} has {bound.size} entries for {given.shape[1]} constraints")
    if not (lows <= highs).all():
        raise ValueError(f"low must not exceed high, but low is {lows} and high is {highs}")
    return constrained_score(costs, excess_over(given, lows, highs), log)
