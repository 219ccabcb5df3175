"""Timing one contender in a forked process, which can be stopped and whose memory is its own."""

import gc
import math
import multiprocessing
import resource
import statistics
import sys
import time
from multiprocessing.connection import Connection
from typing import NamedTuple

from .contenders import Contender

_ENOUGH_SECONDS, _ENOUGH_CALLS = 0.3, 300


class Reading(NamedTuple):
    seconds: float
    """The median call; for a contender that was stopped, a lower bound."""
    calls: int
    peak_mib: float
    status: str
    """ok, stopped, failed or wrong."""


def measure(contender: Contender, limit: float) -> Reading:
    """Stop the contender if its first call takes more than `limit` seconds."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_time, args=(contender, theirs))
    process.start()
    theirs.close()
    try:
        if not ours.poll(limit):
            return Reading(limit, 0, math.nan, "stopped")
        ours.recv()
        return ours.recv()
    except EOFError:
        return Reading(math.nan, 0, math.nan, "failed")
    finally:
        process.kill()
        process.join()


def _time(contender: Contender, pipe: Connection) -> None:
    gc.freeze()  # or a collection would walk, and so copy, all of the parent's objects
    began = time.perf_counter()
    answer = contender.call()
    first = time.perf_counter() - began
    pipe.send(None)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    status = "ok" if contender.is_right(answer) else "wrong"
    times = [first] if first > 2 else []  # a quicker first call only warms up
    while sum(times) < _ENOUGH_SECONDS * (1 + 4 * (len(times) < 3)) and len(times) < _ENOUGH_CALLS:
        began = time.perf_counter()
        contender.call()
        times.append(time.perf_counter() - began)
    mebibytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    pipe.send(Reading(statistics.median(times), len(times), mebibytes, status))
