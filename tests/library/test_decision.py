"""The shortlist against an exhaustive k-medoids, and the compromise against closed forms."""

from itertools import combinations

import numpy as np
import pytest
from deap import base
from hypothesis import given
from hypothesis import strategies as st

from deap_kpareto import (
    ConstrainedFitness,
    po_compromise,
    po_penalties,
    po_shortlist,
    selCompromise,
    selShortlist,
)
from deap_kpareto._rules import medoids
from literal import EXTREME, count, population, rows_of, tables

POWERS = {"convex": 2, "linear": 1, "concave": 0.5}


def front(shape, n, m, seed=0):
    if shape != "broken":
        return np.random.default_rng(seed).dirichlet([1] * m, n) ** POWERS[shape]
    values = front("linear", 20 * n, m, seed)
    return values[np.abs(values.max(axis=1) - 0.6) > 0.2][:n]


def distances(values):
    scaled = (values - values.min(axis=0)) / np.ptp(values, axis=0)
    return np.linalg.norm(scaled[:, None] - scaled, axis=2)


def answers(values, **options):
    return po_compromise(values, **options), po_shortlist(values, 5, **options).tolist()


@pytest.mark.parametrize("shape", [*POWERS, "broken"])
@pytest.mark.parametrize("m", [2, 3, 6])
def test_a_shortlist_is_within_a_tenth_of_the_best_possible(shape, m):
    values = front(shape, 24, m)
    table = distances(values)
    best = table[np.array(list(combinations(range(24), 4)))].min(axis=1).mean(axis=1).min()
    assert table[po_shortlist(values, 4)].min(axis=0).mean() <= 1.1 * best


def test_no_single_swap_improves_a_shortlist():
    values = front("concave", 150, 3)
    table, rows = distances(values), po_shortlist(values, 12)
    without = [table[np.delete(rows, place)].min(axis=0) for place in range(12)]
    swapped = min(np.minimum(table, rest).mean(axis=1).min() for rest in without)
    assert table[rows].min(axis=0).mean() <= swapped + 1e-5


def test_a_sampled_line_gets_the_middles_of_equal_parts(monkeypatch):
    monkeypatch.setattr(medoids, "_SAMPLE", 400)
    x = np.linspace(0, 1, 3000)
    assert x[po_shortlist(np.c_[x, 1 - x], 5)] == pytest.approx([0.1, 0.3, 0.5, 0.7, 0.9], abs=0.02)


@pytest.mark.filterwarnings("error", "ignore:.* taken for penalties")
@given(tables() | tables(EXTREME), st.integers(0, 8))
def test_both_give_distinct_points_of_the_front_in_any_order_of_rows(rows, k):
    vectors = {
        tuple(row) for row, dominators in zip(rows, count(rows), strict=True) if not dominators
    }
    for select in selShortlist, selCompromise:
        chosen = [tuple(rows[row]) for row in rows_of(select(population(rows), k))]
        assert set(chosen) <= vectors and len(set(chosen)) == len(chosen) == min(k, len(vectors))
        assert [x.fitness.values for x in select(population(rows[::-1]), k)] == chosen
    assert po_shortlist(rows, k).tolist() == rows_of(selShortlist(population(rows), k))
    assert [po_compromise(rows)] == rows_of(selCompromise(population(rows)))


@pytest.mark.parametrize("power", [4, 1, 0.25])
@pytest.mark.parametrize("weights", [(1, 1), (3, 1)])
def test_the_compromise_has_equal_weighted_regrets_whatever_the_shape(power, weights):
    x = np.linspace(0, 1, 2001)
    values = np.c_[x, 1 - x] ** power
    first, second = values[po_compromise(values, weights=weights)] * weights
    assert first == pytest.approx(second, rel=0.02)


def test_the_compromise_has_the_least_largest_regret_and_then_the_least_second():
    values = front("concave", 300, 5)
    regrets = (values - values.min(axis=0)) / np.ptp(values, axis=0)
    assert rows_of(selCompromise(population(values), 4)) == regrets.max(1).argsort()[:4].tolist()
    assert po_compromise([[0, 4, 4], [4, 0, 4], [4, 4, 0], [2, 1, 4]]) == 3
    assert po_compromise(values, weights=[0, 0, 1, 0, 0]) == values[:, 2].argmin()


@pytest.mark.parametrize("m", [2, 4])
def test_units_directions_and_constant_objectives_change_nothing(m):
    grid = np.array([row for row in np.ndindex(*[8] * m) if sum(row) == 7], float)  # full of ties
    for values in front("convex", 60, m), grid:
        expected, scales = answers(values), np.array([0.3, -1e7, 1e-9, -7])[:m]
        assert answers((values + 11.1) * scales, maximize=scales < 0) == expected
        assert (
            answers(np.c_[values, np.ones(len(values)), np.full(len(values), np.inf)]) == expected
        )
        individuals = population(values * scales, weights=tuple(-3 * np.sign(scales)))
        assert (
            *rows_of(selCompromise(individuals)),
            rows_of(selShortlist(individuals, 5)),
        ) == expected


@pytest.mark.parametrize("size", [1e4, 1e9, 1.7e308, np.inf])
@pytest.mark.parametrize("n", [8, 80])
def test_penalties_change_nothing_and_come_last(size, n):
    values = front("concave", n, 3)
    spoilt = np.vstack([values, [-1, size, 0], [-0.5, 0.5, size / 2], [size] * 3])
    with pytest.warns(UserWarning, match=f"^2 of {n + 2} .* in objective 2, objective 3, their"):
        assert answers(spoilt) == answers(values)
        assert sorted(po_shortlist(spoilt, 100)[n:]) == [n, n + 1]


