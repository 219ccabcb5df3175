"""The (mu + lambda) loop on arrays. The PO algorithms call the code behind the DEAP operators."""

from collections.abc import Callable
from functools import partial

import numpy as np

from deap_kpareto import po_neighbors, po_tournament
from deap_kpareto.engine import Batch

from ..common.arrays import Floats, Ints
from ..common.specs import AlgorithmSpec
from .baselines import bounded
from .population import Generations, Start
from .rules import Stages
from .variation import Variation


def evolve(start: Start, stages: Stages) -> Generations:
    spec, problem = start.spec, start.problem
    variation = Variation(spec.variation, problem, start.rng)
    survivals = [selector.on_arrays(start) for selector, _ in stages]
    population = start.evaluated(start.genomes)
    yield population
    for survival, (selector, generations) in zip(survivals, stages, strict=True):
        for _ in range(generations):
            if spec.algorithm.mating is None and selector.fitness:
                fitness = partial(selector.fitness, spec.algorithm)
                mates = own_tournament(fitness, population, spec.population, start.rng)
            else:
                mates = choose_mates(spec.algorithm, population, spec.population, start.rng)
            genomes = population.genomes
            merged = population + start.evaluated(
                variation.children(genomes[mates], spec.population, problem.keys(genomes))
            )
            population = merged.take(survival(merged, spec.population))
            yield population


def choose_mates(spec: AlgorithmSpec, pool: Batch, children: int, rng: np.random.Generator) -> Ints:
    """Enough pairs of rows for `children`."""
    k = children + children % 2
    if spec.mating == "tournament":
        return po_tournament(pool.costs, k, equality=pool.excess, rng=rng)
    if spec.neighbors:
        return po_neighbors(pool.costs, k, neighbors=spec.neighbors, rng=rng)
    return rng.integers(len(pool), size=k)


def own_tournament(
    fitness: Callable[[Floats], Floats], pool: Batch, children: int, rng: np.random.Generator
) -> Ints:
    """Binary tournaments with replacement: the lesser violation wins, then the lesser fitness."""
    scores, feasible = np.zeros(len(pool)), pool.feasible()
    if len(feasible):
        scores[feasible] = fitness(bounded(pool.costs[feasible]))
    violation = np.where(pool.failed(), np.inf, pool.violation())
    first, second = rng.integers(len(pool), size=(2, children + children % 2))
    fitter = (violation[second] == violation[first]) & (scores[second] < scores[first])
    return np.where((violation[second] < violation[first]) | fitter, second, first)
