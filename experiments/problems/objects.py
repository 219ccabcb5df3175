"""Genomes that are a toolbox's own individuals, held in an object array with one column."""

import array
from collections import deque
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from deap import base, gp

from deap_kpareto.adapter import DeapAdapter

from ..common.specs import VariationSpec
from .encoding import Encoding, Genomes, Rng

_ATOMS = {bool, int, float, str}


class Objects(Encoding):
    """Its spaces have an `adapter` and a `population`. The rates are per individual."""

    noun = "individuals"
    crossovers = ("toolbox.mate",)
    nameable = False

    def sample(self, space: Any, n: int, rng: Rng) -> Genomes:
        return column(map(space.adapter.clone, space.population(n)))

    def crossed(self, mates: Genomes, space: Any, spec: VariationSpec, rng: Rng) -> Genomes:
        children = list(map(space.adapter.clone, mates[:, 0]))
        for row in 2 * np.flatnonzero(rng.random(len(mates) // 2) < spec.crossover_rate):
            children[row : row + 2] = space.adapter.mate(children[row], children[row + 1])
        return column(children)

    def mutated(self, genomes: Genomes, space: Any, spec: VariationSpec, rng: Rng) -> Genomes:
        for row in np.flatnonzero(rng.random(len(genomes)) < spec.mutation_rate):
            genomes[row, 0] = space.adapter.mutate(genomes[row, 0])
        return genomes

    def default_mutation_rate(self, variables: int) -> float:
        return 1.0

    def keys(self, genomes: Genomes) -> list[Any]:
        try:
            return DeapAdapter.keys(genomes[:, 0])
        except TypeError:  # they hold something that cannot be read, such as a lock
            return list(map(text_of, genomes[:, 0]))

    def stored(self, genomes: Genomes, space: Any) -> Genomes:
        return np.array(list(map(text_of, genomes[:, 0])), str)

    def own_individuals(self, genomes: Genomes) -> list[Any] | None:
        return list(genomes[:, 0])


def is_individual(value: Any) -> bool:
    return isinstance(getattr(value, "fitness", None), base.Fitness)


def column(individuals: Iterable[Any]) -> Genomes:
    return DeapAdapter.array(individuals)[:, None]


def text_of(genome: Any) -> str:
    """The genome in full, and alike for equal genomes: no address, ellipsis or order of a set."""
    if isinstance(genome, gp.PrimitiveTree):
        return str(genome)
    if isinstance(genome, np.ndarray | np.generic | array.array):
        return text_of(genome.tolist())
    if isinstance(genome, list | tuple | deque):
        if set(map(type, genome)) <= _ATOMS:
            return repr(list(genome))
        return f"[{', '.join(map(text_of, genome))}]"
    if isinstance(genome, Set):
        members = sorted(map(text_of, genome), key=lambda text: (len(text), text))
        return f"{{{', '.join(members)}}}"
    if isinstance(genome, Mapping):
        items = sorted(f"{text_of(key)}: {text_of(value)}" for key, value in genome.items())
        return f"{{{', '.join(items)}}}"
    if hasattr(genome, "__qualname__"):  # a function or a class
        return genome.__qualname__
    if type(genome).__repr__ is object.__repr__ or is_individual(genome):
        state = {name: value for name, value in _state(genome).items() if name != "fitness"}
        if state:
            return text_of(state)
    return repr(genome)


def _state(value: Any) -> dict[str, Any]:
    slots = [name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ())]
    own = {
        name: getattr(value, name) for name in slots if name[:2] != "__" and hasattr(value, name)
    }
    return own | getattr(value, "__dict__", {})
