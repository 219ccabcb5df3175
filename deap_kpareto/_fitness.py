"""Reading DEAP fitnesses into arrays. Nothing is hashed, compared or truth-tested."""

import math
import struct
from collections.abc import Iterator, Sequence, Sized
from itertools import islice
from numbers import Number
from typing import Any

import numpy as np
from deap import base, tools

from ._inputs import Floats, Ints, ordered_floats, unmasked
from ._kernels import attribute_of_each, pack_costs
from ._rules.pool import CandidatePool
from .fitness import ConstrainedFitness, _violates

_PARETO = (
    None,
    base.Fitness.dominates,
    base.ConstrainedFitness.dominates,
    ConstrainedFitness.dominates,
)
_SAMPLE = 8
"""At most this many plain fitnesses are searched for a stray violation in each call."""
_accepted_weights: tuple[Any, ...] | None = None
"""The last tuple of weights that passed its check, so that a run checks it only once."""


def of_each(individuals: list[Any]) -> list[Any]:
    """Each individual's fitness, or an error that names the first to have none."""
    try:
        return attribute_of_each(individuals, "fitness")
    except AttributeError as error:
        raise AttributeError(_why_no_fitness(individuals)) from error


def count_objectives(fitnesses: Sequence[Any]) -> int:
    """The number of objectives, or 0 if none has values and their weights have no length."""
    for fitness in fitnesses:
        if len(fitness.wvalues):
            return len(fitness.wvalues)
    weights = getattr(fitnesses[0], "weights", None) if fitnesses else None
    return len(weights) if isinstance(weights, Sized) else 0


def weights_of(fitness: Any, count: int) -> tuple[Any, ...]:
    """At most `count` weights, for they can be endless, as in `itertools.repeat(-1)`."""
    weights = getattr(fitness, "weights", None)
    try:
        return tuple(islice(weights, count))  # type: ignore[arg-type]
    except TypeError:  # only `wvalues` is needed to rank, so `weights` can be anything
        return ()


def read(fitnesses: list[Any], classes: set[type]) -> CandidatePool:
    """The pool of one or more fitnesses, whose types are `classes`."""
    for fitness in fitnesses[:1] if len(classes) == 1 else fitnesses:
        _check_weights(fitness)
    rows = attribute_of_each(fitnesses, "wvalues")
    excess = None
    if any(issubclass(kind, base.ConstrainedFitness) for kind in classes):
        excess = violations(fitnesses)
        # DEAP leaves the infeasible unevaluated: they count as worst in every objective.
        worst = (-np.inf,) * max(1, *map(len, rows))
        violated = np.asarray(excess.any(axis=1))
        rows = [worst if violated[i] and not len(row) else row for i, row in enumerate(rows)]
    costs = pack_costs(rows)
    return CandidatePool(-_read_one_by_one(rows, fitnesses) if costs is None else costs, excess)


def await_evaluation(fitnesses: Sequence[Any]) -> bool:
    """Whether there is nothing to rank by: none has values, and not all are known as infeasible."""
    if any(len(fitness.wvalues) for fitness in fitnesses):
        return False
    return not all(map(_violates, fitnesses))


def own_dominance(classes: set[type]) -> str | None:
    """The name of a fitness class that defines its own `dominates`, if there is one."""
    names = [kind.__name__ for kind in classes if getattr(kind, "dominates", None) not in _PARETO]
    return min(names) if names else None


def lost_constraints(
    fitnesses: Sequence[Any], classes: set[type], pool: CandidatePool
) -> str | None:
    """The text of a warning, if the program is set up so that the infeasible pass for feasible."""
    if pool.excess is None:
        if _has_stray_violation(fitnesses) and not own_dominance(classes):
            return (
                "constraint_violation is set on a fitness that is no ConstrainedFitness, so it is "
                "ignored and infeasible individuals pass for feasible. "
                "Create the fitness class from deap_kpareto.ConstrainedFitness."
            )
    elif _left_violations_in_workers(fitnesses):
        return (
            "these individuals seem to have been evaluated in other processes, and none came back "
            "with a constraint_violation, so all pass for feasible. A worker changes only its own "
            "copy: let evaluate always return deap_kpareto.with_violation(values, violation)."
        )
    elif _clones_drop_violations(fitnesses, pool.excess):
        return (
            "DEAP's base.ConstrainedFitness drops constraint_violation when it is cloned, so an "
            "unchanged offspring of an evaluated infeasible individual passes for feasible. "
            "Use deap_kpareto.ConstrainedFitness in its place."
        )
    return None


def count_by_asking(fitnesses: Sequence[Any]) -> Ints:
    """PO-count under the fitnesses' own `dominates`, with O(n^2) calls."""
    return np.array(
        [sum(bool(y.dominates(x)) for y in fitnesses if y is not x) for x in fitnesses], np.intp
    )


