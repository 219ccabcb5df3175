"""A problem that costs nothing to evaluate, for trying an algorithm out."""

import copy
from collections import defaultdict
from typing import Any

import numpy as np

from deap_kpareto.engine import Batch

from ..common.arrays import Floats
from ..problems.base import Genomes, Problem


def with_random_values(problem: Problem) -> Problem:
    """A copy of `problem`, with its genomes and its data, whose values are made up.

    A genome keeps its values, or DNSGA2 and its like would see a problem that changes.
    """
    rng, m = np.random.default_rng(0), problem.objectives
    drawn: dict[Any, Floats] = defaultdict(lambda: rng.random(m + problem.constraints))

    def evaluate(genomes: Genomes) -> Batch:
        values = np.array([drawn[key] for key in problem.keys(genomes)])
        excess = (values[:, m:] - 0.5).clip(0)  # each constraint is met by half of the genomes
        return Batch(genomes, values[:, :m], excess if problem.constraints else None)

    stand_in: Any = copy.copy(problem)
    stand_in.evaluate = evaluate
    return stand_in