def test_penalties_warn_at_the_callers_line_and_can_be_turned_off():
    values = np.vstack([front("linear", 9, 2), [-1, 1e6]])
    calls = [
        lambda **options: [po_compromise(values, weights=[1, 0], **options)],
        lambda **options: rows_of(selCompromise(population(values), weights=[1, 0], **options)),
        lambda **options: po_shortlist(values, 2, **options).tolist(),
        lambda **options: rows_of(selShortlist(population(values), 2, **options)),
    ]
    for call in calls:
        with pytest.warns(UserWarning, match='1 of 10 .*penalties="none"') as seen:
            assert 9 not in call()
            assert 9 in call(penalties="none")
        assert [each.filename for each in seen] == [__file__]
        with pytest.raises(ValueError, match="penalties must be 'detect' or 'none'"):
            call(penalties=None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("spread", [10, 0.001])
def test_a_dearer_family_is_no_penalty(unit, spread):
    t, u = np.linspace(0, 1, 60), np.linspace(0, 1, 40)
    steel, carbon = np.c_[100 + spread * t, 50 - 10 * t], np.c_[400 + spread * u, 20 - 10 * u]
    values = unit * np.vstack([steel, carbon])
    assert (po_shortlist(values, 10) >= 60).sum() in (4, 5)
    assert po_compromise(values, weights=[0, 1]) == 99


def test_penalties_that_outnumber_the_rest_change_nothing():
    values = front("concave", 10, 2)
    violations = np.linspace(0.1, 3, 50)
    with pytest.warns(UserWarning, match="50 of 60"):
        assert answers(np.vstack([values, np.c_[-violations, 1e6 + violations]])) == answers(values)


def test_steep_or_split_fronts_have_no_penalties():
    x = np.linspace(0.01, 1, 40)
    assert not po_penalties(np.c_[x**100, 1 - x]).any()
    assert not po_penalties(np.c_[x, -x] + np.where(x > 0.3, 900, 0)[:, None] * [1, -1]).any()


@pytest.mark.parametrize("m", [4, 5, 10])
@pytest.mark.parametrize("noise", [1e-2, 1e-5])
def test_a_concave_front_that_lies_on_its_boundary_has_no_penalties(m, noise):
    """As a search leaves DTLZ2: two costs of a point are large, and the others nearly 0."""
    rng = np.random.default_rng(0)
    values = rng.uniform(0, noise, (100, m))
    for row, angle in zip(values, rng.uniform(0.3, np.pi / 2 - 0.3, 100), strict=True):
        row[rng.choice(m, 2, replace=False)] = np.cos(angle), np.sin(angle)
    assert not po_penalties(values).any() and not po_penalties(1e9 * values).any()


@pytest.mark.parametrize(
    ("better", "beyond", "are_penalties"),
    [
        (range(20), [1e6, 1e6 + 50], True),
        (range(20), [1e6, 1e12], True),
        (range(20), [1e30, 3e30], True),
        ([1, 2], [2**63], True),
        (range(20), [9999], False),
        (range(20), [20_000, 35_000, 50_000], False),
        ([0, 1, 2], [50_000], False),
        ([0], [1e18], False),
        (np.linspace(0, 1e-9, 20), [1], False),
        (np.linspace(-1e6, 0, 20), [1e7], False),
    ],
)
def test_only_the_unmistakable_is_a_penalty(better, beyond, are_penalties):
    costs = np.array([*better, *beyond], float)[:, None]
    expected = [[False]] * len(better) + [[are_penalties]] * len(beyond)
    assert po_penalties(costs).tolist() == po_penalties(-costs, maximize=True).tolist() == expected


def test_only_the_feasible_are_chosen():
    values, violation = [[0, 0], [1, 9], [4, 4], [9, 1]], [1, 0, 0, -2]
    assert answers(values, violation=violation) == (2, [1, 2, 3])
    assert answers(values, equality=violation)[1] == [1, 2]
    individuals = population(values, kind=ConstrainedFitness)
    del individuals[0].fitness.values
    individuals[0].fitness.constraint_violation = [1]
    assert rows_of(selCompromise(individuals)) == [2]
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert answers([[np.nan, 0], *values[1:]]) == (2, [1, 2, 3])


def test_without_a_feasible_solution_there_is_no_answer():
    individuals = population([[1, 2]], kind=ConstrainedFitness)
    individuals[0].fitness.constraint_violation = [1]
    with pytest.warns(UserWarning, match="no solution is feasible"):
        assert selCompromise(individuals) == []
    with pytest.warns(UserWarning, match="no solution is feasible"):
        assert len(po_shortlist([[1, 2]], 1, violation=[1])) == 0
    with pytest.raises(ValueError, match="no solution is feasible"):
        po_compromise([[1, 2]], violation=[1])
    assert selShortlist([], 3) == [] and len(po_shortlist([], 3)) == 0


def test_a_fitness_s_own_dominance_decides_the_front():
    class FirstOnly(base.Fitness):
        def dominates(self, other):
            return self.wvalues[0] > other.wvalues[0]

    assert rows_of(selCompromise(population([[4, 4], [1, 9], [9, 1]], kind=FirstOnly), 3)) == [1]


@pytest.mark.parametrize("weights", [[1], [1, -1], [0, 0], [1, np.nan], [1, np.inf], "cost"])
def test_bad_weights_are_refused(weights):
    with pytest.raises((TypeError, ValueError), match="weights"):
        po_compromise([[1, 2]], weights=weights)
