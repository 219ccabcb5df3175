"""The problems of our own that a config can name. Any other is pymoo's, or the user's code."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deap.base import Toolbox

from ..common.errors import UserError
from ..common.specs import ProblemSpec
from . import knapsack
from .base import FunctionProblem, Problem
from .toolbox import ToolboxProblem


@dataclass(frozen=True)
class Family:
    """All that the harness knows of one problem, at every size."""

    build: Callable[[ProblemSpec, int], Problem]
    """Makes the problem for a seed."""
    keys: tuple[str, ...]
    """The config keys that it takes, besides those of every problem."""
    specs: Callable[[dict[str, Any], Callable[[str], Path]], Iterator[ProblemSpec]]
    """Its cases, from the keys of a config's entry and a function that finds a named file."""
    mutation_rate: float | None = None
    """Its default, if that is not the encoding's."""
    varies_by_seed: Callable[[ProblemSpec], bool] = lambda spec: False
    """Whether each seed draws an instance of its own."""
    published: bool = False
    """Whether the paper's values are about this problem."""


FAMILIES = {
    "knapsack": Family(
        knapsack.build,
        keys=("items", "instance", "generator", "file"),
        specs=knapsack.specs,
        mutation_rate=0.01,
        varies_by_seed=knapsack.varies_by_seed,
        published=True,
    ),
}


def build(spec: ProblemSpec, seed: int) -> Problem:
    """The problem that `spec` poses for `seed`."""
    if spec.name in FAMILIES:
        return FAMILIES[spec.name].build(spec, seed)
    if spec.bounds is not None:
        return FunctionProblem(spec)
    from .from_pymoo import construct  # pymoo's problems are slow to import

    return adapted(construct(spec.name, spec.options, spec.code), spec.name, spec.encoding)


def varies_by_seed(spec: ProblemSpec) -> bool:
    return spec.name in FAMILIES and FAMILIES[spec.name].varies_by_seed(spec)


def is_published(spec: ProblemSpec) -> bool:
    return spec.name in FAMILIES and FAMILIES[spec.name].published


def adapted(made: Any, name: str, encoding: str | None) -> Problem:
    """A DEAP toolbox or a pymoo problem, behind our interface."""
    if not isinstance(made, Toolbox):
        from .from_pymoo import PymooProblem

        return PymooProblem(made, name, encoding)
    if encoding:
        raise UserError(f"{name} is a toolbox, which brings its own genomes; remove encoding")
    return ToolboxProblem(made, name)
