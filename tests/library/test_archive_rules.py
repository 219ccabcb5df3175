"""The archive on arrays, against the definition of dominance."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deap_kpareto._rules.archive import merge, thin
from literal import EXTREME, count, tables

pytestmark = pytest.mark.kernels


def sphere(n, m, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(n, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@given(tables(EXTREME) | tables(), st.integers(0, 24))
def test_a_merge_leaves_the_non_dominated_of_both_sides(rows, split):
    costs = np.array(rows)
    members, new = costs[:split][np.array(count(rows[:split])) == 0], costs[split:]
    expected = np.array(count([*members.tolist(), *new.tolist()])) == 0
    assert np.concatenate(merge(members, new)).tolist() == expected.tolist()


@pytest.mark.parametrize("m", [2, 3, 12])
def test_a_large_merge_leaves_the_non_dominated_of_both_sides(m):
    members = sphere(900, m)
    new = sphere(400, m, 1) * np.random.default_rng(2).uniform(0.8, 1.3, (400, 1))
    both = np.vstack([members, new, members[:50]])
    expected = [not ((both <= x).all(axis=1) & (both < x).any(axis=1)).any() for x in both]
    assert np.concatenate(merge(members, both[900:])).tolist() == expected


@pytest.mark.filterwarnings("error")
@given(tables(EXTREME) | tables(), st.integers(0, 26))
def test_thinning_keeps_k_rows_with_the_bests_and_drops_duplicates_first(rows, k):
    costs = np.array(rows)
    kept = thin(costs, k).tolist()
    assert kept == sorted(set(kept)) and len(kept) == min(k, len(rows))
    assert len({tuple(rows[i]) for i in kept}) == min(k, len(set(map(tuple, rows))))
    if k:
        assert (costs[kept].min(axis=0) == costs.min(axis=0))[:k].all()


@pytest.mark.parametrize("m", [2, 4])
def test_thinning_ignores_units_and_the_size_of_a_penalty(m):
    costs = sphere(120, m)
    assert thin(costs * 10.0 ** np.arange(m) + 3, 20).tolist() == thin(costs, 20).tolist()
    results = [thin(np.vstack([costs, [-1] * (m - 1) + [far]]), 20) for far in (1e9, np.inf)]
    assert results[0].tolist() == results[1].tolist()


def test_thinning_leaves_no_wide_gap_in_an_unevenly_filled_line():
    x = np.random.default_rng(0).random(800) ** 2
    gaps = np.diff(np.sort(x[thin(np.c_[x, 1 - x], 41)]))
    assert gaps.max() < 2 / 40
