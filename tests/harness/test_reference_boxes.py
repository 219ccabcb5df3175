"""The reference box of a study without a known front, and diagnostics of a user's front."""

import json
import re
from pathlib import Path

import moocore
import numpy as np
import pytest
from in_process import analysed, missing
from pymoo.indicators.igd_plus import IGDPlus

from kpareto_experiments.analysis.diagnostics import front_fault
from kpareto_experiments.analysis.reference_box import FoundFronts
from studies import text as report_of

X = np.linspace(0, 1, 50)
CURVE = np.column_stack([X, 1 - np.sqrt(X)])
FAILING = """
import numpy as np
from pymoo.core.problem import Problem

class Failing(Problem):
    def __init__(self, penalty, first_too=False):
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1)
        self.penalty, self.columns = float(penalty), slice(not first_too, 2)

    def _evaluate(self, x, out):
        out["F"] = np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1:].sum(axis=1)])
        out["F"][x[:, 0] < 0.3, self.columns] = self.penalty
"""
SMALL = "algorithms: [NSGA-II, PO-count]\npopulation: 12\ngenerations: 6\nseeds: 2\n"


@pytest.fixture
def study(plan, tmp_path):
    return lambda text: analysed(plan(text), tmp_path / "out")


def volumes(fronts):
    found = FoundFronts.of(fronts)
    box = found.box(normalised=True)
    return [box.hypervolume(front, 0).value for front in found.fronts]


def test_the_box_lies_a_tenth_beyond_the_fronts():
    box = FoundFronts.of([CURVE, CURVE + 0.25]).box(normalised=True)
    assert box.ideal.tolist() == [0, 0]
    assert box.reference == pytest.approx([1.375, 1.375])


@pytest.mark.parametrize("penalty", [1e5, 1e12, 1e30, np.finfo(float).max])
@pytest.mark.parametrize("kind", ["all", "some", "graded", "mixed directions"])
@pytest.mark.parametrize("whole_runs", [0, 1, 5])
def test_a_penalty_counts_as_infinity_does(penalty, kind, whole_runs):
    def fronts(bad):
        rows = {
            "all": [[bad, bad]],
            "some": [[-0.5, bad], [bad, -0.5]],
            "graded": [[x, bad * (1 - x / 1e4)] for x in np.linspace(0, 1, 300)],
            "mixed directions": [[-bad, bad]],
        }[kind]
        ordinary = [np.vstack([CURVE + shift, rows]) for shift in (0, 0.1, 0.2)]
        return ordinary + whole_runs * [np.array(rows)]

    expected = volumes(fronts(np.inf))
    assert volumes(fronts(penalty)) == expected
    assert expected[0] > expected[1] + 0.1 > expected[2] + 0.2


def test_a_large_constant_objective_is_no_penalty():
    assert volumes([np.c_[CURVE, np.full(50, 2e9)]]) == pytest.approx(volumes([CURVE]))


@pytest.mark.parametrize(
    "front",
    [
        CURVE * [1e12, 1e-9],
        CURVE + 1e12,
        np.vstack([[[1e-18, 1.02], [1e-12, 1.01]], CURVE[1:] * [1e9, 1]]),
        np.column_stack([np.geomspace(1e-3, 1e15, 19), np.arange(19)[::-1]]),
    ],
)
def test_large_values_are_not_penalties(front):
    assert np.array_equal(FoundFronts.of([front]).fronts[0], front)


def test_nothing_within_a_given_reference_point_is_a_penalty():
    front = np.vstack([CURVE, [[-1, 1e4], [-2, 1e12]]])
    assert np.array_equal(FoundFronts.of([front]).fronts[0], CURVE)
    assert np.array_equal(FoundFronts.of([front], np.array([2, 2e4])).fronts[0], front[:-1])


@pytest.mark.parametrize("m", [2, 10])
def test_a_diverged_rival_changes_no_other_score(m):
    rng = np.random.default_rng(0)
    good = [scale * rng.dirichlet(np.full(m, 0.3), 100) for scale in (1, 1.2)]
    diverged = [50 * (1 + rng.random((100, 1))) * rng.dirichlet(np.full(m, 0.3), 100) for _ in good]
    assert volumes(good + diverged) == pytest.approx([*volumes(good), 0, 0], rel=0.02)


def test_collapsed_runs_do_not_hide_the_one_that_covers_the_front():
    collapsed = [np.array([[1e-30 * k, 1.0]]) for k in range(1, 6)]
    covering, *others = volumes([CURVE, *collapsed])
    assert covering == pytest.approx(volumes([CURVE])[0])
    assert max(others) < 0.1


