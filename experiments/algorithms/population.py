"""What every engine is given, and what it yields."""

import traceback
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from deap_kpareto.engine import Batch

from ..common.errors import UserError
from ..common.specs import AlgorithmSpec, ProblemSpec, RunSpec
from ..common.usercode import described
from ..problems.base import Genomes, Problem


class EvaluationFailed(Exception):
    """The problem raised, and the config does not ask to go on."""


class Setting(NamedTuple):
    """An algorithm, and what it is asked to run on."""

    algorithm: AlgorithmSpec
    problem: Problem
    population: int
    problem_spec: ProblemSpec
    """What another process needs to build `problem`."""


@dataclass
class Tally:
    evaluations: int = 0
    errors: int = 0
    first_error: str | None = None


@dataclass(frozen=True)
class Start:
    """The start of a run. Within a seed, all algorithms get the same problem and genomes."""

    spec: RunSpec
    problem: Problem
    genomes: Genomes
    rng: np.random.Generator
    tally: Tally = field(default_factory=Tally)
    notes: list[str] = field(default_factory=list)
    """What the report should say of this run. Unlike a warning, no filter can silence it."""

    @classmethod
    def of(cls, spec: RunSpec, problem: Problem, seed: int) -> "Start":
        first, later = np.random.default_rng(seed).spawn(2)
        return cls(spec, problem, problem.sample(spec.population, first), later)

    def evaluated(self, genomes: Genomes) -> Batch:
        """Every evaluation of a run goes through here, and is counted."""
        self.tally.evaluations += len(genomes)
        if not self.spec.problem.on_error:
            return self._attempt(genomes)
        return Batch.joined([self._attempt(genomes[row : row + 1]) for row in range(len(genomes))])

    def _attempt(self, genomes: Genomes) -> Batch:
        try:
            return self.problem.evaluate(genomes)
        except UserError:
            raise
        except Exception as error:
            if not self.spec.problem.on_error:
                raise EvaluationFailed(
                    f"{described(error, self.spec.problem.code)} "
                    "(with on_error: worst, such a solution ranks last and the run goes on)"
                ) from error
            self.tally.errors += 1
            self.tally.first_error = self.tally.first_error or traceback.format_exc()
            return Batch(genomes, np.full((1, self.problem.objectives), np.nan))


Generations: TypeAlias = Iterator[Batch]
