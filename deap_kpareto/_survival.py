"""Survival on arrays: costs in, indices out. DEAP, pymoo and the harness all call this code."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ._count import count_dominators
from ._excess import infeasible_classes, total_violation
from ._geometry import crowding, denoised
from ._inputs import Bools, Floats, Ints
from ._prob import estimate
from ._ranks import Ranks, classes_of, rank, refine, stable_order
from ._spread import spread


class Survivors(NamedTuple):
    """Rows, best first, and their crowding distances."""

    rows: Ints
    crowding: Floats


Classifier: TypeAlias = Callable[[Ranks], Ints]
"""Numbers the classes of equal score 0, 1, ... from the best."""
Rule: TypeAlias = Callable[[Ranks, int], Survivors]
"""Chooses k of n individuals, where 0 < k <= n."""


@dataclass(frozen=True)
class Pool:
    """Candidates for selection: (n, m) costs, and (n, c) constraint excesses (0 where met)."""

    costs: Floats
    excess: Floats | None = None

    def __len__(self) -> int:
        return len(self.costs)

    def take(self, rows: Ints) -> "Pool":
        return Pool(self.costs[rows], None if self.excess is None else self.excess[rows])

    def failed(self) -> Bools:
        """The rows with a NaN."""
        failed = np.asarray(np.isnan(self.costs).any(axis=1))
        return failed if self.excess is None else failed | np.isnan(self.excess).any(axis=1)

    def violation(self) -> Floats:
        """Each row's total constraint violation."""
        return np.zeros(len(self)) if self.excess is None else total_violation(self.excess)

    def is_plain(self) -> bool:
        """Whether every row is feasible and free of NaN."""
        return not (np.isnan(self.costs).any() or (self.excess is not None and self.excess.any()))

    def feasible(self) -> Ints:
        """The indices of the feasible rows without a NaN."""
        bad = self.failed() if self.excess is None else self.failed() | self.excess.any(axis=1)
        return (~bad).nonzero()[0]


def warn_of_failures(pool: Pool, stacklevel: int) -> None:
    """Warn once if rows have NaN. The text is constant, so Python shows it once per call site."""
    if not pool.is_plain() and pool.failed().any():
        message = "some individuals have NaN in their fitness; they rank last"
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel + 1)


def count_classes(ranks: Ranks) -> Ints:
    return classes_of(count_dominators(ranks))


def prob_classes(ranks: Ranks, estimator: str = "inclusive") -> Ints:
    classes = estimate(ranks, estimator).classes(len(ranks.costs))
    # The strict score is 0 for a dominated individual that is best in any one objective.
    return refine(classes, prob_classes(ranks)) if estimator == "strict" else classes


def cut(classify: Classifier, ranks: Ranks, k: int) -> Survivors:
    """Take whole classes, best first, and cut the last by crowding distance."""
    classes = classify(ranks)
    order = stable_order(classes)
    classes = classes[order]
    start, stop = classes.searchsorted([classes[k - 1], classes[k - 1] + 1])
    distances = crowding(ranks, order[:stop], classes[:stop])
    if stop > k:
        roomiest = start + (-denoised(distances[start:])).argsort(kind="stable")
        order[start:stop], distances[start:] = order[roomiest], distances[roomiest]
    return Survivors(order[:k], distances[:k])


def by_spread(ranks: Ranks, k: int) -> Survivors:
    counts = count_classes(ranks)
    rows = spread(ranks, counts, prob_classes(ranks), k)
    return Survivors(rows, crowding(ranks, rows, counts[rows]))


def rule_named(method: str, estimator: str = "inclusive") -> Rule:
    """The rule "count", "prob" or "spread"."""
    rules: dict[str, Rule] = {
        "count": partial(cut, count_classes),
        "prob": partial(cut, partial(prob_classes, estimator=estimator)),
        "spread": by_spread,
    }
    return rules[method]


def survive(pool: Pool, k: int, rule: Rule) -> Survivors:
    """Choose 0 < k <= n rows: feasible ones by `rule`, then infeasible ones, then failed ones."""
    if pool.is_plain():
        return rule(rank(pool.costs).varying(), k)
    rows, distances = pool.feasible(), np.zeros(0)
    if len(rows):
        chosen, distances = survive(pool.take(rows), min(k, len(rows)), rule)
        rows = rows[chosen]
    if len(rows) < k:
        rest = stable_order(_classes_of_rest(pool))[len(rows) : k]
        rows, distances = np.concatenate([rows, rest]), np.pad(distances, (0, len(rest)))
    return Survivors(rows, distances)


def classify_pool(pool: Pool, classify: Classifier) -> Ints:
    """Number the classes of all rows: feasible ones by `classify`, then as `survive` does."""
    feasible = pool.feasible()
    classes = np.zeros(len(pool), np.intp)
    if len(feasible):
        classes[feasible] = classify(rank(pool.costs[feasible]).varying())
    return classes if len(feasible) == len(pool) else refine(_classes_of_rest(pool), classes)


def _classes_of_rest(pool: Pool) -> Ints:
    """0 for feasible rows, then the classes of the infeasible, then one for all failed rows."""
    failed = pool.failed()
    classes = np.where(failed, len(pool) + 1, 0)
    if pool.excess is not None and pool.excess[~failed].any():
        excess = pool.excess[~failed]
        by_costs = prob_classes(rank(pool.costs[~failed]).varying())
        classes[~failed] = (1 + refine(infeasible_classes(excess), by_costs)) * excess.any(axis=1)
    return classes
