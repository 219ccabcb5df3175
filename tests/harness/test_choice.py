import itertools
import math

import numpy as np
import pytest
from scipy import stats

from deap_kpareto.choice import choice, diversity, k_optimal, largest_diverse, max_choice
from deap_kpareto.relations import dependencies, pareto, po, predicate
from kpareto_experiments.data import read_table
from kpareto_experiments.theory import lattice


def random_order(seed, n=7):
    """A partial order, as a relation and as the set of its strict pairs."""
    rng = np.random.default_rng(seed)
    edges = [pair for pair in itertools.combinations(rng.permutation(n), 2) if rng.random() < 0.3]
    strict = set(edges)
    for middle in range(n):
        strict |= {(a, d) for a, b in strict for c, d in strict if b == c == middle}
    return dependencies(edges, range(n)), strict


def literal_choice(subset, strict, weights):
    pairs = itertools.product(subset, repeat=2)
    return sum(weights[x] * weights[y] for x, y in pairs if not {(x, y), (y, x)} & strict)


def selections(n, strict):
    subsets = (set(x) for size in range(n + 1) for x in itertools.combinations(range(n), size))
    return [x for x in subsets if all(a in x for a, b in strict if b in x)]


@pytest.mark.parametrize("seed", range(25))
def test_the_theorem_and_the_integral_formula_by_brute_force(seed):
    relation, strict = random_order(seed)
    every = selections(7, strict)
    for weights in (None, np.random.default_rng(seed).integers(1, 4, 7)):
        mu = np.ones(7, int) if weights is None else weights
        scores = po(relation, weights)
        offers = [(sum(mu[list(x)]), literal_choice(x, strict, mu), x) for x in every]
        for size, offer, members in offers:
            assert choice(relation, members, weights=weights) == offer
            assert offer == sum(mu[x] * (size - 2 * scores[x]) for x in members)
        for k in set(scores):
            best = set(k_optimal(relation, k, weights=weights))
            rivals = [(offer, x) for size, offer, x in offers if size <= sum(mu[list(best)])]
            most = max(offer for offer, _ in rivals)
            assert literal_choice(best, strict, mu) == most
            assert all(x <= best for offer, x in rivals if offer == most)
        for bound in range(9):
            chosen = max_choice(relation, bound, weights=weights)
            assert set(chosen) in every
            assert sum(mu[chosen]) == min(bound, 7) if weights is None else sum(mu[chosen]) <= bound
            most = max(offer for size, offer, _ in offers if size <= sum(mu[chosen]))
            assert literal_choice(chosen, strict, mu) == most


def test_choice_of_a_set_that_is_no_selection():
    relation, strict = random_order(1)
    for subset in itertools.combinations(range(7), 3):
        assert choice(relation, subset) == literal_choice(subset, strict, [1] * 7)


def test_the_weighted_counter_example():
    relation, weights = dependencies(["bc", "bd"], "abcd"), [4, 1, 1, 1]
    assert po(relation, weights).tolist() == [0, 0, 1, 1]
    fitting = [x for x in selections(4, {(1, 2), (1, 3)}) if sum(weights[i] for i in x) <= 3]
    assert max(fitting, key=lambda x: choice(relation, x, weights=weights)) == {1, 2, 3}
    assert choice(relation, max_choice(relation, 3, weights=weights), weights=weights) < 5


@pytest.mark.parametrize("k", [0.02, 0.2, 0.7])
def test_the_closed_forms(k):
    points = stats.expon.ppf(lattice())  # they hold for any continuous marginals
    relation, n = pareto(points), len(points)
    best = k_optimal(relation, k * n)
    measure = k - k * math.log(k)
    assert len(best) / n == pytest.approx(measure, rel=2e-3)
    assert choice(relation, best) / n**2 == pytest.approx(
        measure**2 - k**2 * (0.5 - math.log(k)), rel=4e-3
    )


@pytest.mark.parametrize("n", [5, 200, 3000])
def test_kendalls_tau(n):
    points = np.random.default_rng(n).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], n)
    tau = (n**2 + n - 2 * choice(pareto(points))) / (n**2 - n)
    assert tau == pytest.approx(stats.kendalltau(*points.T).statistic, abs=1e-12)


def test_the_wealthy_states():
    relation = pareto(read_table("states.csv")[["gni", "indicator"]], maximize=True)
    found = largest_diverse(relation)
    assert (len(found.members), found.k) == (31, 22)
    assert found.diversity == diversity(relation, found.members) >= 0.5
    assert all(
        diversity(relation, k_optimal(relation, k)) < 0.5 for k in set(po(relation)) if k > 22
    )


def test_rounded_weights_still_tie():
    relation = dependencies(["ac", "bc"], "abc")
    assert len(k_optimal(relation, 0.3, weights=[0.1, 0.2, 1])) == 3


def test_bad_input():
    circle = predicate(range(3), lambda x, y: (y - x) % 3 == 1)
    with pytest.raises(ValueError, match="not transitive"):
        max_choice(circle, 2)
    with pytest.raises(ValueError, match="measure 0"):
        diversity(circle, [])
    with pytest.raises(ValueError, match="positions among 3"):
        choice(circle, [5])
