"""The timing figure's data: one survival call on DEAP individuals, with no run going on."""

import time
from collections import defaultdict
from itertools import chain
from typing import Any

import numpy as np
from tqdm import tqdm

from deap_kpareto.engine import Batch

from ..algorithms import baselines, rules, sorting
from ..algorithms.rules import Individual, to_individuals
from ..algorithms.variation import Variation
from ..common.specs import REVISION, AlgorithmSpec, VariationSpec, digest
from ..config.schema import Timing
from ..problems.knapsack import Knapsack, generate
from ..results.store import ABSENT, Damaged, Store, machine, package_versions

LEAST_CALLS = 3
_TIMED = {
    "NSGA-II": rules.NSGA2,
    "NSGA-III": rules.NSGA3,
    "PO-count": rules.PO_COUNT,
    "PO-prob": rules.PO_PROB,
}


def timing_key(settings: Timing) -> str:
    """Times from another machine or other package versions are not reused."""
    return digest([settings.model_dump(), REVISION, machine(), package_versions()])


def ensure_timing(settings: Timing, store: Store) -> None:
    try:
        store.read_timing(timing_key(settings))
    except (*ABSENT, Damaged):
        store.write_timing(timing_key(settings), measure(settings))


def measure(settings: Timing) -> list[dict[str, Any]]:
    m = settings.objectives
    divisions = baselines.default_divisions(m, baselines.PAPER_POPULATION)
    options = AlgorithmSpec("", {"divisions": divisions, "estimator": "strict"})
    selectors = {name: rule.in_deap(options, m) for name, rule in _TIMED.items() if rule.in_deap}
    selectors["NSGA-II, array form"] = _array_nsga2
    times: dict[tuple[int, str], list[float]] = defaultdict(list)
    # Each round visits every size, so that a machine whose speed drifts does not bend the curves.
    # The first round only warms up.
    for call in tqdm(range(-1, settings.calls), desc="timing", unit="round", disable=None):
        for population in settings.populations:
            spent = {name: sum(times[population, name]) for name in selectors}
            due = [name for name in spent if call < LEAST_CALLS or spent[name] < settings.seconds]
            individuals = _parents_and_children(m, population, call + 1) if due else []
            for name in due:
                began = time.perf_counter()
                selectors[name](individuals, population)
                if call >= 0:
                    times[population, name].append(time.perf_counter() - began)
    return [{"population": n, "algorithm": name, "times": x} for (n, name), x in times.items()]


def _array_nsga2(individuals: list[Individual], k: int) -> list[Individual]:
    """NSGA-II on arrays. Its time includes reading the fitnesses, with NumPy."""
    gains = chain.from_iterable([individual.fitness.wvalues for individual in individuals])
    costs = -np.fromiter(gains, float).reshape(len(individuals), -1)
    return [individuals[row] for row in sorting.nsga2(costs, k).tolist()]


def _parents_and_children(objectives: int, population: int, seed: int) -> list[Individual]:
    """The input of the first survival call in a run of the paper's protocol."""
    rng = np.random.default_rng(seed)
    problem = Knapsack(generate(objectives, 250, seed))
    parents = problem.sample(population, rng)
    mates = parents[rng.integers(population, size=population + population % 2)]
    children = Variation(VariationSpec(), problem, rng).children(
        mates, population, problem.keys(parents)
    )
    genomes = np.concatenate([parents, children])
    return to_individuals(Batch(genomes[:, :0], problem.evaluate(genomes).costs), problem.sign)
