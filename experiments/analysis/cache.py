"""Measures, each computed once, and in parallel if there is enough work."""

import dataclasses
import hashlib
import math
import time
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias

import loky
import moocore
import numpy as np

from ..running.lifetime import process_pool
from .hypervolume import Estimate

REVISION = 1
"""Raise this when a change alters a measure's value, so that no cached one is reused."""
NO_VALUE = Estimate(math.nan, 0.0)
_SERIAL_SECONDS = 2.0
"""Starting processes takes about this long, so a small study does without."""

Call: TypeAlias = "partial[Estimate]"
"""A module's function with all its arguments: numbers, arrays, and dataclasses of those."""


class Cache:
    """A measure's key is a hash of its function and all its arguments, so none is ever stale."""

    def __init__(self, values: dict[str, list[float]], jobs: int | None = 1) -> None:
        self.values = values
        self._jobs, self._spent = jobs or loky.cpu_count(), 0.0
        self._pool: Any = None

    def results(self, calls: Sequence[Call]) -> list[Estimate]:
        keys = list(map(_key, calls))
        due = {key: call for key, call in zip(keys, calls, strict=True) if key not in self.values}
        while due:
            if self._jobs > 1 and self._spent > _SERIAL_SECONDS:
                self._in_parallel(due)
            else:
                key, call = due.popitem()
                began = time.perf_counter()
                self.values[key] = list(call())
                self._spent += time.perf_counter() - began
        return [Estimate(*self.values[key]) for key in keys]

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)

    def _in_parallel(self, due: dict[str, Call]) -> None:
        """Empties `due`. If a process dies, the rest is left to this one."""
        self._pool = self._pool or process_pool(self._jobs)
        chunk = math.ceil(len(due) / (16 * self._jobs))
        with suppress(BrokenExecutor):
            values = self._pool.map(_computed, list(due.values()), chunksize=chunk)
            for key, value in zip(list(due), values, strict=True):
                self.values[key] = value
                del due[key]
        if due:
            self._jobs = 1


def _computed(call: Call) -> list[float]:
    return list(call())


def _key(call: Call) -> str:
    function = call.func
    about = (REVISION, moocore.__version__, function.__module__, function.__qualname__)
    state = hashlib.sha256(repr(about).encode())
    for argument in (*call.args, *call.keywords, *call.keywords.values()):
        _feed(state, argument)
    return state.hexdigest()[:24]


def _feed(state: Any, value: Any) -> None:
    if isinstance(value, np.ndarray):
        state.update(repr(value.shape).encode())
        state.update(np.ascontiguousarray(value, "<f8"))
    elif dataclasses.is_dataclass(value):
        for each in dataclasses.fields(value):
            _feed(state, getattr(value, each.name))
    else:
        state.update(f"{value!r},".encode())
