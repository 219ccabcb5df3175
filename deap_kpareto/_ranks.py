"""Per-objective ranks, which every score is built from.

The kernels hold one objective per row, shape (m, n), so that each sort reads contiguous memory.
"""

from dataclasses import dataclass

import numpy as np

from ._inputs import Floats, Ints

_BATCH = 1 << 15
"""Values ranked per pass: small inputs share each NumPy call, large ones stay in cache."""


@dataclass(frozen=True)
class Ranks:
    """For each objective and individual: its cost, and how many are better, and equal."""

    costs: Floats
    better: Ints
    equal: Ints

    @property
    def size(self) -> int:
        return self.costs.shape[1]

    def varying(self) -> "Ranks":
        """Drop the constant objectives; if all are constant, keep one."""
        keep = self.equal[:, 0] < self.size
        if keep.all():
            return self
        keep[0] |= not keep.any()
        return Ranks(self.costs[keep], self.better[keep], self.equal[keep])


def rank(costs: Floats) -> Ranks:
    """Rank each column of a non-empty (n, m) array without NaN, in O(m n log n)."""
    n, m = costs.shape
    columns = np.ascontiguousarray(costs.T)
    better, equal = np.empty((m, n), np.int32), np.ones((m, n), np.int32)
    step = max(1, _BATCH // n)
    for start in range(0, m, step):
        rows = slice(start, start + step)
        _rank_into(columns[rows], better[rows].reshape(-1), equal[rows].reshape(-1))
    return Ranks(columns, better, equal)


def _rank_into(columns: Floats, better: Ints, equal: Ints) -> None:
    m, n = columns.shape
    order = columns.argsort(axis=1)
    order += np.arange(0, m * n, n)[:, None]
    ascending = columns.take(order)
    opens_run = np.ones(m * n + 1, bool)
    np.not_equal(ascending[:, 1:], ascending[:, :-1], out=opens_run[:-1].reshape(m, n)[:, 1:])
    if opens_run.all():
        better[order] = np.arange(n, dtype=np.int32)
        return
    bounds = opens_run.nonzero()[0].astype(np.int32)
    lengths = bounds[1:] - bounds[:-1]
    better[order.ravel()] = (bounds[:-1] % n).repeat(lengths)
    equal[order.ravel()] = lengths.repeat(lengths)


def stable_order(keys: Ints) -> Ints:
    """A stable argsort of non-negative integers along the last axis.

    Sorting keys with the index packed into their low bits is several times faster than NumPy's.
    """
    bits = keys.shape[-1].bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return keys.argsort(kind="stable")
    packed = np.left_shift(keys, bits, dtype=np.int64)
    packed |= np.arange(keys.shape[-1])
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def classes_of(scores: Floats | Ints, tolerance: float = 0) -> Ints:
    """Number the distinct scores 0, 1, ... from the lowest; those within `tolerance` tie."""
    order = scores.argsort()
    ascending = scores[order]
    classes = np.zeros(len(scores), np.intp)
    classes[order[1:]] = (ascending[1:] > ascending[:-1] + tolerance).cumsum()
    return classes


def refine(classes: Ints, tie_breaker: Ints) -> Ints:
    """Split each class by a second numbering."""
    return classes_of(classes * (int(tie_breaker.max()) + 1) + tie_breaker)
