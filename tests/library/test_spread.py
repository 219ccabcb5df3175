"""What PO-spread promises beyond the other operators, and its kernels' definitions."""

import math
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from deap_kpareto import po_count, po_select, selPOSpread
from deap_kpareto._kernels import on_grid, scales, soft_counts, thinned, thinning, uneven_objectives
from literal import EXTREME, population, rows_of, tables

pytestmark = pytest.mark.kernels

SEEDS = st.integers(0, 2**32)
ERRORS = [12, 9, 5, 3, 2, 1.2, 0.7, 0.4, 0.2, 0.1, 0.05, 0.01]


def front_of(rng, n, m):
    """Distinct non-dominated points, on a surface that is bent at random."""
    return rng.dirichlet(np.ones(m), n) ** rng.uniform(0.4, 3)


def kept(rows, k):
    return rows_of(selPOSpread(population(rows), k))


@pytest.mark.parametrize("k", [2, 6, 11])
def test_the_most_accurate_and_the_smallest_model_survive(k):
    assert {0, 11} <= set(kept(zip(ERRORS, range(1, 13), strict=True), k))


@given(tables(EXTREME), st.integers(0, 10))
def test_each_objectives_best_value_survives(rows, more):
    rows = np.array(rows)
    assert (rows[kept(rows, rows.shape[1] + more)].min(axis=0) == rows.min(axis=0)).all()


@given(SEEDS, st.integers(2, 12), st.integers(0, 40), st.booleans())
def test_the_promises_hold_on_crowded_pools(seed, m, more, collapsed):
    """A front, copies, and points just behind it: champions, explorers and thinning all act."""
    rng, k = np.random.default_rng(seed), m + more
    front = front_of(rng, rng.integers(3, 60), m)
    if collapsed:
        front[:, 0] = rng.random(len(front)) ** 100
    rows = np.vstack([front, front + rng.exponential(0.02, front.shape)])
    rows = rng.permutation(np.vstack([rows, rng.choice(rows, rng.choice([0, 2, 50]))]))
    chosen = po_select(rows, k)
    assert len(set(chosen)) == len(chosen) == min(k, len(rows))
    assert (rows[chosen].min(axis=0) == rows.min(axis=0)).all()
    assert (po_count(rows[chosen]) == po_count(rows)[chosen]).all()  # all dominators are kept
    held = set(map(tuple, rows[chosen]))
    assert len(held) == len(chosen) or held >= set(map(tuple, rows[po_count(rows) == 0]))


@given(tables(), st.integers(1, 24))
def test_no_copy_stays_while_a_point_of_the_front_goes(rows, k):
    held = [tuple(rows[row]) for row in kept(rows, k)]
    front = {tuple(row) for row, count in zip(rows, literal.count(rows), strict=True) if not count}
    assert len(set(held)) == len(held) or front <= set(held)


@given(SEEDS, st.integers(2, 5), st.sampled_from([1e3, 1e6, 1e30, sys.float_info.max]))
def test_a_penalty_is_treated_as_an_infinity(seed, m, penalty):
    rng = np.random.default_rng(seed)
    front, failed = front_of(rng, 40, m), -rng.random((m - 1, m))
    failed[:, 1:] += 0.3 * (1 - np.eye(m - 1))

    def chosen(value, k):
        failed[:, 0] = value
        return sorted(kept(np.vstack([front, failed, front + 0.05]), k))

    for k in (12, 60):
        assert chosen(penalty + 1, k) == chosen(math.inf, k)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "penalties",
    [[1e4, 1e15, 1e30], [1e30, 2e30, math.inf], [1001, 1100], [1e6, 1e6 + 100, 1e6 + 200]],
)
def test_penalties_of_several_sizes_squash_nothing(penalties, sign):
    """Were x squashed, the survivors would huddle at one end of it."""
    x = np.linspace(0, 1, 21)

    def widest_gap(values):
        failed = [(value, -0.01 * (1 + i)) for i, value in enumerate(values)]
        rows = sign * np.vstack([np.column_stack([x, 1 - np.sqrt(x)]), failed])
        survivors = np.sort(x[[row for row in kept(rows, 7 + len(values)) if row < len(x)]])
        return np.diff([0, *survivors, 1]).max()

    assert widest_gap(penalties) <= widest_gap([math.inf]) + 0.051  # one step of x


