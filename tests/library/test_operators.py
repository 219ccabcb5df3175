"""What sets each operator apart."""

import random
from collections import Counter

import numpy as np
import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st

import literal
from deap_kpareto import (
    selNeighbors,
    selPOCount,
    selPOProb,
    selTournamentPO,
    sortPOCount,
    sortPOProb,
)
from literal import population, rows_of

pytestmark = pytest.mark.kernels


def literal_classes(rows, method):
    columns = [column for column in zip(*rows, strict=True) if len(set(column)) > 1]
    rows = list(zip(*columns, strict=True)) or rows
    scores = literal.count(rows) if method == "count" else literal.prob(rows)
    if method == "strict":
        scores = list(zip(literal.prob(rows, "strict"), scores, strict=True))
    return [[i for i, x in enumerate(scores) if x == score] for score in sorted(set(scores))]


@pytest.mark.parametrize("method", ["count", "inclusive", "strict"])
@given(literal.tables(), st.integers(1, 25))
def test_classes_are_the_definition(method, rows, k):
    sort, select = (sortPOCount, selPOCount) if method == "count" else (sortPOProb, selPOProb)
    options = {} if method == "count" else {"estimator": method}
    expected = literal_classes(rows, method)
    while sum(map(len, expected[:-1])) >= k:
        expected.pop()
    individuals = population(rows)
    assert [rows_of(each) for each in sort(individuals, k, **options)] == expected
    assert [rows_of(each) for each in sort(individuals, k, True, **options)] == expected[:1]
    whole = {row for each in expected[:-1] for row in each}
    assert whole <= set(rows_of(select(individuals, k, **options))) <= whole | set(expected[-1])


def test_equal_products_tie_and_unequal_ones_do_not():
    seconds = [12, 6, 4, 3, 2, 1, 5, 7, 8, 9, 10, 11]
    classes = sortPOProb(population(zip(range(1, 13), seconds, strict=True)), 12)
    assert [0, 1, 2, 3] in [rows_of(each) for each in classes]  # 1 x 12, 2 x 6, 3 x 4, 4 x 3
    rows = np.random.default_rng(0).integers(9, size=(25, 500)).tolist()
    assert [rows_of(x) for x in sortPOProb(population(rows), 25)] == literal_classes(rows, "prob")


@pytest.mark.parametrize("m", [2, 5])
def test_one_front_is_cut_as_deap_cuts_it(m):
    rows = np.random.default_rng(m).dirichlet(np.ones(m), 60).tolist()
    ours = selPOCount(population(rows), 25)
    theirs = tools.selNSGA2(population(rows), 25)
    assert {x.row: x.fitness.crowding_dist for x in ours} == pytest.approx(
        {x.row: x.fitness.crowding_dist for x in theirs}
    )


@pytest.mark.parametrize("mate", [selTournamentPO, selNeighbors])
@pytest.mark.parametrize(("n", "k"), [(25, 25), (10, 9), (1, 3), (2, 50), (5, 0)])
def test_mating_returns_k_and_follows_random_seed(mate, n, k):
    individuals = population(np.random.default_rng(0).random((n, 3)))
    results = []
    for numpy_seed in (1, 2):
        random.seed(0)
        np.random.seed(numpy_seed)
        results.append(rows_of(mate(individuals, k)))
    assert len(results[0]) == k
    assert results[0] == results[1]
    assert mate([], 4) == []


def test_tournament_odds():
    random.seed(0)
    wins = Counter(rows_of(selTournamentPO(population([(i, i) for i in range(4)]), 16_000)))
    assert [wins[i] / 1000 for i in range(4)] == pytest.approx([7, 5, 3, 1], abs=0.25)


def test_mates_are_the_nearest_others_in_normalised_space():
    random.seed(0)
    unit = np.random.default_rng(0).random((30, 3))
    unit = (unit - unit.min(axis=0)) / np.ptp(unit, axis=0)
    parents = rows_of(selNeighbors(population(unit * [1, 1e6, 1e-6]), 4000, neighbors=3))
    nearest = np.linalg.norm(unit[:, None] - unit, axis=2).argsort()[:, 1:4]
    pairs = set(zip(parents[::2], parents[1::2], strict=True))
    assert pairs == {(x, y) for x in range(30) for y in nearest[x]}
