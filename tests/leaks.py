"""`make leaks`: a million calls, failing ones among them, must leak no reference or memory."""

import contextlib
import gc
import math
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import psutil

import deap_kpareto as kp
from deap_kpareto.adapter import DeapAdapter
from literal import population

CALLS = 1_000_000
rng = np.random.default_rng(0)
front = rng.dirichlet(np.ones(3), 16)
pools = [
    population(rows)
    for rows in (front.tolist(), front[:, :2].round(1).tolist(), [*front.tolist(), [math.inf] * 3])
]
integers = population(rng.integers(1000, 1004, size=(16, 2)).tolist(), (1, -1))
no_fitness = [*pools[0], SimpleNamespace()]
ragged = [*pools[0], *pools[1]]
genomes = [[0.5, 1000, True], [0.25, -0.0, 2000]]

calls = [
    *(
        partial(select, pool, 8)
        for select in (kp.selPOCount, kp.selPOProb, kp.selPOSpread)
        for pool in (pools[0], pools[1], integers)
    ),
    partial(kp.selPOCount, pools[2], 8),
    partial(kp.selPOProb, pools[1] * 2, 20, distinct=True),
    partial(kp.selTournamentPO, pools[0], 4),
    partial(kp.selNeighbors, pools[0], 4),
    partial(kp.po_count, front),
    partial(DeapAdapter.keys, genomes),
    partial(DeapAdapter.keys, [*genomes, [0.5, "text"]]),
    partial(kp.selPOProb, no_fitness, 8),
    partial(kp.selPOProb, ragged, 8),
]


long_front = rng.dirichlet(np.ones(3), 300)


def run(total):
    for _ in range(total // 500):  # thinning screens only long fronts, which take longer
        kp.po_select(long_front, 150)
    for _ in range(-(-total // len(calls))):
        for call in calls[:-2]:
            call()
        for call in calls[-2:]:
            with contextlib.suppress(AttributeError, ValueError):
                call()


def measure():
    gc.collect()
    # Not the dtype float64: in NumPy 2.4, a plain np.zeros(n) adds a harmless reference to it.
    watched = [front, long_front, *genomes, *genomes[0], float, *map(np.dtype, (np.int32, np.intp))]
    for pool in (*pools, integers):
        for each in pool:
            fitness = each.fitness
            watched += [pool, each, fitness, type(fitness), fitness.wvalues, *fitness.wvalues]
    references = sum(map(sys.getrefcount, watched))
    return np.array([references, sys.getallocatedblocks(), psutil.Process().memory_info().rss])


if __name__ == "__main__":
    run(CALLS // 50)  # fills Python's and NumPy's caches
    before = measure()
    run(CALLS)
    references, blocks, resident = measure() - before
    print(f"{kp.backend()}, after {CALLS:,} calls:", end=" ")
    print(f"{references:+} references, {blocks:+} objects, {resident / 1024:+.0f} KiB")
    # A leak in just one of the calls would show 2,000 times or more.
    sys.exit(int(abs(references) > 100 or blocks > 1000 or resident > 2**20))
