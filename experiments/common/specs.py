"""What a run depends on, fully resolved: enough to compute it anywhere, and to name its result."""

import dataclasses
import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats
from .usercode import UserCode

REVISION = 1
"""Raise this when a change alters every algorithm's results, so that no stored run is reused.

A change to one algorithm raises the `revision` of its catalogue entry.
"""


@dataclass(frozen=True)
class Instance:
    """A multi-knapsack: weights and profits of shape (items, knapsacks), and the capacities."""

    weights: Floats
    profits: Floats
    capacities: Floats


@dataclass(frozen=True)
class ProblemSpec:
    name: str
    objectives: int
    options: dict[str, Any] = field(default_factory=dict)
    instance: Instance | None = None
    code: UserCode | None = None
    encoding: str | None = None
    """Set where the config states it."""
    bounds: Floats | None = None
    """Shape (variables, 2). Only a plain function has them, and the next field."""
    maximize: tuple[bool, ...] | None = None
    on_error: str | None = None
    """"worst" ranks an evaluation that raises last. None fails the run."""


@dataclass(frozen=True)
class VariationSpec:
    """The defaults are the paper's."""

    crossover: str = "uniform"
    crossover_rate: float = 1.0
    crossover_eta: float | None = None
    mutation_rate: float = 0.01
    mutation_eta: float | None = None
    duplicates: str = "mutate"


@dataclass(frozen=True)
class AlgorithmSpec:
    name: str
    options: dict[str, Any] = field(default_factory=dict)
    mating: str | None = "random"
    """None leaves mating to the algorithm."""
    neighbors: int | None = None
    engine: str = "array"
    code: UserCode | None = None
    form: str | None = None
    """What `code` gives, if that is no DEAP selection function."""
    revision: int | None = None
    """That of its catalogue entry, or of the operators that the user's code names."""
    archive: bool | None = None
    """True chooses its result from all that it evaluated. Never False, which would change keys."""


@dataclass(frozen=True)
class RunSpec:
    """Everything but the seed. Labels, and how the run will be measured, are no part of it."""

    problem: ProblemSpec
    variation: VariationSpec
    algorithm: AlgorithmSpec
    population: int
    generations: int
    checkpoints: int = 10
    """How many earlier fronts to keep. It changes no population, and so is left out of the key."""
    revision: int = REVISION

    @cached_property
    def settings(self) -> dict[str, Any]:
        return {name: value for name, value in describe(self).items() if name != "checkpoints"}

    @cached_property
    def key(self) -> str:
        return digest(self.settings)

    @property
    def checkpoint_generations(self) -> list[int]:
        return checkpoint_generations(self.generations, self.checkpoints)


def default_names(objectives: int) -> list[str]:
    return [f"f{number}" for number in range(1, objectives + 1)]


def checkpoint_generations(generations: int, checkpoints: int) -> list[int]:
    """Evenly spaced, from generation 0 to the last."""
    return np.unique(np.linspace(0, generations, checkpoints + 1).round().astype(int)).tolist()


def describe(value: Any) -> Any:
    """`value` as JSON data, with arrays and code by their hash. Unset fields are left out."""
    if isinstance(value, UserCode):
        return {"target": value.target, "sha256": value.fingerprint}
    if isinstance(value, np.ndarray):
        data = np.ascontiguousarray(value, "<f8").tobytes()
        return {"shape": list(value.shape), "sha256": hashlib.sha256(data).hexdigest()}
    if dataclasses.is_dataclass(value):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return {name: describe(item) for name, item in fields.items() if item is not None}
    return value


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(describe(value), sort_keys=True).encode()).hexdigest()[:20]
