"""Symbolic regression

Genetic programming that trades error against size, in DEAP's own (mu + lambda) loop.
"""

import operator
import random

from deap import algorithms, base, creator, gp, tools

from deap_kpareto import selPOSpread, sortPOCount

POINTS = [x / 10 for x in range(-10, 11)]

primitives = gp.PrimitiveSet("formula", 1)
for function in (operator.add, operator.sub, operator.mul):
    primitives.addPrimitive(function, 2)
primitives.addTerminal(1)
primitives.renameArguments(ARG0="x")

creator.create("ErrorAndSize", base.Fitness, weights=(-1.0, -1.0))
creator.create("Formula", gp.PrimitiveTree, fitness=creator.ErrorAndSize)


def evaluate(tree):
    formula = gp.compile(tree, primitives)
    errors = [(formula(x) - (x**4 + x**3 + x**2 + x)) ** 2 for x in POINTS]
    return sum(errors) / len(errors), len(tree)


toolbox = base.Toolbox()
toolbox.register("tree", gp.genHalfAndHalf, pset=primitives, min_=1, max_=3)
toolbox.register("individual", tools.initIterate, creator.Formula, toolbox.tree)
toolbox.register("evaluate", evaluate)
toolbox.register("mate", gp.cxOnePoint)
toolbox.register("mutate", gp.mutUniform, expr=toolbox.tree, pset=primitives)
for name in ("mate", "mutate"):
    toolbox.decorate(name, gp.staticLimit(len, 40))
# Many trees share a fitness. `distinct` keeps their copies from filling the population.
toolbox.register("select", selPOSpread, distinct=True)


def main():
    random.seed(0)
    population = [toolbox.individual() for _ in range(60)]
    algorithms.eaMuPlusLambda(population, toolbox, 60, 60, 0.6, 0.4, ngen=60, verbose=False)
    (front,) = sortPOCount(population, len(population), first_front_only=True)
    for tree in sorted(front, key=len):
        print(f"error {tree.fitness.values[0]:.4f}, {len(tree):2} nodes: {tree}")


if __name__ == "__main__":
    main()
