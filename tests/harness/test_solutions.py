"""`load_study`, `run_study` and `kpareto solutions`."""

import io
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from in_process import analysed

from kpareto_experiments import UserError, load_study, run_study
from kpareto_experiments.cli import main
from kpareto_experiments.problems.knapsack import generate
from kpareto_experiments.problems.objects import text_of
from kpareto_experiments.solutions import parsed

DATA = Path(__file__).parents[1] / "data"
MINE = """
import random
from deap import base, creator, tools
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Real

def plan(x):
    return 1000 * x.sum(), x @ [1, 2, 3]

creator.create("Costs", base.Fitness, weights=(-1, -1))
creator.create("Point", list, fitness=creator.Costs)
toolbox = base.Toolbox()
toolbox.population = lambda n: [creator.Point([random.random(), 2**60 + 1]) for _ in range(n)]
toolbox.evaluate = lambda x: (x[0], 1 - x[0])
toolbox.mate = lambda a, b: (a, b)
toolbox.mutate = lambda x: (creator.Point([random.random(), x[1]]),)

class Mixed(ElementwiseProblem):
    def __init__(self):
        variables = {"seed": Real(bounds=(0, 1)), "kind": Choice(options=["=1+1"])}
        super().__init__(vars=variables, n_obj=2)
    def _evaluate(self, x, out, **kwargs):
        out["F"] = [x["seed"], -x["seed"]]

class Hopeless(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
    def _evaluate(self, x, out, **kwargs):
        out["F"], out["G"] = x, [1.0]
"""
PLAN = (
    "{name: mine:plan, label: plan, encoding: integer, variables: 3, bounds: [0, 3], objectives: 2,"
    " maximize: [false, true], objective_names: [cost, seed], duplicates: keep}"
)


@pytest.fixture
def study_of(plan, write, tmp_path):
    write("mine.py", MINE)

    def make(problems):
        rest = "algorithms: [NSGA-II, PO-count]\npopulation: 8\ngenerations: 3\nseeds: 2"
        analysed(plan(f"problems: {problems}\n{rest}"), tmp_path / "out")
        return load_study(tmp_path / "out")

    return make


def non_dominated(costs):
    return np.array([not ((costs <= x).all(1) & (costs < x).any(1)).any() for x in costs])


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3"])
def test_every_format_opens_and_is_left_as_it_was(name):
    def files():
        return {path: path.stat().st_mtime_ns for path in (DATA / name).rglob("*")}

    before, study = files(), load_study(DATA / name)
    stored, runs = pd.read_csv(DATA / name / "runs.csv"), study.runs()
    assert runs["hypervolume"].tolist() == pytest.approx(stored["hypervolume"].tolist())
    assert len(study.summary()) == len(stored.groupby(["problem", "algorithm"]))
    solutions = study.solutions(problem="knapsack")
    assert len(solutions.groupby(["algorithm", "seed"])) == 4
    for row in solutions.itertuples():
        instance = generate(2, len(row.genome), row.seed)
        assert instance.profits[row.genome].sum(axis=0).tolist() == [row.f1, row.f2]
    assert files() == before


def test_sets_that_were_stored_as_text_come_back_as_sets():
    genomes = load_study(DATA / "format-2").solutions(problem="sets:toolbox")["genome"]
    assert {type(genome) for genome in genomes} == {set}
    assert {type(member) for genome in genomes for member in genome} == {int}


def test_solutions_are_unique_and_in_real_units_under_their_names(study_of):
    table = study_of(PLAN).solutions()
    assert list(table) == ["problem", "objectives", "algorithm", "seed", "cost", "seed_2", "genome"]
    genes = np.array(table["genome"].tolist())
    assert genes.dtype.kind == "i"
    assert table["cost"].tolist() == (1000 * genes.sum(axis=1)).tolist()
    assert table["seed_2"].tolist() == (genes @ [1, 2, 3]).tolist()
    for _, run in table.groupby(["algorithm", "seed"]):
        assert non_dominated(run[["cost", "seed_2"]].to_numpy() * [1, -1]).all()
        assert run["genome"].map(tuple).is_unique
        assert run["cost"].is_monotonic_increasing


@pytest.mark.parametrize(("problem", "sign", "groups"), [("tnk", 1, 1), ("knapsack", -1, 2)])
def test_pooling_compares_runs_of_one_instance(problem, sign, groups):
    study = load_study(DATA / "format-2")
    every, pooled = (study.solutions(problem=problem, pooled=x) for x in (False, True))
    keep = np.zeros(len(every), bool)
    for _, rows in every.groupby(every["seed"] % groups):
        keep[rows.index] = non_dominated(sign * rows[["f1", "f2"]].to_numpy())
    assert not keep.all()
    pd.testing.assert_frame_equal(pooled, every[keep].reset_index(drop=True))


