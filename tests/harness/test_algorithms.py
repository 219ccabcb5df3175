import itertools
import re

import numpy as np
import pytest
from in_process import hypervolume

from deap_kpareto.engine import Batch
from kpareto_experiments import problems
from kpareto_experiments.algorithms.catalogue import CATALOGUE
from kpareto_experiments.algorithms.engines import own_tournament
from kpareto_experiments.algorithms.jde import three_others
from kpareto_experiments.algorithms.population import Start
from kpareto_experiments.algorithms.variation import Variation
from kpareto_experiments.common.errors import UserError
from kpareto_experiments.common.specs import Instance, VariationSpec
from kpareto_experiments.problems.knapsack import Knapsack, generate, generate_as_authors
from kpareto_experiments.problems.vectors import coins
from kpareto_experiments.running import worker

ENTRIES = [
    *(f"'{name}'" for name in CATALOGUE),
    *(f"{{name: {name}, engine: deap}}" for name in ("NSGA-III", "PO-prob*", "PO-spread")),
    "{name: RVEA, mating: neighbors}",
    "{name: PO-count, mating: tournament}",
    "{name: NSGA-II, mating: neighbors, engine: deap}",
]
ROOMY = Knapsack(Instance(np.ones((200, 1)), np.ones((200, 1)), np.array([200.0])))


def spec_of(plan, problem, algorithm, more="population: 11\ngenerations: 8"):
    return plan(f"problems: {problem}\nalgorithms: {algorithm}\n{more}").cells[0].spec


@pytest.mark.parametrize("entry", ENTRIES)
def test_one_budget_one_start_and_one_result_per_seed(plan, entry):
    spec = spec_of(plan, "zdt1", entry)
    problem, evaluated = problems.build(spec.problem, 0), []
    evaluate = problem.evaluate
    problem.evaluate = lambda genomes: evaluated.extend(genomes.tolist()) or evaluate(genomes)
    worker.seed_globals(0)
    *_, final = worker.evolve(Start.of(spec, problem, 0))
    assert len(evaluated) == 11 * 9
    assert evaluated[:11] == Start.of(spec_of(plan, "zdt1", "NSGA-II"), problem, 0).genomes.tolist()
    assert evaluate(final.genomes).costs == pytest.approx(final.costs)
    assert np.array_equal(worker.compute(spec, 0).genomes, final.genomes)


def test_age_moea2_survives_a_front_at_the_ideal_point(plan, write):
    write(
        "flat.py",
        "from pymoo.problems.functional import FunctionalProblem\n"
        "steps = FunctionalProblem(2, [lambda x: round(x[0]), lambda x: round(x[1])], xl=0, xu=1)",
    )
    run = worker.compute(spec_of(plan, "flat:steps", "AGE-MOEA2"), 0)
    assert run.objectives.min(axis=0).tolist() == [0, 0]
    assert any("Euclidean" in text for text in run.warnings)


def test_the_engines_agree(plan):
    more = "population: 16\ngenerations: 12"
    specs = [
        spec_of(plan, "{name: knapsack, items: 50}", f"{{name: PO-prob, engine: {x}}}", more)
        for x in ("array", "deap")
    ]
    ratios = [
        np.divide(*(hypervolume(worker.compute(x, seed)) for x in specs)) for seed in range(25)
    ]
    assert abs(np.mean(ratios) - 1) < 3 * np.std(ratios) / 5 < 0.03


def test_po_prob_star_is_po_prob_and_then_nsga2(plan):
    def history(algorithm):
        spec = spec_of(plan, "knapsack", algorithm)
        start = Start.of(spec, problems.build(spec.problem, 0), 0)
        return [population.costs.tolist() for population in worker.evolve(start)]

    star, plain = history("{name: PO-prob*, switch: 0.5}"), history("PO-prob")
    assert star[:5] == plain[:5]
    assert star[5] != plain[5]
    assert history("{name: PO-prob*, switch: 0}") == history("NSGA-II")


def test_spread_keeps_the_front_that_prob_loses(plan):
    more = "population: 40\ngenerations: 80"
    specs = [
        spec_of(plan, "{name: dtlz2, objectives: 3}", x, more)
        for x in ("PO-prob", "NSGA-II", "PO-spread")
    ]
    prob, nsga2, spread = (hypervolume(worker.compute(spec, 0), 1.1) for spec in specs)
    assert prob < 0.8 * nsga2 < nsga2 < spread


def test_jde_finds_a_known_constrained_optimum(plan):
    run = worker.compute(spec_of(plan, "g6", "PO-jDE", "population: 40\ngenerations: 400"), 0)
    assert run.objectives[run.violation == 0].min() == pytest.approx(-6961.814, rel=1e-4)


