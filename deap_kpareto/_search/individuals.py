"""Looking into individuals of any class, and making one like another in place."""

import array
from collections import deque
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache
from inspect import ismemberdescriptor
from typing import Any

import numpy as np


def attributes_of(value: Any) -> dict[str, Any]:
    """Those of the object itself, in its dictionary and in its slots."""
    attributes = dict(getattr(value, "__dict__", ()))
    kind: type = type(value)
    for name in _slots_of(kind):
        if hasattr(value, name):
            attributes[name] = getattr(value, name)
    return attributes


@lru_cache(maxsize=256)
def _slots_of(kind: type) -> list[str]:
    owners = [vars(each) for each in kind.__mro__ if "__slots__" in vars(each)]
    return [name for own in owners for name, slot in own.items() if ismemberdescriptor(slot)]


def adopt(individual: Any, model: Any) -> None:
    """Give an individual the genes and attributes of `model`, which is not used afterwards.

    It keeps its identity and its own fitness, since the user may hold both.
    """
    if isinstance(individual, np.ndarray):
        if individual.flags.writeable:
            individual[...] = model
    elif isinstance(individual, list):
        list.__setitem__(individual, slice(None), model)  # a GP tree would check the slice
    elif isinstance(individual, array.array):
        individual[:] = model
    elif isinstance(individual, set | dict):
        individual.clear()
        individual.update(model)
    elif isinstance(individual, deque | bytearray):
        individual.clear()
        individual.extend(model)
    attributes = attributes_of(model)
    for name in attributes_of(individual).keys() - attributes.keys() - {"fitness"}:
        object.__delattr__(individual, name)
    for name in attributes:
        if name != "fitness":
            object.__setattr__(individual, name, attributes[name])


def become(individual: Any, model: Any, clone: Callable[[Any], Any]) -> None:
    """Make an individual a copy of `model`, with its fitness."""
    adopt(individual, clone(model))
    vars(individual.fitness).update(deepcopy(vars(model.fitness)))


def has_numbers(individual: Any) -> bool:
    """Whether it has values, and none is NaN, which would spoil statistics and comparisons."""
    wvalues = individual.fitness.wvalues
    return len(wvalues) > 0 and all(value == value for value in wvalues)


def shown(individual: Any) -> str:
    """An individual for a message, cut short if it is long."""
    try:
        text = str(individual)
        if type(individual).__repr__ is object.__repr__ and text == repr(individual):
            text = str({k: v for k, v in attributes_of(individual).items() if k != "fitness"})
    except Exception:  # it may be the broken genome that the message is about
        text = object.__repr__(individual)
    return text if len(text) <= 1000 else f"{text[:1000]}..."
