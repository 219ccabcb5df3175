"""A plain function of one solution as a problem."""

from functools import partial

import numpy as np

from deap_kpareto.engine import Batch

from ..common.specs import ProblemSpec
from .base import Genomes, Problem, objective_values


class FunctionProblem(Problem):
    def __init__(self, spec: ProblemSpec) -> None:
        assert spec.code and spec.encoding and spec.bounds is not None
        self.function, self.name = partial(spec.code.load(), **spec.options), spec.name
        self.encoding, self.objectives = spec.encoding, spec.objectives
        self.set_bounds(spec.bounds[:, 0], spec.bounds[:, 1], len(spec.bounds))
        self.sign = np.where(spec.maximize or [False] * spec.objectives, -1.0, 1.0)

    def evaluate(self, genomes: Genomes) -> Batch:
        values = [
            objective_values(self.function(solution), self.objectives, self.name)
            for solution in self.kind.decoded(genomes, self)
        ]
        return Batch(genomes, self.sign * np.array(values))
