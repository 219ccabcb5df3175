"""The form of a catalogue entry, and the requirements that entries share."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeAlias

from ..common.specs import AlgorithmSpec, ProblemSpec, VariationSpec
from ..problems.base import Problem
from .population import Generations, Start

MATING = ("mating", "neighbors")
VARIATION = tuple(each.name for each in fields(VariationSpec))


class Setting(NamedTuple):
    """An algorithm, and what it is asked to run on."""

    algorithm: AlgorithmSpec
    problem: Problem
    population: int
    problem_spec: ProblemSpec
    """What another process needs to build `problem`."""


Requirement: TypeAlias = Callable[[Setting], str | None]
"""Gives the reason why the algorithm cannot run there, if there is one."""


@dataclass(frozen=True)
class Entry:
    evolve: Callable[[Start], Generations]
    """Runs it, and yields the first population and then each generation's."""
    options: dict[str, Any] = field(default_factory=dict)
    """The config keys of its own, with their defaults."""
    unless_default: tuple[str, ...] = ()
    """The options that enter a run's key only when changed: those added after its release."""
    shares: tuple[str, ...] = ()
    """Which of the keys for mating, variation and the engine it takes."""
    remembers_genomes: bool = False
    """Whether it knows all that it has evaluated, so that `duplicates: mutate` acts as `never`."""
    aliases: tuple[str, ...] = ()
    mating: str | None = None
    """Its default mating. None is its own."""
    needs: tuple[Requirement, ...] = ()
    memory: Callable[[Setting], float] = lambda setting: 0.0
    """The bytes that it needs beyond the population itself."""
    fitted: Callable[[Setting], dict[str, Any]] = lambda setting: {}
    """The options whose defaults depend on the problem."""
    revision: int | None = None
    """Raise this when its results change, so that its stored runs are not reused."""
    public_names: tuple[str, ...] = ()
    """The library's names by which users' code can call it, and so share its revision."""


def two_objectives(setting: Setting) -> str | None:
    return "it needs at least 2 objectives" if setting.problem.objectives < 2 else None


def objectives_up_to(most: int) -> Requirement:
    def check(setting: Setting) -> str | None:
        if setting.problem.objectives > most:
            return f"it takes at most {most} objectives; max_objectives: {most} leaves it out there"
        return None

    return check


def no_constraints(setting: Setting) -> str | None:
    return "it takes no constraints" if setting.problem.constraints else None


def numeric_variables(setting: Setting) -> str | None:
    return None if setting.problem.kind.arithmetic else "it needs numeric variables"


def population_of(least: Callable[[Setting], int]) -> Requirement:
    def check(setting: Setting) -> str | None:
        if setting.population < least(setting):
            return f"it needs a population of at least {least(setting)}"
        return None

    return check
