"""Evaluating through a map of the user's own, or of a process pool."""

import multiprocessing
import random
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from deap import creator

import toolboxes
from deap_kpareto import eaPOSearch, with_violation

pytestmark = pytest.mark.filterwarnings("ignore:some individuals have NaN", "ignore:an evaluation")


def search(evaluate, mapper=None, kind="SearchList", **options):
    random.seed(0)
    population, toolbox = toolboxes.points(evaluate, getattr(creator, kind))
    registered = toolbox.evaluate
    if mapper:
        toolbox.register("map", mapper(toolbox) if options.pop("of_toolbox", False) else mapper)
    try:
        best, logbook = eaPOSearch(
            population, toolbox, 12, 12, 0.7, 0.5, 5, verbose=False, **options
        )
    finally:
        assert toolbox.evaluate is registered
    return [(list(x), x.fitness.values, getattr(x, "note", None)) for x in best], logbook.errors


def limited(x):
    return with_violation(toolboxes.two_circles(x), 0.5 - x[0])


def repairs(x):
    x[0] = x.note = min(max(x[0], 0.4), 0.6)
    return toolboxes.two_circles(x)


def fails_in_each_way(x):
    if x[1] > 1:
        sys.exit("diverged")
    return None if x[1] < -1 else toolboxes.fails_on_the_left(x)


PROBLEMS = {
    "plain": (toolboxes.two_circles, {}),
    "constrained": (limited, {"kind": "SearchLimited"}),
    "violation set": (toolboxes.right_of_the_middle, {"kind": "SearchLimited"}),
    "repair": (repairs, {}),
    "failing": (fails_in_each_way, {"on_error": "worst"}),
    "noisy": (toolboxes.noisy, {"duplicates": "keep"}),
}


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.Pool(2) as pool:
        yield pool


@pytest.mark.parametrize("name", ["plain", "constrained", "violation set", "repair"])
def test_a_map_can_evaluate_a_generation_in_one_call(name):
    evaluate, options = PROBLEMS[name]
    sizes = []

    def model(batch):
        sizes.append(len(batch))
        return [evaluate(x) for x in batch]

    def recognising(toolbox):
        return lambda f, batch: model(batch) if f is toolbox.evaluate else pytest.fail("a wrapper")

    expected = search(evaluate, **options)
    assert search(model, lambda f, batch: f(batch), **options) == expected
    assert search(evaluate, recognising, of_toolbox=True, **options) == expected
    assert sizes == [12] * 12


def test_a_batch_that_fails_costs_only_its_faulty_genomes():
    def model(batch):
        return np.array([toolboxes.fails_on_the_left(x) for x in batch])

    alone = search(toolboxes.fails_on_the_left, on_error="worst")
    assert search(model, lambda f, batch: f(batch), on_error="worst") == alone
    assert alone[1] > 0


def test_noise_in_a_batch_is_new_in_each_generation():
    noise = []

    def model(batch):
        noise.extend(np.random.random(len(batch)))
        return [toolboxes.two_circles(x) for x in batch]

    search(model, lambda f, batch: f(batch), duplicates="keep")
    assert len(set(noise)) == len(noise) == 72


@pytest.mark.parametrize("name", PROBLEMS)
def test_processes_give_the_result_of_a_serial_run(name, pool):
    evaluate, options = PROBLEMS[name]
    classes = creator.SearchList, creator.SearchLimited
    expected = search(evaluate, **options)
    assert search(evaluate, pool.map, **options) == expected
    assert search(evaluate, pool.imap, **options) == expected
    assert (creator.SearchList, creator.SearchLimited) == classes
    if name != "repair":  # as in DEAP, a change stays in the worker of a map that we cannot know
        assert search(evaluate, lambda f, batch: pool.map(f, batch), **options) == expected


def test_the_maps_of_executors():
    with ProcessPoolExecutor(1) as processes, ThreadPoolExecutor(2) as threads:
        assert search(repairs, processes.map) == search(repairs, threads.map) == search(repairs)


def test_an_exit_in_a_pool_does_not_hang_it(pool):
    with pytest.raises(RuntimeError, match=r"(?s)sys.exit.*failed on \["):
        search(sys.exit, pool.map)


@pytest.mark.parametrize("count", [11, 13])
@pytest.mark.parametrize("form", [list, iter])
def test_a_map_that_gives_too_few_or_too_many_results(count, form):
    with pytest.raises(ValueError, match=f"gave {count} results for 12"):
        search(toolboxes.two_circles, lambda f, batch: form([(0, 0)] * count))


def test_a_map_that_loses_the_order_is_undone_or_refused(pool):
    expected = search(toolboxes.two_circles)
    assert search(toolboxes.two_circles, pool.imap_unordered) == expected
    with ThreadPool(1) as threads, pytest.raises(ValueError, match="in order"):
        search(toolboxes.two_circles, threads.imap_unordered)
