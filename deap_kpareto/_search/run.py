"""One call of `eaPOSearch`: its generations, its records, and what its checkpoint holds."""

import random
import time
import warnings
from copy import copy
from typing import Any

import numpy as np
from deap import tools

from .._rules.pool import CandidatePool
from .ask_tell import POSearch
from .batch import pool_of
from .checkpoint import Checkpoint
from .evaluation import Evaluation
from .genomes import fingerprints
from .progress import is_ahead
from .stopping import Limits


class Run:
    def __init__(
        self,
        search: POSearch,
        evaluation: Evaluation,
        limits: Limits,
        stats: Any,
        halloffame: Any,
        verbose: bool,
    ) -> None:
        self.search, self.evaluation, self.limits = search, evaluation, limits
        self.stats, self.halloffame, self.verbose = stats, halloffame, verbose
        self.logbook = tools.Logbook()
        self.logbook.header = ["gen", "nevals", *(stats.fields if stats else [])]
        self.logbook.errors = 0
        self._began = time.perf_counter()
        self._origin: int | None = None
        """The fingerprint of the first population, if there is a checkpoint."""
        self._best: CandidatePool | None = None
        """The population at the last real progress."""
        self._stalled = 0
        """The generations since then."""
        self._shown = -1
        """The last generation that the callback has seen."""
        self._reason: str | None = None

    def resume(self, checkpoint: Checkpoint, first: list[Any]) -> None:
        """Go on from the checkpoint. If there is none, write one, so that faults show at once."""
        (self._origin,) = fingerprints([fingerprints(first)])
        state = checkpoint.read()
        if state is None:
            checkpoint.write(self._state())
            return
        search = state["search"]
        for name, used in (("ngen", search.generation), ("evaluations", search.evaluations)):
            if (limit := getattr(self.limits, name)) is not None and used > limit:
                raise checkpoint.refusal(f"is from a longer run, with {name} {used}, not {limit}")
        if state["origin"] != self._origin:
            warnings.warn(
                f"continuing the run in {checkpoint.path}, although it began with another first "
                "population. For a run with another seed, give checkpoint another path.",
                stacklevel=3,
            )
        if not state["logbook"]:  # nothing was evaluated, and the caller holds these individuals
            return
        if (columns := state["logbook"].header) != self.logbook.header:
            raise checkpoint.refusal(
                f"is from other stats: its logbook has the columns {columns}, "
                f"not {self.logbook.header}"
            )
        search.toolbox = self.search.toolbox
        self.search, self.logbook, self._origin = search, state["logbook"], state["origin"]
        self._began -= state["seconds"]
        self._best = state["best"] and CandidatePool(*state["best"])
        self._stalled, self._shown, self._reason = state["stalled"], state["shown"], state["reason"]
        if self.halloffame is not None:
            vars(self.halloffame).update(state["halloffame"])
        random.setstate(state["random"])
        np.random.set_state(state["numpy.random"])
        if self.verbose:
            print(f"continuing from {checkpoint.path}, after generation {search.generation}")

    def to_the_end(self, population: list[Any], checkpoint: Checkpoint | None) -> str:
        """Run until a limit is reached, and name it. `population` follows the search."""
        if not self.logbook:
            self._first_generation(population)
        while self._reason != "exhausted":
            population[:] = self.search.population
            self._reason = self._limit_reached()
            if self._reason:
                break
            if checkpoint and checkpoint.is_due():
                checkpoint.write_or_warn(self._state())
            if not self._next_generation():
                self._reason = "exhausted"
        if checkpoint:
            checkpoint.write_or_warn(self._state())
        return self._reason

    def _limit_reached(self) -> str | None:
        """The callback sees each generation once, and again only if it stopped the run there."""
        callback, generation = self.limits.callback, self.search.generation
        if callback is not None and (generation > self._shown or self._reason == "callback"):
            self._shown = generation
            if callback(self.search):
                return "callback"
        return self.limits.reached(self.search, self._seconds(), self._stalled)

    def _first_generation(self, population: list[Any]) -> None:
        unevaluated = self.search.ask() if self.search._first else []
        if len(unevaluated) > (self.limits.evaluations or len(unevaluated)):
            raise ValueError(
                f"evaluations is {self.limits.evaluations}, but the first population alone "
                f"needs {len(unevaluated)}"
            )
        self._evaluate(unevaluated)
        self._record(population, population, len(unevaluated))

    def _next_generation(self) -> bool:
        """Returns False if there are no new genomes."""
        children = self.search.ask()
        if self.limits.evaluations is not None:
            children = children[: self.limits.evaluations - self.search.evaluations]
        if children:
            self._evaluate(children)
            self._record(children, self.search.population, len(children))
        return bool(children)

    def _evaluate(self, individuals: list[Any]) -> None:
        errors = self.evaluation.apply(individuals)
        if errors and not self.logbook.errors:
            warnings.warn(
                "an evaluation raised, so its individual gets NaN and ranks last. logbook.errors "
                f"counts such evaluations. The first:\n{next(iter(errors.values()))}",
                stacklevel=5,
            )
        self.logbook.errors += len(errors)
        self.search.tell(individuals)

    def _record(self, evaluated: list[Any], population: list[Any], nevals: int) -> None:
        if self.halloffame is not None:
            self.halloffame.update([x for x in evaluated if _has_numbers(x.fitness)])
        record = {}
        if self.stats is not None:
            described = [x for x in population if _has_numbers(x.fitness)] or population
            record = self.stats.compile(described)
        self.logbook.record(gen=self.search.generation, nevals=nevals, **record)
        if self.verbose:
            print(self.logbook.stream)
        if self.limits.patience is not None:
            now = pool_of(self.search._engine.population)
            self._stalled += 1
            if self._best is None or is_ahead(now, self._best):
                self._best, self._stalled = now, 0

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _state(self) -> dict[str, Any]:
        search = copy(self.search)
        search.toolbox = None
        # A hall of fame's functions, such as `similar`, come from the call that resumes.
        fame = getattr(self.halloffame, "__dict__", {})
        return {
            "search": search,
            "logbook": self.logbook,
            "halloffame": {name: value for name, value in fame.items() if not callable(value)},
            "origin": self._origin,
            "seconds": self._seconds(),
            "best": self._best and (self._best.costs, self._best.excess),
            "stalled": self._stalled,
            "shown": self._shown,
            "reason": self._reason,
            "random": random.getstate(),
            "numpy.random": np.random.get_state(),
        }


def _has_numbers(fitness: Any) -> bool:
    """Whether it has values, and none is NaN, which would spoil statistics and comparisons."""
    return bool(fitness.wvalues) and all(value == value for value in fitness.wvalues)