def test_three_others_are_distinct_and_unrestricted():
    rng = np.random.default_rng(0)
    seen = {(row, *others) for _ in range(200) for row, others in enumerate(three_others(4, rng).T)}
    assert seen == set(itertools.permutations(range(4)))


@pytest.mark.parametrize(
    ("crossover", "most_cuts"), [("uniform", 199), ("one-point", 1), ("two-point", 2)]
)
def test_crossover_and_mutation(crossover, most_cuts):
    variation = Variation(VariationSpec(crossover), ROOMY, np.random.default_rng(0))
    children = variation.crossed(np.tile([[True], [False]], (1000, 200)))
    assert (children[::2] != children[1::2]).all()
    assert np.diff(children).sum(axis=1).max() <= most_cuts
    assert children[::2].mean() == pytest.approx(2 / 3 if most_cuts == 2 else 0.5, abs=0.03)
    assert (variation.mutated(children) != children).mean() == pytest.approx(0.01, rel=0.06)


def test_duplicates_are_mutated_again_but_not_for_ever():
    rng, clones = np.random.default_rng(0), np.zeros((100, 200), bool)
    children = Variation(VariationSpec(), ROOMY, rng).children(clones, 99, ROOMY.keys(clones))
    assert len({*ROOMY.keys(children), *ROOMY.keys(clones)}) == 100
    tiny = Variation(VariationSpec(), Knapsack(generate(2, 2, 0)), rng)
    assert len(tiny.children(clones[:, :2], 99, [])) == 99


def test_an_own_tournament_prefers_the_feasible_and_then_the_fitter():
    pool = Batch(range(4), np.array([[2.0], [1], [0], [np.nan]]), np.array([[0.0], [0], [1], [0]]))
    mates = own_tournament(lambda costs: costs[:, 0], pool, 32_000, np.random.default_rng(0))
    assert np.bincount(mates) / 2000 == pytest.approx([5, 7, 3, 1], abs=0.15)


@pytest.mark.parametrize("name", ["IBEA", "SPEA2+SDE"])
def test_a_peer_mates_as_in_its_paper_unless_told_otherwise(plan, name):
    entries = (name, f"{{name: {name}, mating: random}}")
    own, told = (spec_of(plan, "zdt1", entry) for entry in entries)
    assert (own.algorithm.mating, told.algorithm.mating) == (None, "random")
    assert not np.array_equal(worker.compute(own, 0).genomes, worker.compute(told, 0).genomes)


def test_the_authors_generator(plan):
    spec = spec_of(plan, "{name: knapsack, generator: authors}", "NSGA-II").problem
    expected = generate_as_authors(2, 250, 4)
    assert np.array_equal(problems.build(spec, 4).instance.profits, expected.profits)


@pytest.mark.parametrize("engine", ["array", "deap"])
def test_distinct_keeps_more_objective_vectors(plan, engine):
    def spec(more):
        entry = f"{{name: PO-prob, engine: {engine}{more}}}"
        return spec_of(plan, "{name: knapsack, items: 12, duplicates: keep}", entry)

    plain, distinct = spec(""), spec(", distinct: true")
    assert plain.key == spec(", distinct: false").key != distinct.key
    few, many = (np.unique(worker.compute(x, 0).objectives, axis=0) for x in (plain, distinct))
    assert len(few) < len(many)


@pytest.mark.parametrize("chance", [0, 1e-9, 0.01, 1 / 3, 0.5, 1 - 1e-9, 1])
def test_coins_are_numpys_own_draws(chance):
    ours, theirs = np.random.default_rng(0), np.random.default_rng(0)
    for shape in [(100, 250), (101, 251), (100, 250), (3, 3), (1, 1), (101, 251), (100, 50)]:
        assert np.array_equal(
            coins(*shape, chance, ours), theirs.random(shape, np.float32) < chance
        )
        assert ours.integers(9, size=2).tolist() == theirs.integers(9, size=2).tolist()


@pytest.mark.parametrize("name", CATALOGUE)
def test_300_objectives_work_or_are_refused_by_the_check(plan, name):
    problem, more = "{name: dtlz2, objectives: 300}", "population: 6\ngenerations: 1"
    try:
        spec = spec_of(plan, problem, f"'{name}'", more)
    except UserError as error:
        assert re.search("takes at most (31|255) objectives|population of at least 300", str(error))
    else:
        *_, final = worker.evolve(Start.of(spec, problems.build(spec.problem, 0), 0))
        assert final.costs.shape == (6, 300)
