"""The (mu + lambda) loop: on arrays, and through a real DEAP toolbox as a cross-check."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from deap import base, tools

from deap_kpareto import po_neighbors, po_tournament, selNeighbors, selTournamentPO
from deap_kpareto.engine import Batch

from ..common.arrays import Floats, Ints
from ..common.specs import AlgorithmSpec
from ..problems.base import Genomes
from .baselines import bounded
from .population import Generations, Setting, Start
from .rules import Individual, Stages, checked_selection, to_individuals
from .variation import RETRIES, Variation


def on_arrays(start: Start, stages: Stages) -> Generations:
    """The PO algorithms call the code behind the DEAP operators."""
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


def obstacle(setting: Setting) -> str | None:
    """Why DEAP's engine, if it is asked for, cannot run the problem."""
    problem = setting.problem
    if setting.algorithm.engine != "deap":
        return None
    if problem.kind.deap_mutation is None:
        return f"engine: deap takes no {problem.kind.noun}"
    if setting.problem_spec.on_error:
        return "engine: deap takes no on_error"
    return "engine: deap takes no constraints" if problem.constraints else None


def in_deap(start: Start, stages: Stages) -> Generations:
    """One individual at a time."""
    spec, sign = start.spec, start.problem.sign
    toolbox = _toolbox(start)
    first = start.evaluated(start.genomes)
    population = to_individuals(first, sign)
    seen: set[tuple[Any, ...]] = set()
    yield first
    for selector, generations in stages:
        assert selector.in_deap is not None
        toolbox.register("select", selector.in_deap(spec.algorithm, start.problem.objectives))
        for _ in range(generations):
            if spec.variation.duplicates != "never":
                seen.clear()
            children = _children(toolbox, population, start, seen)
            for child in children:
                child.fitness.values = toolbox.evaluate(child)
            population = checked_selection(toolbox.select, population + children, spec.population)
            costs = -np.array([individual.fitness.wvalues for individual in population])
            yield Batch(np.array(population, start.genomes.dtype), costs)


def _toolbox(start: Start) -> Any:
    problem, variation, algorithm = start.problem, start.spec.variation, start.spec.algorithm
    bounds = {"low": problem.low.tolist(), "up": problem.high.tolist()}

    def as_row(individual: Individual) -> Genomes:
        return np.array([individual], start.genomes.dtype)

    def repair(individual: Individual) -> None:
        row = as_row(individual)
        repaired = problem.repair(row.copy())
        for gene in (repaired != row).nonzero()[1]:
            individual[gene] = type(individual[gene])(repaired[0, gene])

    def evaluate(individual: Individual) -> list[float]:
        return (problem.sign * start.evaluated(as_row(individual)).costs[0]).tolist()

    crossovers = {
        "uniform": partial(tools.cxUniform, indpb=0.5),
        "one-point": tools.cxOnePoint,
        "two-point": tools.cxTwoPoint,
        "sbx": partial(tools.cxSimulatedBinaryBounded, eta=variation.crossover_eta, **bounds),
    }
    matings = {
        "random": tools.selRandom,
        "tournament": selTournamentPO,
        "neighbors": partial(selNeighbors, neighbors=algorithm.neighbors or 1),
    }
    assert problem.kind.deap_mutation is not None
    toolbox = base.Toolbox()
    toolbox.register("parents", matings[algorithm.mating or "random"])
    toolbox.register("mate", crossovers[variation.crossover])
    toolbox.register("mutate", problem.kind.deap_mutation(problem, variation))
    toolbox.register("repair", repair)
    toolbox.register("evaluate", evaluate)
    return toolbox


def _children(
    toolbox: Any, population: list[Individual], start: Start, seen: set[tuple[Any, ...]]
) -> list[Individual]:
    count, variation = start.spec.population, start.spec.variation
    children = [toolbox.clone(parent) for parent in toolbox.parents(population, count + count % 2)]
    for first, second in zip(children[0::2], children[1::2], strict=True):
        if random.random() < variation.crossover_rate:
            toolbox.mate(first, second)
    seen.update(map(tuple, population))
    for child in children[:count]:
        toolbox.repair(child)
        for _ in range(1 + RETRIES):
            toolbox.mutate(child)
            toolbox.repair(child)
            if variation.duplicates == "keep" or tuple(child) not in seen:
                break
        seen.add(tuple(child))
    return children[:count]
