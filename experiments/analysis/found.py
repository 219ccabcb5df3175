"""A reference box from the final fronts of a study's runs, for a problem whose front is not known.

The box around all of them would do, but for two kinds of point that stretch it until every
algorithm fills it alike: penalties for failed evaluations, and the points of a diverged run.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from deap_kpareto import po_count, po_penalties

from ..common.arrays import Bools, Floats
from ..common.dominance import beaten
from .reference_box import ReferenceBox, box_around, finite

_NEAR = 3
"""A point is near if it lies within this many times the extent of the median run."""
_SLACK = 0.1
"""A gain counts from this share of that extent."""
_LARGEST_EXPONENT = 150
"""Beyond it, the square of a volume, and so its variance, does not fit a float."""
_POOLED_POINTS = 1000
SHOWN_POINTS = 600
"""Of a known front, in pictures and diagnostics."""


@dataclass(frozen=True)
class FoundFronts:
    """The runs' final fronts, as costs, without the rows that stand for a failed evaluation."""

    fronts: list[Floats]
    penalties: Bools
    """For each row that was taken out for a penalty, the objectives that have one."""
    given: Floats | None

    @classmethod
    def of(
        cls, fronts: list[Floats], given: Floats | None = None, detect: bool = True
    ) -> "FoundFronts":
        """`given` is the user's reference point. No point that is better has a penalty."""
        fronts = [finite(front) for front in fronts]
        points = np.concatenate(fronts)
        cells = po_penalties(points) & detect
        if given is not None:
            cells[(points < given).all(axis=1)] = False
        is_real = ~cells.any(axis=1)
        by_front = np.split(is_real, np.cumsum([len(front) for front in fronts])[:-1])
        fronts = [front[rows] for front, rows in zip(fronts, by_front, strict=True)]
        return cls(fronts, cells[~is_real], given)

    def box(self, normalised: bool) -> ReferenceBox:
        """A volume that no float holds is normalised in any case."""
        points, given = np.concatenate(self.fronts), self.given
        if given is not None:
            reference = given
        elif len(points):
            reference = box_around(self.typical)[1]
        else:
            reference = np.full(points.shape[1], np.nan)
        inside = points[(points < reference).all(axis=1)]
        ideal = inside.min(axis=0) if len(inside) else None
        source = "study" if given is None else "given"
        box = ReferenceBox(source, reference, ideal, normalised, ideal_source="study")
        if abs(box.exponent) > _LARGEST_EXPONENT:
            return replace(box, normalised=True)
        return box

    @cached_property
    def typical(self) -> Floats:
        """All points but those of diverged runs."""
        return _typical(self.fronts) if any(map(len, self.fronts)) else self.fronts[0]

    @cached_property
    def pooled_front(self) -> Floats:
        """The non-dominated ones of the typical points, evenly thinned."""
        if not len(self.typical):
            return self.typical
        points = np.unique(self.typical, axis=0)
        return thinned(points[po_count(points) == 0], _POOLED_POINTS)


def thinned(points: Floats, most: int) -> Floats:
    return points[np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(int)]


def _typical(fronts: list[Floats]) -> Floats:
    """The points near the median run, and far ones that no near point comes close to beating.

    A run's far points are kept only if most of them are of that kind. Without them, runs that
    collapse to one end would hide a run that covers the front.
    """
    fronts = [front for front in fronts if len(front)]
    ideal = np.min([front.min(axis=0) for front in fronts], axis=0)
    extents = np.array([front.max(axis=0) for front in fronts]) - ideal
    median = np.array([_lower_median(column[column > 0]) for column in extents.T])
    is_near = [((front - ideal) / _NEAR <= median).all(axis=1) for front in fronts]
    near = np.concatenate([front[rows] for front, rows in zip(fronts, is_near, strict=True)])
    kept, rivals = [near], thinned(near, 5 * _POOLED_POINTS)
    slack = np.where(median > 0, _SLACK * median, np.inf)
    for front, rows in zip(fronts, is_near, strict=True):
        far = front[~rows]
        gains = ~beaten(far + slack, rivals)
        if 2 * gains.sum() > len(far):
            kept.append(far[gains])
    return np.concatenate(kept)


def _lower_median(values: Floats) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2]) if len(values) else 0.0
