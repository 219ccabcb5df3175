"""Between our arrays and pymoo's objects: its individuals, its problem and its evaluator."""

from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem as PymooProblem

from deap_kpareto.engine import Batch

from ..common.arrays import Floats
from ..problems.base import Genomes
from .population import Start


class BudgetSpent(Exception):
    """The algorithm wants more evaluations than are left."""


def evaluations_left(start: Start) -> int:
    return start.spec.population * (start.spec.generations + 1) - start.tally.evaluations


def rankable(pool: Batch, start: Start) -> tuple[Floats, Floats]:
    """Costs and violations without NaN. Under `on_error`, a failure is infinite in both."""
    violation = pool.violation()
    if np.isfinite(pool.costs).all() and not np.isnan(violation).any():
        return pool.costs, violation
    broken = pool.failed() | (np.isinf(pool.costs).any(axis=1) & (violation == 0))
    if broken.any() and not start.spec.problem.on_error:
        raise ValueError(
            "the problem gave NaN or an infinity, which pymoo's algorithms cannot rank "
            "(with on_error: worst, such a solution ranks last and the run goes on)"
        )
    return np.where(broken[:, None], np.inf, pool.costs), np.where(broken, np.inf, violation)


def as_arrays(pop: Any) -> Batch:
    """A pymoo population, with NaN again where `rankable` put an infinity."""
    genomes, costs = np.array([each.X for each in pop]), np.array([each.F for each in pop])
    violations = np.array([each.CV for each in pop])
    if not violations.any():
        return Batch(genomes, costs)
    costs[np.isinf(costs) & np.isinf(violations)] = np.nan
    rows = [
        Batch(genomes[[row]], costs[[row]], each.data.get("excess", each.CV)[None])
        for row, each in enumerate(pop)
    ]
    return Batch.joined(rows)


def _evaluated(genomes: Genomes, start: Start) -> Batch:
    if len(genomes) > evaluations_left(start):
        raise BudgetSpent("the algorithm's first step needs more than the whole budget")
    if start.problem.kind.arithmetic:  # an algorithm's own operators know nothing of integers
        genomes = start.problem.repair(genomes.astype(float))
    return start.evaluated(genomes)


class CountingEvaluator(Evaluator):
    """Evaluates individuals within the budget, and gives them the genomes that were evaluated."""

    def __init__(self, start: Start) -> None:
        super().__init__()
        self.start = start

    def _eval(self, problem: Any, pop: Any, *_: Any, **_context: Any) -> None:
        population = _evaluated(np.array([each.X for each in pop]), self.start)
        costs, violations = rankable(population, self.start)
        for row, individual in enumerate(pop):
            individual.X, individual.F = population.genomes[row], costs[row]
            individual.G = individual.CV = violations[row : row + 1]
            if population.excess is not None:
                individual.data["excess"] = population.excess[row]
            individual.evaluated.update("FGH")


class ProblemView(PymooProblem):
    """The problem as pymoo sees it. An operator that evaluates through it spends the budget too."""

    def __init__(self, start: Start) -> None:
        problem = start.problem
        can_violate = bool(problem.constraints or start.spec.problem.on_error)
        super().__init__(
            problem.variables, problem.objectives, int(can_violate), xl=problem.low, xu=problem.high
        )
        self._start, self._original = start, getattr(problem, "problem", None)
        self.data = getattr(self._original, "data", {})

    def __getattr__(self, name: str) -> Any:
        """Users' operators read the data of their own pymoo problem, such as its weights."""
        original = vars(self).get("_original")
        if original is None or name.startswith("__"):
            raise AttributeError(f"the problem has no attribute {name!r}")
        return getattr(original, name)

    def _evaluate(self, genomes: Genomes, out: dict[str, Any], *_: Any, **_context: Any) -> None:
        out["F"], violation = rankable(_evaluated(genomes, self._start), self._start)
        if self.n_ieq_constr:
            out["G"] = violation[:, None]
