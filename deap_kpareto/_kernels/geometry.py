"""Distances in objective space, safe with infinities and values near overflow."""

import numpy as np

from .._inputs import Floats, Ints
from .order import stable_order


def finite(costs: Floats) -> Floats:
    """Stand-ins for (m, n) costs whose differences are finite.

    An infinity lies one range beyond its objective's finite values.
    """
    if np.abs(costs).max() < 1e300:
        return costs
    real = np.isfinite(costs)
    low = costs.min(axis=1, where=real, initial=1e308, keepdims=True)
    high = costs.max(axis=1, where=real, initial=-1e308, keepdims=True)
    low = np.minimum(low, high)  # where an objective has no finite value
    shrink = np.where((low < -1e300) | (high > 1e300), 0.25, 1.0)
    span = high * shrink - low * shrink
    unit = (np.where(real, costs, low) * shrink - low * shrink) / np.where(span > 0, span, 1)
    return np.where(real, unit, np.where(costs > 0, 2.0, -1.0))


def crowding_distances(costs: Floats, better: Ints, members: Ints, classes: Ints) -> Floats:
    """NSGA-II's crowding distance of each of `members` within its class, all classes at once.

    The members differ. `classes` ascends, and gives each one's class. An objective that is
    constant in a class adds nothing there; a class of equal individuals has its first and last as
    boundaries.
    """
    distances = np.full(len(members), np.inf)
    sizes = np.bincount(classes)
    crowded = (sizes > 2)[classes].nonzero()[0]  # in a class of one or two, all are boundaries
    if not len(crowded):
        return distances
    members, sizes = members[crowded], sizes[sizes > 2]
    last = sizes.cumsum() - 1
    first = last - sizes + 1
    m, count = len(costs), len(members)

    order = stable_order(better.take(members, axis=1) + classes[crowded] * costs.shape[1])
    flat = order + np.arange(0, m * count, count)[:, None]
    ascending = finite(costs.take(members, axis=1)).take(flat)
    span = ascending.take(last, axis=1) - ascending.take(first, axis=1)
    varies = span > 0
    gaps = np.zeros((m, count))
    np.subtract(ascending[:, 2:], ascending[:, :-2], out=gaps[:, 1:-1])
    gaps[:, first] = gaps[:, last] = 0
    gaps /= np.where(varies, span, 1).repeat(sizes, axis=1)
    gaps[:, first] = gaps[:, last] = np.where(varies | ~varies.any(axis=0), np.inf, 0)
    distances[crowded] = np.bincount(order.ravel(), gaps.ravel()) / m
    return distances


def nth_nearest(lengths: Floats, products: Floats, rows: Ints, nth: Ints, shuffled: Ints) -> Ints:
    """For each of `rows`, its `nth` nearest other point, from 0; ties in the order of `shuffled`.

    `lengths` holds the n points' squared lengths, and `products` twice the dot product of each of
    `rows` with each point. Squared distances are rounded to 2**-36, to keep rescaled ties.
    """
    squared = lengths[rows, None] + lengths - products
    keys = np.rint(squared * 2.0**36).astype(np.int64).clip(0) + 1
    each = np.arange(len(rows))
    keys[each, rows] = 0
    return shuffled[stable_order(keys.take(shuffled, axis=1))[each, 1 + nth]]
