"""Where runs are computed: in local processes, or on Dask. Outcomes come back as they finish."""

import multiprocessing
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from typing import Any

import loky

from ..common.errors import UserError
from ..results.records import Run
from .lifetime import process_pool
from .worker import Failure, Task, attempt

Outcomes = Generator[tuple[Task, Run | Failure], None, None]

_TRIES = 3
_POLL_SECONDS = 0.1
"""On Windows, Ctrl-C does not end a wait: it is seen only when the wait is over."""
_DIED = Failure("its worker process died each time (a crash, or too little memory?)")
_of_thread = threading.local()


def locally(tasks: Sequence[Task], jobs: int | None) -> Outcomes:
    """Each worker is a pool of its own, so that a death costs only the run that it was on."""
    waiting = deque((task, 1) for task in tasks)
    running: dict[Future[Any], tuple[Any, Task, int]] = {}
    pools = []

    def start_next(pool: Any) -> None:
        if not waiting:
            return
        if pool is None:
            pools.append(pool := process_pool(1))
        try:
            future = pool.submit(attempt, waiting[0][0])
        except BrokenExecutor:  # it died while idle
            return start_next(None)
        running[future] = (pool, *waiting.popleft())

    try:
        for _ in range(min(jobs or loky.cpu_count(), len(tasks))):
            start_next(None)
        while running:
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                pool, task, tries = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                if died and tries < _TRIES:
                    waiting.appendleft((task, tries + 1))
                start_next(None if died else pool)
                if not died or tries == _TRIES:
                    yield task, _DIED if died else future.result()
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running or waiting))


def on_dask(tasks: Sequence[Task], address: str) -> Outcomes:
    """Dask itself gives a dead worker's runs to the others."""
    from distributed import Client, KilledWorker, as_completed

    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        if not client.nthreads():
            print(f"waiting for workers to join {address}", file=sys.stderr)
        futures = {client.submit(_attempt_apart, task, pure=False): task for task in tasks}
        for future in as_completed(futures, loop=client.loop):
            task = futures.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = _DIED
            except CancelledError as error:
                raise ConnectionError(f"lost the Dask scheduler at {address}") from error
            except Exception as error:
                outcome = Failure(f"{type(error).__name__}: {error}")
            future.release()
            yield task, outcome


def _attempt_apart(task: Task) -> Run | Failure:
    """On a Dask worker: compute in a child process, one for each of the worker's threads.

    DEAP and users' code draw from the global generators, and so does Dask's own event loop.
    """
    multiprocessing.current_process().daemon = False  # or it could have no children
    for _ in range(_TRIES):
        _of_thread.pool = getattr(_of_thread, "pool", None) or process_pool(1)
        try:
            return _of_thread.pool.submit(attempt, task).result()
        except BrokenExecutor:
            _of_thread.pool = None
    return _DIED
