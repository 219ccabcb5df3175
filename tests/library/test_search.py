"""eaPOSearch and POSearch, in whole programs."""

import copy
import multiprocessing
import pickle
import random

import numpy as np
import pytest
from deap import algorithms, creator, tools

import toolboxes
from deap_kpareto import ParetoArchive, POSearch, eaPOSearch, with_violation
from toolboxes import PROGRAMS, plain, points, two_circles


def search(program=points, ngen=15, seed=0, prepare=None, **options):
    random.seed(seed)
    population, toolbox = program()
    if prepare:
        prepare(toolbox)
    return eaPOSearch(population, toolbox, 12, 12, 0.7, 0.5, ngen, verbose=False, **options)


def recording(evaluated):
    def prepare(toolbox):
        evaluate = toolbox.evaluate
        toolbox.register("evaluate", lambda x: evaluated.append(x) or evaluate(x))

    return prepare


def on(evaluate, kind=creator.SearchList):
    return lambda: points(evaluate, kind)


@pytest.fixture(scope="module")
def with_pool():
    with multiprocessing.Pool(2) as pool:
        yield lambda toolbox: toolbox.register("map", pool.map)


@pytest.mark.parametrize("name", PROGRAMS)
def test_no_genome_is_evaluated_twice_and_the_result_is_the_best_of_all(name):
    evaluated = []
    result, logbook = search(PROGRAMS[name], prepare=recording(evaluated))
    assert len(evaluated) == len(set(map(plain, evaluated))) == sum(logbook.select("nevals"))
    assert len(result) == len(set(map(plain, result))) == 12
    evaluate = PROGRAMS[name]()[1].evaluate
    assert all(x.fitness.values == evaluate(x) for x in result)
    front = {x.fitness.values for x in tools.sortNondominated(evaluated, 1, True)[0]}
    assert len(front & {x.fitness.values for x in result}) == min(12, len(front))


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_seed_fixes_the_result_with_or_without_a_pool(name, with_pool):
    alone, pooled, other = (
        list(map(plain, search(PROGRAMS[name], 5, seed, prepare)[0]))
        for seed, prepare in [(0, None), (0, with_pool), (1, None)]
    )
    assert alone == pooled != other


def test_noise_is_the_same_with_or_without_a_pool(with_pool):
    alone, pooled = (
        [x.fitness.values for x in search(on(toolboxes.noisy), 4, 0, each, duplicates="keep")[0]]
        for each in (None, with_pool)
    )
    assert alone == pooled


def test_it_finds_the_known_front():
    result, _ = search(ngen=80)
    x, y = np.array(result).T
    assert np.abs(y).max() < 0.1
    assert x[0] < 0.05 and x[-1] > 0.95 and 0 < np.diff(x).min() < np.diff(x).max() < 0.2


def test_it_replaces_eamupluslambda_by_name(capsys):
    stats = tools.Statistics(lambda x: x.fitness.values)
    stats.register("min", np.min, axis=0)
    logbooks = []
    for algorithm in (algorithms.eaMuPlusLambda, eaPOSearch):
        random.seed(0)
        population, toolbox = points()
        toolbox.register("select", tools.selNSGA2)
        fame = tools.ParetoFront()
        result, logbook = algorithm(
            population, toolbox, mu=8, lambda_=15, cxpb=0.6, mutpb=0.4, ngen=3, stats=stats,
            halloffame=fame,
        )  # fmt: skip
        assert result is population and len(result) == 8
        assert min(x.fitness.values for x in fame) == min(x.fitness.values for x in result)
        logbooks.append(logbook)
    theirs, ours = logbooks
    assert ours.header == theirs.header
    assert ours.select("gen", "nevals") == theirs.select("gen", "nevals")
    assert (ours[0]["min"] == theirs[0]["min"]).all()
    assert capsys.readouterr().out.endswith("stopped by: ngen\n")


def test_evaluated_individuals_of_the_first_population_are_kept_as_they_are():
    random.seed(0)
    population, toolbox = points()
    known = population[3]
    known.fitness.values = (-1, -1)
    genes = list(known)
    result, logbook = eaPOSearch(population, toolbox, 12, 12, 0.7, 0.5, 5, verbose=False)
    assert logbook[0]["nevals"] == 11
    assert result[0] is known and known == genes and known.fitness.values == (-1, -1)


