"""Pictures of one seed's final fronts, with a panel for each algorithm."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from deap_kpareto.plot import plot_front

from ..analysis.study import Analysis, Case, Sample
from ..common import style
from ..common.arrays import Floats
from ..common.escape import file_name
from .tables import counted

_FAR = 3
"""A front that lies this many times farther from the best values than another gets wider axes."""
_STRAY = 5
"""A point that lies this many times farther than the middle front of its axes is left out."""
_UNEVEN = 10
"""An objective is flattened on a scale that is this many times its range."""
_LARGEST = 1e300
"""Matplotlib overflows on larger values."""
_MAX_LINES = 250


class View(NamedTuple):
    """What one algorithm's panel shows, in the problem's own direction."""

    points: Floats
    hidden: int
    """How many more points lie beyond the axes."""
    low: Floats
    high: Floats
    wider: bool
    """Whether its axes are wider than those of the fronts nearest to the best values."""


def views(sample: Sample) -> dict[str, View]:
    """Axes such that what has diverged cannot flatten the rest."""
    sign = np.where(sample.maximize, -1.0, 1.0)
    costs = {
        label: sign * front[(np.abs(front) < _LARGEST).all(axis=1)]
        for label, front in sample.fronts.items()
    }
    reference = sign * sample.reference.reshape(-1, len(sign))
    filled = [front for front in (*costs.values(), reference) if len(front)]
    if not filled:
        filled = [np.zeros((1, len(sign)))]
    ideal = np.concatenate(filled).min(axis=0)
    unit = _units(np.array([_most(front - ideal) for front in filled]))

    def distances(front: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return ((front - ideal) / unit).max(axis=1)

    extents = {label: float(_most(distances(x))) if len(x) else 0.0 for label, x in costs.items()}
    found: dict[str, View] = {}
    covered = [reference, ideal[None]]
    while waiting := [label for label in costs if label not in found]:
        limit = _FAR * min((extents[x] for x in waiting if extents[x]), default=np.inf)
        if len(reference):
            limit = max(limit, _FAR * distances(reference).max())
        group = [label for label in waiting if extents[label] <= limit]
        sizes = [extents[label] for label in group if extents[label]] or [np.inf]
        farthest = max(limit, _STRAY * float(np.median(sizes)))
        kept = {x: costs[x][distances(costs[x]) <= farthest] for x in group}
        covered += kept.values()
        everything = sign * np.concatenate(covered)
        low, high = everything.min(axis=0), everything.max(axis=0)
        wider = any((low < x.low).any() or (high > x.high).any() for x in found.values())
        for label, points in kept.items():
            hidden = len(sample.fronts[label]) - len(points)
            found[label] = View(sign * points, hidden, low, high, wider)
    return {label: found[label] for label in costs}


def on_one_scale(shown: dict[str, View]) -> dict[str, View]:
    """The views with one scale for all objectives, so that a symmetric front looks symmetric.

    They stay as they are if the objectives differ so much that one scale would flatten some.
    """
    low = np.min([view.low for view in shown.values()], axis=0)
    high = np.max([view.high for view in shown.values()], axis=0)
    if high.max() - low.min() > _UNEVEN * (high - low)[high > low].min(initial=np.inf):
        return shown
    ones = np.ones(len(low))
    return {
        label: view._replace(low=ones * view.low.min(), high=ones * view.high.max())
        for label, view in shown.items()
    }


def _most(values: Floats) -> Floats:
    """What nine rows in ten stay within."""
    return np.quantile(values, 0.9, axis=0, method="lower")


def _units(extents: Floats) -> Floats:
    """For each objective, how far a typical front extents in it.

    Most fronts may have collapsed in an objective. So its unit rises to that of the middle
    objective, as far as a quarter of the fronts reach.
    """
    columns = [column[column > 0] if column.any() else np.ones(1) for column in extents.T]
    typical, upper = np.array([np.quantile(x, [0.5, 0.75], method="lower") for x in columns]).T
    return np.clip(np.median(typical), typical, upper)


def draw_all(analysis: Analysis) -> Iterator[tuple[Case, str, Figure]]:
    """Each case, the path of its picture without a suffix, and the picture."""
    for index, case in enumerate(analysis.cases.values(), start=1):
        if case.sample:
            stem = f"fronts/{index:02}-{file_name(case.problem)}-{case.objectives}"
            yield case, stem, draw(case, case.sample, analysis.labels)


def draw(case: Case, sample: Sample, labels: list[str]) -> Figure:
    m, looks, names = case.objectives, style.looks(labels), style.names(labels)
    is_scatter = m in (2, 3)
    reference = sample.reference if is_scatter and len(sample.reference) else None
    shown = style.names(case.objective_names or [], 24)
    if m == 3:  # the axes' labels take much of a panel
        figure, panels = style.panels(len(sample.fronts), 4.6, 4.6, projection="3d")
    else:
        slanted = 0 if is_scatter else max(map(len, shown.values()), default=0)
        figure, panels = style.panels(len(sample.fronts), 2.8 + 0.07 * slanted)
    by_label = views(sample)
    if not is_scatter and not case.objective_names:
        by_label = on_one_scale(by_label)
    for axes, (label, view) in zip(panels, by_label.items(), strict=True):
        axes.set_title(style.wrapped(names[label]) + _remark(view))
        step = 1 if is_scatter else 1 + len(view.points) // (_MAX_LINES + 1)
        plot_front(
            view.points[::step],
            names=[shown[x] for x in case.objective_names] if case.objective_names else None,
            maximize=sample.maximize,
            reference=reference,
            limits=(view.low, view.high),
            ax=axes,
            **looks[label],
        )
    heading = f"{style.heading(case.title, 200)}, seed {sample.seed}."
    if reference is not None:
        heading += " Grey points are the reference front."
    figure.suptitle(style.wrapped(heading, int(10 * figure.get_figwidth())))
    return figure


def _remark(view: View) -> str:
    """A second line for the title, or nothing."""
    if not len(view.points) and not view.hidden:
        return "\n(no feasible solution)"
    remarks = ["wider axes"] if view.wider else []
    if view.hidden:
        remarks.append(f"{counted(view.hidden, 'point')} beyond the axes")
    return f"\n({'; '.join(remarks)})" if remarks else ""
