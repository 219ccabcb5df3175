"""A DEAP toolbox's operators, on arrays of individuals."""

import random
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._copying import clone


def as_array(individuals: Iterable[Any]) -> NDArray[np.object_]:
    """One individual in each cell. `np.array` would look inside them."""
    return np.fromiter(individuals, object)


@dataclass(frozen=True)
class Variation:
    toolbox: Any
    cxpb: float
    mutpb: float

    def children(self, parents: NDArray[np.object_]) -> NDArray[np.object_]:
        """As `algorithms.varAnd`, except that no child keeps its parent's fitness."""
        copy = self._cloner()
        children = [copy(parent) for parent in parents]
        for row in range(0, len(children), 2):
            if random.random() < self.cxpb:
                first, second = self._applied("mate", children[row : row + 2])
                # gp.staticLimit can put one parent in both places.
                children[row : row + 2] = first, copy(second) if second is first else second
        for row, child in enumerate(children):
            if random.random() < self.mutpb:
                (children[row],) = self._applied("mutate", [child])
            del children[row].fitness.values
        return as_array(children)

    def mutants(self, children: NDArray[np.object_]) -> NDArray[np.object_]:
        """Mutate every one of them, whatever `mutpb` is."""
        mutants = [self._applied("mutate", [child])[0] for child in children]
        for mutant in mutants:
            del mutant.fitness.values
        return as_array(mutants)

    def _cloner(self) -> Any:
        """The toolbox's own `clone`, or our quicker equal of DEAP's default."""
        registered = getattr(self.toolbox, "clone", deepcopy)
        return clone if getattr(registered, "func", registered) is deepcopy else registered

    def _applied(self, tool: str, given: list[Any]) -> list[Any]:
        result = getattr(self.toolbox, tool)(*given)
        is_sequence = isinstance(result, tuple | list) and not hasattr(result, "fitness")
        made = list(result) if is_sequence else []
        if len(made) != len(given):
            example = "return first, second" if tool == "mate" else "return (individual,)"
            raise TypeError(
                f"toolbox.{tool} must return a tuple of individuals, as in `{example}`, "
                f"but it returned {result!r:.80}"
            )
        for each in made:
            if not hasattr(each, "fitness"):
                raise TypeError(
                    f"toolbox.{tool} returned a {type(each).__name__} without a fitness; change "
                    "the individual in place, as in `individual[:] = genes`, and return it"
                )
        return made