def test_duplicates_in_the_first_population_share_one_evaluation():
    (first, *_), toolbox = points()
    population = [first, first, copy.deepcopy(first), copy.deepcopy(first)]
    result, logbook = eaPOSearch(population, toolbox, 4, 4, 0.7, 0.5, 0, verbose=False)
    assert logbook.select("nevals") == [1]
    assert [x.fitness.values for x in result] == [two_circles(first)] * 3
    population = [type(first)(first), first]
    _, logbook = eaPOSearch(population, toolbox, 4, 4, 0.7, 0.5, 0, verbose=False)
    assert logbook.select("nevals") == [0] and population[0].fitness == population[1].fitness


@pytest.mark.parametrize(("size", "mu", "lambda_"), [(1, 1, 1), (1, 5, 3), (9, 2, 1), (2, 3, 7)])
def test_tiny_and_unequal_sizes(size, mu, lambda_):
    random.seed(0)
    population, toolbox = points(size=size)
    result, logbook = eaPOSearch(population, toolbox, mu, lambda_, 0.5, 0.5, 6, verbose=False)
    assert len(set(map(plain, result))) == mu
    assert logbook.select("nevals") == [size] + [lambda_] * 6


@pytest.mark.parametrize(("cxpb", "mutpb", "unused"), [(0, 0.1, "mate"), (1, 0, "mutate")])
def test_a_tool_without_a_chance_is_not_needed(cxpb, mutpb, unused):
    random.seed(0)
    population, toolbox = points()
    toolbox.unregister(unused)
    _, logbook = eaPOSearch(population, toolbox, 12, 12, cxpb, mutpb, 3, verbose=False)
    assert logbook.select("nevals") == [12] * 4


def test_the_rates_are_those_of_varand():
    calls = {"mate": 0, "mutate": 0}

    def prepare(toolbox):
        for name in calls:
            toolbox.register(name, lambda *x, name=name: calls.update({name: calls[name] + 1}) or x)

    search(ngen=200, prepare=prepare, duplicates="keep")
    assert calls["mate"] / 1200 == pytest.approx(0.7, abs=0.04)
    assert calls["mutate"] / 2400 == pytest.approx(0.5, abs=0.04)


def test_each_limit_stops_the_search_and_is_named():
    _, logbook = search(ngen=None, evaluations=50)
    assert (logbook.stop_reason, logbook.select("nevals")) == ("evaluations", [12] * 4 + [2])
    _, logbook = search(ngen=None, seconds=1e-9)
    assert (logbook.stop_reason, len(logbook)) == ("seconds", 1)
    _, logbook = search(ngen=None, callback=lambda search: search.generation == 3)
    assert (logbook.stop_reason, len(logbook)) == ("callback", 4)
    _, logbook = search(on(lambda x: (1, 1)), ngen=None, patience=4)
    assert (logbook.stop_reason, len(logbook)) == ("patience", 5)


def test_patience_waits_for_the_front_and_then_ends():
    result, logbook = search(ngen=1000, patience=15)
    assert logbook.stop_reason == "patience"
    assert np.mean([sum(x.fitness.values) for x in result]) < 1.02  # on the front, the sum is 1


def test_a_small_space_is_searched_whole():
    evaluated = []
    _, logbook = search(lambda: toolboxes.bits(5), 1000, prepare=recording(evaluated))
    assert logbook.stop_reason == "exhausted"
    assert len(evaluated) == len(set(map(plain, evaluated))) == 2**5
    _, logbook = search(lambda: toolboxes.bits(5), 10, duplicates="keep")
    assert (logbook.stop_reason, logbook.select("nevals")) == ("ngen", [12] * 11)


@pytest.mark.parametrize("pooled", [False, True])
def test_a_violation_set_inside_evaluate_holds(pooled, with_pool):
    program, fame = on(toolboxes.right_of_the_middle, creator.SearchLimited), ParetoArchive()
    result, _ = search(program, prepare=with_pool if pooled else None, halloffame=fame)
    assert 0.5 <= min(x[0] for x in [*result, *fame]) < 0.55


def test_the_infeasible_need_no_values():
    def evaluate(x):
        miss = np.hypot(x[0] - 5, x[1]) - 0.5
        return with_violation(two_circles(x) if miss <= 0 else (), miss)

    stats = tools.Statistics(lambda x: x.fitness.values)
    stats.register("mean", np.mean, axis=0)
    result, _ = search(on(evaluate, creator.SearchLimited), 80, stats=stats)
    assert result[0].fitness.values == pytest.approx((4.5, 3.5), abs=0.05)


