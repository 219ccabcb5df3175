"""The 0/1 multi-knapsack of Zitzler and Thiele (1999), with their greedy repair."""

import numpy as np

from deap_kpareto._inputs import Floats
from deap_kpareto._survival import Pool

from ..specs import Instance
from .base import Genomes, Problem


def generate(knapsacks: int, items: int, seed: int) -> Instance:
    """Weights and profits uniform in 10..100; each capacity is half the knapsack's total weight."""
    rng = np.random.default_rng([seed, knapsacks, items])
    weights, profits = rng.integers(10, 101, size=(2, items, knapsacks)).astype(float)
    return Instance(weights, profits, weights.sum(axis=0) / 2)


class Knapsack(Problem):
    encoding = "binary"
    sign = -1.0

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        items, self.objectives = instance.weights.shape
        self.low, self.high = np.zeros(items), np.ones(items)
        best_ratio = (instance.profits / instance.weights).max(axis=1)
        self.drop_order = best_ratio.argsort(kind="stable")

    def repair(self, genomes: Genomes) -> Genomes:
        """While a knapsack is over capacity, drop the chosen item with the lowest best ratio."""
        overweight = genomes @ self.instance.weights - self.instance.capacities
        rows = np.arange(len(genomes))
        while (over := np.nonzero((overweight > 0).any(axis=1))[0]).size:
            rows = rows.take(over)
            chosen = genomes.take(rows, axis=0)[:, self.drop_order]
            dropped = self.drop_order.take(chosen.argmax(axis=1))
            genomes[rows, dropped] = False
            overweight = overweight.take(over, axis=0) - self.instance.weights.take(dropped, axis=0)
        return genomes

    def evaluate(self, genomes: Genomes) -> Pool:
        return Pool(-(genomes @ self.instance.profits))

    def box(self, front: Floats | None) -> tuple[Floats, Floats]:
        return -self.instance.profits.sum(axis=0), np.zeros(self.objectives)
