"""`clone` against `copy.deepcopy`."""

import array
import operator
from copy import deepcopy

import numpy as np
import pytest
from deap import base, creator, gp

from deap_kpareto import ConstrainedFitness, _copying
from deap_kpareto._copying import clone

pytestmark = pytest.mark.kernels


def make(parent, genes, fitness=base.Fitness, **attributes):
    """An individual as `creator.create` makes it, without a name in that module."""
    cost = creator.MetaCreator("Cost", fitness, {"weights": (-1.0, 2.0)})
    parent = creator.class_replacers.get(parent, parent)
    individual = creator.MetaCreator("Kind", parent, {"fitness": cost, **attributes})(genes)
    individual.fitness.values = 1, 2
    return individual


def tree():
    primitives = gp.PrimitiveSet("main", 1)
    primitives.addPrimitive(operator.add, 2)
    return make(gp.PrimitiveTree, gp.genFull(primitives, 2, 2))


FLAT = {
    "list": lambda: make(list, [1, 2.5, True, "a", np.float32(1)]),
    "set": lambda: make(set, range(0, 900, 8)),
    "array": lambda: make(array.array, [1, 2], typecode="d"),
    "ndarray": lambda: make(np.ndarray, [1.0, 2.0]),
    "tree": tree,
}


@pytest.mark.parametrize("kind", FLAT)
def test_a_flat_individual_is_copied_alike_without_a_deep_copy(kind, monkeypatch):
    original = FLAT[kind]()
    original.age, expected = 3, list(deepcopy(original))
    monkeypatch.setattr(_copying, "deepcopy", None)
    copy = clone(original)
    assert type(copy) is type(original) and list(copy) == expected
    assert copy.age == 3 and copy.fitness.values == (1, 2)
    del copy.fitness.values
    copy.fill(0) if kind == "ndarray" else copy.pop()
    assert original.fitness.valid and sorted(map(str, original)) == sorted(map(str, expected))


@pytest.mark.parametrize("kind", FLAT)
def test_attributes_are_copied_deeply_and_keep_their_links(kind):
    original = FLAT[kind]()
    original.steps = original.same_steps = [[0.1]]
    original.itself, original.score = original, original.fitness
    copy = clone(original)
    assert copy.steps == [[0.1]] and copy.steps[0] is not original.steps[0]
    assert copy.same_steps is copy.steps and copy.itself is copy and copy.score is copy.fitness


def test_mutable_genes_are_not_shared():
    nested, mapping = make(list, [1, [2]]), make(dict, {"a": [1]})
    clone(nested)[1].append(3)
    clone(mapping)["a"].append(3)
    assert nested == [1, [2]] and mapping == {"a": [1]}


@pytest.mark.parametrize("fitness", [base.Fitness, base.ConstrainedFitness, ConstrainedFitness])
@pytest.mark.parametrize("genes", [[1], [[1]]])
def test_a_violation_is_copied(fitness, genes):
    original = make(list, genes, fitness)
    original.fitness.constraint_violation = violation = [0.5]
    copy = clone(original)
    violation[0] = 0
    assert copy.fitness.constraint_violation == [0.5]


def test_a_fitness_that_sets_itself_up_is_set_up_in_the_copy():
    class Noting(base.Fitness):
        def __init__(self):
            self.notes = []

    original = make(list, [1], Noting)
    original.fitness.notes.append("evaluated")
    assert vars(clone(original).fitness) == vars(deepcopy(original).fitness)
    plain = make(list, [1])
    plain.fitness.crowding_dist = 2.0
    assert vars(clone(plain).fitness) == vars(deepcopy(plain).fitness) == {"wvalues": (-1, 4)}


def test_a_class_with_its_own_way_of_copying_keeps_it():
    class Slotted(list):
        __slots__ = ("note",)

    slotted = make(Slotted, [1])
    slotted.note = "kept"
    assert clone(slotted).note == "kept"
    assert clone(make(list, [1], __deepcopy__=lambda self, memo: "mine")) == "mine"
    assert vars(clone(make(list, [1], __getstate__=lambda self: {"a": 1}))) == {"a": 1}
