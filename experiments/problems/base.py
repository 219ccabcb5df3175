"""What the algorithms see of a problem. Genomes are rows; all objectives are costs."""

import copy
from abc import ABC, abstractmethod
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from deap_kpareto.engine import Batch

from ..common.arrays import Floats
from ..common.errors import UserError
from ..common.specs import ProblemSpec
from .encoding import Encoding, Genomes, Space
from .mixed import Mixed
from .objects import Objects
from .vectors import Bits, Integers, Permutations, Reals

ENCODINGS: dict[str, Encoding] = {
    "real": Reals(),
    "integer": Integers(),
    "binary": Bits(),
    "permutation": Permutations(),
    "mixed": Mixed(),
    "toolbox": Objects(),
}
"""The kinds of genome, by the name that a problem gives as its `encoding`."""
NAMEABLE = [name for name, kind in ENCODINGS.items() if kind.nameable]


class Problem(Space, ABC):
    name: str
    encoding: str
    """A key of `ENCODINGS`."""
    objectives: int
    constraints: int = 0
    sign: float | Floats = 1.0
    """Costs times this are the objectives as users know them: -1 where they are maximised."""

    @property
    def kind(self) -> Encoding:
        return ENCODINGS[self.encoding]

    def set_bounds(self, low: Any, high: Any, variables: int) -> None:
        self.low, self.high = self.kind.bounds(low, high, variables)
        if not (np.isfinite([self.low, self.high]).all() and (self.low <= self.high).all()):
            raise UserError(f"{self.name} needs finite bounds, with a value between each pair")

    def sample(self, n: int, rng: np.random.Generator) -> Genomes:
        """`n` random genomes, repaired."""
        return self.repair(self.kind.sample(self, n, rng))

    def repair(self, genomes: Genomes) -> Genomes:
        """Make `genomes` valid, in place, and return them."""
        return self.kind.repair(genomes, self)

    def keys(self, genomes: Genomes) -> list[Any]:
        """Equal genomes have equal keys."""
        return self.kind.keys(genomes)

    @abstractmethod
    def evaluate(self, genomes: Genomes) -> Batch: ...

    def box(self) -> tuple[Floats, Floats] | None:
        """An ideal point and a reference point, as costs, if the objectives have natural bounds."""
        return None

    def front(self) -> Floats | None:
        """Costs on the Pareto front, if it is known."""
        return None

    def notes(self) -> list[str]:
        """What the report should warn of, once a run is over."""
        return []


def objective_values(result: Any, objectives: int, source: str) -> Floats:
    """What the user's function returned, as one number for each objective."""
    if getattr(result, "constraint_violation", None) is not None:
        raise UserError(
            f"{source} returns a constraint violation, which a plain function cannot have; "
            "name a DEAP toolbox or a pymoo problem in its place"
        )
    try:
        items = list(result) if np.iterable(result) else [result]
        if len(items) == objectives and not isinstance(result, str | dict | set):
            return np.array([float(np.asarray(item).item()) for item in items])
    except (TypeError, ValueError):
        pass
    wanted = "1 number" if objectives == 1 else f"{objectives} numbers"
    raise UserError(f"{source} must return {wanted}, but it returned {result!r:.80}")


def with_random_values(problem: Problem) -> Problem:
    """For trials: a copy of `problem`, with its genomes and its data, whose values are made up.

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


class FunctionProblem(Problem):
    """A plain function of one solution."""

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
