"""A knapsack with neighbour mating

A complete DEAP program: a 0/1 knapsack with six kinds of profit.
"""

import random

from deap import algorithms, base, creator, tools

from deap_kpareto import selNeighbors, selPOSpread, sortPOCount

ITEMS, OBJECTIVES, POPULATION, GENERATIONS = 60, 6, 60, 60

random.seed(0)
WEIGHTS = [random.randint(10, 100) for _ in range(ITEMS)]
PROFITS = [[random.randint(10, 100) for _ in range(ITEMS)] for _ in range(OBJECTIVES)]
CAPACITY = sum(WEIGHTS) / 2

creator.create("Profits", base.Fitness, weights=(1.0,) * OBJECTIVES)
creator.create("Individual", list, fitness=creator.Profits)


def evaluate(bits):
    """Pack the chosen items in order, while they fit."""
    packed, load = [], 0
    for item, chosen in enumerate(bits):
        if chosen and load + WEIGHTS[item] <= CAPACITY:
            packed.append(item)
            load += WEIGHTS[item]
    return tuple(sum(profits[item] for item in packed) for profits in PROFITS)


toolbox = base.Toolbox()
toolbox.register("mate", tools.cxUniform, indpb=0.5)
toolbox.register("mutate", tools.mutFlipBit, indpb=1 / ITEMS)
toolbox.register("select", selPOSpread)  # in place of tools.selNSGA2; or selPOCount, selPOProb
toolbox.register("parents", selNeighbors)  # optional; tools.selRandom works too


def evaluated(individuals):
    for individual in individuals:
        individual.fitness.values = evaluate(individual)
    return individuals


def main():
    genomes = (random.choices((0, 1), k=ITEMS) for _ in range(POPULATION))
    population = evaluated([creator.Individual(genome) for genome in genomes])
    for _ in range(GENERATIONS):
        parents = toolbox.parents(population, POPULATION)
        children = evaluated(algorithms.varAnd(parents, toolbox, cxpb=1.0, mutpb=1.0))
        population = toolbox.select(population + children, POPULATION)
    (front,) = sortPOCount(population, POPULATION, first_front_only=True)
    best = [max(column) for column in zip(*(each.fitness.values for each in front), strict=True)]
    print(f"{len(front)} non-dominated solutions; the best profits are {best}")


if __name__ == "__main__":
    main()
