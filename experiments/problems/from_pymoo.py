"""pymoo's problems, and users' own, behind the array interface.

Their reference fronts are the same on every machine, and need no download.
"""

import copy
import inspect
import math
import re
import warnings
from typing import Any
from unittest import mock

import numpy as np
from deap.base import Toolbox
from pymoo.core.individual import default_config
from pymoo.core.problem import Problem as PymooBase
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from pymoo.util.remote import Remote

from deap_kpareto.engine import Batch

from ..common.arrays import Floats
from ..common.dominance import non_dominated
from ..common.errors import UserError
from ..common.usercode import UserCode
from .base import Genomes, Problem
from .mixed import Variables

_EQUALITY_TOLERANCE = default_config()["cv_eq"]["eps"]
_MET = {"G": (-np.inf, 0.0), "H": (-_EQUALITY_TOLERANCE, _EQUALITY_TOLERANCE)}
"""The values with which an inequality and an equality are met."""
_POINTS = 2000
_SPHERES = ("wfg4", "wfg5", "wfg6", "wfg7", "wfg8", "wfg9")
# pymoo samples these fronts with an unseeded generator.
_UNKNOWN = ("wfg1", "wfg2", "wfg3")


def knows(name: str) -> bool:
    """Whether `get_problem` knows the name. It offers no list, and says so by a bare Exception."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            get_problem(name)
    except Exception as error:  # a known problem may need arguments
        return "not found" not in str(error)
    return True


def names() -> list[str]:
    """The problems whose names follow from their classes': most of them, to suggest from."""
    from pymoo.problems import many, multi, single

    classes = {name for module in (many, multi, single) for name in dir(module)}
    words = {re.sub("(?<=[a-z])(?=[A-Z])", gap, x).lower() for x in classes for gap in ("", "_")}
    return sorted(filter(knows, words))


def default_variables(name: str, objectives: int) -> int | None:
    """The sizes that the DTLZ and WFG papers recommend; pymoo's do not grow with objectives."""
    if number := re.search(r"dtlz(\d)", name):
        return objectives - 1 + {"1": 5, "7": 20}.get(number[1], 10)
    if name.startswith("wfg"):
        return max(4, 2 * (objectives - 1)) + 20
    return None


def construct(name: str, options: dict[str, Any], code: UserCode | None) -> Any:
    """The pymoo problem or DEAP toolbox. `code` gives one, or a class or function to make it."""
    if code is None:
        return get_problem(name, **options)
    target = code.load()
    if isinstance(target, PymooBase | Toolbox) and options:
        raise TypeError("it is a ready-made object; remove variables and options")
    problem = target(**options) if callable(target) else target
    if not isinstance(problem, PymooBase | Toolbox):
        raise UserError(
            f"{name} gives a {type(problem).__name__}, not a pymoo Problem or a DEAP toolbox"
        )
    return problem


def _beyond(values: Floats, low: float, high: float) -> Floats:
    """How far each value lies outside [low, high], with its sign. NaN stays NaN."""
    with np.errstate(invalid="ignore"):  # -inf meets an inequality
        return np.where((low <= values) & (values <= high), 0.0, values - values.clip(low, high))


