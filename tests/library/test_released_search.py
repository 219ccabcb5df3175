"""The search ends as that of 0.3.0 does, from the same seed or from what 0.3.0 has stored.

The files in data/search-0.3.0 are what that release made of `fresh` and `stored` below.
"""

import json
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from deap import creator

import toolboxes
from deap_kpareto import ParetoArchive, POSearch, eaPOSearch, with_violation
from deap_kpareto.engine import ArraySearch, Batch
from toolboxes import PROGRAMS

pytestmark = pytest.mark.kernels

FOLDER = Path(__file__).parents[1] / "data/search-0.3.0"
RUNS = {name: (program, {}) for name, program in PROGRAMS.items()} | {
    "twins": (lambda: toolboxes.bits(6, 30), {"evaluations": 55}),
    "noise": (lambda: toolboxes.points(toolboxes.noisy), {"duplicates": "keep"}),
    "random": (lambda: toolboxes.points(toolboxes.noisy), {}),
    "cut short": (toolboxes.points, {"evaluations": 100}),
}


def outcome(individuals):
    return [[round(value, 8) for value in x.fitness.values] for x in individuals]


def whole(program, ngen, **options):
    random.seed(0)
    np.random.seed(0)
    best, logbook = eaPOSearch(*program(), 12, 11, 0.7, 0.5, ngen, verbose=False, **options)
    return [outcome(best), logbook.select("nevals")]


def loop(search, toolbox, generations):
    for _ in range(generations):
        children = search.ask()
        for child in children:
            child.fitness.values = toolbox.evaluate(child)
        search.tell(children)
    return search


def evaluated(x):
    return Batch(x, np.column_stack([(x**2).sum(axis=1), ((x - 5) ** 2).sum(axis=1)]))


def on_arrays(search, generations, rng):
    def mutate(x):
        return x + rng.integers(-1, 2, x.shape)

    for _ in range(generations):
        search.tell(evaluated(search.ask(9, mutate, mutate)))
    return search


def limited():
    def evaluate(x):
        return with_violation(toolboxes.two_circles(x), 0.5 - x[0])

    return toolboxes.points(evaluate, creator.SearchLimited)


def fresh(name):
    program, options = RUNS[name]
    return whole(program, 20, **options)


def stored():
    """A pickle of each class. Two searches are between an `ask` and its `tell`."""
    random.seed(0)
    population, toolbox = toolboxes.bits()
    unstarted = pickle.dumps(POSearch(population + population[:2], toolbox, 12))
    search = loop(POSearch(population, toolbox), toolbox, 4)
    archive = ParetoArchive(maxsize=3)
    archive.update(search.population)
    rng = np.random.default_rng(0)
    arrays = ArraySearch(8, rng=1)
    arrays.tell(evaluated(rng.integers(-20, 20, (8, 3))))
    genomes = on_arrays(arrays, 4, rng).ask(9, lambda x: x + 1, None)
    return pickle.dumps((unstarted, search, search.ask(), archive, arrays, genomes))


def continued(pickled):
    unstarted, search, children, archive, arrays, genomes = pickle.loads(pickled)
    toolbox = toolboxes.bits()[1]
    random.seed(1)
    unstarted = loop(pickle.loads(unstarted), toolbox, 5)
    for child in children:
        child.fitness.values = toolbox.evaluate(child)
    search.tell(children)
    before = outcome(archive)
    archive.update(loop(search, toolbox, 5).population)
    arrays.tell(evaluated(genomes))
    return [
        [outcome(unstarted.result()), unstarted.generation, unstarted.evaluations],
        [outcome(search.result()), search.generation, search.evaluations],
        [before, outcome(archive)],
        on_arrays(arrays, 5, np.random.default_rng(1)).result().genomes.tolist(),
    ]


def released(name):
    return json.loads((FOLDER / "outcomes.json").read_text("utf-8"))[name]


@pytest.fixture
def copied(tmp_path):
    def copy(name):
        (tmp_path / name).write_bytes((FOLDER / name).read_bytes())
        return tmp_path / name

    return copy


@pytest.mark.parametrize("name", RUNS)
def test_a_seed_gives_the_same_result(name):
    assert fresh(name) == released(name)


@pytest.mark.parametrize("name", ["list", "bits", "set", "tree"])
def test_a_checkpoint_continues_to_the_same_end(name, copied):
    path = copied(f"{name}.ckpt")
    whole(PROGRAMS[name], 12, checkpoint=path)
    assert whole(PROGRAMS[name], 20, checkpoint=path) == released(name)


def test_a_checkpoint_with_constraints_opens_whole_and_continues(copied):
    path = copied("limited.ckpt")
    assert whole(limited, 8, checkpoint=path) == released("limited")
    values, counts = whole(limited, 30, checkpoint=path)
    assert len(counts) == 31 and 0.5 <= values[0][0] < released("limited")[0][0][0]


def test_pickled_searches_and_archives_continue_to_the_same_end(monkeypatch):
    for name in ("SearchList", "SearchFitness"):  # unpickling makes DEAP's classes anew
        monkeypatch.setattr(creator, name, getattr(creator, name))
    assert continued((FOLDER / "objects.pickle").read_bytes()) == released("objects")


def test_a_pickled_pymoo_algorithm_continues_to_the_same_end():
    pytest.importorskip("pymoo")
    algorithm = pickle.loads((FOLDER / "pymoo.pickle").read_bytes())
    assert algorithm.run().F.round(8).tolist() == released("pymoo")
