"""The tutorial, step by step. The bounds leave room for a run that takes another course."""

import pickle
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.problems import get_problem
from scipy.optimize import minimize

from pages import ROOT, blocks, files_of, inside, is_front, run, run_with_spawn, values_of

PAGE = ROOT / "docs/tutorial.md"
FILES = files_of(PAGE)
BEAM = get_problem("welded_beam")


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with inside(tmp_path_factory.mktemp("tutorial"), FILES):
        yield


@pytest.fixture(scope="module")
def designs():
    return run("first_search.py").designs


@pytest.fixture(scope="module")
def long_search():
    return run_with_spawn("long_search.py")


def assert_feasible_front(genomes, costs):
    true_costs, violation = BEAM.evaluate(np.array(genomes))
    assert costs == pytest.approx(true_costs)
    assert violation.max() < 1e-9
    assert is_front(costs)


def test_the_page_has_only_the_steps_that_are_tested_here():
    steps = "beam.py first_search.py long_search.py choose.py beam.yaml best_of_study.py"
    assert set(FILES) == set(steps.split())


def test_the_formulas_are_pymoos():
    beam = run("beam.py")
    assert (BEAM.xl.tolist(), BEAM.xu.tolist()) == (beam.LOW, beam.HIGH)
    genomes = np.random.default_rng(0).uniform(beam.LOW, beam.HIGH, (200, 4))
    costs, violation = BEAM.evaluate(genomes)
    violation[:, 2] *= 5 - 0.125  # pymoo divides this one by the width's range
    results = [beam.evaluate(genome) for genome in genomes]
    assert np.array(results) == pytest.approx(costs)
    assert np.array([each.constraint_violation for each in results]) == pytest.approx(violation)


def test_the_cheapest_beam_is_as_stated():
    cheapest = minimize(
        lambda x: BEAM.evaluate(x)[0][0],
        [0.3, 6, 8, 0.3],
        bounds=np.c_[BEAM.xl, BEAM.xu],
        constraints={"type": "ineq", "fun": lambda x: -BEAM.evaluate(x)[1]},
    )
    assert f"beam costs {cheapest.fun:.2f}," in PAGE.read_text("utf-8")
    assert BEAM.evaluate(cheapest.x)[1] == pytest.approx(0, abs=1e-4)


def test_the_search_finds_the_front(designs):
    costs = values_of(designs)
    assert len(designs) == 50 and (np.diff(costs[:, 0]) > 0).all()
    assert_feasible_front(designs, costs)
    assert costs[0, 0] < 12
    assert costs[-1, 1] == pytest.approx(2.1952 / (5 * 10**3), rel=0.05)  # the largest beam's


def test_the_pool_finds_the_same_designs_and_the_checkpoint_extends_them(designs, long_search):
    archive = pickle.loads(Path("archive.pickle").read_bytes())
    assert f"{len(archive)} designs" in long_search
    assert_feasible_front(archive, values_of(archive))
    assert sum(design in archive.items for design in designs) > 40  # another run shares none

    longer = FILES["long_search.py"].replace("ngen=100", "ngen=102")
    Path("longer.py").write_text(longer.replace("archive.pickle", "longer.pickle"))
    assert re.findall(r"^(\d+)\s+50\b", run_with_spawn("longer.py"), re.M) == ["101", "102"]


def test_the_choice(long_search):
    chosen = run("choose.py")
    costs = values_of(chosen.archive)
    assert len(chosen.shortlist) == 5 and np.ptp(values_of(chosen.shortlist)[:, 0]) > 10
    regrets = (costs - costs.min(axis=0)) / np.ptp(costs, axis=0)
    assert chosen.compromise == chosen.archive[regrets.max(axis=1).argmin()]
    assert np.median([height for _, _, height, _ in chosen.shortlist]) > 9.5
    drawn = [len(line.get_xdata()) for line in chosen.ax.lines]
    assert drawn[1:] == [5, 1] and drawn[0] > 0.9 * len(costs)
    assert Path("beam-front.png").stat().st_size


def test_the_study(kpareto):
    Path("beam.yaml").write_text(FILES["beam.yaml"].replace("seeds: 10", "seeds: 1"))
    (command,) = re.findall(r"^kpareto (.*)", "".join(blocks(PAGE, "sh")), re.M)
    assert kpareto(*shlex.split(command), "--jobs", 1)[0] == 0
    runs = pd.read_csv("results/beam/runs.csv")
    assert set(runs["algorithm"]) == {"NSGA-II", "NSGA-II + archive", "PO-search"}
    assert runs["hypervolume"].between(0.6, 1).all()
    best = run("best_of_study.py").best
    assert_feasible_front(best["genome"].tolist(), best[["cost", "deflection"]].to_numpy())
    assert len(pd.read_csv("best-beams.csv")) == len(best) > 20
