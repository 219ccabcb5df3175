"""Five objectives and a shortlist

A search on the benchmark DTLZ2, drawn in parallel coordinates.
"""

import math
import random

from deap import base, benchmarks, creator, tools

from deap_kpareto import eaPOSearch, selCompromise, selShortlist
from deap_kpareto.plot import plot_front

OBJECTIVES, VARIABLES = 5, 10

creator.create("FiveCosts", base.Fitness, weights=(-1.0,) * OBJECTIVES)
creator.create("Design", list, fitness=creator.FiveCosts)

toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.dtlz2, obj=OBJECTIVES)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=15, low=0, up=1)
toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=1 / VARIABLES)

random.seed(0)
population = [creator.Design(random.random() for _ in range(VARIABLES)) for _ in range(60)]
front, logbook = eaPOSearch(population, toolbox, 60, 60, 0.9, 1.0, ngen=80, verbose=False)
(compromise,) = selCompromise(front)

# The true front of this problem, DTLZ2, lies on the unit sphere.
distance = sum(math.hypot(*design.fitness.values) - 1 for design in front) / len(front)
print(f"mean distance from the true front: {distance:.3f}")
print("compromise:", *(f"{cost:.2f}" for cost in compromise.fitness.values))

ax = plot_front(front, highlight={"shortlist": selShortlist(front, 3), "compromise": compromise})
ax.figure.savefig("five-objectives.png", dpi=130)
