"""The paper's theoretical figures, computed through the library. Each comes with its caption."""

from pathlib import Path
from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from deap_kpareto import po_count
from deap_kpareto.choice import diversity, largest_diverse, max_choice
from deap_kpareto.relations import cone, pareto, po

from .common import style
from .common.arrays import Floats, Ints
from .common.files import write_atomically
from .data import read_table

POINTS, _STEP = 121_393, 75_025
"""Successive Fibonacci numbers: their lattice is even, and no two points share a coordinate."""
_LINES = ("-", "--", "-.", ":")
_CRITERIA = {
    "PO": "k-Pareto optimality (PO)",
    "minimum": "Minimum of x1 and x2",
    "mean": "Mean of x1 and x2",
    "maximum": "Maximum of x1 and x2",
}
_STATE_LOOKS = (
    {"s": 12, "color": "0.6"},
    {"s": 14, "color": style.COLOURS[3], "marker": "D"},
    {"s": 70, "facecolors": "none", "edgecolors": "k", "lw": 0.6},
)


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


def _square_grid(side: int) -> Floats:
    return np.indices((side, side), float).reshape(2, -1).T.copy()


def _sortings(points: Floats) -> dict[str, Ints]:
    """Each point's class, from 1, by both ways of sorting."""
    scores = {"Pareto fronts": moocore.pareto_rank(points), "PO": po_count(points)}
    return {name: 1 + np.unique(score, return_inverse=True)[1] for name, score in scores.items()}


def _side_by_side(sortings: dict[str, Ints]) -> tuple[Figure, list[Any]]:
    figure = Figure((9, 4.7), layout="constrained")
    panels = list(
        figure.subplots(1, 2, subplot_kw={"aspect": "equal", "xlabel": "x1", "ylabel": "x2"})
    )
    for axes, (name, classes) in zip(panels, sortings.items(), strict=True):
        spelled = "k-Pareto optimality (PO)" if name == "PO" else name
        axes.set_title(f"{spelled}: {classes.max()} classes")
        axes.grid(False)
    return figure, panels


def grid() -> tuple[Figure, str]:
    points = _square_grid(10) + 1
    sortings = _sortings(points)
    figure, panels = _side_by_side(sortings)
    for axes, classes in zip(panels, sortings.values(), strict=True):
        axes.scatter(*points.T, c=classes, s=330, marker="s", cmap="cividis_r", alpha=0.45, lw=0)
        for (x, y), number in zip(points, classes, strict=True):
            axes.text(x, y, str(number), ha="center", va="center")
    return figure, "Each point's class. Fronts cut a grid along lines, and PO along hyperbolas."


def shaded_area() -> tuple[Figure, str]:
    points = (_square_grid(120) + 0.5) / 120
    points = points[np.hypot(*(1 - points).T) <= 1]
    sortings = _sortings(points)
    figure, panels = _side_by_side(sortings)
    found = []
    for axes, (name, classes) in zip(panels, sortings.items(), strict=True):
        best = points[classes <= np.quantile(classes, 0.2)]
        axes.scatter(*points.T, s=5, marker="s", color="0.85", lw=0, rasterized=True)
        axes.scatter(*best.T, s=5, marker="s", color=style.COLOURS[1], lw=0, rasterized=True)
        found.append(f"{name} {diversity(pareto(best)):.3f}")
    return figure, (
        "The classes that reach the best 20% of a grid within an area. The paper does not define "
        f"its area; this one is a quarter disc. Diversities: {', '.join(found)}."
    )


def uniform() -> tuple[Figure, str]:
    points = np.random.default_rng(0).random((500, 2))
    sortings = _sortings(points)
    figure, panels = _side_by_side(sortings)
    for axes, classes in zip(panels, sortings.values(), strict=True):
        axes.scatter(*points.T, s=12, c=np.where(classes <= 10, "black", "0.75"))
    fronts, by_po = (classes.max() for classes in sortings.values())
    return figure, (
        f"500 uniform points, with the first 10 classes in black. There are {fronts} fronts and "
        f"{by_po} PO classes; the paper's own sample has 39 and 259."
    )


def wealthy_states() -> tuple[Figure, str]:
    states = read_table("states.csv")
    points, marked = states[["gni", "indicator"]].to_numpy(), states["marked_wealthy"].to_numpy()
    wealthy = largest_diverse(pareto(points, maximize=True))
    figure, (axes,) = style.panels(1)
    groups = {
        "Other states": np.delete(points, wealthy.members, axis=0),
        "Wealthy, by the paper's rule": points[wealthy.members],
        "Marked in the paper": points[marked],
    }
    for (label, group), look in zip(groups.items(), _STATE_LOOKS, strict=True):
        axes.scatter(*group.T, label=label, **look)
    axes.set(
        xlabel="Gross national income per head ($, at purchasing power parity)",
        ylabel="Education and health indicator",
    )
    axes.legend(loc="lower right")
    return figure, (
        "A state is wealthy if at most k states dominate it, for the largest k at which at least "
        f"half of the pairs of wealthy states offer a choice. That gives {len(wealthy.members)} "
        f"states, at k = {wealthy.k} (diversity {wealthy.diversity:.3f}). The paper marks "
        f"{marked.sum()}: the indicator that it plots is not the one that it ranked by. "
        "Data: UNDP, 2015."
    )


_FIGURES = {
    "best-40": best_40,
    "diversity": diversity_by_share,
    "rarefaction": rarefaction,
    "cones": cones,
    "grid": grid,
    "shaded-area": shaded_area,
    "uniform": uniform,
    "wealthy-states": wealthy_states,
}


def write_all(folder: Path) -> None:
    parts = [
        "# The paper's theoretical figures",
        "Computed by `kpareto theory`. A continuous measure on the unit square is stood in for by "
        f"a lattice of {POINTS:,} points.",
    ]
    for name, draw in _FIGURES.items():
        figure, caption = draw()
        style.save(figure, folder / name)
        parts += [f"## {name}", caption, f"![{name}]({name}.png)"]
    write_atomically(folder / "report.md", "\n\n".join(parts) + "\n")
    print(f"wrote {folder / 'report.md'}")