def test_it_says_so_if_nothing_is_feasible():
    program = on(lambda x: with_violation(x, 1 + x[0] ** 2), creator.SearchLimited)
    with pytest.warns(UserWarning, match="no feasible solution was found"):
        result, _ = search(program)
    assert abs(result[0][0]) < 0.1


@pytest.mark.filterwarnings("ignore:some individuals have NaN")
@pytest.mark.parametrize("pooled", [False, True])
def test_on_error(pooled, with_pool):
    program, prepare = on(toolboxes.fails_on_the_left), with_pool if pooled else None
    with pytest.raises(ArithmeticError, match="no mesh"):
        search(program, prepare=prepare)
    fame = tools.ParetoFront()
    with pytest.warns(UserWarning, match=r"(?s)toolboxes.py.*no mesh"):
        result, logbook = search(program, prepare=prepare, on_error="worst", halloffame=fame)
    assert logbook.errors > 0
    assert min(x[0] for x in [*result, *fame]) >= 0.3


def test_a_penalty_does_not_squeeze_the_result():
    result, _ = search(on(lambda x: (1e9, -1e9) if x[1] > 0.5 else two_circles(x)), 80)
    x = sorted(each[0] for each in result if each[1] <= 0.5)
    assert len(x) == 11 and np.diff(x).max() < 0.25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ngen": None}, "would never stop"),
        ({"evaluations": 5}, "first population alone needs 12"),
        ({"evaluations": 1e2}, "evaluations must be a whole number of type int, not 100.0"),
        ({"seconds": -1}, "seconds must be"),
        ({"patience": 0}, "patience must be at least 1"),
        ({"on_error": "skip"}, "on_error must be"),
        ({"duplicates": "drop"}, "duplicates must be"),
        ({"callback": 3}, "callback must be"),
        ({"program": on(lambda x: 1.0)}, "evaluate must return a sequence of 2"),
        (
            {"prepare": lambda t: t.register("mutate", lambda x: (x, x))},
            "mutate must return a tuple",
        ),
        ({"prepare": lambda t: t.register("mutate", lambda x: (x[:],))}, "list without a fitness"),
        ({"prepare": lambda t: t.register("clone", copy.copy)}, "must copy the fitness too"),
        ({"program": on(lambda x: with_violation((), 1))}, "from deap_kpareto.ConstrainedFitness"),
        ({"prepare": lambda t: t.unregister("mate")}, "has no 'mate'"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        search(**options)


def test_with_the_arguments_of_easimple_the_first_wrong_one_is_named():
    with pytest.raises(TypeError, match=r"mu must be a whole number of type int, not 0\.9"):
        eaPOSearch(*points(), 0.9, 0.1, 5, tools.Statistics(), tools.HallOfFame(1))


def step(loop, toolbox, through=lambda children: children):
    children = through(loop.ask())
    for child in children:
        child.fitness.values = toolbox.evaluate(child)
    loop.tell(children)


@pytest.mark.parametrize("name", ["list", "bits", "tree"])
def test_a_loop_of_ones_own_equals_the_whole_search_through_pickles_and_copies(name):
    random.seed(0)
    population, toolbox = PROGRAMS[name]()
    loop = POSearch(population, toolbox, 12, 12, 0.7, 0.5)
    for _ in range(16):
        step(loop, toolbox, copy.deepcopy)
        loop.result()
        loop = pickle.loads(pickle.dumps(loop))
        if name == "tree":  # its decorated tools cannot be pickled
            with pytest.raises(RuntimeError, match=r"set search\.toolbox"):
                loop.ask()
            loop.toolbox = toolbox
    assert list(map(plain, loop.result())) == list(map(plain, search(PROGRAMS[name])[0]))
    assert loop.generation == 15


def test_a_loop_may_leave_children_out_and_add_others():
    random.seed(0)
    population, toolbox = points()
    loop = POSearch(population, toolbox)
    with pytest.raises(ValueError, match="position 0 has not been evaluated"):
        loop.tell(loop.ask())
    step(loop, toolbox)
    expert = creator.SearchList([0.0, 0.0])
    step(loop, toolbox, lambda children: [*children[:2:-1], expert, *loop.population])
    assert loop.result()[0] is expert and loop.evaluations == 22
