import itertools
from pathlib import Path

import numpy as np
import pytest
from in_process import analysed

import literal
from kpareto_experiments import problems
from kpareto_experiments.common.errors import UserError
from kpareto_experiments.config.capture import capture
from kpareto_experiments.problems.knapsack import Knapsack, generate, read_knapsack
from kpareto_experiments.problems.points import read_front
from kpareto_experiments.running import worker

CONFIGS = Path(__file__).parents[2] / "configs"
INSTANCE = (CONFIGS / "example-instance.txt").read_text("utf-8")


def test_repair_is_the_protocols():
    instance = generate(4, 40, 0)
    assert np.array_equal(instance.capacities, instance.weights.sum(axis=0) / 2)
    genomes = np.random.default_rng(0).random((60, 40)) < 0.6
    repaired = Knapsack(instance).repair(genomes.copy())
    ratios = (instance.profits / instance.weights).max(axis=1)
    for genome, ours in zip(genomes, repaired, strict=True):
        while (genome @ instance.weights > instance.capacities).any():
            genome[min(genome.nonzero()[0], key=ratios.__getitem__)] = False
        assert np.array_equal(genome, ours)


def test_the_example_front_is_exact():
    instance = read_knapsack(CONFIGS / "example-instance.txt")
    genomes = np.array(list(itertools.product((0, 1), repeat=14)))
    profits = (genomes @ instance.profits)[
        (genomes @ instance.weights <= instance.capacities).all(1)
    ]
    front = read_front(CONFIGS / "example-front.txt", 2)
    assert (profits[:, None] <= front).all(axis=2).any(axis=1).all()
    assert (profits[:, None] == front).all(axis=2).any(axis=0).all()
    assert not any(literal.count((-front).tolist()))


@pytest.mark.parametrize(
    "content",
    [
        INSTANCE.replace("\n", "\r\n").encode("utf-16"),
        INSTANCE.replace("(2 knapsacks, 14", "( 2 knapsacks,14").replace("+", "").rstrip(),
    ],
)
def test_knapsack_files_as_they_are_saved(write, content):
    ours, expected = read_knapsack(write("k", content)), generate(2, 14, 0)
    for name in ("weights", "profits", "capacities"):
        assert np.array_equal(getattr(ours, name), getattr(expected, name))


def test_a_truncated_file_is_refused_with_its_line(write):
    for end in range(1, len(INSTANCE) - 1, 3):
        with pytest.raises(UserError, match=r"line \d+"):
            read_knapsack(write("k", INSTANCE[:end]))


@pytest.mark.parametrize("text", ["1.5 2\n3 4", "f1,f2\r\n1.5,2\r\n3,4\r\n", "1,5;2\n\n3;4"])
def test_front_files(write, text):
    assert read_front(write("f", text), 2).tolist() == [[1.5, 2], [3, 4]]
    with pytest.raises(UserError, match="expected 3 finite numbers"):
        read_front(write("f", text), 3)


def test_the_public_instance(plan, public_instances, tmp_path):
    file = public_instances / "knapsack.250.2"
    entry = f"{{name: knapsack, file: '{file}', reference_front: '{file}.pareto'}}"
    planned = plan(
        f"problems: {entry}\nalgorithms: [NSGA-II, {{name: PO-prob, estimator: strict}}]\n"
        "population: 250\ngenerations: 500\nseeds: 1"
    )
    runs = analysed(planned, tmp_path / "out").runs
    assert runs["front_percent"].tolist() == (100 * runs["hypervolume"] / 98_710_584).tolist()
    assert 90 < runs["front_percent"][0] < runs["front_percent"][1] < 100
    assert read_knapsack(public_instances / "knapsack.100.3").weights.shape == (100, 3)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("dtlz1", 0.5),
        ("dtlz2", 0.5),
        ("dtlz1^-1", 0.5),
        ("sdtlz1", 0.5),
        ("convex_dtlz2", 0.5),
        ("wfg4", 0.35),
        ("dtlz7", 0),
    ],
)
def test_optimal_solutions_reach_the_reference_front(plan, name, optimum):
    spec = plan(f"problems: {{name: {name}, objectives: 3}}\nalgorithms: NSGA-II").cells[0].spec
    problem, rng = problems.build(spec.problem, 0), np.random.default_rng(0)
    unit = np.full((3000, problem.variables), float(optimum))
    free = 4 if name == "wfg4" else 2
    unit[:, :free] = rng.random((3000, free))
    front, costs = problem.front(), problem.evaluate(unit * problem.high).costs
    gaps = (costs[:, None] - front[::20]) / np.ptp(front, axis=0)
    assert np.median(np.abs(gaps).max(axis=2).min(axis=0)) < 0.03
    assert gaps.max(axis=2).min() > -1e-3  # none beats it, but at the edges of a sampled front


OWN = """
import numpy as np
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.multi import TNK

whole = FunctionalProblem(2, [min, max], xl=0.5, xu=3.5, vtype=int)
failing = FunctionalProblem(2, [min, max], [lambda x: np.nan if x[0] > 0.5 else -1], xl=0, xu=1)
"""


def test_own_problems(plan, write):
    def run(name, algorithm):
        text = f"problems: own:{name}\nalgorithms: {algorithm}\npopulation: 8\ngenerations: 3"
        return worker.compute(plan(text).cells[0].spec, 0)

    write("own.py", OWN)
    assert (
        plan("problems: own:TNK\nalgorithms: IBEA").cases[0].problem.front() is None
    )  # a download
    assert set(run("whole", "PO-jDE").genomes.flat) <= {1, 2, 3}
    assert "rank last" in run("failing", "PO-spread").warnings[0]
    with pytest.raises(ValueError, match="gave NaN"):
        run("failing", "pymoo-NSGA-II")
    write("code.py", OWN)
    with pytest.raises(UserError, match="give yours another name"):
        plan("problems: code:whole\nalgorithms: NSGA-II")


def test_packages_of_another_environment_are_not_taken_for_the_users(tmp_path, write, monkeypatch):
    (tmp_path / "site-packages").mkdir()
    write("site-packages/elsewhere.py", "")
    write("own.py", "import elsewhere\nf = 1")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    assert list(capture("own:f", tmp_path).sources) == ["own"]