@pytest.mark.parametrize("first_too", [False, True])
def test_whole_studies_with_penalties_and_with_infinity_agree(study, write, first_too):
    write("failing.py", FAILING)
    entry = "{name: 'failing:Failing', label: %s, options: {penalty: %s, first_too: %s}}"
    entries = ", ".join(entry % (x, y, first_too) for x, y in (("a", "1.0e+12"), ("b", "inf")))
    by_ranks_alone = SMALL.replace("NSGA-II", "PO-prob")  # so that both evolve alike
    analysis = study(f"problems: [{entries}]\n{by_ranks_alone}")
    a, b = (rows[["hypervolume", "igd_plus"]] for _, rows in analysis.runs.groupby("problem"))
    assert a.to_numpy().tolist() == b.to_numpy().tolist()
    assert a["hypervolume"].nunique() == 4
    assert analysis.cases["a", 2].curves == analysis.cases["b", 2].curves
    assert {(x.box_source, x.pooled_front) for x in analysis.cases.values()} == {("study", True)}


def test_penalties_are_counted_and_can_be_measured(study, write):
    write("failing.py", FAILING)
    text = f"problems: {{name: failing:Failing, options: {{penalty: 1e6}}}}\n{SMALL}"
    detected, kept = study(text), study(text + "penalties: none")
    fronts = [x.cases["failing:Failing", 2] for x in (detected, kept)]
    assert fronts[0].reference[1] < 5 and fronts[1].reference[1] > 1e6
    (note,) = detected.notes
    assert re.search(r"\d+ of the final solutions .* in f2, .* penalties: none", note)
    assert not kept.notes


def test_with_both_points_a_run_scores_the_same_in_any_study(study, plan, tmp_path):
    config = "problems: kursawe\nreference_point: [-5, 20]\nnormalize: true\n" + SMALL
    fewer = config.replace(", PO-count", "").replace("seeds: 2", "seeds: 1")
    alone, with_more = study(fewer), study(config)
    assert alone.runs["hypervolume"][0] != with_more.runs["hypervolume"][0]
    assert "hold within this study only" in report_of(alone)
    assert "- Ideal point taken from: this study's fronts" in report_of(alone)

    key = "ideal_point: [-20, -12]"
    assert missing(plan(config + key), tmp_path / "out") == []
    alone, with_more = study(fewer + key), study(config + key)
    volume = moocore.hypervolume(alone.cases["kursawe", 2].sample.fronts["NSGA-II"], ref=[-5, 20])
    for each in (alone, with_more):
        assert each.runs["hypervolume"][0] == pytest.approx(volume / (15 * 32))
    assert "hold within this study only" not in report_of(alone)
    assert "- Ideal point: -20, -12\n" in report_of(alone)


def test_an_ideal_point_stands_even_if_the_runs_beat_it(study):
    text = f"problems: {{name: knapsack, items: 20}}\n{SMALL}"
    raw, analysis = study(text), study(text + "ideal_point: [10, 1e4]")
    assert analysis.runs["hypervolume"].tolist() == pytest.approx(raw.runs["hypervolume"] / 1e5)
    (warning,) = analysis.diagnostics
    assert "the runs beat ideal_point in f1," in warning


def test_scores_are_moocores_and_pymoos_on_the_stated_box(study):
    analysis = study(f"problems: kursawe\n{SMALL}".replace("seeds: 2", "seeds: 1"))
    fronts = list(analysis.cases["kursawe", 2].sample.fronts.values())
    union = moocore.filter_dominated(np.vstack(fronts))
    reference = analysis.cases["kursawe", 2].reference
    for front, row in zip(fronts, analysis.runs.itertuples(), strict=True):
        assert row.hypervolume == pytest.approx(moocore.hypervolume(front, ref=reference))
        assert row.igd_plus == pytest.approx(IGDPlus(union)(front))


def test_added_seeds_give_what_a_fresh_study_gives(study, tmp_path):
    text = f"problems: kursawe\n{SMALL}"
    study(text.replace("seeds: 2", "seeds: 1"))
    grown = study(text)
    for path in tmp_path.glob("out/runs/*/0.npz"):
        path.unlink()
    assert study(text).cases["kursawe", 2].curves == grown.cases["kursawe", 2].curves


@pytest.mark.parametrize(
    "problem",
    [
        "{name: wfg2, objectives: 3}",
        "{name: wfg3, objectives: 3, reference_point: [3, 5, 7]}",
        "{name: zdt1, reference_front: far.txt}",
        "{name: zdt1, reference_front: far.txt, reference_point: 12}",
    ],
)
def test_a_normalised_hypervolume_is_at_most_1(study, write, problem):
    write("far.txt", "5 9\n6 8\n")
    analysis = study(f"problems: {problem}\nnormalize: true\n{SMALL}")
    (case,) = analysis.cases.values()
    values = np.array(list(case.curves.values()))[..., 1]
    assert values.max() <= case.ceiling == 1
    assert analysis.runs["hypervolume"].between(0.1, 1, "neither").all()


