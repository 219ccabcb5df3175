"""Fitnesses that give nothing to rank by: not yet evaluated, or destroyed by their weights."""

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
