"""The array functions, held against the DEAP operators."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deap_kpareto as kp
from literal import EXTREME, population, rows_of, tables

pytestmark = pytest.mark.kernels

METHODS = {"count": kp.selPOCount, "prob": kp.selPOProb, "spread": kp.selPOSpread}
CLOUD = np.random.default_rng(0).random((30, 3))


@pytest.mark.parametrize("method", METHODS)
@given(tables(EXTREME), st.integers(-1, 26))
def test_it_chooses_as_the_operators_do(method, rows, k):
    expected = rows_of(METHODS[method](population(rows), k))
    assert kp.po_select(rows, k, method=method).tolist() == expected
    assert kp.po_select(-np.array(rows), k, method=method, maximize=True).tolist() == expected


@pytest.mark.parametrize("method", METHODS)
def test_violations_and_nan(method):
    values, violation = CLOUD.copy(), np.random.default_rng(1).normal(size=(30, 2))
    values[4, 1] = math.nan
    individuals = population(values, kind=kp.ConstrainedFitness)
    for individual, row in zip(individuals, violation.tolist(), strict=True):
        individual.fitness.constraint_violation = row
    with pytest.warns(RuntimeWarning, match="NaN"):
        rows = kp.po_select(values, 30, method=method, violation=violation).tolist()
        assert rows == rows_of(METHODS[method](individuals, 30))
    assert rows[-1] == 4


def test_an_equality_is_missed_on_either_side():
    assert kp.po_select([[0], [0], [9], [0]], 3, equality=[-2, 1, 0, -1])[0] == 2
    assert 0 not in kp.po_select([[0], [0], [9], [0]], 3, equality=[-2, 1, 0, -1])


@pytest.mark.parametrize(
    ("on_arrays", "operator"),
    [(kp.po_neighbors, kp.selNeighbors), (kp.po_tournament, kp.selTournamentPO)],
)
def test_mating_draws_as_the_operators_do(on_arrays, operator):
    random.seed(3)
    expected = rows_of(operator(population(CLOUD), 11))
    assert on_arrays(CLOUD, 11, rng=random.Random(3).getrandbits(64)).tolist() == expected


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"violation must have shape \(30,\)"):
        kp.po_select(CLOUD, 3, violation=[1, 2])
    with pytest.raises(ValueError, match="only the method 'prob'"):
        kp.po_select(CLOUD, 3, estimator="strict")
