"""Three rules compared

How PO-count, PO-prob and PO-spread choose from the same points with two objectives, and where each
leads a search with eight.
"""

import random

import matplotlib.pyplot as plt
import numpy as np
from deap import algorithms, base, benchmarks, creator, tools

from deap_kpareto import po_count, po_select, selPOCount, selPOProb, selPOSpread

POINTS, KEPT = 60, 12
OBJECTIVES, GENES, SIZE, GENERATIONS = 8, 17, 40, 80
OPERATORS = {"count": selPOCount, "prob": selPOProb, "spread": selPOSpread}
RULES = {
    "count": "PO-count\nkeeps the least dominated,\nthen the least crowded",
    "prob": "PO-prob\nkeeps those least likely to be dominated,\nwere the objectives independent",
    "spread": "PO-spread\nkeeps each objective's few champions,\nthen thins the rest of the front",
}
COLORS = {"count": "#009E73", "prob": "#D55E00", "spread": "#CC79A7"}

# Two costs to minimise. The points lie on a quarter circle, or a little behind it.
rng = np.random.default_rng(0)
angles = rng.uniform(0, np.pi / 2, POINTS)
radii = 1 + rng.exponential(0.08, POINTS)
costs = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
on_front = po_count(costs) == 0
chosen = {method: po_select(costs, KEPT, method=method) for method in RULES}

# Eight costs: the benchmark DTLZ2, whose true front is the sphere of radius 1.
creator.create("EightCosts", base.Fitness, weights=(-1.0,) * OBJECTIVES)
creator.create("Point", list, fitness=creator.EightCosts)
toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.dtlz2, obj=OBJECTIVES)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=20, low=0, up=1)
toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=1 / GENES)


def last_generation(select, seed=0):
    """The costs of the survivors. Only the selection differs between the three runs."""
    random.seed(seed)
    toolbox.register("select", select)
    points = [creator.Point(random.random() for _ in range(GENES)) for _ in range(SIZE)]
    algorithms.eaMuPlusLambda(points, toolbox, SIZE, SIZE, 0.6, 0.4, GENERATIONS, verbose=False)
    return np.array([point.fitness.values for point in points])


survivors = {method: last_generation(select) for method, select in OPERATORS.items()}

figure = plt.figure(figsize=(10.5, 7.6), layout="constrained")
upper, lower = figure.subfigures(2, height_ratios=[4.4, 3.2])

upper.suptitle(f"Two objectives: one choice of {KEPT} from {POINTS} points", weight="bold")
axes = upper.subplots(1, 3, sharey=True)
for ax, (method, rows) in zip(axes, chosen.items(), strict=True):
    ax.plot(*costs[~on_front].T, "x", color="0.6", markersize=4, label="dominated")
    ax.plot(*costs[on_front].T, "o", color="black", markersize=3, label="on the front")
    ax.plot(*costs[rows].T, "o", color=COLORS[method], markersize=11, fillstyle="none", mew=1.8)
    ax.set_title(RULES[method], fontsize="medium")
    ax.set(xlabel="first cost (lower is better)", aspect="equal")
    print(f"PO-{method} keeps {on_front[rows].sum()} points of the front among its {KEPT}")
axes[0].set_ylabel("second cost (lower is better)")
axes[0].plot([], "o", color="black", markersize=11, fillstyle="none", label=f"the {KEPT} kept")
axes[0].legend(loc="lower left", frameon=False)

lower.suptitle(
    f"Eight objectives (DTLZ2): the {SIZE} survivors of {GENERATIONS} generations, a line each",
    weight="bold",
)
axes = lower.subplots(1, 3, sharey=True)
for ax, (method, values) in zip(axes, survivors.items(), strict=True):
    behind = np.median(np.linalg.norm(values, axis=1)) - 1
    ax.plot(range(1, OBJECTIVES + 1), values.T, color=COLORS[method], linewidth=0.8)
    ax.axhline(1, color="black", linestyle="--", label="highest cost on the true front")
    ax.set_title(f"PO-{method}\nmedian distance to the true front: {behind:.2f}", fontsize="medium")
    ax.set(xlabel="objective", xticks=range(1, OBJECTIVES + 1))
    print(f"With eight objectives, PO-{method} ends {behind:.2f} behind the true front")
axes[0].set_ylabel("cost (lower is better)")
axes[2].legend(loc="upper right", frameon=False)
figure.savefig("three-rules.png", dpi=130)
