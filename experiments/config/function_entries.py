"""A problem entry that names a plain function of one solution."""

import inspect
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arrays import Floats
from ..common.errors import Fault
from ..common.specs import ProblemSpec
from ..common.usercode import UserCode
from ..problems.base import ENCODINGS
from .faults import check_call
from .schema import ProblemEntry


def takes_a_solution(target: Any, entry: ProblemEntry) -> bool:
    """Whether `target` is an objective function, and not one that makes a problem or a toolbox."""
    if not callable(target) or inspect.isclass(target):
        return False
    try:
        first = next(iter(inspect.signature(target).parameters.values()), None)
    except ValueError:  # compiled functions may have no signature
        return True
    if first is None or first.kind is first.VAR_KEYWORD or first.default is not first.empty:
        return False
    if first.kind is first.VAR_POSITIONAL:
        return bool(entry.bounds or entry.encoding)
    is_given = first.name in (*entry.options, "n_var", "n_obj")
    return first.kind is not first.KEYWORD_ONLY and not is_given


def function_spec(target: Any, entry: ProblemEntry, code: UserCode) -> ProblemSpec:
    """The entry states the sizes, so that no call is needed."""
    if len(entry.objectives or []) != 1:
        raise Fault(
            "objectives",
            f"{entry.name} needs an argument, so it is taken for a function of one solution; "
            "say how many values it returns, as one number. If it makes a problem or a toolbox, "
            "give its arguments under options",
        )
    check_call(target, entry, "function(solution, **options)", None)
    (m,) = entry.objectives or []
    maximize = entry.maximize or [False]
    if len(maximize) not in (1, m):
        raise Fault("maximize", f"it has {len(maximize)} values; give 1, or all {m}")
    encoding = entry.encoding or "real"
    spec = ProblemSpec(entry.name, m, entry.options, code=code, encoding=encoding)
    directions = tuple(maximize * (m // len(maximize))) if any(maximize) else None
    return replace(spec, bounds=_bounds(entry, encoding), maximize=directions)


def _bounds(entry: ProblemEntry, encoding: str) -> Floats:
    kind, pairs = ENCODINGS[encoding], entry.bounds or [[0, 1]]
    if kind.needs_bounds and not entry.bounds:
        raise Fault("bounds", "give [low, high] for all variables, or one such pair for each")
    if entry.bounds and not kind.needs_bounds:
        raise Fault("bounds", f"{kind.noun} have no bounds; remove it")
    if entry.variables is None and len(pairs) == 1:
        raise Fault("variables", "say how many variables the function takes")
    variables = entry.variables or len(pairs)
    if len(pairs) not in (1, variables):
        raise Fault("bounds", f"it has {len(pairs)} pairs; give 1, or all {variables}")
    return np.broadcast_to(np.array(pairs, float), (variables, 2))