def test_the_files_have_a_column_for_each_gene_and_keep_text_as_text(study_of, kpareto, tmp_path):
    study = study_of(f"[{PLAN}, mine:toolbox, mine:Mixed]")
    frame = study.solutions()
    status, text, _ = kpareto("solutions", study.folder)
    table = pd.read_csv(io.StringIO(text), dtype=str)
    assert (status, len(table)) == (0, len(frame))
    points, mixed = (frame["problem"] == name for name in ("mine:toolbox", "mine:Mixed"))
    cells = zip(table["x1"][points], table["x2"][points], strict=True)
    assert [[float(a), int(b)] for a, b in cells] == frame["genome"][points].tolist()
    assert table["seed_2_2"][mixed].map(float).tolist() == frame["f1"][mixed].tolist()
    assert set(table["kind"][mixed]) == {"'=1+1"}

    assert kpareto("solutions", study.folder, "--out", tmp_path / "best.xlsx")[0] == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "best.xlsx")["solutions"].rows
    assert [cell.value for cell in header] == list(table)
    column = dict(zip(table, zip(*rows, strict=True), strict=True))
    assert [column[x][0].value for x in ("x1", "x2", "x3")] == frame["genome"][0]
    assert column["x2"][points.argmax()].value == str(2**60 + 1)
    assert (column["kind"][-1].value, column["kind"][-1].data_type) == ("=1+1", "s")


def test_runs_without_solutions_are_named(study_of, kpareto):
    study = study_of("mine:Hopeless")
    next(study.folder.glob("runs/*/0.npz")).unlink()
    with pytest.warns(UserWarning, match="of 4 runs") as seen:
        assert study.solutions(pooled=True).empty
    assert [str(each.message)[:21] for each in seen] == [
        "1 of 4 runs are missi",
        "3 of 4 runs ended wit",
    ]
    with pytest.warns(UserWarning, match="1 runs are missing"):
        assert len(study.runs()) == 3
    assert kpareto("solutions", study.folder)[1].split() == [
        "problem,objectives,algorithm,seed,f1,f2"
    ]


def test_mistakes_are_named(kpareto, tmp_path):
    with pytest.raises(UserError, match="has no manifest"):
        load_study(tmp_path)
    with pytest.raises(UserError, match="no such file or bundled config"):
        run_study(tmp_path / "absent.yaml")
    status, _, message = kpareto("solutions", DATA / "format-1", "--algorithm", "nsga2")
    assert status == 2
    assert "did you mean 'NSGA-II'" in message


@pytest.mark.parametrize(
    "genome",
    [
        [1, -2.5, 1e-300, math.inf, -math.inf, True, None, "it's", 10**30],
        [[1, 2], [], [0.1]],
        {(1, 2), (3, 4)},
        {"rate": 0.1, "layers": [3, 4], 5: {"a"}},
    ],
)
def test_a_genome_survives_its_text(genome):
    assert text_of(parsed(text_of(genome))) == text_of(genome)
    assert parsed(text_of(genome)) == genome


def test_other_text_is_never_evaluated():
    for text in ("add(x, 1)", "-1", "[<object at 0x1>]", "[" * 5000):
        assert parsed(text) == text
    assert parsed("[exit(1), 2]") == ["exit(1)", 2]


def test_a_path_outside_a_pipes_code_page_is_escaped(tmp_path, monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    assert main(["solutions", str(DATA / "format-1"), "--out", str(tmp_path / "Łé.csv")]) == 0
    assert r"\u0141é.csv" in pipe.buffer.getvalue().decode("cp1252")


def test_a_missing_extra_is_named_in_one_line():
    code = (
        "import sys; sys.modules['filelock'] = None\n"
        "import kpareto_experiments.cli\n"
        "assert not {'pandas', 'matplotlib', 'pymoo', 'numba'} & set(sys.modules)\n"
        "kpareto_experiments.load_study('any')"
    )
    errors = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert errors.splitlines()[-1].endswith('in the source folder, pip install ".[experiments]"')


def test_a_script_needs_no_main_guard_and_keeps_its_own_state(write, tmp_path):
    write("mine.py", MINE)
    rest = "algorithms: NSGA-II\npopulation: 4\ngenerations: 1\nseeds: 1"
    write("mine.yaml", f"problems: mine:toolbox\n{rest}")
    script = (
        "import random, matplotlib\n"
        "from kpareto_experiments import run_study\n"
        "def state(): return random.getstate(), matplotlib.rcParams['axes.grid']\n"
        "print('began'); before = state()\n"
        "study = run_study('mine.yaml', jobs=1)\n"
        "print(state() == before, len(study.solutions()))"
    )
    command = [sys.executable, write("script.py", script)]
    output = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert output.count("began") == 1
    assert output.endswith("True 4\n")
    assert (tmp_path / "results" / "mine" / "report.md").is_file()


def test_a_module_that_starts_its_own_study_is_refused(write):
    config = write("loop.yaml", "problems: loop:toolbox\nalgorithms: NSGA-II")
    write("loop.py", f"from kpareto_experiments import run_study\nrun_study({str(config)!r})")
    with pytest.raises(UserError, match="put that call under if __name__"):
        run_study(config)
