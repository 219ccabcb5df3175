"""The promises of docs/operators.md, held against every survival operator."""

import math
import pickle
import random
import warnings
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from deap import base
from hypothesis import given
from hypothesis import strategies as st

from deap_kpareto import ConstrainedFitness, selPOCount, selPOProb, selPOSpread
from literal import EXTREME, Individual, dominates, population, rows_of, tables

OPERATORS = {
    "count": selPOCount,
    "prob": selPOProb,
    "strict": partial(selPOProb, estimator="strict"),
    "spread": selPOSpread,
}
pytestmark = [
    pytest.mark.kernels,
    pytest.mark.parametrize("select", OPERATORS.values(), ids=OPERATORS),
]
CLOUD = np.random.default_rng(0).integers(12, size=(40, 2)).tolist()


def assert_promises(select, rows, k):
    individuals = population(rows)
    chosen = select(individuals, k)
    kept = rows_of(chosen)
    assert rows_of(individuals) == list(range(len(rows)))
    assert len(kept) == len(set(kept)) == max(0, min(k, len(rows)))
    assert all(each is individuals[each.row] and each.fitness.crowding_dist >= 0 for each in chosen)
    dropped = set(range(len(rows))) - set(kept)
    assert not any(dominates(rows[y], rows[x]) for y in dropped for x in kept)


@given(tables(EXTREME), st.integers(-1, 26))
def test_size_identity_crowding_and_dominance(select, rows, k):
    assert_promises(select, rows, k)


@pytest.mark.parametrize("m", [2, 3, 10, 500])
def test_dominance_by_one_rounding_step(select, m):
    rows = np.random.default_rng(m).normal(size=(30, m))
    worse = rows.copy()
    worse[:, 0] = np.nextafter(worse[:, 0], np.inf)
    for k in (1, 7, 30, 45):
        assert_promises(select, np.vstack([worse, rows]).tolist(), k)


def test_no_input(select):
    assert select([], 3) == []


@pytest.mark.parametrize("k", [3, 11, 25])
def test_only_signs_matter_and_constants_do_not(select, k):
    expected = rows_of(select(population(CLOUD, (1, -1)), k))
    noisy = [[*row, third] for row, third in zip(CLOUD, [math.inf, *range(39)], strict=True)]
    assert rows_of(select(population(noisy, (9, -1, 0)), k)) == expected
    assert rows_of(select(population([[5, *row] for row in CLOUD], (1, 1, -0.1)), k)) == expected
    assert rows_of(select(population(CLOUD, (1, -1)), k, nd="log")) == expected


def test_failed_evaluations_rank_by_dominance(select):
    rows = [(5000, -math.inf), (1, 1), (5000, -math.inf), (2, 3), (3, 2), (5000, -math.inf)]
    chosen = select(population(rows, (-1, 1)), 5)
    assert sorted(rows_of(chosen)[:3]) == [1, 3, 4]
    assert not any(math.isnan(each.fitness.crowding_dist) for each in chosen)


def test_nan_ranks_last_with_one_warning(select):
    individuals = population([(math.nan, 5), (9, 4), (1, 1)], (1, 1))
    for k, expected in ((1, [1]), (3, [1, 2, 0])):
        with pytest.warns(RuntimeWarning, match="NaN") as seen:
            assert rows_of(select(individuals, k)) == expected
        assert [warning.filename for warning in seen] == [__file__]


def test_equal_fitnesses_and_one_objective(select):
    assert len(set(rows_of(select(population([(1, 2)] * 8), 4)))) == 4
    assert rows_of(select(population([(3,), (9,), (1,), (7,)], (1,)), 2)) == [1, 3]


@pytest.mark.parametrize(
    "kind", [np.float32, np.int64, Fraction, lambda x: np.array([x]), lambda x: 10**30 + x]
)
def test_other_kinds_of_number(select, kind):
    rows = [[x, 11 - x] for x in range(6)] + [[x + 6, 12] for x in range(6)]
    converted = [[kind(x) for x in row] for row in rows]
    assert sorted(rows_of(select(population(converted, (-1, -1)), 8))) == sorted(
        rows_of(select(population(rows), 8))
    )


def test_a_fitness_needs_only_wvalues(select):
    class Bare:
        __hash__ = __eq__ = __lt__ = __bool__ = Individual.refuse

    individuals = [Individual(Bare(), row) for row in range(len(CLOUD))]
    for individual, row in zip(individuals, CLOUD, strict=True):
        individual.fitness.wvalues = -np.array(row)
    assert rows_of(select(individuals, 9)) == rows_of(select(population(CLOUD), 9))


@pytest.mark.filterwarnings("ignore:DEAP's base.ConstrainedFitness")
@pytest.mark.parametrize("kind", [ConstrainedFitness, base.ConstrainedFitness])
@pytest.mark.parametrize("evaluated", [True, False])
def test_constrained_fitness(select, evaluated, kind):
    individuals = population([(0, 0), (5, 6), (0, 0), (6, 5)], kind=kind)
    for individual, violation in zip(individuals, ([7], [0], [2], None), strict=True):
        if violation and any(violation) and not evaluated:
            del individual.fitness.values
        individual.fitness.constraint_violation = violation
    kept = rows_of(select(individuals, 3))
    assert (sorted(kept[:2]), kept[2]) == ([1, 3], 2)
    assert rows_of(select(individuals[::2], 1)) == [2]


def test_own_dominance_is_honoured_or_warned_of(select):
    class Backwards(base.Fitness):
        def dominates(self, other):
            return base.Fitness.dominates(other, self)

    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        kept = rows_of(select(population([(1, 1), (2, 2), (3, 3)], kind=Backwards), 1))
    assert (kept, len(seen)) == (([2], 0) if select is selPOCount else ([0], 1))


def test_an_object_listed_twice_survives_once(select):
    best, second, third = population([(1, 1), (2, 2), (3, 3)])
    assert rows_of(select([best, best, third, second], 2)) == [0, 1]
    assert rows_of(select([best, second, second], 3)) == [0, 1, 1]


def test_bad_input_is_named(select):
    individuals = population(CLOUD)
    with pytest.raises(ValueError, match="nd must be"):
        select(individuals, 2, "fast")
    with pytest.raises(TypeError, match="k must be a whole number"):
        select(individuals, 2.5)
    with pytest.raises(ValueError, match="position 40 has 1 objectives"):
        select([*individuals, SimpleNamespace(fitness=SimpleNamespace(wvalues=(1.0,)))], 2)
    del individuals[7].fitness.values
    with pytest.raises(ValueError, match="position 7 has not been evaluated"):
        select(individuals, 2)


def test_stateless_and_picklable(select):
    state = random.getstate()
    first = rows_of(select(population(CLOUD), 13))
    assert rows_of(pickle.loads(pickle.dumps(select))(population(CLOUD), 13)) == first
    assert random.getstate() == state
