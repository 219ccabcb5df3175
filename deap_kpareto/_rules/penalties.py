"""Telling penalties from real values, so that they decide no choice and set no axis.

Survival only compresses an outlier, since it may lead somewhere. An answer must not depend on it
at all, so here its whole row is set aside. Losing a real solution is the worse error, so a wide gap
is not enough: a penalty is a huge number that a programmer typed.
"""

from collections.abc import Sequence

import numpy as np

from .._inputs import Bools, Floats, check_choice

_HUGE = 1e3
"""A penalty is this many times as large as all better values, and at least this large itself."""
_ALIKE = 0.01
"""Penalties differ by at most this share, as a constant plus a violation does."""
_ENOUGH = 5
"""Fewer better values do not show the objective's scale."""
_ABSURD = 1e15
"""At this ratio the values need not be alike, and two better ones are enough."""


def detects(penalties: str) -> bool:
    """Check the argument `penalties`, and tell whether it asks for them to be set aside."""
    check_choice("penalties", penalties, ("detect", "none"))
    return penalties == "detect"


def penalty_cells(costs: Floats) -> Bools:
    """The cells of (n, m) costs that are not finite, or hold a penalty.

    The other rows are judged again without theirs, which could hide another penalty. If every row
    would have one, the large values are part of the front.
    """
    found = ~np.isfinite(costs)
    while (rows := ~found.any(axis=1)).any():
        rest = costs[rows]
        is_huge = rest >= [_least_penalty(np.unique(column)) for column in rest.T]
        if not is_huge.any() or is_huge.any(axis=1).all():
            break
        found[rows] = is_huge
    return found


def _least_penalty(values: Floats) -> float:
    """The first penalty among distinct, ascending values, or infinity."""
    better, worse = values[:-1], values[1:]
    counts = np.arange(1, len(values))
    ratios = worse / np.maximum(np.abs(better), max(abs(values[0]), 1))
    are_alike = worse >= (1 - _ALIKE) * values[-1]
    is_cliff = (ratios >= _HUGE) & are_alike & (counts >= _ENOUGH)
    is_cliff |= (ratios >= _ABSURD) & (counts >= 2)
    return float(worse[is_cliff].min(initial=np.inf))


def penalty_warning(cells: Bools, fate: str, names: Sequence[str] = ()) -> str:
    """How many rows have a penalty among `cells`, what becomes of them, and why."""
    found = np.flatnonzero(cells.any(axis=0)).tolist()
    columns = [names[j] if names else f"objective {j + 1}" for j in found]
    return (
        f"{cells.any(axis=1).sum():,} of {len(cells):,} solutions are taken for penalties, and "
        f"{fate}: in {', '.join(columns[:3])}{' and others' * (len(columns) > 3)}, their values "
        f"are infinite or at least {_HUGE:,.0f} times as large as all better ones. "
        'If they are real, use penalties="none"'
    )
