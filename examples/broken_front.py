"""A front in five pieces

A search on the benchmark ZDT3, drawn early and late against the true front.
"""

import random

import numpy as np
from deap import base, benchmarks, creator, tools

from deap_kpareto import eaPOSearch, po_count
from deap_kpareto.plot import plot_front

VARIABLES = 10

creator.create("TwoCosts", base.Fitness, weights=(-1.0, -1.0))
creator.create("Solution", list, fitness=creator.TwoCosts)

toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.zdt3)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=15, low=0, up=1)
toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=1 / VARIABLES)

fronts = {}


def remember(search):
    if search.generation in (15, 100):
        fronts[f"generation {search.generation}"] = search.result()


random.seed(0)
population = [creator.Solution(random.random() for _ in range(VARIABLES)) for _ in range(40)]
eaPOSearch(population, toolbox, 40, 40, 0.9, 1.0, ngen=100, callback=remember, verbose=False)

# The best solutions of this problem, ZDT3, have 0 in every gene but the first.
curve = np.array([benchmarks.zdt3([x, 0]) for x in np.linspace(0, 1, 2000)])
true_front = curve[po_count(curve) == 0]
for label, front in fronts.items():
    gaps = [np.linalg.norm(true_front - each.fitness.values, axis=1).min() for each in front]
    print(f"{label}: mean distance from the true front {np.mean(gaps):.3f}")

ax = plot_front(fronts, reference=true_front)
ax.figure.savefig("broken-front.png", dpi=130)