def _why_no_fitness(individuals: list[Any]) -> str:
    if any(isinstance(each, tools.Logbook) for each in individuals):
        return (
            "these are a population and a logbook, not individuals; unpack what the algorithm "
            "returns, as in `population, logbook = eaPOSearch(...)`"
        )
    position = next((i for i, each in enumerate(individuals) if not hasattr(each, "fitness")), 0)
    return (
        f"the {type(individuals[position]).__name__} at position {position} has no attribute "
        "'fitness'; make individuals from a class such as "
        '`creator.create("Individual", list, fitness=creator.Fitness)`'
    )


def _check_weights(fitness: Any) -> None:
    """Refuse a weight that destroys the values: DEAP stores only their products with it."""
    global _accepted_weights
    weights = getattr(fitness, "weights", None)
    if weights is _accepted_weights or isinstance(weights, Iterator):  # a look would use it up
        return
    for objective, weight in enumerate(weights_of(fitness, count_objectives([fitness]))):
        if isinstance(weight, float | np.floating) and not math.isfinite(weight):
            raise ValueError(
                f"{type(fitness).__name__}.weights[{objective}] is {weight}, which turns every "
                "value of that objective into an infinity or NaN. Use 1.0 to maximise it or -1.0 "
                "to minimise it; for a hard constraint, use deap_kpareto.ConstrainedFitness."
            )
    if isinstance(weights, tuple):  # a list could change
        _accepted_weights = weights


def _has_stray_violation(fitnesses: Sequence[Any]) -> bool:
    """Whether a fitness is marked as infeasible, judging by an even sample that ends on the last.

    A search of all would slow every unconstrained program. If violations are ignored, the
    infeasible multiply, so a run soon shows one in the sample.
    """
    for fitness in fitnesses[:: -len(fitnesses) // _SAMPLE]:
        try:
            if hasattr(fitness, "constraint_violation") and _violates(fitness):
                return True
        except Exception:  # the program uses the name for something else
            continue
    return False


def _left_violations_in_workers(fitnesses: Sequence[Any]) -> bool:
    """Whether some were sent to another process to be evaluated, and none has a violation.

    The second alone proves nothing, since a program may set a violation only where there is one.
    """
    if any(getattr(fitness, "constraint_violation", None) is not None for fitness in fitnesses):
        return False
    return any(getattr(fitness, "_sent_unevaluated", False) for fitness in fitnesses)


def _clones_drop_violations(fitnesses: Sequence[Any], excess: Floats) -> bool:
    """Whether an infeasible fitness has values, and a clone of it would pass for feasible."""
    violators = (fitnesses[i] for i in np.flatnonzero(excess.any(axis=1)).tolist())
    return any(
        getattr(type(fitness), "__deepcopy__", None) is base.Fitness.__deepcopy__ and fitness.valid
        for fitness in violators
    )


def _read_one_by_one(rows: Sequence[Any], fitnesses: Sequence[Any]) -> Floats:
    """The weighted values that `pack_costs` could not take, or an error that says what is wrong."""
    numbers = []
    for position, row in enumerate(rows):
        if not len(row):
            raise ValueError(
                f"the individual at position {position} has not been evaluated; "
                "set its fitness.values before selection"
            )
        if len(row) != len(rows[0]):
            raise ValueError(
                f"the individual at position {position} has {len(row)} objectives, "
                f"but the first has {len(rows[0])}"
            )
        numbers.append([_number(value, position) for value in row])
    gains = np.array([ordered_floats(column) for column in zip(*numbers, strict=True)]).T
    for position, objective in np.argwhere(np.isnan(gains)):
        weights = weights_of(fitnesses[position], gains.shape[1])
        if objective < len(weights) and weights[objective] == 0:  # 0 * inf is no failure
            gains[position, objective] = 0
    return gains


def is_number(value: Any) -> bool:
    """Whether selection can rank by it."""
    try:
        _number(value, 0)
    except TypeError:
        return False
    return True


def _number(value: Any, position: int) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = unmasked(value).item()
    if isinstance(value, Number) and not isinstance(value, complex):
        return value
    try:
        return struct.unpack("d", struct.pack("d", value))[0]  # as float(), but never from text
    except struct.error:
        raise TypeError(
            f"the individual at position {position} has the objective value {value!r}; "
            "each value must be one real number"
        ) from None


def violations(fitnesses: Sequence[Any]) -> Floats:
    """Shape (n, c): by how much each constraint is violated. A missing entry counts as met."""
    given = [getattr(fitness, "constraint_violation", None) for fitness in fitnesses]
    if type(given[0]) is tuple and (negated := pack_costs(given)) is not None:
        return np.maximum(-negated, 0)
    rows = [np.ravel(() if row is None else unmasked(row)) for row in given]
    excess = np.zeros((len(rows), max(1, *map(len, rows))))
    for position, row in enumerate(rows):
        excess[position, : len(row)] = row
    return np.maximum(excess, 0)
