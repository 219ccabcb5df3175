"""0.0 and -0.0 are one value, to every function and on either backend."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deap_kpareto as kp
from deap_kpareto import _kernels
from deap_kpareto._kernels import order
from deap_kpareto.constraints import po_constrained
from deap_kpareto.relations import lexicographic, pareto, po
from literal import EXTREME, dominates, tables

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("zeros", list(itertools.product([0.0, -0.0], repeat=2)))
def test_a_dominator_stays(zeros):
    assert kp.po_select([[3, zeros[0]], [2, zeros[1]], [3, 1]], 2).tolist() == [1, 0]


@pytest.mark.parametrize("rank_columns", [_kernels.rank_columns, order.rank_columns])
def test_no_rule_sees_a_negative_zero(rank_columns):
    costs = rank_columns(np.array([[-0.0, 0.0], [-5e-324, -0.0]]))[0]
    assert np.signbit(costs).tolist() == [[False, True], [False, False]]


def results(values, k):
    for method in "count", "prob", "spread":
        yield kp.po_select(values, k, method=method)
        yield kp.po_select(values, k, method=method, distinct=True)
    yield kp.po_select(values, k, violation=values[:, 0], equality=values[:, -1])
    yield kp.po_tournament(values, k, rng=0)
    yield kp.po_neighbors(values, k, rng=0)
    yield kp.po_count(values)
    yield kp.po_prob(values)
    yield po_constrained(values, values)
    yield po(lexicographic(pareto(values[:, :1]), pareto(values)))


@given(tables(EXTREME, most=8), st.integers(1, 7))
def test_the_sign_of_a_zero_changes_nothing(rows, k):
    values = np.array(rows)
    for signed, unsigned in zip(results(values, k), results(values + 0.0, k), strict=True):
        assert signed.tolist() == unsigned.tolist()


@pytest.mark.parametrize("pair", [(0.0, -0.0), (0.0, 5e-324), (-0.0, -5e-324), (-np.inf, np.inf)])
def test_promise_2_for_every_small_column_of_special_floats(pair):
    for column, others in itertools.product(
        itertools.product([*pair, 1.0], repeat=3), [(3, 2, 3), (1, 2, 3), (2, 2, 1)]
    ):
        rows = list(zip(others, column, strict=True))
        kept = kp.po_select(rows, 2).tolist()
        (dropped,) = {0, 1, 2} - set(kept)
        assert not any(dominates(rows[dropped], rows[row]) for row in kept)
