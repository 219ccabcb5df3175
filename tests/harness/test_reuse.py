"""Runs are computed once: whatever changes only their measures computes none, in any format."""

import shutil
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest
from in_process import analysed, missing

from kpareto_experiments.analysis import cache
from kpareto_experiments.analysis.measuring import analyse
from kpareto_experiments.common.errors import UserError
from kpareto_experiments.results.store import Store

DATA = Path(__file__).parents[1] / "data"
MINE = '''"""The text that data/format-2-own-code and data/format-3 were run with."""
import numpy as np

def cost(x):
    return 1e5 * x[0], 1 - np.sqrt(x[0]) + x[1]

def select(individuals, k):  # simpler than selPOSpread
    return sorted(individuals, key=lambda each: each.fitness.values[1])[:k]
'''
CONFIG = """
problems:
  - {name: knapsack, items: 20}
  - {name: dtlz2, objectives: 2, variables: 3}
  - {name: "mine:cost", objectives: 2, variables: 2, bounds: [0, 1]}
algorithms: [NSGA-II, "mine:select"]
population: 6
generations: 10
seeds: 2
"""


@pytest.fixture(autouse=True)
def mine(write):
    write("mine.py", MINE)


@pytest.fixture(params=["format-2-own-code", "format-3"])
def out(request, tmp_path):
    """Never write these folders again: they stand for what users have stored."""
    return shutil.copytree(DATA / request.param, tmp_path / "out")


def numbers(analysis):
    return analysis.runs.drop(columns="seconds")


def test_the_folder_opens_with_the_hypervolumes_that_it_was_reported_with(out, write):
    write("mine.py", "raise SystemExit('measuring must not run this')")
    (out / "runs/measures.npz").unlink(missing_ok=True)
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    ours, stored = analyse(Store(out)).runs, pd.read_csv(out / "runs.csv")
    columns = list(stored.columns.drop("igd_plus") if "cases" not in _manifest(out) else stored)
    pd.testing.assert_frame_equal(ours[columns], stored[columns], check_dtype=False, rtol=1e-9)
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


def _manifest(folder):
    return (folder / "manifest.json").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("seeds: 2", "seeds: 2\nnormalize: true"),
        ("variables: 3", "variables: 3, ideal_point: -1"),
        ("seeds: 2", "seeds: 2\ncheckpoints: 5"),
        ("variables: 3", "variables: 3, reference_point: 2"),
        ("variables: 3", "variables: 3, reference_front: front.txt"),
        ("items: 20", "items: 20, objective_names: [a, b], label: sack"),
    ],
)
def test_new_measures_compute_no_run_and_give_what_a_fresh_study_gives(
    out, plan, write, tmp_path, old, new
):
    write("front.txt", "0 1.2\n0.9 0.9\n1.2 0\n")
    planned = plan(CONFIG.replace(old, new))
    assert missing(planned, out) == []
    reused, fresh = analysed(planned, out), analysed(planned, tmp_path / "fresh")
    pd.testing.assert_frame_equal(numbers(reused), numbers(fresh))
    for key, case in fresh.cases.items():
        if any("no convergence curve" in note and case.title in note for note in reused.notes):
            assert "reference_" in new
        else:
            ours, theirs = (list(x.curves.values()) for x in (reused.cases[key], case))
            np.testing.assert_allclose(ours, theirs)


def test_added_seeds_and_algorithms_join_the_stored_runs(out, plan, tmp_path):
    planned = plan(CONFIG.replace("seeds: 2", "seeds: 3").replace("NSGA-II", "NSGA-II, PO-prob"))
    assert len(missing(planned, out)) == 27 - 12
    mixed, fresh = analysed(planned, out), analysed(planned, tmp_path / "fresh")
    pd.testing.assert_frame_equal(numbers(mixed), numbers(fresh))


def test_comments_docstrings_and_layout_compute_no_run(out, plan, write):
    analysed(plan(CONFIG), out)
    analysed(plan(CONFIG.replace(', "mine:select"', "")), out)
    edited = MINE.replace("The text", "A text").replace("# simpler than selPOSpread", "")
    write("mine.py", edited.replace("(x):", "( x ):\n    '''Euros, and risk.'''") + "\n# end")
    assert missing(plan(CONFIG), out) == []
    write("mine.py", MINE.replace("1e5", "2e5"))
    assert len(missing(plan(CONFIG), out)) == 8


