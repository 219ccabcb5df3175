"""Figures about selections in the unit square. Each function returns a figure and its caption."""

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from deap_kpareto.choice import diversity, max_choice
from deap_kpareto.relations import cone, pareto, po

from ..common import style
from ..common.arrays import Floats, Ints

POINTS, _STEP = 121_393, 75_025
"""Successive Fibonacci numbers: their lattice is even, and no two points share a coordinate."""
_LINES = ("-", "--", "-.", ":")
_CRITERIA = {
    "PO": "k-Pareto optimality (PO)",
    "minimum": "Minimum of x1 and x2",
    "mean": "Mean of x1 and x2",
    "maximum": "Maximum of x1 and x2",
}


def lattice() -> Floats:
    index = np.arange(POINTS)
    return (np.column_stack([index, index * _STEP % POINTS]) + 0.5) / POINTS


def _orders(points: Floats) -> dict[str, Ints]:
    scores = {"PO": po(pareto(points)), "minimum": points.min(axis=1)}
    scores |= {"mean": points.mean(axis=1), "maximum": points.max(axis=1)}
    return {name: score.argsort(kind="stable") for name, score in scores.items()}


def _outlined(title: str, selections: dict[str, Floats]) -> Figure:
    """The upper edge of each selection of points."""
    figure = Figure((4.8, 4.8), layout="constrained")
    axes = figure.subplots(subplot_kw={"title": title})
    for (label, points), colour, line in zip(
        selections.items(), style.COLOURS, _LINES, strict=False
    ):
        x, y = points[(-points[:, 0]).argsort()].T
        top = np.maximum.accumulate(y)
        corners = np.flatnonzero(np.diff(top, prepend=-1))
        edge = [x[0], *x[corners], 0], [0, *top[corners], top[-1]]
        axes.plot(*edge, line, color=colour, label=_CRITERIA.get(label, label), ds="steps-post")
    axes.set(xlim=(0, 1.02), ylim=(0, 1.02), aspect="equal", xlabel="x1", ylabel="x2")
    axes.legend(loc="upper right")
    return figure


def best_40() -> tuple[Figure, str]:
    points = lattice()
    best = {name: points[order[: round(0.4 * POINTS)]] for name, order in _orders(points).items()}
    values = ", ".join(f"{name} {diversity(pareto(chosen)):.3f}" for name, chosen in best.items())
    return _outlined("The best 40% by four criteria", best), f"Their diversities: {values}."


def diversity_by_share() -> tuple[Figure, str]:
    points, shares = lattice(), np.array([0.01, 0.025, *np.linspace(0.05, 1, 20)])
    figure, (axes,) = style.panels(1)
    curves = {}
    for (name, order), colour, line in zip(
        _orders(points).items(), style.COLOURS, _LINES, strict=False
    ):
        curves[name] = [diversity(pareto(points[order[: round(x * POINTS)]])) for x in shares]
        axes.plot(shares, curves[name], line, color=colour, label=_CRITERIA[name])
    k = np.array([brentq(lambda k, x=x: k - k * np.log(k) - x, 1e-9, 1) for x in shares])
    exact = 1 - k**2 * (0.5 - np.log(k)) / shares**2
    axes.plot(shares, exact, "ko", markerfacecolor="none", label="PO, the paper's closed form")
    axes.set(
        xlabel="Share selected",
        ylabel="Diversity: the share of pairs that offer a choice",
        title="Diversity of the best share",
    )
    axes.legend()
    gap = np.abs(exact - curves["PO"]).max()
    return figure, f"The computed curve for PO is within {gap:.1g} of the closed form."


def rarefaction() -> tuple[Figure, str]:
    points = lattice()
    x1, x2 = points.T
    densities = {"Uniform": np.ones(POINTS), "Density 2·x2": 2 * x2, "Density 4·x1·x2": 4 * x1 * x2}
    best = {
        name: points[max_choice(pareto(points), 0.1, weights=density / POINTS)]
        for name, density in densities.items()
    }
    caption = "Where small values are rare, a selection of the same measure reaches further out."
    return _outlined("The best 10% by k-Pareto optimality, under three densities", best), caption


def cones() -> tuple[Figure, str]:
    points = lattice()
    best = {f"a = {a}": points[max_choice(cone(points, a), POINTS // 4)] for a in (0, 0.1, 0.5, 2)}
    caption = (
        "The more of x1 a gain in x2 may cost, the flatter the edge. a = 0 is Pareto dominance."
    )
    return _outlined("The best 25% by trade-off a (x1 lost per x2 gained)", best), caption
