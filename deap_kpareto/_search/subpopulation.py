"""A population that breeds and is selected: its members, its mating and its rule of survival."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._inputs import Ints
from .._rules.pool import CandidatePool
from .._rules.survival import rule_named, survive
from .._stored import part
from .batch import Batch, joined, pool_of, taken
from .mating import Mating

ELSEWHERE = -1
"""The origin of a solution that is no child of ours."""

Survival: TypeAlias = Callable[[CandidatePool, int], Ints]
"""Gives k rows of a pool: the feasible first, and the best first."""


@part
class Spread:
    """Survival by PO-spread."""

    def __call__(self, pool: CandidatePool, k: int) -> Ints:
        return survive(pool, k, rule_named("spread")).rows


@part
@dataclass
class Subpopulation:
    size: int
    survival: Survival = field(default_factory=Spread)
    members: Batch | None = None
    """Best first. There are none until the first `advance`."""
    mating: Mating = field(default_factory=Mating)

    def parents(self, count: int, rng: np.random.Generator) -> tuple[NDArray[Any], Ints]:
        """`count` pairs, as rows 2i and 2i + 1, and for each pair the origin of its children."""
        assert self.members is not None
        rows, kinds = self.mating.pairs(pool_of(self.members), count, rng)
        return self.members.genomes[rows.ravel()], kinds

    def advance(self, newcomers: Batch, origins: Ints, pace: float) -> None:
        """Select among the members and `newcomers`, who are the share `pace` of a generation."""
        merged = joined(self.members, newcomers)
        survivors = self.survival(pool_of(merged), min(self.size, len(merged)))
        has_survived = np.zeros(len(merged), bool)
        has_survived[survivors] = True
        is_child = origins != ELSEWHERE
        self.mating.learn(origins[is_child], has_survived[-len(newcomers) :][is_child], pace)
        self.mating.follow(survivors, len(newcomers))
        self.members = taken(merged, survivors)

    def copy(self) -> "Subpopulation":
        """One that can breed and advance without changing this one. It shares the genomes."""
        return Subpopulation(self.size, self.survival, self.members, copy(self.mating))
