"""The kernels for PO-spread's champions: their definitions, on both backends."""

import importlib
import math

import numpy as np
import pytest

from deap_kpareto import backend
from deap_kpareto._kernels import champions as twin
from deap_kpareto._kernels import first_holders
from deap_kpareto._rules.ranks import rank

pytestmark = pytest.mark.kernels

kernels = twin
if backend() == "compiled":
    kernels = importlib.import_module("deap_kpareto._kernels._champions")


@pytest.mark.parametrize("levels", [3, 20, 10**9])
@pytest.mark.parametrize(("n", "m"), [(2, 1), (9, 2), (100, 10), (2048, 3), (2049, 25)])
def test_the_backends_agree(n, m, levels):
    rng = np.random.default_rng(n)
    costs = rng.integers(levels, size=(n, m)) * 1.0
    _, better, equal, order = rank(costs)
    original, few = first_holders(costs) == np.arange(n), rng.integers(1 + n // 9, size=m)
    for name, *arguments in [
        ("best_holders", better, rng.permutation(n)),
        ("tail_places", costs.T.astype(np.int32), order, n // 10, 10 * n / levels, 0.9 * n),
        ("champions_of", better, equal, order, rng.integers(n, size=m), original, 0.1),
        ("champions_of", better, equal, order, few, np.ones(n, bool), 0.1),
    ]:
        ours, twins = getattr(kernels, name)(*arguments), getattr(twin, name)(*arguments)
        assert ours.dtype == twins.dtype
        assert np.array_equal(ours, twins)


def test_champions_have_the_least_weighted_po_prob():
    costs, places = np.random.default_rng(0).random((60, 4)), [0, 1, 5, 9]
    shares = [(costs <= row).mean(axis=0) for row in costs]
    expected = set()
    for j, count in enumerate(places):
        scores = [each[j] * math.prod(each) ** 0.1 for each in shares]
        expected |= set(np.argsort(scores)[:count])
    chosen = kernels.champions_of(*rank(costs)[1:], np.array(places), np.ones(60, bool), 0.1)
    assert set(chosen.nonzero()[0]) == expected


def test_a_place_is_not_lost_to_rounding():
    points, order = np.array([[0, 49]], np.int32), np.array([[0, 1]], np.int32)
    assert 49 * (1 / 49) < 1
    assert kernels.tail_places(points, order, 1, 1 / 49, 5.0).tolist() == [1]
