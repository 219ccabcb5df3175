"""pymoo's algorithms as peers: their selection; our first population, variation and budget.

Our problem, evaluator and operators take the place of the algorithm's, in pymoo's own forms.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population as PymooPopulation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.repair import NoRepair, Repair
from pymoo.core.sampling import Sampling

from deap_kpareto.engine import Batch

from ..common.arrays import Floats
from ..common.errors import UserError
from ..problems.base import Genomes, Problem
from .engines import choose_mates
from .population import Generations, Start
from .variation import Variation


def evolve(build: Callable[[Start], Any], start: Start, own_variation: bool = False) -> Generations:
    """A generation is `population` evaluations, in whatever batches the algorithm asks for them."""
    spec, algorithm = start.spec, build(start)
    _begin(algorithm, start, own_variation)
    population, going = as_arrays(algorithm.pop), True
    yield population
    for generation in range(1, spec.generations + 1):
        try:
            while going and start.tally.evaluations < spec.population * (generation + 1):
                going = _step(algorithm, start)
            population = as_arrays(algorithm.pop)
        except BudgetSpent:  # in the middle of a step, so the population before it stands
            yield from itertools.repeat(population, spec.generations + 1 - generation)
            return
        yield population


def _begin(algorithm: Any, start: Start, own_variation: bool) -> None:
    """Set the algorithm up, and give it its first population."""
    spec = start.spec
    sampling = install(algorithm, start, own_variation)
    algorithm.evaluator = CountingEvaluator(start)
    batch = getattr(algorithm, "n_offsprings", None) or spec.population
    steps = 1 + math.ceil(spec.generations * spec.population / batch)
    seed = int(start.rng.integers(2**32))
    algorithm.setup(ProblemView(start), termination=("n_gen", steps), seed=seed)
    algorithm.next()
    if sampling.first is None:
        start.notes.append("it made its own first population, and did not get the shared one")
    if algorithm.archive is not None:
        start.notes.append("its own archive is not measured")


def _step(algorithm: Any, start: Start) -> bool:
    """Ask, evaluate and tell. Returns whether the algorithm can go on."""
    before, asked = start.tally.evaluations, algorithm.ask()
    if asked is not None:
        if (1 if isinstance(asked, Individual) else len(asked)) > evaluations_left(start):
            return False
        algorithm.evaluator.eval(algorithm.problem, asked, skip_already_evaluated=False)
    algorithm.tell(infills=asked)
    if start.tally.evaluations == before:
        start.notes.append("it stopped making new solutions before the budget was spent")
    return start.tally.evaluations > before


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


class SharedSampling(Sampling):
    """Gives the first population that all algorithms share, and after the start new genomes."""

    def __init__(self, start: Start, algorithm: Any) -> None:
        super().__init__()
        self.start, self.algorithm = start, algorithm
        self.repaired = _repair_function(algorithm, "initialization", start.problem)
        self.first: Any = None

    def do(self, problem: Any, n_samples: int, *_: Any, **_context: Any) -> Any:
        if self.algorithm.is_initialized:  # a restart, as in DNSGA2
            if not n_samples:
                return PymooPopulation()
            return _individuals(self.repaired(self.start.problem.sample(n_samples, self.start.rng)))
        # MOPSO_CD asks twice. The same individuals need not be evaluated again.
        if self.first is None:
            genomes = self.repaired(self.start.genomes.copy())
            if not np.array_equal(genomes, self.start.genomes):
                self.start.notes.append("its repair changed the first population")
            self.first = _individuals(genomes)
        return self.first


class SharedMating:
    """Stands in for pymoo's `Mating`, with the parts of it that pymoo's algorithms use."""

    crossover = SimpleNamespace(n_parents=2)

    def __init__(self, start: Start, algorithm: Any) -> None:
        self.start, self.selection = start, algorithm.mating.selection
        repaired = _repair_function(algorithm, "mating", start.problem)
        self.variation = Variation(start.spec.variation, start.problem, start.rng, repaired)

    def do(
        self, problem: Any, pop: Any, n_offsprings: int, parents: Any = None, **context: Any
    ) -> Any:
        algorithm, count = self.start.spec.algorithm, n_offsprings
        if parents is not None:  # MOEA/D brings its own
            count = min(count, parents.size)
        elif algorithm.mating:
            parents = pop[choose_mates(algorithm, as_arrays(pop), count, self.start.rng)]
        else:
            parents = self.selection.do(problem, pop, (count + 1) // 2, 2, **context)
        mates = np.array([parent.X for parent in parents.flat])
        keys = self.start.problem.keys(np.array([each.X for each in pop]))
        return _individuals(self.variation.children(mates, count, keys))

    def mutation(self, problem: Any, pop: Any, **_context: Any) -> Any:
        if len(pop):
            pop.set("X", self.variation.mutated(pop.get("X")))
        return pop


def install(algorithm: Any, start: Start, own_variation: bool) -> SharedSampling:
    """Put our operators in the place of the algorithm's. Returns its new sampling."""
    sampling = SharedSampling(start, algorithm)
    if not own_variation:
        algorithm.mating = SharedMating(start, algorithm)
    elif isinstance(getattr(getattr(algorithm, "mating", None), "repair", None), NoRepair):
        # pymoo's GDE3 and NSDE take `repair`, but do not pass it on to their mating.
        algorithm.mating.repair = _repair_of(algorithm, "mating") or algorithm.mating.repair
    algorithm.initialization = Initialization(sampling)
    if isinstance(getattr(algorithm, "sampling", None), Sampling):
        algorithm.sampling = sampling
    return sampling


def _individuals(genomes: Genomes) -> Any:
    return PymooPopulation([Individual(X=genome) for genome in genomes])


def _repair_of(algorithm: Any, stage: str) -> Any:
    """The repair of the algorithm's `mating` or `initialization`, or else any other that it has."""
    for name in (stage, "mating", "initialization"):
        repair = getattr(getattr(algorithm, name, None), "repair", None)
        if repair is not None and type(repair) is not NoRepair:
            return repair
    repair = getattr(algorithm, "repair", None)
    return repair if isinstance(repair, Repair) and type(repair) is not NoRepair else None


def _repair_function(algorithm: Any, stage: str, problem: Problem) -> Callable[[Genomes], Genomes]:
    repair = _repair_of(algorithm, stage)
    if repair is None:
        return lambda genomes: genomes
    if problem.encoding == "toolbox":
        raise UserError(
            "its repair cannot take a toolbox's individuals; repair them in toolbox.mutate"
        )
    return partial(_repaired, repair, algorithm, problem)


def _repaired(repair: Any, algorithm: Any, problem: Problem, genomes: Genomes) -> Genomes:
    """The repair sees solutions as the objective function does: integers, say, or dictionaries."""
    given = _individuals(problem.kind.decoded(genomes, problem))
    made = repair(
        algorithm.problem, given, algorithm=algorithm, random_state=algorithm.random_state
    )
    rows = np.array([_genes(each.X, problem) for each in made], float)
    if rows.shape != genomes.shape:
        raise UserError(
            f"its repair must return solutions of the shape {genomes.shape}, not {rows.shape}"
        )
    return problem.repair(rows if genomes.dtype == float else rows.round().astype(genomes.dtype))


def _genes(solution: Any, problem: Any) -> Any:
    if problem.encoding != "mixed":
        return solution
    return [
        solution[name] if options is None else options.index(solution[name])
        for name, options in zip(problem.mixed.names, problem.mixed.options, strict=True)
    ]
