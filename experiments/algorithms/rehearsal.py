"""Two generations of a user's pymoo algorithm, so that what would fail every run fails the check.

The problem's values are made up, since the real ones may take hours. The rehearsal has a process
of its own, which ends itself at a time limit: nothing else can stop every endless loop.
"""

import atexit
import faulthandler
import os
import signal
import sys
import time
import warnings
from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any

from .. import problems
from ..common.errors import UserError
from ..common.specs import AlgorithmSpec, ProblemSpec, RunSpec, VariationSpec, digest
from ..common.usercode import described, imported, seed_globals
from ..problems.base import Problem, with_random_values
from . import pymoo_engine
from .population import Setting, Start
from .pymoo_users import trial

SECONDS = 20.0
_LARGEST_POPULATION = 200
_too_slow: set[str] = set()
"""The algorithms that have reached the limit. They are not waited for again on each problem."""


def obstacle(setting: Setting, own_variation: bool = False) -> str | None:
    """Why the algorithm cannot run. One that is only slow passes, with a warning."""
    algorithm, began = setting.algorithm, time.monotonic()
    with imported(algorithm.code):
        made = trial(algorithm, setting.population, setting.problem.objectives)
    if (size := getattr(made, "pop_size", None)) not in (None, setting.population):
        return f"its pop_size is {size}, not {setting.population}; give it the argument pop_size"
    if digest(algorithm) in _too_slow:
        return None
    task = algorithm, setting.problem_spec, setting.population, own_variation
    try:
        return _process().submit(_within, SECONDS, os.getcwd(), *task).result()
    except BaseException as error:  # Ctrl-C too must end the process
        _process().shutdown(kill_workers=True)
        _process.cache_clear()
        if not isinstance(error, BrokenExecutor):
            raise
    if time.monotonic() - began < SECONDS:
        return "a trial on random values crashed the interpreter"
    _too_slow.add(digest(algorithm))
    print(
        f"warning: {algorithm.name} did not finish two trial generations in {SECONDS:g} seconds; "
        "its runs will be slow, or may never end",
        file=sys.stderr,
    )
    return None


@cache
def _process() -> Any:
    """One process serves all rehearsals. It ends when it has been idle for a while."""
    import loky

    ignore_ctrl_c = signal.SIGINT, signal.SIG_IGN
    pool = loky.ProcessPoolExecutor(
        1, timeout=10, initializer=signal.signal, initargs=ignore_ctrl_c
    )
    atexit.register(pool.shutdown)
    return pool


def _within(seconds: float, folder: str, *task: Any) -> str | None:
    os.chdir(folder)
    with open(os.devnull, "w") as nowhere, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
        try:
            return _rehearse(*task)
        finally:
            faulthandler.cancel_dump_traceback_later()


def _rehearse(
    algorithm: AlgorithmSpec, posed: ProblemSpec, population: int, own_variation: bool
) -> str | None:
    m = posed.objectives
    with imported(posed.code, algorithm.code):
        seed_globals(0)
        problem = with_random_values(problems.build(posed, 0))
        size = _size(algorithm, population, m)
        run = RunSpec(posed, _variation(problem), algorithm, size, generations=2)
        try:
            start = Start.of(run, problem, 0)
            list(pymoo_engine.evolve(lambda _: trial(algorithm, size, m), start, own_variation))
        except UserError as error:
            return str(error)
        except (Exception, SystemExit) as error:
            reason = described(error, algorithm.code, posed.code)
            if posed.on_error and not problem.constraints:
                reason += " (pymoo sees on_error: worst as a constraint)"
            return f"a trial on random values raised {reason}"
    return None


def _size(algorithm: AlgorithmSpec, population: int, objectives: int) -> int:
    """The real population, unless that is large and the algorithm can be made with a smaller."""
    smaller = max(objectives, _LARGEST_POPULATION)
    if population <= smaller:
        return population
    made = trial(algorithm, smaller, objectives)
    return smaller if getattr(made, "pop_size", None) in (None, smaller) else population


def _variation(problem: Problem) -> VariationSpec:
    rate = problem.kind.default_mutation_rate(problem.variables)
    crossover = problem.kind.crossovers[0]
    return VariationSpec(crossover, crossover_eta=20, mutation_rate=rate, mutation_eta=20)
