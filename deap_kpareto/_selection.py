"""What the DEAP operators share: individuals go to the rules as arrays, and come back as lists."""

import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from . import _fitness
from ._inputs import Ints, check_choice, whole
from ._kernels import classes_of, hand_out, has_repeats, stable_order, types_of
from ._rules.classes import Classifier, count_classes, cut
from ._rules.pool import CandidatePool, Survivors, warn_of_failures
from ._rules.survival import Rule, classify_pool, contenders, rule_named, survive


def _select(
    individuals: Iterable[Any],
    k: int,
    nd: str,
    distinct: bool,
    method: str,
    estimator: str = "inclusive",
) -> list[Any]:
    check_choice("nd", nd, ("standard", "log"))
    given = list(individuals)
    k = min(whole("k", k), len(given))
    if k <= 0:
        return []
    fitnesses = _fitness.of_each(given)
    if k == len(given) and _fitness.await_evaluation(fitnesses):
        return hand_out(given, fitnesses, np.arange(k), np.zeros(k))
    pool, own = read_checked(fitnesses, can_ask=method == "count", depth=4)
    rule = None if own else rule_named(method, estimator)
    chosen = _choose(given, fitnesses, pool, k, rule, distinct)
    if not has_repeats(chosen):
        return chosen
    # `varOr` can list one object twice. Choose again without repeats; they only fill what is left.
    once = np.sort(np.unique(list(map(id, given)), return_index=True)[1])
    repeats = [given[i] for i in np.delete(np.arange(len(given)), once)]
    given, fitnesses = [given[i] for i in once], [fitnesses[i] for i in once]
    chosen = _choose(given, fitnesses, pool.take(once), min(k, len(given)), rule, distinct)
    return (chosen + repeats)[:k]


def _choose(
    given: list[Any],
    fitnesses: list[Any],
    pool: CandidatePool,
    k: int,
    rule: Rule | None,
    distinct: bool,
) -> list[Any]:
    """The survivors by `rule`, or without one by PO-count under their own `dominates`."""
    if rule is None:
        survivors = _survive_by_asking(fitnesses, pool, k, distinct)
    else:
        survivors = survive(pool, k, rule, distinct)
    return hand_out(given, fitnesses, survivors.rows, survivors.crowding)


def _survive_by_asking(
    fitnesses: list[Any], pool: CandidatePool, k: int, distinct: bool
) -> Survivors:
    order: Ints = np.arange(len(pool))
    if distinct:  # `dominates` may tell duplicates apart, so the best of them must come first
        order = stable_order(classify_pool(pool, _asking(fitnesses, pool.feasible())))
    pool = pool.take(order)
    classify = _asking(fitnesses, order[contenders(pool, distinct)])
    rows, distances = survive(pool, k, partial(cut, classify), distinct)
    return Survivors(order[rows], distances)


def _sort(
    individuals: Iterable[Any], k: int, first_only: bool, classify: Classifier
) -> list[list[Any]]:
    given = list(individuals)
    k = min(whole("k", k), len(given))
    if k <= 0:
        return []
    fitnesses = _fitness.of_each(given)
    if k == len(given) and _fitness.await_evaluation(fitnesses):
        return [given]
    pool, own = read_checked(fitnesses, can_ask=classify is count_classes, depth=4)
    classes = classify_pool(pool, _asking(fitnesses, pool.feasible()) if own else classify)
    ends = np.bincount(classes).cumsum()
    ends = ends[: 1 if first_only else ends.searchsorted(k) + 1].tolist()
    ordered = [given[i] for i in stable_order(classes).tolist()]
    return [ordered[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def read_checked(fitnesses: list[Any], can_ask: bool, depth: int) -> tuple[CandidatePool, bool]:
    """The fitnesses as arrays, and whether to use their own `dominates`.

    `can_ask` says whether the operator is able to. Warnings point `depth` frames up, at the user.
    """
    classes = types_of(fitnesses)
    pool = _fitness.read(fitnesses, classes)
    warn_of_failures(pool, depth)
    if message := _fitness.lost_constraints(fitnesses, classes, pool):
        warnings.warn(message, stacklevel=depth)
    name = _fitness.own_dominance(classes)
    if name and not can_ask:
        warnings.warn(
            f"{name} defines its own dominates(), which this operator cannot use: "
            "it ranks by wvalues. selPOCount honours dominates().",
            stacklevel=depth,
        )
    return pool, can_ask and name is not None


def _asking(fitnesses: list[Any], rows: Ints) -> Classifier:
    """Classifies those rows by their fitnesses' own `dominates`."""
    return lambda _ranks: classes_of(_fitness.count_by_asking([fitnesses[i] for i in rows]))