def test_a_collapsed_objective_keeps_those_who_could_open_it():
    x, dormant = np.random.default_rng(0).random((2, 200))
    rows = np.column_stack([x, 1 - x, dormant**100])
    assert set(dormant.argsort()[-5:]) <= set(kept(rows, 50))


def test_behind_the_front_the_nearer_come_first():
    rows = [(0, 9), (4, 4), (9, 0), (3.9, 12), (4.1, 4.1)]  # the last two have one dominator each
    assert sorted(kept(rows, 4)) == [0, 1, 2, 4]


@pytest.mark.parametrize("shape", ["cloud", "front", "lattice"])
@pytest.mark.parametrize("m", [2, 3, 8])
def test_spread_ignores_scale_and_shift(shape, m):
    rng = np.random.default_rng(m)
    rows = {
        "cloud": rng.normal(size=(120, m)),
        "front": rng.dirichlet(np.ones(m), 120),
        "lattice": rng.multinomial(12, np.ones(m) / m, 120) * 1.0,
    }[shape]
    scale = 10.0 ** rng.uniform(-9, 9, m)
    moved = (rows + rng.uniform(-1000, 1000, m)) * scale
    for k in (10, 60):
        assert rows_of(selPOSpread(population(moved), k)) == rows_of(
            selPOSpread(population(rows), k)
        )


def test_spread_covers_a_front_that_is_sampled_unevenly():
    x = np.concatenate([np.linspace(0, 1, 21), np.random.default_rng(0).uniform(0.4, 0.42, 80)])
    kept = np.sort(x[rows_of(selPOSpread(population(np.column_stack([x, 1 - x])), 21))])
    assert np.diff([0, *kept, 1]).max() < 0.11


@given(SEEDS, st.sampled_from([2, 3, 6]), st.integers(2, 45), st.sampled_from([1, 3, 10]))
def test_thinning_is_the_definition(seed, m, n, factors):
    rng = np.random.default_rng(seed)
    points = rng.multinomial(30, np.ones(m) / m, n)
    points = points[points[:, 0].argsort()]
    locked = rng.random(n) < 0.2
    excess = int(rng.integers((~locked).sum() + 1))
    alive = list(range(n))

    def worth(x):
        leads = [1 + (points[y] - points[x]).clip(0).sum() for y in alive if y != x]
        return math.prod(map(float, sorted(leads + [2**30] * factors)[:factors]))

    for _ in range(excess):
        alive.remove(min((x for x in reversed(alive) if not locked[x]), key=worth))
    grid = points.T.astype(np.int32)
    assert thinned(grid, locked, excess, factors).nonzero()[0].tolist() == alive


@pytest.mark.parametrize(("n", "m", "levels"), [(1100, 4, 2**20), (700, 3, 9)])
def test_long_fronts_are_thinned_as_by_the_twin(n, m, levels):
    points = (front_of(np.random.default_rng(n), n, m).T * levels).astype(np.int32)
    arguments = points, np.zeros(n, bool), n - 20, 10
    assert (thinned(*arguments) == thinning.thinned(*arguments)).all()


@given(SEEDS, st.integers(1, 5), st.integers(1, 40))
def test_soft_counts_are_ibeas_fitness(seed, m, n):
    points = np.random.default_rng(seed).random((m, n))
    expected = [sum(math.exp(-max(y - x) / 0.1) for y in points.T) for x in points.T]
    growth = np.exp(points / 0.1).astype(np.float32)
    assert soft_counts(growth, 1 / growth) == pytest.approx(expected, rel=1e-5)
    assert (soft_counts(growth, 1 / growth) == scales.soft_counts(growth, 1 / growth)).all()


@given(tables(EXTREME), SEEDS)
def test_scales_are_as_by_the_twins(rows, seed):
    costs = np.array(rows).T
    members = np.random.default_rng(seed).random(len(rows)) < 0.7
    members[0] = True
    arguments = costs, costs.argsort().astype(np.int32), members, 500
    assert uneven_objectives(*arguments) == scales.uneven_objectives(*arguments)
    costs = costs.clip(min=-sys.float_info.max)
    assert (on_grid(costs, members, 2**24) == scales.on_grid(costs, members, 2**24)).all()
