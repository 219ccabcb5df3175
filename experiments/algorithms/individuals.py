"""Between arrays and DEAP individuals, without registering classes in `deap.creator`."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from deap import base

from deap_kpareto.engine import Batch

from ..common.arrays import Floats, Ints
from ..problems.base import Problem


class Individual(list[Any]):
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
