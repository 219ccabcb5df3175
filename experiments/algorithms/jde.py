"""The paper's constrained solver: jDE (Brest et al., 2006), with k-Pareto optimality as fitness."""

import numpy as np

from deap_kpareto.constraints import po_constrained
from deap_kpareto.engine import Batch

from ..common.arrays import Floats, Ints
from .population import Generations, Start

_RENEWAL = 0.1
"""The chance that a trial draws a new scale factor; and, apart from that, a new crossover rate."""


def evolve(start: Start) -> Generations:
    """DE/rand/1/bin. A trial replaces its parent if it scores no worse among parents and trials."""
    problem, rng = start.problem, start.rng
    n, length = start.genomes.shape
    rows = np.arange(n)
    scale, rate = np.full((n, 1), 0.5), np.full((n, 1), 0.9)
    population = start.evaluated(start.genomes)
    yield population
    for _ in range(start.spec.generations):
        new_scale = np.where(rng.random((n, 1)) < _RENEWAL, rng.uniform(0.1, 1, (n, 1)), scale)
        new_rate = np.where(rng.random((n, 1)) < _RENEWAL, rng.random((n, 1)), rate)
        base, plus, minus = population.genomes[three_others(n, rng)]
        mutants = np.clip(base + new_scale * (plus - minus), problem.low, problem.high)
        crossed = rng.random((n, length)) < new_rate
        crossed[rows, rng.integers(length, size=n)] = True
        trials = problem.repair(np.where(crossed, mutants, population.genomes))
        merged = population + start.evaluated(trials)
        fitness = _fitness(merged)
        won = fitness[n:] <= fitness[:n]
        scale[won], rate[won] = new_scale[won], new_rate[won]
        population = merged.take(rows + n * won)
        yield population


def three_others(n: int, rng: np.random.Generator) -> Ints:
    """Shape (3, n): for each row, three distinct rows other than itself."""
    taken = np.arange(n)[None]
    for drawn in range(1, 4):
        draw = rng.integers(n - drawn, size=n)
        for used in np.sort(taken, axis=0):
            draw += draw >= used
        taken = np.vstack([taken, draw])
    return taken[1:]


def _fitness(pool: Batch) -> Floats:
    fitness = np.full(len(pool), np.inf)
    sound = (~pool.failed()).nonzero()[0]
    if len(sound):
        scored = pool.take(sound)
        excess = np.zeros((len(sound), 0)) if scored.excess is None else scored.excess
        fitness[sound] = po_constrained(scored.costs, excess, low=0, log=True)
    return fitness