def test_other_checkpoints_are_shown_as_they_were_stored(plan, tmp_path):
    text = "problems: zdt1\nalgorithms: NSGA-II\npopulation: 4\ngenerations: 12\n"
    analysed(plan(text + "seeds: 1\ncheckpoints: 4"), tmp_path / "out")
    analysis = analysed(plan(text + "seeds: 2\ncheckpoints: 6"), tmp_path / "out")
    curves = np.array(analysis.cases["zdt1", 2].curves["NSGA-II"])
    assert curves[..., 0].tolist() == [[0, 6, 12]] * 2
    assert any("other checkpoints" in note for note in analysis.notes)


def test_each_measure_is_computed_once(out, plan, monkeypatch):
    first = analysed(plan(CONFIG), out)
    monkeypatch.setattr(moocore, "hypervolume", None)
    monkeypatch.setattr(moocore, "igd_plus", None)
    pd.testing.assert_frame_equal(analyse(Store(out)).runs, first.runs)
    (out / "runs/measures.npz").write_bytes(b"damaged")
    with pytest.raises(TypeError, match="not callable"):
        analyse(Store(out))
    monkeypatch.undo()
    pd.testing.assert_frame_equal(analyse(Store(out)).runs, first.runs)


def test_other_processes_measure_alike(monkeypatch, tmp_path):
    store = Store(shutil.copytree(DATA / "format-3", tmp_path / "out"))
    (store.folder / "runs/measures.npz").unlink(missing_ok=True)
    alone = analyse(store, jobs=1)
    monkeypatch.setattr(cache, "_SERIAL_SECONDS", -1)
    monkeypatch.setattr(moocore, "hypervolume", None)  # in this process only
    together = analyse(store, jobs=2)
    pd.testing.assert_frame_equal(together.runs, alone.runs, check_exact=True)


def test_a_lost_front_is_written_again(plan, tmp_path):
    out = shutil.copytree(DATA / "format-3", tmp_path / "out")
    for path in out.glob("runs/*.npz"):
        path.unlink()
    with pytest.raises(UserError, match="`kpareto run` writes them again"):
        analyse(Store(out))
    assert analysed(plan(CONFIG), out).runs["front_percent"].notna().sum() == 4


def test_igd_plus_is_normalised_where_ranges_differ_unless_that_is_forbidden(out, plan):
    unset, asked, forbidden = (
        analysed(plan(CONFIG + key), out) for key in ("", "normalize: true", "normalize: false")
    )
    assert [x.normalised for x in unset.cases.values()] == [set(), set(), {"igd_plus"}]
    assert not any(x.normalised for x in forbidden.cases.values())
    ours, normalised, raw = (
        x.runs.query("problem == 'mine:cost'") for x in (unset, asked, forbidden)
    )
    assert ours["igd_plus"].tolist() == pytest.approx(normalised["igd_plus"].tolist())
    assert ours["igd_plus"].max() < 1 < 100 < raw["igd_plus"].max()
    assert ours["hypervolume"].tolist() == raw["hypervolume"].tolist()


def test_igd_plus_against_a_known_front_does_not_depend_on_the_units(plan, write, tmp_path):
    entry = "{name: 'mine:cost', objectives: 2, variables: 2, bounds: [0, 1], reference_point: 1e6"
    x = np.linspace(0, 1, 20)
    front = np.column_stack([x, 1 - np.sqrt(x)])
    np.savetxt(tmp_path / "front.txt", front * [1e5, 1])
    text = f"problems: {entry}, reference_front: front.txt}}\nalgorithms: NSGA-II\n"
    analysis = analysed(plan(text + "population: 6\ngenerations: 2\nseeds: 1"), tmp_path / "out")
    found = analysis.cases["mine:cost", 2].sample.fronts["NSGA-II"] / [1e5, 1]
    distances = np.linalg.norm((found - front[:, None]).clip(0), axis=2).min(axis=1)
    assert analysis.runs["igd_plus"].tolist() == pytest.approx([distances.mean() / 1.1])
