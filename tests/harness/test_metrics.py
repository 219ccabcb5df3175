import itertools

import numpy as np
import pytest
from in_process import analysed
from pymoo.indicators.igd_plus import IGDPlus

from kpareto_experiments.analysis.hypervolume import Boxes, hypervolume
from kpareto_experiments.analysis.indicators import dominated_percent, igd_plus
from kpareto_experiments.common.dominance import non_dominated


def inclusion_exclusion(corners):
    subsets = (
        x for size in range(1, len(corners) + 1) for x in itertools.combinations(corners, size)
    )
    return sum((-1) ** (len(x) + 1) * np.min(x, axis=0).prod() for x in subsets)


@pytest.mark.parametrize("m", [1, 2, 5])
def test_exact_values_leave_the_input_alone(m):
    corners = np.random.default_rng(m).random((9, m))
    costs = np.vstack([1 - corners, np.full(m, 2)])
    costs.flags.writeable = False
    assert hypervolume(costs, np.ones(m), None) == pytest.approx((inclusion_exclusion(corners), 0))


@pytest.mark.parametrize("least", [0.9, 0.5, 0.001])
def test_estimates_at_25_objectives_however_little_of_the_box_is_filled(least):
    corners = np.random.default_rng(0).uniform(least, 1, (12, 25))
    exact = inclusion_exclusion(corners)
    estimates = [hypervolume(-corners, np.zeros(25), np.random.default_rng(x)) for x in range(12)]
    assert all(0 < error <= 0.005 * value for value, error in estimates)
    deviations = [(value - exact) / error for value, error in estimates]
    assert abs(np.mean(deviations)) < 3.5 / np.sqrt(12)
    assert 0.4 < np.std(deviations) < 1.8
    assert hypervolume(-corners, np.zeros(25), np.random.default_rng(0)) == estimates[0]


@pytest.mark.parametrize("n", [1, 64, 257, 600])
def test_boxes_are_counted_and_chosen_as_defined(n):
    rng = np.random.default_rng(n)
    corners, points = rng.integers(1, 9, (n, 4)) / 8, rng.integers(0, 17, (4, 300)) / 16
    boxes, shares = Boxes(corners), corners.prod(axis=1) / corners.prod(axis=1).sum()
    assert np.array_equal(boxes.holding(points), (corners[..., None] >= points).all(axis=1).sum(0))
    chosen = boxes.by_volume(np.random.default_rng(0).random(300))
    assert np.array_equal(chosen, np.random.default_rng(0).choice(n, 300, p=shares))


@pytest.mark.parametrize("m", [256, 500])
def test_more_objectives_than_moocore_takes(m):
    corners = np.random.default_rng(0).uniform(0.99, 1, (6, m))
    costs = -np.vstack([corners, corners[:2], corners / 2])
    value, error = hypervolume(costs, np.zeros(m), np.random.default_rng(0))
    assert value == pytest.approx(inclusion_exclusion(corners), abs=4 * error)


def test_a_reference_point_that_nothing_dominates(plan, tmp_path):
    text = (
        "problems: zdt1\nalgorithms: NSGA-II\nreference_point: 0\nnormalize: true\ngenerations: 1"
    )
    analysis = analysed(plan(text + "\nseeds: 1"), tmp_path / "out")
    assert analysis.runs["hypervolume"].tolist() == [0]
    assert "hypervolume is 0" in analysis.notes[0]


def test_zdt1s_front_has_its_closed_form(plan, tmp_path):
    text = "problems: zdt1\nalgorithms: NSGA-II\nnormalize: true\ngenerations: 30\nseeds: 1"
    (row,) = analysed(plan(text), tmp_path / "out").runs.itertuples()
    whole = 100 * row.hypervolume / row.front_percent
    assert whole == pytest.approx((1.21 - 1 / 3) / 1.21, rel=1e-3)


def test_igd_plus_is_pymoos():
    front, costs = np.random.default_rng(0).dirichlet(np.ones(3), (2, 30))
    ours = igd_plus(costs, front, np.ones(3)).value
    assert ours == pytest.approx(IGDPlus(front)(costs))


def test_beaten_means_in_every_objective():
    front = np.array([[1, 5], [2, 4], [3, 3], [4, 2]])
    assert dominated_percent(front, np.array([[2, 2]])).value == 25


@pytest.mark.parametrize("m", [2, 3, 4])
def test_the_non_dominated_rows_among_infinities(m):
    rng = np.random.default_rng(0)
    for _ in range(300):
        costs = rng.choice([-np.inf, 0, 1, 2, 3, np.inf], (rng.integers(1, 30), m))
        best = [tuple(x) for x in costs if not ((costs <= x).all(1) & (costs < x).any(1)).any()]
        assert list(map(tuple, non_dominated(costs))) == list(dict.fromkeys(best))
