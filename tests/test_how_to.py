"""The recipes in docs/how-to.md. ZDT1's front is f2 = 1 - sqrt(f1), for f1 from 0 to 1."""

from pathlib import Path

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


def test_every_recipe_is_tested():
    assert all(f'"{name}"' in Path(__file__).read_text("utf-8") for name in FILES)


def test_the_problem():
    assert run("problem.py").toolbox.evaluate([0.25, 0, 0, 0, 0]) == (0.25, 0.5)


def test_known_solutions_are_kept():
    program = run("known_solutions.py")
    assert program.logbook[0]["nevals"] == 39
    assert program.best[0] == program.known[0]
    assert np.linalg.norm(values_of(program.best) - [0.25, 0.5], axis=1).min() < 0.1


def test_gp_trades_error_against_size():
    program = run("formulas.py")
    errors, sizes = values_of(program.front).T
    assert is_front(np.c_[errors, sizes]) and len(set(sizes)) == len(sizes)
    assert sizes[-1] == 1 and sizes[0] <= 30
    formula = gp.compile(program.front[0], program.primitives)
    assert sum(abs(formula(x) - x**3 - x - 1) for x in range(-5, 6)) == errors[0] <= 31  # x**3's


def test_the_progress_nears_the_hypervolume_of_the_front():
    volumes = run("converged.py").volumes
    assert (np.diff(volumes) >= 0).all()
    assert volumes[-1] == pytest.approx(1.1**2 - 1 / 3, rel=0.01)


def test_weights_move_the_compromise():
    program = run("preferring.py")
    # On the true front, w * f1 = 1 - sqrt(f1).
    for solution, weight in ((program.balanced, 1), (program.preferred, 3)):
        root = (np.sqrt(1 + 4 * weight) - 1) / (2 * weight)
        assert solution.fitness.values[0] == pytest.approx(root**2, abs=0.07)


def test_batches_under_a_constraint():
    assert_covers_the_front(run("batches.py").best, up_to=0.2)
