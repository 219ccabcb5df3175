"""PO-spread: keep each objective's champions, and then thin out the front or fill up behind it.

This rule is ours, not the paper's. docs/operators.md describes it and credits its sources. The
constants were chosen by experiment, on other seeds than those in results/.
"""

import numpy as np

from .._inputs import Bools, Floats, Ints
from .._kernels import (
    best_holders,
    champions_of,
    count_dominators,
    first_holders,
    on_grid,
    soft_counts,
    spread_if_even,
    stable_order,
    tail_places,
    thinned,
)
from .._kernels.spread import Settings
from .geometry import crowding
from .outliers import FAR, compress_outliers
from .pool import Survivors
from .ranks import Ranks

NEAR = 0.1
"""The part of a range, or of a population, that counts as near."""
PER_TAIL = 3
"""The champions' share of the places for each unit of tail, if the front could fill them all."""
MOST = 0.8
"""The largest share of the places that goes to champions."""
OTHERS = 0.1
"""The weight of PO-prob in a champion's score, beside its own objective."""
LEADS = 10
"""A point of the front is worth the product of this many of its least shifted distances."""
_JUDGES = 512
"""A larger pool takes its soft counts from an even sample, which bounds their cost."""
_SETTINGS = Settings(NEAR, PER_TAIL, MOST, OTHERS, LEADS, _JUDGES, FAR)


def by_spread(ranks: Ranks, k: int) -> Survivors:
    counts = count_dominators(ranks.better, ranks.order)
    rows = stable_order(counts)
    if k < ranks.size:
        quickly = spread_if_even(ranks, counts, rows, k, _SETTINGS)
        rows = rows[_kept(ranks, counts, rows, k)[rows]] if quickly is None else quickly
    return Survivors(rows, crowding(ranks, rows, counts[rows]))


def _kept(ranks: Ranks, counts: Ints, by_count: Ints, k: int) -> Bools:
    """The rule. A change here needs the same change in its shortcut, _kernels/_spread.pyx."""
    m, n = ranks.costs.shape
    original = first_holders(ranks.costs.T) == np.arange(n)
    front = original & (counts == 0)
    # Of those who hold an objective's best value, the first by count is on the front.
    kept = best_holders(ranks.better, by_count) if k >= m else np.zeros(n, bool)

    # The scale comes from those who could survive. The holders of best values stay out of it, for
    # they are kept however bad they are in the other objectives.
    contenders = original & (counts <= counts[by_count[k - 1]])
    costs, collapsed = compress_outliers(ranks, contenders)
    unit = 1 << min(24, 28 - m.bit_length())  # sums over the objectives must fit in 32 bits
    points = on_grid(costs, contenders & ~kept, unit)

    if k > m:
        # A tail is the part of the range that those near the best span. A long one means that
        # this end is still being explored; a small front, that there is room to explore it.
        room = max(1, k / int(np.count_nonzero(front))) ** 2
        per_unit, most = PER_TAIL * room * k / unit, min(MOST * k, k - m)
        places = tail_places(points, ranks.order, int(NEAR * n), per_unit, most)
        kept |= champions_of(ranks.better, ranks.equal, ranks.order, places, original, OTHERS)

    spare = k - int(np.count_nonzero(kept | front))
    if spare < 0:
        for objective in collapsed:
            explorers = min(int(NEAR * k / len(collapsed)), k - np.count_nonzero(kept))
            kept[_worst_in(ranks.better[objective], front & ~kept)[:explorers]] = True
        rows = ranks.order[0][front[ranks.order[0]]] if m == 2 else front.nonzero()[0]
        kept[rows] = thinned(points.take(rows, axis=1), kept[rows], -spare, LEADS)
        return kept
    kept |= front
    if spare:
        others = by_count[~kept[by_count]]
        kept[_by_soft_count(points / unit, others, by_count)[:spare]] = True
    return kept


def _worst_in(better: Ints, members: Bools) -> Ints:
    """The members, from the worst in an objective: once it has collapsed, only they can open it."""
    rows = members.nonzero()[0]
    return rows[stable_order(len(members) - better[rows])]


def _by_soft_count(points: Floats, rows: Ints, by_count: Ints) -> Ints:
    """`rows` in the order of a soft PO-count, in which y counts exp(margin / NEAR) against x.

    The margin is min_j (x_j - y_j): by how much y dominates x or, if negative, fails to. This is
    IBEA's fitness. It cannot fall as x gets worse, and ties keep their order.
    """
    growth = np.exp(points / NEAR).astype(np.float32)
    judges = by_count[:: -(-len(by_count) // _JUDGES)]
    scores = soft_counts(growth.take(rows, axis=1), np.reciprocal(growth.take(judges, axis=1)))
    return rows[stable_order(scores.view(np.int32))]  # positive floats sort as their bits do
