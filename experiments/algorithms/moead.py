"""pymoo's MOEA/D with its loop on arrays. The tests hold it equal to pymoo's, draw for draw.

It makes one child at a time, for which pymoo's objects cost several times the work itself.
"""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from deap_kpareto.engine import Batch

from .population import Generations, Start
from .pymoo_engine import rankable
from .pymoo_peers import directions
from .variation import Variation


def evolve(start: Start) -> Generations:
    spec, problem, n = start.spec, start.problem, start.spec.population
    variation, moead = Variation(spec.variation, problem, start.rng), _configured(start)
    rng, stay_near = moead.random_state, moead.selection.prob.value
    weights = np.tile(moead.ref_dirs[moead.neighbors], (1, 2, 1))  # for the incumbents, the child
    first = start.evaluated(start.genomes)
    yield first
    genomes, keys = first.genomes.copy(), problem.keys(first.genomes)
    costs = rankable(first, start)[0].copy()
    ideal, size = costs.min(axis=0), moead.neighbors.shape[1]
    contest = np.empty((2 * size, problem.objectives))
    for _ in range(spec.generations):
        for k in rng.permutation(n):
            near = moead.neighbors[k]
            if rng.random() < stay_near:
                mates = near[rng.choice(size, 2, replace=False)]
            else:
                mates = rng.permutation(n)[:2]
            child = start.evaluated(variation.children(genomes[mates], 1, keys))
            cost = rankable(child, start)[0][0]
            if cost[0] == np.inf:  # it failed
                continue
            np.minimum(ideal, cost, out=ideal)
            contest[:size], contest[size:] = costs[near], cost
            failed = contest[:size, 0] == np.inf
            contest[:size][failed] = cost
            scores = moead.decomposition.do(contest, weights[k], "one_to_one", ideal_point=ideal)
            beaten = near[(scores[size:] < scores[:size]) | failed]
            if len(beaten):
                genomes[beaten], costs[beaten] = child.genomes, cost
                (key,) = problem.keys(child.genomes)
                for row in beaten.tolist():
                    keys[row] = key
        yield Batch(genomes.copy(), np.where(costs == np.inf, np.nan, costs))


def _configured(start: Start) -> Any:
    """pymoo's own object, for its neighbourhoods, decomposition and generator."""
    from pymoo.algorithms.moo.moead import MOEAD
    from pymoo.decomposition.pbi import PBI
    from pymoo.decomposition.tchebicheff import Tchebicheff
    from pymoo.decomposition.weighted_sum import WeightedSum

    options = start.spec.algorithm.options
    kinds = {"weighted-sum": WeightedSum(), "tchebycheff": Tchebicheff(), "pbi": PBI(), None: None}
    moead = MOEAD(directions(start), options["neighbors"], kinds[options["decomposition"]])
    outline = PymooProblem(start.problem.variables, start.problem.objectives)
    return moead.setup(outline, seed=int(start.rng.integers(2**32)))
