"""PO-prob first, and then NSGA-II

This is PO-prob*, from the paper's journal version. On ZDT1, PO-prob converges but collapses the
front, and NSGA-II spreads it out again in the last generations.
"""

import random

from deap import algorithms, base, benchmarks, creator, tools

from deap_kpareto import selPOProb

VARIABLES, POPULATION, GENERATIONS, SWITCH = 10, 40, 100, 0.7

creator.create("Costs", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", list, fitness=creator.Costs)

toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.zdt1)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=20, low=0, up=1)
toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=1 / VARIABLES)


def main():
    random.seed(0)
    population = [
        creator.Individual(random.random() for _ in range(VARIABLES)) for _ in range(POPULATION)
    ]
    first = round(SWITCH * GENERATIONS)
    for select, generations in ((selPOProb, first), (tools.selNSGA2, GENERATIONS - first)):
        toolbox.register("select", select)
        algorithms.eaMuPlusLambda(
            population, toolbox, POPULATION, POPULATION, 0.6, 0.4, generations, verbose=False
        )
        tenths = {min(9, int(10 * each.fitness.values[0])) for each in population}
        print(f"after {select.__name__}: the population covers {len(tenths)} tenths of the front")


if __name__ == "__main__":
    main()
