"""Copying an individual as `copy.deepcopy` does, but without a visit to each immutable gene."""

import array
import copyreg
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

import numpy as np
from deap import base, creator, gp

from ._kernels import holds_only

Individual = TypeVar("Individual")
_Copier: TypeAlias = Callable[[Any], Any]
"""Gives a new object with the same genes and no attributes, or None if that needs a deep copy."""

_NUMPY_NUMBERS = "?" + np.typecodes["AllInteger"] + np.typecodes["AllFloat"]
_IMMUTABLE = frozenset(
    [type(None), bool, int, float, complex, str, bytes, *(np.dtype(x).type for x in _NUMPY_NUMBERS)]
)
_HOOKS = (
    "__getstate__",
    "__iter__",
    "__new__",
    "__reduce__",
    "__reduce_ex__",
    "__setstate__",
    "__slots__",
    "append",
    "extend",
)
"""What a subclass of `list` or `set` can define to take part in its deep copy."""


def clone(individual: Individual) -> Individual:
    """An independent copy, with the individual's attributes, fitness and constraint violation.

    A class that has its own way of being copied or pickled is copied in that way.
    """
    kind: type = type(individual)
    copier = _copier_for(kind)
    copy: Any = copier(individual) if copier else None
    if copy is None:
        copy = deepcopy(individual)
    else:
        given, attributes = individual.__dict__, copy.__dict__
        fitness_class: Any = type(given.get("fitness"))
        if len(given) == 1 and _is_bare(fitness_class):
            fitness = attributes["fitness"] = object.__new__(fitness_class)
            fitness.wvalues = given["fitness"].wvalues
        else:
            memo = {id(individual): copy}
            for name, value in given.items():
                attributes[name] = _copy_attribute(value, memo)
    violation = getattr(getattr(individual, "fitness", None), "constraint_violation", None)
    if violation is not None and getattr(copy.fitness, "constraint_violation", None) is None:
        copy.fitness.constraint_violation = deepcopy(violation)  # DEAP's fitnesses drop it
    return copy


def _copy_attribute(value: Any, memo: dict[int, Any]) -> Any:
    if type(value) in _IMMUTABLE:
        return value
    if isinstance(value, base.Fitness) and id(value) not in memo:
        memo[id(value)] = copy = value.__deepcopy__(memo)
        return copy
    return deepcopy(value, memo)


@lru_cache(maxsize=64)
def _is_bare(kind: Any) -> bool:
    """Whether a copy of such a fitness has nothing but `wvalues`, so needs no `__init__`."""
    if getattr(kind, "__deepcopy__", None) is not base.Fitness.__deepcopy__:
        return False
    return kind.__new__ is object.__new__ and not hasattr(kind, "__slots__") and not vars(kind())


@lru_cache(maxsize=64)
def _copier_for(kind: type) -> _Copier | None:
    if not kind.__dictoffset__ or copyreg.dispatch_table.get(kind):
        return None
    if hasattr(kind, "__deepcopy__"):
        return _LIKE_DEAP.get(kind.__deepcopy__) if not hasattr(kind, "__slots__") else None
    for builtin, copier in (list, _copy_flat_list), (set, _copy_flat_set):
        if issubclass(kind, builtin) and all(
            getattr(kind, hook, None) is getattr(builtin, hook, None) for hook in _HOOKS
        ):
            return copier
    return None


def _copy_list(genes: Any) -> Any:
    copy = list.__new__(type(genes))
    list.extend(copy, genes)
    return copy


def _copy_flat_list(genes: Any) -> Any:
    return _copy_list(genes) if holds_only(genes, _IMMUTABLE) else None


def _copy_flat_set(genes: Any) -> Any:
    if not holds_only(genes, _IMMUTABLE):
        return None
    copy = set.__new__(type(genes))
    set.update(copy, list(genes))  # through a list, for the same order as in a deep copy
    return copy


def _copy_array(genes: Any) -> Any:
    return type(genes).__new__(type(genes), genes)


_LIKE_DEAP: dict[Any, _Copier] = {
    creator.class_replacers[array.array].__deepcopy__: _copy_array,
    creator.class_replacers[np.ndarray].__deepcopy__: np.ndarray.copy,
    gp.PrimitiveTree.__deepcopy__: _copy_list,
}
"""DEAP's own `__deepcopy__` methods, which share the genes and copy the attributes."""
