"""The tutorial, step by step. The bounds leave room for a run that takes another course."""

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
    return run("whole_front.py").search()


def assert_feasible_front(genomes, costs):
    true_costs, violation = BEAM.evaluate(np.array(genomes))
    assert costs == pytest.approx(true_costs)
    assert violation.max() < 1e-9
    assert is_front(costs)


def test_the_page_has_only_the_steps_that_are_tested_here():
    steps = "beam.py whole_front.py choose.py refine.py slow_search.py beam.yaml best_of_study.py"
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
    assert f"beam costs {cheapest.fun:.2f}." in PAGE.read_text("utf-8")
    assert BEAM.evaluate(cheapest.x)[1] == pytest.approx(0, abs=1e-4)


def test_the_search_finds_the_front(designs):
    costs = values_of(designs)
    assert len(designs) == 50 and (np.diff(costs[:, 0]) > 0).all()
    assert_feasible_front(designs, costs)
    assert costs[0, 0] < 6
    assert costs[-1, 1] == pytest.approx(2.1952 / (5 * 10**3), rel=0.1)  # the largest beam's


def test_the_choice(designs):
    chosen = run("choose.py")
    costs = values_of(designs)
    assert chosen.designs == designs
    assert len(chosen.shortlist) == 4 and np.ptp(values_of(chosen.shortlist)[:, 0]) > 10
    regrets = (costs - costs.min(axis=0)) / np.ptp(costs, axis=0)
    assert chosen.compromise == [designs[regrets.max(axis=1).argmin()]]
    assert np.median([height for _, _, height, _ in chosen.shortlist]) > 9.5
    assert [len(line.get_xdata()) for line in chosen.ax.lines] == [50, 4, 1]
    assert Path("beam-front.png").stat().st_size


def test_the_goal_gathers_the_designs_near_it(designs):
    alternatives = run("refine.py").alternatives
    costs = values_of(alternatives)
    assert_feasible_front(alternatives[:30], costs[:30])
    assert np.ptp(costs[:30, 0]) < np.ptp(values_of(designs)[:, 0]) / 4
    assert costs[0] == pytest.approx([4, 0.004], rel=0.5)
    assert run("whole_front.py").search() == designs


def test_the_slow_simulator():
    quick = FILES["slow_search.py"].replace("sleep(0.1)", "sleep(0)")
    Path("quick.py").write_text(quick.replace("=200", "=40").replace("workers=4", "workers=1"))
    areas = re.findall(r"hypervolume (.*)", run_with_spawn("quick.py"))
    assert len(areas) == 2 and all(0.1 < float(area) < 40 * 0.02 for area in areas)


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
