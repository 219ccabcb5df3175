"""POAlgorithm, through pymoo's own `minimize`."""

import pickle

import numpy as np
import pytest

pytest.importorskip("pymoo")
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.algorithm import Algorithm
from pymoo.core.crossover import Crossover
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.variable import Real
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from deap_kpareto.pymoo import POAlgorithm


@pytest.mark.parametrize("name", ["zdt1", "tnk"])
def test_the_result_is_feasible_and_the_best_of_all_and_the_seed_fixes_it(name):
    problem, children = get_problem(name), []
    first = minimize(
        problem, POAlgorithm(20), ("n_gen", 15), seed=3, callback=lambda x: children.extend(x.off)
    )
    assert len({child.X.tobytes() for child in children}) == len(children) == 300
    costs = np.array([child.F for child in children if child.FEAS[0]])
    front = set(map(tuple, costs[find_non_dominated(costs)]))
    assert set(map(tuple, first.F)) <= front and len(first.F) == min(20, len(front))
    assert len(first.pop) == 20
    assert (problem.evaluate(first.X, return_values_of=["F"]) == first.F).all()

    algorithm = POAlgorithm(20).setup(problem, termination=("n_gen", 15), seed=3)
    while algorithm.has_next():
        algorithm.next()
        algorithm.result()
        algorithm = pickle.loads(pickle.dumps(algorithm))
    assert (algorithm.result().X == first.X).all()


def test_repair_reaches_every_genome_and_a_small_space_ends_the_run():
    class StartAtZero(Repair):
        def _do(self, problem, tours, **_):
            return np.array([np.roll(tour, -tour.argmin()) for tour in tours])

    seen = []
    objectives = [lambda x: seen.append(tuple(x)) or x @ np.arange(5), lambda x: x[-1]]
    algorithm = POAlgorithm(
        10,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        repair=StartAtZero(),
    )
    result = minimize(
        FunctionalProblem(5, objectives, xl=0, xu=4), algorithm, ("n_gen", 99), seed=1
    )
    assert len(seen) == len(set(seen)) == 24 and {tour[0] for tour in seen} == {0}
    assert result.F.tolist() == [[20, 1]]


def test_a_crossover_with_one_child_and_one_with_three_parents():
    class Midpoint(Crossover):
        def _do(self, problem, parents, **_):
            return parents.mean(axis=0, keepdims=True)

    algorithm = POAlgorithm(7, crossover=Midpoint(2, 1))
    result = minimize(get_problem("bnh"), algorithm, ("n_gen", 4), seed=1)
    assert result.algorithm.evaluator.n_eval == 28
    with pytest.raises(ValueError, match="2 parents, not 3"):
        POAlgorithm(crossover=Midpoint(3, 1))


def test_nothing_feasible_gives_no_solution():
    problem = FunctionalProblem(2, [sum, max], constr_ieq=[lambda x: 1], xl=0, xu=1)
    assert minimize(problem, POAlgorithm(6), ("n_gen", 3), seed=1).X is None


def test_what_a_callback_adds_to_pop_takes_part_and_what_it_removes_is_gone():
    def edit(algorithm):
        if algorithm.n_gen == 3:
            optimum = Population.new(X=np.r_[0.25, np.zeros(29)][None])
            algorithm.pop = Population.merge(algorithm.pop, optimum)
        if algorithm.n_gen == last:
            algorithm.pop = algorithm.pop[algorithm.pop.get("F")[:, 0] != 0.25]

    for last, is_kept in [(None, True), (5, False)]:  # noqa: B007 (edit reads it)
        algorithm = POAlgorithm(20, callback=edit, save_history=True)
        result = minimize(get_problem("zdt1"), algorithm, ("n_gen", 5), seed=1)
        assert ([0.25, 0.5] in result.F.tolist()) == is_kept
        assert len(result.history) == 5


def test_under_a_shrinking_tolerance_it_ends_with_feasible_solutions():
    problem = get_problem("tnk")
    algorithm = AdaptiveEpsilonConstraintHandling(POAlgorithm(20))
    result = minimize(problem, algorithm, ("n_gen", 30), seed=0)
    assert len(result.X) >= 5
    assert (problem.evaluate(result.X, return_values_of=["G"]) <= 0).all()


def test_the_least_infeasible_is_the_least_of_all_that_were_evaluated():
    centres, violations = np.array([[0, 0], [2, 0], [1, 2]]), []
    limits = [lambda x, centre=centre: ((x - centre) ** 2).sum() - 0.01 for centre in centres]
    problem = FunctionalProblem(2, [sum, max], constr_ieq=limits, xl=-5, xu=5)
    algorithm = POAlgorithm(10, callback=lambda x: violations.extend(x.off.get("CV")[:, 0]))
    result = minimize(problem, algorithm, ("n_gen", 20), seed=0, return_least_infeasible=True)
    assert result.CV.min() == min(violations)


def test_a_key_says_which_genomes_are_the_same():
    seen = []
    problem = FunctionalProblem(1, [lambda x: seen.append(round(x[0])) or x[0], min], xl=0, xu=9)
    algorithm = POAlgorithm(4, mutation=PM(eta=1, prob=1, prob_var=1), key=np.round)
    minimize(problem, algorithm, ("n_gen", 3), seed=1)
    assert len(seen) == len(set(seen)) > 4


def test_what_it_cannot_do_is_refused_with_the_alternative(monkeypatch):
    with pytest.raises(TypeError, match=r"takes no mating.*POSurvival"):
        POAlgorithm(mating=None)
    with pytest.raises(ValueError, match=r"mixed variables.*POSurvival"):
        POAlgorithm().setup(Problem(vars={"x": Real(bounds=(0, 1))}, n_obj=2))
    monkeypatch.setattr(Algorithm, "__init__", lambda self, output: None)  # sets no random_state
    with pytest.raises(ImportError, match="needs a newer pymoo"):
        POAlgorithm()
