"""A DEAP toolbox as a problem. Its individuals are the genomes, and its operators vary them."""

import inspect
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np
from deap import base

from ..common.arrays import Pool
from ..common.errors import UserError
from .base import Genomes, Problem, objective_values
from .objects import is_individual

_TOOLS = ("population", "evaluate", "mate", "mutate")


class ToolboxProblem(Problem):
    encoding = "toolbox"

    def __init__(self, toolbox: Any, name: str) -> None:
        self.toolbox, self.name = toolbox, name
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

    def evaluate(self, genomes: Genomes) -> Pool:
        return Pool.joined([self._evaluated(individual) for individual in genomes[:, 0]])

    def _evaluated(self, individual: Any) -> Pool:
        del individual.fitness.values
        result = self.toolbox.evaluate(individual)
        fitness, excess = individual.fitness, None
        if (returned := getattr(result, "constraint_violation", None)) is not None:
            fitness.constraint_violation, result = returned, tuple(result)  # `with_violation`
        if getattr(fitness, "constraint_violation", None) is not None:
            if not self.constraints:
                raise UserError(
                    f"{self.name}: evaluate gives a constraint violation, which a plain Fitness "
                    "ignores; create the fitness from ConstrainedFitness"
                )
            excess = np.maximum(np.array(fitness.constraint_violation, float).reshape(1, -1), 0)
            self._saw_a_violation = True
        if result is None or (isinstance(result, tuple) and not result):
            if fitness.valid:  # it set the values itself
                result = fitness.values
            elif excess is not None and excess.any():  # DEAP leaves the infeasible without values
                return Pool(np.full((1, self.objectives), np.inf), excess)
        values = objective_values(result, self.objectives, f"{self.name}: evaluate")
        fitness.values = values.tolist()
        return Pool(self.sign * values[None], excess)

    def notes(self) -> list[str]:
        if self.constraints and not self._saw_a_violation:
            return ["evaluate never gave a constraint violation, so all count as feasible"]
        return []
