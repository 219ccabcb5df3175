"""PO-search, `archive: true` and `duplicates: never` in configs."""

import moocore
import numpy as np
import pytest

from kpareto_experiments import problems
from kpareto_experiments.algorithms.catalogue import entry_of
from kpareto_experiments.algorithms.population import Start


def run(plan, algorithm, problem="{name: knapsack, objectives: 2, items: 14}"):
    """The last population, the start, and every genome and cost that was evaluated."""
    config = f"problems: {problem}\nalgorithms: [{algorithm}]\npopulation: 10\ngenerations: 12"
    spec = plan(config).cells[0].spec
    built, genomes, costs = problems.build(spec.problem, 0), [], []
    evaluate = built.evaluate

    def recorded(batch):
        pool = evaluate(batch)
        genomes.append(batch.copy())
        costs.append(pool.costs.copy())
        return pool

    built.evaluate = recorded
    start = Start.of(spec, built, 0)
    populations = list(entry_of(spec.algorithm).evolve(start))
    assert len(populations) == 13
    return populations[-1], start, np.concatenate(genomes), np.concatenate(costs)


@pytest.mark.parametrize(
    "name", ["IBEA", "NSGA-II, engine: deap", "MOEA/D, neighbors: 4", "SMS-EMOA", "PO-jDE"]
)
def test_an_archive_changes_the_result_but_not_the_search(plan, name):
    _, _, plain, _ = run(plan, f"{{name: {name}}}", "zdt1")
    result, start, genomes, costs = run(plan, f"{{name: {name}, archive: true}}", "zdt1")
    if "deap" not in name:  # that engine draws from `random`, which only a worker seeds
        assert (genomes == plain).all()
    front = set(map(tuple, moocore.filter_dominated(costs)))
    assert len(result.genomes) == 10
    assert len(front & set(map(tuple, result.costs))) == min(10, len(front))
    assert start.problem.evaluate(result.genomes).costs == pytest.approx(result.costs)


@pytest.mark.parametrize(
    "algorithm",
    [
        "PO-search",
        "{name: IBEA, duplicates: never, mutation_rate: 0.1}",
        "{name: NSGA-II, engine: deap, duplicates: never, mutation_rate: 0.1}",
    ],
)
def test_no_child_repeats_a_genome(plan, algorithm):
    _, _, genomes, _ = run(plan, algorithm)
    assert len(genomes) == 130
    assert len(np.unique(genomes, axis=0)) == len(np.unique(genomes[:10], axis=0)) + 120


def test_po_search_says_when_it_runs_out_of_genomes(plan):
    result, start, genomes, _ = run(plan, "PO-search", "{name: knapsack, objectives: 2, items: 4}")
    assert len(genomes) < 26 and len(result.genomes) == 10
    assert start.notes == ["it ran out of new genomes, and so used less than its budget"]


@pytest.mark.parametrize("problem", ["zdt1", "{name: knapsack, objectives: 3, items: 40}"])
def test_the_surrogate_finds_more_with_the_same_evaluations(plan, problem):
    plain, ours = (
        run(plan, f"{{name: PO-search, surrogate: {x}}}", problem)[3] for x in (False, True)
    )
    reference = np.maximum(plain.max(axis=0), ours.max(axis=0))
    assert len(ours) == len(plain)
    assert moocore.hypervolume(ours, ref=reference) > moocore.hypervolume(plain, ref=reference)
