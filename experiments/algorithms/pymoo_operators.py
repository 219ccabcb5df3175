"""Our first population and variation in the form of pymoo's operators, with the user's repair."""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population as PymooPopulation
from pymoo.core.repair import NoRepair, Repair
from pymoo.core.sampling import Sampling

from ..common.errors import UserError
from ..problems.base import Genomes, Problem
from .array_engine import choose_mates
from .population import Start
from .pymoo_bridge import as_arrays
from .variation import Variation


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
