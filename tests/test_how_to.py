"""The recipes in docs/how-to.md. ZDT1's front is f2 = 1 - sqrt(f1), for f1 from 0 to 1."""

import numpy as np
import pytest
from deap import gp

from pages import ROOT, files_of, inside, is_front, run, values_of

FILES = files_of(ROOT / "docs/how-to.md")


@pytest.fixture(autouse=True)
def folder(tmp_path):
    with inside(tmp_path, FILES):
        yield


def assert_covers_the_front(individuals, up_to=1.0):
    first, second = values_of(individuals).T
    assert len(individuals) == 40
    assert np.median(second - (1 - np.sqrt(first))) < 0.05
    assert first.min() < 0.05 * up_to and 0.7 * up_to < first.max() <= up_to


def the_problem(program):
    assert program.toolbox.evaluate([0.25, 0, 0, 0, 0]) == (0.25, 0.5)


def known_solutions_are_kept(program):
    assert program.logbook[0]["nevals"] == 39
    assert program.best[0] == program.known[0]
    assert np.linalg.norm(values_of(program.best) - [0.25, 0.5], axis=1).min() < 0.1


def gp_trades_error_against_size(program):
    errors, sizes = values_of(program.front).T
    assert is_front(np.c_[errors, sizes]) and len(set(sizes)) == len(sizes)
    assert sizes[-1] == 1 and sizes[0] <= 30
    formula = gp.compile(program.front[0], program.primitives)
    assert sum(abs(formula(x) - x**3 - x - 1) for x in range(-5, 6)) == errors[0] <= 31  # x**3's


def the_progress_nears_the_hypervolume_of_the_front(program):
    volumes = program.volumes
    assert (np.diff(volumes) >= 0).all()
    assert volumes[-1] == pytest.approx(1.1**2 - 1 / 3, rel=0.01)


def weights_move_the_compromise(program):
    # On the true front, w * f1 = 1 - sqrt(f1).
    for solution, weight in ((program.balanced, 1), (program.preferred, 3)):
        root = (np.sqrt(1 + 4 * weight) - 1) / (2 * weight)
        assert solution.fitness.values[0] == pytest.approx(root**2, abs=0.07)


def batches_under_a_constraint(program):
    assert_covers_the_front(program.best, up_to=0.2)


CHECKS = {
    "problem.py": the_problem,
    "known_solutions.py": known_solutions_are_kept,
    "formulas.py": gp_trades_error_against_size,
    "converged.py": the_progress_nears_the_hypervolume_of_the_front,
    "preferring.py": weights_move_the_compromise,
    "batches.py": batches_under_a_constraint,
}


@pytest.mark.parametrize("name", FILES)
def test_recipe(name):
    CHECKS[name](run(name))
