# Generated knapsacks. Copy this file, change it, and run: kpareto run FILE
problems:
  - name: knapsack
    objectives: [2, 5]  # one case for each number of knapsacks
    items: 100          # each seed draws its own instance
  - name: knapsack
    label: one instance  # a second entry of the same name needs a label
    objectives: 3
    items: 100
    instance: 7          # the seed of the one instance that all runs share
algorithms:
  - NSGA-II
  - {name: PO-prob, estimator: strict, label: PO-prob strict}
  - {name: PO-spread, mating: neighbors, label: PO-spread + neighbors}
baseline: NSGA-II
crossover: two-point
mutation_rate: 0.02
population: 30
generations: 40
seeds: 8  # 0 to 7; --dry-run warns if the tests need more
