"""Signs that the numbers mislead, such as a wrong reference front. All points are costs."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.dominance import beaten, non_dominated
from .reference_box import SHOWN_POINTS, thinned
from .standards import Standards

_SLACK = 0.02
"""Of the front's range: by this much, a run may beat a front that is only the best one known."""
_ROUNDING = 1e-3
_BEATEN_SHARE = 0.05
_NEAR, _FAR = 0.25, 0.5
"""Distances between two best values, as shares of the front's range."""
_ELSEWHERE = "it probably belongs to another instance, or has other units or column order"
_FAR_OFF = 1000


def diagnose(standards: Standards) -> Iterator[str]:
    """What puts a whole case's findings in doubt."""
    known, runs, box = standards.known, standards.runs, standards.boxes[0]
    if known.front is not None and standards.case.users_front:
        bounds = known.bounds.get(runs[0].seed)
        front, best = thinned(known.front, SHOWN_POINTS), None if bounds is None else bounds[0]
        if text := front_fault(front, standards.found.pooled_front, best):
            yield f"do not trust the measures against the reference front: {text}"
    points = np.concatenate(standards.found.fronts)
    ideal = standards.given_ideal
    if ideal is not None and (passed := (points < ideal).any(axis=0)).any():
        yield (
            f"the runs beat ideal_point in {_named(standards, passed)}, so a normalised "
            "hypervolume can pass 1"
        )
    if box.source == "given" and len(points):
        distance, extent = box.reference - points.min(axis=0), np.ptp(points, axis=0)
        if ((distance / _FAR_OFF > extent) & (extent > 0)).all():
            yield (
                f"the reference point lies over {_FAR_OFF:,} times the fronts' range from "
                "them, which hides differences in hypervolume; set a nearer one, or none"
            )
    if count := sum(bool(np.isneginf(front).any()) for front in standards.fronts):
        yield (
            f"{count} of {len(runs)} runs end with an infinitely good value, which "
            "selection favours and the measures leave out; check the sign of any penalty"
        )


def penalty_notes(standards: Standards) -> Iterator[str]:
    if len(cells := standards.found.penalties):
        yield (
            f"{len(cells):,} of the final solutions are taken for penalties, and do not count: in "
            f"{_named(standards, cells.any(axis=0))}, their values are at least 1,000 times as "
            "large as all better ones; if they are real, set penalties: none"
        )


def _named(standards: Standards, objectives: Any) -> str:
    return ", ".join(compress(standards.case.names, objectives))


def run_warnings(standards: Standards, place: int, hypervolume: float) -> Iterator[str]:
    """Those of the run at this `place`."""
    yield from standards.runs[place].warnings
    if not hypervolume:
        yield "no feasible solution dominates the reference point, so the hypervolume is 0"
    is_pooled = standards.target and not standards.target.box
    if is_pooled and len(standards.fronts[place]) and not len(standards.found.fronts[place]):
        yield "its front holds only penalties or infinities, so the mean IGD+ leaves it out"


def front_fault(front: Floats, found: Floats, bounds: Floats | None) -> str | None:
    """What is wrong with `front`, given the points that the runs found and the best possible.

    A front that is merely out of reach is not doubted, since the runs may just be poor.
    """
    if not len(front) or not len(found):
        return None
    share = _beaten_share(front, found)
    is_beaten = share >= _BEATEN_SHARE
    opposite = np.sign(np.median(front, axis=0)) * np.sign(np.median(found, axis=0)) < 0
    for columns in (np.ones_like(opposite), opposite):
        if _fits_negated(front, found, columns, is_beaten):
            which = ", ".join(str(column + 1) for column in columns.nonzero()[0])
            where = "" if columns.all() else f" in objective {which}"
            return (
                f"it is probably negated{where}, since it fits the runs with the opposite sign; "
                "give it in the problem's own direction"
            )
    if is_beaten:
        return f"the runs beat {share:.0%} of its points in every objective, so {_ELSEWHERE}"
    if bounds is not None and (front + _slack(front) < bounds).any():
        return f"it holds values that no solution can have, so {_ELSEWHERE}"
    return None


def _slack(front: Floats) -> Floats:
    return _SLACK * np.ptp(front, axis=0) + _ROUNDING * np.abs(front).max(axis=0) + 1e-9


def _beaten_share(front: Floats, found: Floats) -> float:
    """Of the front's own non-dominated points, since a file may hold others too."""
    front = non_dominated(front)
    return float(beaten(front - _slack(front), found).mean())


def _fits_negated(front: Floats, found: Floats, columns: Bools, is_beaten: bool) -> bool:
    negated = np.where(columns, -front, front)
    if not columns.any() or _beaten_share(negated, found) >= _BEATEN_SHARE:
        return False
    if not columns.all():  # negating some objectives of a true front makes it dominate itself
        return len(non_dominated(negated)) > 2 * len(non_dominated(front))
    if is_beaten:  # any front out of reach is unbeaten, so the signs must agree as well
        return bool((np.median(negated, axis=0) * np.median(found, axis=0) >= 0).all())
    extent = np.ptp(front, axis=0)
    extent = np.where(extent > 0, extent, np.abs(front[0]))
    to_front, to_negated = (np.abs(found.min(axis=0) - x.min(axis=0)) for x in (front, negated))
    speaks_for = (to_negated < _NEAR * extent) & (to_front > _FAR * extent)
    speaks_against = (to_front < _NEAR * extent) & (to_negated > _FAR * extent)
    return bool(speaks_for.any() and not speaks_against.any())