def _refusing_transposed(problem: Any, name: str) -> Any:
    """A copy that checks its values first. pymoo reshapes them, and so mixes up the solutions."""
    kind = type(problem)
    if problem.elementwise or (kind.evaluate, kind.do) != (PymooBase.evaluate, PymooBase.do):
        return problem  # it has rows by nature, or its own way to `_evaluate`

    def evaluate(x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        problem._evaluate(x, out, *args, **kwargs)
        for key in "FGH":
            shape: tuple[int, ...] = getattr(out.get(key), "shape", ())
            if len(shape) == 2 and 1 not in shape and shape[0] != len(x) == shape[1]:
                raise UserError(
                    f"{name} gives out[{key!r}] the shape {shape}, but it needs a row for each "
                    "solution; build it with numpy.column_stack"
                )

    checked = copy.copy(problem)
    checked._evaluate = evaluate
    return checked


def _is_an_order(problem: Any) -> bool:
    """pymoo's own permutation problems claim to be plain integers. They are slow to import."""
    from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling
    from pymoo.problems.single.traveling_salesman import TravelingSalesman

    return isinstance(problem, TravelingSalesman | FlowshopScheduling)


def _encoding_of(problem: Any, name: str) -> str:
    if ":" in name and _is_an_order(problem):
        return "permutation"
    kind = "b" if name == "zdt5" else np.dtype(problem.vtype or float).kind
    return {"b": "binary", "i": "integer", "u": "integer"}.get(kind, "real")


class PymooProblem(Problem):
    def __init__(self, problem: Any, name: str, encoding: str | None = None) -> None:
        self.problem, self.name, self._told = problem, name, encoding is not None
        self._evaluator = _refusing_transposed(problem, name) if ":" in name else problem
        self.objectives = problem.n_obj
        self.constraints = problem.n_ieq_constr + problem.n_eq_constr
        if getattr(problem, "vars", None):
            if encoding:
                raise UserError(f"{name} states the type of each variable; remove encoding")
            self.encoding, self.mixed = "mixed", Variables(problem.vars)
            self.set_bounds(self.mixed.low, self.mixed.high, len(problem.vars))
        elif problem.n_var < 1:
            raise UserError(f"{name} has no variables; give it vars, or n_var, xl and xu")
        else:
            self.encoding = encoding or _encoding_of(problem, name)
            self.set_bounds(problem.xl, problem.xu, problem.n_var)

    def notes(self) -> list[str]:
        n = self.variables
        if self._told or self.encoding != "integer" or n < 4:
            return []
        if (self.low == 0).all() and np.isin(self.high, (n - 1, n)).all():
            return [
                f"its {n} integers could number {n} things, but they ran as free integers; "
                "set encoding: permutation if they are an order, and else encoding: integer"
            ]
        return []

    def evaluate(self, genomes: Genomes) -> Batch:
        # All three, as pymoo's own loop asks for them; its wrappers of problems rely on that.
        out = self._evaluator.evaluate(
            self.kind.decoded(genomes, self),
            return_values_of=["F", "G", "H"],
            return_as_dictionary=True,
        )
        excess = [_beyond(out[key], *_MET[key]) for key in _MET if key in out and np.size(out[key])]
        return Batch(genomes, out["F"], np.hstack(excess) if excess else None)

    def front(self) -> Floats | None:
        return known_front(self.name, self.problem)


class _NeedsDownload(Exception):
    """pymoo would fetch this front from the internet."""


def known_front(name: str, problem: Any) -> Floats | None:
    """About 2,000 points on the front, or None where pymoo cannot compute it."""
    m = problem.n_obj
    if name in _SPHERES:
        directions = _lattice(m)
        return directions / np.linalg.norm(directions, axis=1, keepdims=True) * problem.S
    if name == "dtlz1^-1":
        return 0.5 - 0.5 * _lattice(m)
    if name in _UNKNOWN or (name in ("dtlz5", "dtlz6") and m > 3):
        return None
    if name in ("dtlz5", "dtlz6", "dtlz7"):
        optimal = np.full((5 * _POINTS, problem.n_var), 0.5 if name == "dtlz5" else 0.0)
        draws = np.random.default_rng(0).uniform(-0.02, 1.02, (len(optimal), m - 1))
        optimal[:, : m - 1] = draws.clip(0, 1)
        return non_dominated(problem.evaluate(optimal))[:_POINTS]
    return _ask(name, problem)


def _ask(name: str, problem: Any) -> Floats | None:
    parameters = inspect.signature(problem._calc_pareto_front).parameters
    options: dict[str, Any] = {
        size: _POINTS for size in ("n_points", "n_pareto_points") if size in parameters
    }
    if "ref_dirs" in parameters or ("dtlz" in name and ":" not in name):
        options = {"ref_dirs": _lattice(problem.n_obj)}
    try:
        # pymoo has no switch for downloads, nor for the copies that it keeps of earlier ones.
        with mock.patch.object(Remote, "load", side_effect=_NeedsDownload):
            front = problem.pareto_front(**options)
    except _NeedsDownload:
        return None
    except Exception:
        if ":" in name:  # a fault in the user's own front must not pass as "unknown"
            raise
        return None
    if front is None or not np.size(front):
        return None
    front = np.asarray(front, float).reshape(-1, problem.n_obj)
    return front[np.isfinite(front).all(axis=1)]


def _lattice(m: int) -> Floats:
    """The finest Das-Dennis lattice with at most `_POINTS` points, or the axes."""
    divisions = 1
    while m > 1 and math.comb(m + divisions, m - 1) <= _POINTS:
        divisions += 1
    return get_reference_directions("das-dennis", m, n_partitions=divisions)
