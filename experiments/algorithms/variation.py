"""From parents to new children, with the operators of the problem's encoding."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.specs import VariationSpec
from ..problems.base import Genomes, Problem

RETRIES = 50
"""Times that a duplicate is mutated again before it is let in: tiny problems run out of genomes."""


@dataclass(frozen=True)
class Variation:
    spec: VariationSpec
    problem: Problem
    rng: np.random.Generator
    own_repair: Callable[[Genomes], Genomes] | None = None
    """An algorithm's repair. It comes after the problem's, and before duplicates are sought."""
    _known: set[Any] = field(default_factory=set)
    """With `duplicates: never`, the keys of all genomes so far."""

    def children(self, mates: Genomes, count: int, population: Iterable[Any]) -> Genomes:
        """`count` children of rows 2i and 2i + 1 of `mates`, new to the keys in `population`."""
        children = self.mutated(self.problem.repair(self.crossed(mates)[:count]))
        if self.spec.duplicates == "keep":
            return children
        seen = self._known if self.spec.duplicates == "never" else set()
        seen.update(population)
        waiting, mutants = list(range(count)), children
        for _ in range(RETRIES):
            repeated = []
            for row, key in zip(waiting, self.problem.keys(mutants), strict=True):
                if key in seen:
                    repeated.append(row)
                seen.add(key)
            if not repeated:
                break
            waiting, mutants = repeated, self.mutated(children[repeated])
            children[waiting] = mutants
        return children

    def crossed(self, mates: Genomes) -> Genomes:
        return self.problem.kind.crossed(mates, self.problem, self.spec, self.rng)

    def mutated(self, genomes: Genomes) -> Genomes:
        """The mutants, repaired. `genomes` may be overwritten."""
        problem = self.problem
        mutants = problem.repair(problem.kind.mutated(genomes, problem, self.spec, self.rng))
        return self.own_repair(mutants) if self.own_repair else mutants
