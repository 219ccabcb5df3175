"""What counts as the user's code, what changes it, and how often it is called."""

import site
import sys

import pytest

from kpareto_experiments.common import syntax
from kpareto_experiments.common.errors import UserError
from kpareto_experiments.config.capture import capture
from kpareto_experiments.running import worker

SMALL = "algorithms: NSGA-II\npopulation: 8\ngenerations: 5\n"
FUNCTION = "problems: {name: 'own:f', objectives: 2, variables: 2, bounds: [0, 1]}\n" + SMALL
CONSTRAINED = """
import random
from deap import base, creator, tools
from deap_kpareto import ConstrainedFitness
from deap_kpareto.fitness import with_violation

def f(point):
    return with_violation(point, 1 - sum(point))

creator.create("Fit", ConstrainedFitness, weights=(-1.0, -1.0))
creator.create("Point", list, fitness=creator.Fit)
toolbox = base.Toolbox()
toolbox.register("individual", tools.initRepeat, creator.Point, random.random, 2)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("evaluate", f)
toolbox.register("mate", tools.cxBlend, alpha=0.1)
toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.1, indpb=1)
"""


def test_every_change_of_meaning_changes_the_essence():
    sources = [
        *("x = 1", "x = 1.0", "x = True", "x = '1'", "x = b'1'", "x = None", "x = 'None'", "x = 0"),
        *("x = a - b", "x = b - a", "x = (a - b) - c", "x = a - (b - c)", "x = [[a], b]"),
        *("x = [[a, b]]", "x = a[1:]", "x = a[:1]", "x = {**a, b: c}", "x = {a: b, **c}"),
        *("if a:\n  b()\n  c()", "if a:\n  b()\nc()", "if a:\n  b()\nelse:\n  c()"),
        *("x = '# a'", "x = '# b'", "from . import a", "from .. import a", "x = (", "x = (("),
        "x = 0x" + "f" * 5000,
        "x = a" + " + a" * 400,
    ]
    assert len({syntax.essence(source.encode()) for source in sources}) == len(sources)


def test_nothing_else_does():
    plain = b"class A:\n    def f(self, x='a'):\n        pass\n"
    edited = b'"""Doc."""\r\nclass A():  # note\r\n\t"Doc."\r\n\r\n\tdef f(self,\r\n x="a"): "Doc."'
    assert syntax.essence(plain) == syntax.essence(edited)


@pytest.mark.parametrize(
    ("line", "uses"),
    [
        ("from deap_kpareto import selPOSpread as select", True),
        ("import deap_kpareto\nselect = getattr(deap_kpareto, 'selPOSpread')", True),
        ("'selPOSpread'\nselect = lambda xs, k: xs[:k]  # not selPOSpread", False),
        ("select = not_selPOSpread = lambda xs, k: xs[:k]", False),
    ],
)
def test_only_code_that_names_an_operator_shares_its_revision(plan, write, line, uses):
    write("own.py", line)
    (cell,) = plan("problems: knapsack\nalgorithms: own:select").cells
    assert (cell.spec.algorithm.revision is not None) == uses


def test_a_project_in_the_root_of_a_windows_environment_is_the_users(tmp_path, write, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(site, "getsitepackages", lambda: [sys.prefix, str(tmp_path / "Lib")])
    write("helper.py", "")
    write("own.py", "import helper\nf = 1")
    assert list(capture("own:f", tmp_path).sources) == ["own", "helper"]


def test_packages_from_pip_install_target_are_not(tmp_path, write, monkeypatch):
    for folder in ("vendored", "vendored-1.0.dist-info"):
        (tmp_path / folder).mkdir()
    installed = ["vendored/__init__.py", "vendored/part.py", "vendored_alone.py"]
    write("vendored-1.0.dist-info/RECORD", "".join(f"{name},sha256=0,0\n" for name in installed))
    for name in (*installed, "helper.py"):
        write(name, "")
    write("own.py", "import helper, vendored.part, vendored_alone\nf = 1")
    assert list(capture("own:f", tmp_path).sources) == ["own", "helper"]


@pytest.mark.parametrize(
    "source",
    ["import json\n\nmake = json.loads('{')", "import json\ndef make():\n    json.loads('{')"],
)
def test_the_check_names_the_line_that_raised(plan, write, source):
    write("own.py", source)
    with pytest.raises(UserError, match=r"JSONDecodeError.*own\.py, line 3"):
        plan("problems: own:make\n" + SMALL)


def test_a_failed_run_names_the_line_that_raised(plan, write):
    write("own.py", "def select(individuals, k):\n    return 1 / 0")
    (cell,) = plan("problems: zdt1\nalgorithms: own:select").cells
    assert "own.py, line 2" in worker.attempt(worker.Task(cell.spec, 0)).message


def test_warming_up_evaluates_nothing_and_changes_no_run(plan, write, tmp_path):
    log = "open(__file__ + '.log', 'a')"
    write("own.py", f"def f(x):\n    with {log} as log:\n        log.write('.')\n    return x")
    (cell,) = plan(FUNCTION).cells
    warm = worker.attempt(worker.Task(cell.spec, 1))
    assert len((tmp_path / "own.py.log").read_text("utf-8")) == warm.evaluations == 48
    assert warm.genomes.tolist() == worker.compute(cell.spec, 1).genomes.tolist()


def test_seconds_leave_out_what_only_a_first_call_costs(plan, write, monkeypatch):
    """The clock moves only in the first selection of the process."""
    clock = [0.0]
    monkeypatch.setattr(worker, "clock", lambda: clock[0])
    monkeypatch.setattr(sys, "test_clock", clock, raising=False)
    write("own.py", "import sys\ndef f(xs, k):\n    sys.test_clock[0] = 99.0\n    return xs[:k]")
    (cell,) = plan("problems: zdt1\n" + SMALL.replace("NSGA-II", "own:f")).cells
    assert (worker.attempt(worker.Task(cell.spec, 0)).seconds, clock) == (0, [99])


def test_a_violation_that_evaluate_returns_is_never_dropped(plan, write):
    write("own.py", CONSTRAINED)
    run = worker.compute(plan("problems: own:toolbox\n" + SMALL).cells[0].spec, 0)
    assert run.objectives.sum(axis=1).min() >= 1
    with pytest.raises(UserError, match="a plain function cannot have"):
        worker.compute(plan(FUNCTION).cells[0].spec, 0)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{name: zdt1, objective_names: [a]}", "1 names for 2 objectives; name each"),
        ("{name: zdt1, objective_names: [a, a]}", "listed twice"),
        ("{name: dtlz2, objectives: [2, 3], objective_names: [a, b]}", "each size its own entry"),
    ],
)
def test_objective_names_are_checked(plan, entry, message):
    with pytest.raises(UserError, match=message):
        plan(f"problems: {entry}\n{SMALL}")


def test_code_in_a_notebook_cannot_be_named(tmp_path):
    with pytest.raises(UserError, match="notebook or the running script"):
        capture("__main__:f", tmp_path)