@pytest.mark.parametrize("name", ["dtlz2", "wfg4", "wfg2"])
def test_500_objectives(study, name):
    text = "algorithms: [NSGA-II, PO-count]\npopulation: 4\ngenerations: 1\nseeds: 1"
    analysis = study(f"problems: {{name: {name}, objectives: 500}}\n{text}")
    assert np.isfinite(analysis.runs[["hypervolume", "igd_plus", "dominated_percent"]]).all(
        axis=None
    )
    assert analysis.runs["hypervolume"].max() > 0
    assert ("hypervolume" in analysis.cases[name, 500].normalised) == (name != "dtlz2")


@pytest.mark.parametrize(
    ("front", "found", "cause"),
    [
        (-CURVE, CURVE + 0.01, "probably negated,"),
        (-CURVE, CURVE + np.array([0, 3]), "probably negated,"),
        (100 - CURVE, CURVE - 99.5, "probably negated,"),
        ((CURVE + 1) * [1, -1], CURVE + 1.1, "negated in objective 2"),
        (CURVE - 40, CURVE - 99, "another instance"),
        (CURVE + 0.3, CURVE, "another instance"),
        (CURVE - 200, CURVE - 99, "no solution can have"),
        (CURVE, CURVE, None),
        (CURVE[::10].round(2), CURVE, None),
        (np.vstack([CURVE, CURVE + 1]), CURVE, None),
        (CURVE, CURVE + 50, None),
        (CURVE - 1, CURVE + np.array([-1, 0.1]), None),
        (CURVE - 5, CURVE + 20, None),
        (CURVE - 99, CURVE - 40, None),
    ],
)
def test_diagnostics_of_a_front(front, found, cause):
    text = front_fault(front, found, np.full(2, -150))
    assert text is None if cause is None else cause in text


def test_a_negated_front_is_named_on_stderr_and_in_the_report(kpareto, write, tmp_path):
    configs = Path(__file__).parents[2] / "configs"
    np.savetxt(tmp_path / "negated.txt", -np.loadtxt(configs / "example-front.txt"))
    entry = "{name: knapsack, label: %s, file: %s, reference_front: %s}"
    instance = json.dumps(str(configs / "example-instance.txt"))
    right = entry % ("right", instance, json.dumps(str(configs / "example-front.txt")))
    text = f"problems: [{right}, {entry % ('wrong', instance, 'negated.txt')}]\n{SMALL}"
    errors = kpareto("run", write("c.yaml", text), "--out", tmp_path / "out", "--jobs", 1)[2]
    (warning,) = (line for line in errors.splitlines() if "reference front" in line)
    assert "wrong, 2 objectives" in warning
    assert "probably negated" in warning
    assert "probably negated" in (tmp_path / "out/report.md").read_text("utf-8")


def test_a_rival_counts_in_the_cases_that_it_ran(study):
    text = "problems: {name: knapsack, objectives: [2, 3], items: 30}\npopulation: 8\n"
    text += "generations: 4\nseeds: 2\nalgorithms: [NSGA-II, {name: IBEA, max_objectives: 2}]\n"
    unnamed = study(text).runs["dominated_percent"]
    assert unnamed.notna().tolist() == [True] * 4 + [False] * 2
    assert study(text + "rivals: [NSGA-II, IBEA]").runs["dominated_percent"].equals(unnamed)


@pytest.mark.parametrize(
    ("keys", "doubted"),
    [
        ("options: {penalty: inf}, reference_point: 11", None),
        ("options: {penalty: inf}, reference_point: 1e12", "hides differences"),
        ("options: {penalty: -inf}", "4 of 4 runs end with an infinitely good value"),
    ],
)
def test_a_far_reference_point_and_a_penalty_of_the_wrong_sign(study, write, keys, doubted):
    write("failing.py", FAILING)
    analysis = study(f"problems: {{name: failing:Failing, {keys}}}\n{SMALL}")
    assert [doubted in text for text in analysis.diagnostics] == ([True] if doubted else [])
    assert set(analysis.diagnostics) <= set(analysis.notes)


def test_a_reference_point_beyond_a_floats_range_is_normalised(study):
    analysis = study(f"problems: kursawe\nreference_point: 1e200\n{SMALL}")
    assert analysis.runs["hypervolume"].tolist() == pytest.approx([1] * 4)
    assert any("beyond a float's range" in note for note in analysis.notes)


def test_a_fault_in_the_users_own_front_is_named_before_any_run(kpareto, write, tmp_path):
    write("failing.py", FAILING + "\n    def _calc_pareto_front(self):\n        return 1 / 0\n")
    config = write(
        "c.yaml", f"problems: {{name: failing:Failing, options: {{penalty: 1}}}}\n{SMALL}"
    )
    status, _, errors = kpareto("run", config, "--out", tmp_path / "out")
    assert (status, list(tmp_path.glob("out/runs/*/*.npz"))) == (2, [])
    assert "cannot compute its Pareto front: ZeroDivisionError" in errors
