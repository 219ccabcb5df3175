# The experiment of Ruppert, Aleksandrova and Engel (AISTATS 2022), at full size: 1,200 runs.
# docs/reproduction.md gives the details that the paper leaves out.
problems:
  - name: knapsack
    objectives: [2, 3, 4, 5, 6, 7, 8, 10, 15, 25]
    items: 250
algorithms:
  - NSGA-II
  - NSGA-III
  - PO-count
  - {name: PO-prob, estimator: strict}  # the estimator behind the paper's figures
baseline: NSGA-II
population: 250
generations: 500
seeds: 30
timing: true
published: true
