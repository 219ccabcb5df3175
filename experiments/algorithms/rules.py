"""Survival rules, on arrays and, where there is one, as a DEAP selection function."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np
from deap import base, tools

from deap_kpareto import po_select, selPOCount, selPOProb, selPOSpread
from deap_kpareto.engine import Batch

from ..common.arrays import Floats, Ints
from ..common.specs import AlgorithmSpec
from ..problems.base import Problem
from . import baselines, ibea, sorting, spea2_sde
from .population import Start

Survival: TypeAlias = Callable[[Batch, int], Ints]
Select: TypeAlias = Callable[..., Any]


class Individual(list[Any]):
    """A row for DEAP's functions. It is not registered in `deap.creator`."""

    fitness: Any
    row: int


@cache
def _fitness_class(weights: tuple[float, ...]) -> type:
    return type("Fitness", (base.Fitness,), {"weights": weights})


def to_individuals(population: Batch, sign: float | Floats) -> list[Individual]:
    """Individuals whose values are the costs times `sign`, with weights to match."""
    weights = -np.broadcast_to(sign, population.costs.shape[1])
    fitness = _fitness_class(tuple(weights.tolist()))
    genomes = population.genomes
    genes = genomes.astype(int) if genomes.dtype == bool else genomes
    individuals = [Individual(genome) for genome in genes.tolist()]
    for row, values in enumerate((sign * population.costs).tolist()):
        individuals[row].fitness, individuals[row].row = fitness(values), row
    return individuals


def checked_selection(select: Callable[..., Any], individuals: list[Any], k: int) -> list[Any]:
    """Call a DEAP-style selection function, and refuse a result that would skew the comparison."""
    given = set(map(id, individuals))
    result = select(individuals, k)
    chosen = [] if result is None else list(result)
    found = sum(id(each) in given or isinstance(each, Individual) for each in chosen)
    if found != k or len(chosen) != k:
        raise ValueError(
            f"the selection function must return {k} of the individuals that it is given, "
            f"but it returned {len(chosen)} items, {found} of them individuals"
        )
    return chosen


def rows_selected(select: Callable[..., Any], problem: Problem, merged: Batch, k: int) -> Ints:
    individuals = problem.kind.own_individuals(merged.genomes) or to_individuals(
        merged, problem.sign
    )
    rows = {id(individual): row for row, individual in enumerate(individuals)}
    chosen = checked_selection(select, list(individuals), k)
    return np.array([x.row if isinstance(x, Individual) else rows[id(x)] for x in chosen])


@dataclass(frozen=True)
class Selector:
    """One way to choose survivors, in the forms that the engines need."""

    on_arrays: Callable[[Start], Survival]
    in_deap: Callable[[AlgorithmSpec, int], Select] | None = None
    """Makes the selection function, given the number of objectives."""
    fitness: Callable[[AlgorithmSpec, Floats], Floats] | None = None
    """What its own mating tournament compares, from finite costs. Lower is better."""


Stages: TypeAlias = list[tuple[Selector, int]]
"""The selectors of a run in the order of use, with their numbers of generations."""


def feasible_first(survival: Survival) -> Survival:
    """Deb's rule: `survival` chooses among the feasible, and the least violation fills up."""

    def select(merged: Batch, k: int) -> Ints:
        feasible = merged.feasible()
        if len(feasible) == len(merged):
            return survival(merged, k)
        if merged.failed().any():
            message = "some individuals have NaN in their fitness; they rank last"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        if len(feasible) >= k:
            return feasible[survival(merged.take(feasible), k)]
        return np.where(merged.failed(), np.nan, merged.violation()).argsort(kind="stable")[:k]

    return select


def _on_finite_costs(choose: Callable[[Floats, int], Ints]) -> Survival:
    return feasible_first(lambda merged, k: choose(baselines.bounded(merged.costs), k))


def _po(method: str, operator: Select, *keys: str) -> Selector:
    def given(algorithm: AlgorithmSpec) -> dict[str, Any]:
        return {key: value for key, value in algorithm.options.items() if key in keys}

    def on_arrays(start: Start) -> Survival:
        choose: Select = partial(po_select, method=method, **given(start.spec.algorithm))
        return lambda merged, k: choose(merged.costs, k, equality=merged.excess)

    return Selector(on_arrays, lambda algorithm, _: partial(operator, **given(algorithm)))


def _points(algorithm: AlgorithmSpec, objectives: int) -> Floats:
    return baselines.reference_points(objectives, algorithm.options["divisions"])


def _nsga3(start: Start, clones: bool = False) -> Survival:
    points = _points(start.spec.algorithm, start.problem.objectives)
    return _on_finite_costs(partial(baselines.nsga3, points=points, rng=start.rng, clones=clones))


def _ibea(start: Start) -> Survival:
    return _on_finite_costs(partial(ibea.ibea, kappa=start.spec.algorithm.options["kappa"]))


def _users_function(algorithm: AlgorithmSpec, objectives: int) -> Select:
    assert algorithm.code is not None
    return partial(algorithm.code.load(), **algorithm.options)


def _users_survival(start: Start) -> Survival:
    select = _users_function(start.spec.algorithm, start.problem.objectives)
    return feasible_first(partial(rows_selected, select, start.problem))


NSGA2 = Selector(lambda start: _on_finite_costs(sorting.nsga2), lambda *_: tools.selNSGA2)
NSGA3 = Selector(
    _nsga3, lambda algorithm, m: partial(tools.selNSGA3, ref_points=_points(algorithm, m))
)
NSGA3_WITH_CLONES = Selector(partial(_nsga3, clones=True))
IBEA = Selector(
    _ibea, fitness=lambda algorithm, costs: ibea.fitness(costs, algorithm.options["kappa"])
)
SPEA2_SDE = Selector(
    lambda start: _on_finite_costs(spea2_sde.spea2_sde),
    fitness=lambda algorithm, costs: spea2_sde.fitness(costs),
)
PO_COUNT = _po("count", selPOCount, "distinct")
PO_PROB = _po("prob", selPOProb, "estimator", "distinct")
PO_SPREAD = _po("spread", selPOSpread, "distinct")
USERS = Selector(_users_survival, _users_function)
