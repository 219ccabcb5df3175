"""Figures about finite sets of points. Each function returns a figure and its caption."""

from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure

from deap_kpareto import po_count
from deap_kpareto.choice import diversity, largest_diverse
from deap_kpareto.relations import pareto

from ..common import style
from ..common.arrays import Floats, Ints
from ..data import read_table

_STATE_LOOKS = (
    {"s": 12, "color": "0.6"},
    {"s": 14, "color": style.COLOURS[3], "marker": "D"},
    {"s": 70, "facecolors": "none", "edgecolors": "k", "lw": 0.6},
)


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
