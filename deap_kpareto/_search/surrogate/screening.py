"""A copy of the population evolves on predicted values, and its best children are evaluated.

Predicted values stay within this package: the search gets only genomes from it. docs/surrogate.md
describes the method and credits its sources. The constants were chosen by experiment, on other
seeds than those in results/.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from ..._inputs import Floats, Ints
from ..._stored import part
from ..batch import Batch, pool_of
from ..breeding import Brood
from ..ledger import Ledger
from ..subpopulation import ELSEWHERE, Subpopulation
from .choice import most_promising
from .model import Model, Predictor
from .trust import Trust

LEAST_SHARE, MOST_SHARE = 0.1, 0.9
"""The share of chosen children, without trust and with all of it. Both kinds stay on trial."""
GENERATIONS = 14
"""With full trust, the copy evolves for this many generations."""
SUPPORT = 5
"""It evolves for at most one generation for this many known solutions."""
CANDIDATES = 30
"""Each of those has this many candidates, or two for every child of the plan if that is more."""
PLAN = 10
"""A plan is for at least this many children, so that small asks share the model's work.

It is for twice as many once the model's memory is full, since each result then teaches less.
"""

Breed: TypeAlias = Callable[[int, Subpopulation, set[int]], Brood]
"""Gives up to so many new children of a population, and adds their fingerprints to the set."""


@part
@dataclass
class Surrogate:
    model: Model
    trust: Trust = field(default_factory=Trust)
    planned: list[tuple[Batch, int, int] | None] = field(default_factory=list)
    """The next children: predicted values, fingerprint and origin, or None for a plain one."""
    chosen: dict[int, Batch] = field(default_factory=dict)
    """By ticket: the chosen children that are pending, with their predicted values."""

    @classmethod
    def of(cls, surrogate: Any, features: Callable[[Any], Any] | None) -> "Surrogate | None":
        """Check the user's arguments."""
        if features is not None and not callable(features):
            raise TypeError(f"features must be a function, not {features!r:.80}")
        if surrogate is None or isinstance(surrogate, bool | np.bool_):
            if features is not None and not surrogate:
                raise ValueError("features is only for the surrogate; pass surrogate=True as well")
            return cls(Model(None, features)) if surrogate else None
        methods = [getattr(surrogate, name, None) for name in ("fit", "predict")]
        if isinstance(surrogate, type) or not all(map(callable, methods)):
            raise TypeError(
                "surrogate must be True, False, or a regressor with fit and predict, such as "
                f"RandomForestRegressor(), not {surrogate!r:.80}"
            )
        return cls(Model(surrogate, features))

    def restarted(self) -> "Surrogate":
        return Surrogate(Model(self.model.regressor, self.model.features))

    def brood(
        self,
        count: int,
        population: Subpopulation,
        breed: Breed,
        ledger: Ledger,
        rng: np.random.Generator,
    ) -> Brood:
        """Up to `count` children, which the ledger must commit next. The chosen come first."""
        self.chosen = {ticket: x for ticket, x in self.chosen.items() if ticket in ledger.pending}
        if len(self.planned) < count:
            least = 2 * PLAN if self.model.is_full() else PLAN
            self.planned = self._plan(max(count, least), population, breed, rng)
        due, proposed = [each for each in self.planned[:count] if each], set[int]()
        is_new = ledger.new_among([fingerprint for _, fingerprint, _ in due], proposed)
        due = [each for each, new in zip(due, is_new, strict=True) if new]
        broods = [Brood(x.genomes, [mark], np.array([origin])) for x, mark, origin in due]
        if len(due) < count:
            broods.append(breed(count - len(due), population, proposed))
        del self.planned[:count]
        self.chosen.update(enumerate([x for x, _, _ in due], start=ledger.last_brood.stop))
        return _together(broods)

    def learn(self, evaluated: Batch, tickets: Ints, origins: Ints, members: Batch | None) -> None:
        """Take in real results. `members` is the population that they are about to join."""
        children = (origins != ELSEWHERE).nonzero()[0]
        if len(children) and members is not None:
            was_chosen = np.isin(tickets[children], list(self.chosen))
            self.trust.note(evaluated.take(children), was_chosen, members)
        self.model.add(evaluated)

    def _plan(
        self, size: int, population: Subpopulation, breed: Breed, rng: np.random.Generator
    ) -> list[tuple[Batch, int, int] | None]:
        trust = self.trust.level()
        wanted = round(size * (LEAST_SHARE + trust * (MOST_SHARE - LEAST_SHARE)))
        plan: list[tuple[Batch, int, int] | None] = [None] * size
        if predict := self.model.fitted():
            most = min(GENERATIONS, len(self.model.known or ()) / SUPPORT)
            copy, generations = population.copy(), max(1, math.ceil(most * trust**2))
            if found := _evolve(copy, generations, max(CANDIDATES, 2 * size), breed, predict):
                brood, predicted = found
                rows = self._choose(predicted, wanted, population, copy, rng)
                places = np.sort(rng.permutation(size)[: len(rows)])
                for place, row in zip(places, rows, strict=True):
                    child = predicted.take(np.array([row]))
                    plan[place] = child, brood.prints[row], brood.origins[row]
        return plan

    def _choose(
        self,
        candidates: Batch,
        count: int,
        population: Subpopulation,
        evolved: Subpopulation,
        rng: np.random.Generator,
    ) -> Ints:
        """Those that promise a gain, and then the best of the rest by the rule of survival."""
        pool = pool_of(candidates)
        rows = pool.feasible()
        if len(rows):
            known = _feasible_costs(self.model.known, population.members, *self.chosen.values())
            front = _feasible_costs(population.members, evolved.members)
            front = front if len(front) else candidates.costs[rows]
            rows = rows[most_promising(candidates.costs[rows], known, front, count, rng)]
        if len(rows) < count:
            best = population.survival(pool, min(len(pool), count + len(rows)))
            rows = np.concatenate([rows, best[~np.isin(best, rows)]])
        return rows[:count]


def name_of(surrogate: Any) -> str | None:
    """The argument as a checkpoint compares it. scikit-learn's regressors show their settings."""
    if not hasattr(surrogate, "fit"):
        return "True" if surrogate else None
    text = repr(surrogate)
    return type(surrogate).__name__ if " at 0x" in text else text


def _evolve(
    population: Subpopulation, generations: int, size: int, breed: Breed, predict: Predictor
) -> tuple[Brood, Batch] | None:
    """Evolve on predicted values, and give every child that has survived its first selection."""
    broods, batches, proposed = [], [], set[int]()
    for _ in range(generations):
        brood = breed(size, population, proposed)
        if not brood.prints:
            break
        children = predict(brood.genomes)
        population.advance(children, brood.origins, 1.0)
        assert population.members is not None
        rows = np.flatnonzero(np.isin(children.costs, population.members.costs).all(axis=1))
        if len(rows):
            batches.append(children.take(rows))
            prints = [brood.prints[row] for row in rows]
            broods.append(Brood(brood.genomes[rows], prints, brood.origins[rows]))
        if len(children) < size:  # the operators are running out of new genomes
            break
    return (_together(broods), Batch.joined(batches)) if broods else None


def _together(broods: list[Brood]) -> Brood:
    genomes, prints, origins = zip(*broods, strict=True)
    joined_prints = [each for some in prints for each in some]
    return Brood(np.concatenate(genomes), joined_prints, np.concatenate(origins))


def _feasible_costs(*batches: Batch | None) -> Floats:
    costs = np.concatenate([x.costs[x.feasible()] for x in batches if x is not None])
    return costs[np.isfinite(costs).all(axis=1)]
