"""pymoo algorithms that a config names as module:attribute."""

import numpy as np
import pytest

from kpareto_experiments.algorithms.catalogue import CATALOGUE
from kpareto_experiments.common.errors import UserError
from kpareto_experiments.running import worker

MOO = "pymoo.algorithms.moo"
OWN = """
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.operators.crossover.sbx import SBX
from pymoo.problems.functional import FunctionalProblem
from pymoo.util.archive import RandomTruncation

calls = []
def counted(x):
    calls.append(1)
    return x[0]
tally = FunctionalProblem(3, [counted, lambda x: -len(calls)], xl=0, xu=1)
tied = FunctionalProblem(4, [min, max], [lambda x: float(x.sum() > 0.3)], xl=0, xu=1)

class Passing(NSGA2):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)

class Probing(NSGA2):
    def _infill(self):
        self.evaluator.eval(self.problem, Population.new(X=self.pop.get("X")))
        return super()._infill()

def summing(ref_dirs):
    return MOEAD(ref_dirs, n_neighbors=4, decomposition=WeightedSum())

def crossing(pop_size, eta):
    return NSGA2(pop_size, crossover=SBX(eta=eta))

class Careless(NSGA2):
    def _advance(self, infills=None, **kwargs):
        both = Population.merge(self.pop, infills)
        self.pop = RandomTruncation()(self.survival.do(self.problem, both), self.pop_size)
        self.pop = Population.create(*self.pop)

def fixed():
    return NSGA2()

def nothing():
    return 1
"""


class Everything:
    def __contains__(self, item):
        return True


@pytest.fixture
def run(plan, write):
    write("own.py", OWN)

    def compute(problem, algorithm):
        text = f"problems: {problem}\nalgorithms: {algorithm}\npopulation: 12\nevaluations: 125"
        return worker.compute(plan(text).cells[0].spec, 0)

    return compute


@pytest.mark.parametrize(
    ("problem", "named", "listed"),
    [
        ("zdt1", f"{MOO}.nsga2:NSGA2", "pymoo-NSGA-II"),
        ("knapsack", "own:Passing", "pymoo-NSGA-II"),
        ("zdt1", f"{MOO}.rvea:RVEA", "RVEA"),
        ("zdt1", f"{MOO}.age2:AGEMOEA2", "AGE-MOEA2"),
        ("{name: dtlz1, objectives: 5}", f"{MOO}.age2:AGEMOEA2", "AGE-MOEA2"),
        ("{name: knapsack, objectives: 4, items: 12}", f"{MOO}.age2:AGEMOEA2", "AGE-MOEA2"),
        ("zdt1", f"{MOO}.moead:MOEAD", "MOEA/D"),
        ("dtlz2", f"{MOO}.moead:MOEAD", "MOEA/D"),
        (
            "{name: knapsack, items: 20}",
            "own:summing",
            "{name: MOEA/D, decomposition: weighted-sum, neighbors: 4}",
        ),
    ],
)
def test_a_class_runs_as_its_catalogue_entry_does(run, monkeypatch, problem, named, listed):
    if listed == "AGE-MOEA2":  # a rehearsal would spend ten seconds compiling pymoo's loops
        monkeypatch.setattr("kpareto_experiments.algorithms.rehearsal._too_slow", Everything())
    assert np.array_equal(run(problem, listed).genomes, run(problem, named).genomes)


@pytest.mark.parametrize(
    "algorithm",
    [
        "own:Probing",
        f"{{name: {MOO}.nsga2:NSGA2, options: {{n_offsprings: 1}}}}",
        f"{{name: {MOO}.nsga2:NSGA2, options: {{n_offsprings: 25}}}}",
        f"{MOO}.moead:ParallelMOEAD",
        f"{MOO}.gde3:GDE3",
        f"{MOO}.cmopso:CMOPSO",
        f"{MOO}.mopso_cd:MOPSO_CD",
        f"{MOO}.ctaea:CTAEA",
    ],
)
def test_every_evaluation_is_counted_and_within_the_budget(run, algorithm):
    result = run("own:tally", algorithm)  # the second objective numbers the calls
    assert 96 < -result.objectives[:, 1].min() <= result.evaluations <= 120


def test_own_variation_keeps_the_users_operators(run):
    def genomes(eta, own):
        entry = f"{{name: own:crossing, options: {{eta: {eta}}}, own_variation: {own}}}"
        return run("zdt1", entry).genomes

    assert np.array_equal(genomes(1, "false"), genomes(30, "false"))
    assert not np.array_equal(genomes(1, "true"), genomes(30, "true"))


@pytest.mark.parametrize(
    "algorithm",
    [
        *(f"'{name}'" for name in CATALOGUE if name != "MOEA/D"),
        f"{MOO}.unsga3:UNSGA3",
        f"{MOO}.spea2:SPEA2",
        f"{MOO}.ctaea:CTAEA",
        "own:Careless",
    ],
)
def test_one_seed_gives_one_result_with_tied_violations(run, algorithm):
    assert np.array_equal(run("own:tied", algorithm).genomes, run("own:tied", algorithm).genomes)


@pytest.mark.parametrize(
    ("problem", "algorithm", "message"),
    [
        ("zdt1", "own:fixed", "its pop_size is 100, not 12"),
        ("zdt1", "own:nothing", "name a pymoo Algorithm"),
        ("zdt1", f"{MOO}.rnsga2:RNSGA2", "ref_points"),
        ("zdt1", "{name: own:Passing, options: {pop_size: 12}}", "set by the key population"),
        ("zdt1", f"{{name: {MOO}.gde3:GDE3, mutation_rate: 0.1}}", "does not take this key"),
        ("zdt1", f"{{name: {MOO}.gde3:GDE3, options: {{cr: 0.1}}}}", "did you mean 'CR'"),
        ("zdt1", "{name: own:Passing, options: {n_ofsprings: 1}}", "takes no 'n_ofsprings'"),
        ("knapsack", f"{MOO}.gde3:GDE3", "needs numeric variables"),
        ("{name: zdt1, on_error: worst}", f"{MOO}.moead:MOEAD", "sees on_error: worst as a"),
        ("tnk", f"{MOO}.moead:MOEAD", "does not support any constraints"),
        ("zdt1", "pymoo.algorithms.soo.nonconvex.ga:GA", "a trial on random values raised"),
    ],
)
def test_what_cannot_run_is_refused_by_the_check(plan, write, problem, algorithm, message):
    write("own.py", OWN)
    with pytest.raises(UserError, match=message):
        plan(f"problems: {problem}\nalgorithms: {algorithm}\npopulation: 12")
