"""Fitnesses that give nothing to rank by, and unusual ones that do."""

import itertools
import math
from functools import partial

import pytest
from deap import base, tools

import deap_kpareto as kp
from literal import population, rows_of

SURVIVAL = [kp.selPOCount, kp.selPOProb, kp.selPOSpread]
SORTS = [kp.sortPOCount, kp.sortPOProb]
MATING = [kp.selTournamentPO, kp.selNeighbors]


def unevaluated(kind=base.Fitness):
    return population([()] * 4, (-1.0, -1.0), kind)


@pytest.mark.parametrize("select", SURVIVAL)
@pytest.mark.parametrize("kind", [base.Fitness, base.ConstrainedFitness, kp.ConstrainedFitness])
@pytest.mark.parametrize("k", [4, 9])
def test_everyone_survives_before_the_first_evaluation(select, kind, k):
    individuals = unevaluated(kind)
    chosen = select(individuals, k)
    assert chosen is not individuals
    assert rows_of(chosen) == rows_of(tools.selNSGA2(unevaluated(), k))
    assert [each.fitness.crowding_dist for each in chosen] == [0] * 4


@pytest.mark.parametrize("sort", SORTS)
def test_the_unevaluated_are_one_class(sort):
    assert [rows_of(each) for each in sort(unevaluated(), 4)] == [[0, 1, 2, 3]]


@pytest.mark.parametrize("operator", SURVIVAL + SORTS + MATING)
def test_a_real_choice_needs_values(operator):
    individuals = unevaluated()
    with pytest.raises(ValueError, match="position 0 has not been evaluated"):
        operator(individuals, 3)
    individuals[0].fitness.values = (1, 1)
    with pytest.raises(ValueError, match="position 1 has not been evaluated"):
        operator(individuals, 4)


@pytest.mark.parametrize("operator", SURVIVAL + SORTS + MATING)
@pytest.mark.parametrize("weight", [-math.inf, math.inf, math.nan])
@pytest.mark.parametrize("penalty", [0, 1])
def test_a_weight_that_is_not_finite_is_named(operator, weight, penalty):
    individuals = population([(5, 2, penalty), (1, 9, 4)], (1.0, -1.0, weight))
    for given in individuals, population([(1, 1, 1)]) + individuals:
        with pytest.raises(ValueError, match=rf"Fitness.weights\[2\] is {weight}"):
            operator(given, 1)


def test_weights_that_change_are_checked_again():
    weights = [1.0, -1.0]
    individuals = population([(5, 2), (1, 9)], weights)
    assert rows_of(kp.selPOSpread(individuals, 1)) == [0]
    weights[1] = -math.inf
    with pytest.raises(ValueError, match=r"weights\[1\] is -inf"):
        kp.selPOSpread(individuals, 1)


@pytest.mark.parametrize(
    "take",
    [
        *(partial(select, k=2) for select in [*SURVIVAL, *SORTS, *MATING, kp.selCompromise]),
        kp.ParetoArchive().update,
        partial(kp.POSearch, toolbox=base.Toolbox()),
    ],
)
def test_what_is_no_individual_is_named(take):
    individuals = population([(1, 2), (2, 1)])
    with pytest.raises(AttributeError, match="the list at position 2 has no attribute 'fitness'"):
        take([*individuals, [0.5, 0.5]])
    with pytest.raises(AttributeError, match="a population and a logbook"):
        take((individuals, tools.Logbook()))


ROWS = [(9, 9), (1, 2), (8, 8), (2, 1)]


def minimising(weights, **attributes):
    """ROWS with a fitness that sets its own `wvalues`, and so leaves `weights` free."""

    def initialise(self, values=()):
        self.wvalues = tuple(-value for value in values)

    kind = type(
        "Fitness", (base.Fitness,), {"weights": weights, "__init__": initialise, **attributes}
    )
    individuals = population(ROWS)
    for individual, values in zip(individuals, ROWS, strict=True):
        individual.fitness = kind(values)
    return individuals


def endless():
    """Endless weights, which fail the test instead of hanging it."""
    yield from itertools.repeat(-1, 1000)
    pytest.fail("the weights were read to their end")


class SameForAll:
    def __getitem__(self, objective):
        assert objective < 1000
        return -1


@pytest.mark.parametrize(
    "weights", [endless, SameForAll, lambda: -1, lambda: ("min", "min"), lambda: {"cost": -1}]
)
def test_only_the_weighted_values_are_needed_to_choose(weights):
    individuals = minimising(weights())
    for select in *SURVIVAL, kp.selShortlist, kp.selCompromise:
        assert sorted(rows_of(select(individuals, 2))) == [1, 3]
    for sort in SORTS:
        assert rows_of(sort(individuals, 2)[0]) == [1, 3]
    for select in MATING:
        assert len(select(individuals, 2)) == 2
    archive = kp.ParetoArchive()
    archive.update(individuals)
    assert rows_of(archive) == [1, 3]
    individuals[1].fitness.wvalues = (math.nan, 0)
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert rows_of(kp.selPOCount(individuals, 1)) == [3]


def test_selection_does_not_use_up_an_iterator_of_weights():
    weights = iter([-1, -1])
    kp.selPOCount(minimising(weights), 2)
    assert list(weights) == [-1, -1]


def test_a_violation_that_cannot_be_read_is_ignored_on_a_plain_fitness():
    individuals = minimising((-1, -1), constraint_violation=property(lambda self: {}["unset"]))
    assert rows_of(kp.selPOCount(individuals, 2)) == [1, 3]


def test_endless_weights_are_tabulated_and_drawn():
    pytest.importorskip("pandas")
    pytest.importorskip("matplotlib")
    from deap_kpareto.plot._reading import read_points
    from deap_kpareto.tables import to_frame

    individuals = minimising(endless())
    points = read_points(individuals, "front")
    assert points.values.tolist() == list(map(list, ROWS))
    assert points.maximize == [False, False]
    individuals[0].fitness.wvalues = ()
    frame = to_frame(individuals)[["f1", "f2"]]
    assert frame.iloc[0].isna().all()
    assert frame.iloc[1:].to_numpy().tolist() == list(map(list, ROWS[1:]))
