import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given

import literal
from deap_kpareto import po_count, po_prob

pytestmark = pytest.mark.kernels

SIX_POINTS = [(6.5, 0.5), (4.5, 1.5), (0.5, 3.5), (7.5, 2.5), (3.0, 4.5), (4.0, 5.5)]


def test_the_papers_six_points():
    assert po_count(SIX_POINTS).tolist() == [0, 0, 0, 2, 1, 2]
    assert po_prob(SIX_POINTS) * 36 == pytest.approx([4, 7, 3, 17, 9, 17])
    assert po_prob(SIX_POINTS, estimator="strict") * 36 == pytest.approx([0, 3, 0, 10, 4, 10])


@given(literal.tables(literal.EXTREME))
def test_count_is_the_definition(rows):
    weights = [index % 4 / 2 for index in range(len(rows))]
    assert po_count(rows).tolist() == literal.count(rows)
    assert po_count(rows, weights=weights).tolist() == literal.count(rows, weights)


@pytest.mark.parametrize("estimator", ["inclusive", "strict"])
@given(literal.tables(literal.EXTREME))
def test_prob_is_the_definition(estimator, rows):
    expected = [float(x) for x in literal.prob(rows, estimator)]
    assert po_prob(rows, estimator=estimator) == pytest.approx(expected, rel=1e-12, abs=0)
    assert np.exp(po_prob(rows, estimator=estimator, log=True)) == pytest.approx(expected)


@pytest.mark.parametrize(("n", "m"), [(65, 3), (1600, 1), (1600, 2), (2048, 4), (4500, 3)])
@pytest.mark.parametrize("levels", [6, 10**9])
def test_every_count_kernel(n, m, levels):
    rng = np.random.default_rng(n)
    values, weights = rng.integers(levels, size=(n, m)), rng.integers(5, size=n)
    above = [(values <= x).all(axis=1) & (values < x).any(axis=1) for x in values[::7]]
    assert po_count(values)[::7].tolist() == [rows.sum() for rows in above]
    assert po_count(values, weights=weights)[::7].tolist() == [weights @ rows for rows in above]


@pytest.mark.parametrize("n", [300, 40_000])
def test_values_one_rounding_step_apart(n):
    steps = np.random.default_rng(0).permuted(np.tile(np.arange(n), (2, 1)), axis=1).T
    values = (1 + steps * 2.0**-52) * [1, -1]
    expected = (steps[:, 0] + 1.0) * (n - steps[:, 1]) - 1
    assert po_prob(values) * n**2 == pytest.approx(expected)


def test_log_holds_at_500_objectives():
    rows = np.random.default_rng(0).integers(30, size=(20, 500)).tolist()
    expected = [math.log(x.numerator) - math.log(x.denominator) for x in literal.prob(rows)]
    assert po_prob(rows, log=True) == pytest.approx(expected, rel=1e-12)


def test_integers_beyond_a_float_stay_apart():
    assert po_count(np.array([[2**53], [2**53 + 1]])).tolist() == [0, 1]
    assert po_count([[10**400 + 1], [10**400]]).tolist() == [1, 0]


@pytest.mark.parametrize("score", [po_count, po_prob])
def test_direction_and_untouched_input(score):
    values = np.random.default_rng(0).random((30, 3))
    values.flags.writeable = False
    assert np.array_equal(score(values, maximize=True), score(-values))
    assert np.array_equal(score(values, maximize=[True, False, True]), score(values * [-1, 1, -1]))
    assert score([]).shape == score(np.zeros((0, 3))).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: po_count([[1, 2], [3, math.nan]]), "NaN in row 1, column 1"),
        (lambda: po_prob([1, 2]), "reshape"),
        (lambda: po_prob([[1], [2, 3]]), "equal length"),
        (lambda: po_prob([["1"]]), "real numbers"),
        (lambda: po_prob([[1]], estimator="exact"), "'inclusive' or 'strict'"),
        (lambda: po_count([[1, 2]], maximize=[True]), "1 entries for 2 columns"),
        (lambda: po_count([[1, 2]], maximize=[1, -1]), "bool"),
        (lambda: po_count([[1], [2]], weights=[1, -1]), r"weights\[1\]"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_the_import_is_light():
    code = "import sys, deap_kpareto; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "deap_kpareto.operators" in loaded
    assert not {"pymoo", "matplotlib", "pandas", "kpareto_experiments"} & set(loaded)
