"""Constraints and a process pool

A constrained problem in DEAP: Tanaka's TNK, with two objectives and two constraints.
"""

import math
import multiprocessing
import random
import signal

from deap import algorithms, base, creator, tools

from deap_kpareto import ConstrainedFitness, selPOSpread, with_violation

# Not DEAP's base.ConstrainedFitness, whose clones forget that they are infeasible.
creator.create("Fitness", ConstrainedFitness, weights=(-1.0, -1.0))
creator.create("Point", list, fitness=creator.Fitness)


def evaluate(point):
    x, y = point
    violation = (  # positive where violated
        1 + 0.1 * math.cos(16 * math.atan2(x, y)) - x**2 - y**2,
        (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5,
    )
    return with_violation((x, y), violation)


toolbox = base.Toolbox()
toolbox.register("evaluate", evaluate)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=15, low=0, up=math.pi)
toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=math.pi, indpb=0.5)
toolbox.register("select", selPOSpread)

if __name__ == "__main__":
    random.seed(1)
    population = [creator.Point(random.uniform(0, math.pi) for _ in range(2)) for _ in range(40)]
    # A pool pays only if evaluation is slow. Its workers ignore Ctrl-C, or it could hang.
    with multiprocessing.Pool(2, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        toolbox.register("map", pool.map)
        algorithms.eaMuPlusLambda(population, toolbox, 40, 40, 0.6, 0.3, ngen=100, verbose=False)
    feasible = [point for point in population if max(point.fitness.constraint_violation) <= 0]
    print(f"{len(feasible)} of {len(population)} are feasible; every fifth:")
    for x, y in sorted(feasible)[::5]:
        print(f"{x:.3f} {y:.3f}")
