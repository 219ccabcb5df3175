"""A DEAP toolbox as a problem. Its individuals are the genomes, and its operators vary them."""

import inspect
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np
from deap import base

from deap_kpareto.adapter import DeapAdapter
from deap_kpareto.engine import Batch

from ..common.errors import UserError
from .base import Genomes, Problem, objective_values
from .objects import column, is_individual

_TOOLS = ("population", "evaluate", "mate", "mutate")


class ToolboxProblem(Problem):
    encoding = "toolbox"

    def __init__(self, toolbox: Any, name: str) -> None:
        self.toolbox, self.adapter, self.name = toolbox, DeapAdapter(toolbox), name
        if missing := [tool for tool in _TOOLS if not callable(getattr(toolbox, tool, None))]:
            raise UserError(
                f"{name} has no {missing[0]!r}; register {', '.join(_TOOLS)} under these names"
            )
        fitness = self.population(2)[0].fitness
        if not isinstance(fitness.weights, Sized):
            raise UserError(
                f"{name} has the weights {fitness.weights}; give one for each objective"
            )
        weights = np.array(fitness.weights, float)
        if not len(weights) or not (np.abs(weights) > 0).all():
            raise UserError(f"{name} has the weights {fitness.weights}; each must give a direction")
        self.objectives, self.sign = len(weights), -np.sign(weights)
        self.constraints = int(isinstance(fitness, base.ConstrainedFitness))
        self.low = self.high = np.zeros(1)
        self._saw_a_violation = False

    def population(self, n: int) -> list[Any]:
        make = self.toolbox.population
        made = make(n=n) if "n" in inspect.signature(make).parameters else make(n)
        individuals = list(made) if isinstance(made, Iterable) else []
        if len(individuals) != n or not all(map(is_individual, individuals)):
            raise UserError(f"{self.name}: population(n) must give n individuals with a fitness")
        return individuals

    def evaluate(self, genomes: Genomes) -> Batch:
        return self._batch(genomes[:, 0], list(map(self._values, genomes[:, 0])))

    def batch(self, evaluated: list[Any]) -> Batch:
        return self._batch(evaluated, [individual.fitness.values for individual in evaluated])

    def _values(self, individual: Any) -> Any:
        del individual.fitness.values
        result = self.toolbox.evaluate(individual)
        holders = result, individual.fitness
        if any(getattr(each, "constraint_violation", None) is not None for each in holders):
            self._saw_a_violation = True
            if not self.constraints:
                raise UserError(
                    f"{self.name}: evaluate gives a constraint violation, which a plain Fitness "
                    "ignores; create the fitness from ConstrainedFitness"
                )
        try:
            values = self.adapter.assign(individual, result)
        except (TypeError, ValueError) as error:
            raise UserError(f"{self.name}: {error}") from None
        return objective_values(values, self.objectives, self.name) if values else ()

    def _batch(self, individuals: Any, values: list[Any]) -> Batch:
        """DEAP leaves the infeasible without values. They count as worst."""
        costs = self.sign * np.array([row if len(row) else self.sign * np.inf for row in values])
        return Batch(column(individuals), costs, self.adapter.excess(individuals))

    def notes(self) -> list[str]:
        if self.constraints and not self._saw_a_violation:
            return ["evaluate never gave a constraint violation, so all count as feasible"]
        return []
