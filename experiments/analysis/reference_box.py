"""The reference box: from an ideal point to the hypervolume's reference point. All are costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from deap_kpareto import po_count, po_penalties

from ..common.arrays import Bools, Floats
from ..common.dominance import beaten, non_dominated
from ..results.records import Known
from .hypervolume import PRECISION, Estimate, hypervolume

_MARGIN = 0.1
_ROUNDING = 1e-12
_UNEQUAL = 10
"""Ranges that differ by more than this factor make distances in raw units meaningless."""
_LARGEST_EXPONENT = 305
_MANY_OBJECTIVES = 100
"""With more, whether a volume fits a float shows only once the box is known."""
_NEAR = 3
"""A point is near if it lies within this many times the extent of the median run."""
_SLACK = 0.1
"""A gain counts from this share of that extent."""
_LARGEST_FOUND_EXPONENT = 150
"""Beyond it, the square of a volume, and so its variance, does not fit a float."""
_POOLED_POINTS = 1000
SHOWN_POINTS = 600
"""Of a known front, in pictures and diagnostics."""


@dataclass(frozen=True)
class ReferenceBox:
    source: str
    """Where the reference point comes from: given, bounds, front, study or sample."""
    reference: Floats
    ideal: Floats | None
    normalised: bool
    """Whether to measure in units of the box from `ideal` to `reference`."""
    ideal_source: str | None = None
    """Where the ideal point comes from, if that is known."""

    @property
    def sides(self) -> Floats:
        if self.ideal is None:
            return np.ones(len(self.reference))
        return np.where(self.reference > self.ideal, self.reference - self.ideal, 1.0)

    @property
    def unit(self) -> Floats:
        return self.sides if self.normalised else np.ones(len(self.reference))

    @property
    def exponent(self) -> float:
        """The box's volume as a power of ten, since the volume itself may not fit a float."""
        return float(np.log10(self.sides).sum())

    def hypervolume(self, costs: Floats, seed: int, precision: float = PRECISION) -> Estimate:
        costs = finite(costs[(costs < self.reference).all(axis=1)])  # a penalty might overflow
        rng = np.random.default_rng([seed, 1])
        volume = hypervolume(costs / self.unit, self.reference / self.unit, rng, precision)
        within = self.ideal is not None and (costs >= self.ideal - _ROUNDING * self.sides).all()
        if self.normalised and within:  # only rounding or sampling can then pass 1
            return Estimate(min(volume.value, 1.0), volume.error)
        return volume

    def call(self, costs: Floats, seed: int, precision: float = PRECISION) -> "partial[Estimate]":
        """`hypervolume`, for the cache to compute."""
        return partial(ReferenceBox.hypervolume, self, costs, seed, precision)


def stated_boxes(
    known: Known, seeds: Sequence[int], given: Floats | None, normalised: bool
) -> list[ReferenceBox]:
    """For each seed, the box that follows from the problem and the `given` reference point.

    Empty where it takes the fronts of the whole study.
    """
    if known.bounds:
        source, corners = "bounds", [tuple(known.bounds[seed]) for seed in seeds]
    elif known.front is not None:
        source, corners = "front", [box_around(non_dominated(known.front))] * len(seeds)
    elif given is None or normalised or len(given) > _MANY_OBJECTIVES:
        return []
    else:
        return [ReferenceBox("given", given, None, normalised=False)] * len(seeds)
    boxes = [ReferenceBox(source, far, ideal, normalised, source) for ideal, far in corners]
    if given is not None:
        boxes = [replace(box, source="given", reference=given) for box in boxes]
    if any(abs(box.exponent) > _LARGEST_EXPONENT for box in boxes):
        return [replace(box, normalised=True) for box in boxes]
    return boxes


def ranges_differ(points: Floats) -> bool:
    """Whether one objective's range is over ten times another's. Constant ones do not count."""
    if not len(points):
        return False
    ranges = np.ptp(points, axis=0)
    ranges = ranges[ranges > _ROUNDING * np.abs(points).max(axis=0)]
    return bool(len(ranges)) and bool(ranges.max() / _UNEQUAL > ranges.min() * (1 + 1e-9))


def box_around(points: Floats) -> tuple[Floats, Floats]:
    """The best values of `points`, and a reference point a tenth of their range past the worst."""
    ideal, worst = points.min(axis=0), points.max(axis=0)
    least = _ROUNDING * np.abs(worst)  # a smaller range is noise, and its tenth would be lost
    return ideal, worst + _MARGIN * np.where(worst - ideal > least, worst - ideal, least.clip(1))


def finite(costs: Floats) -> Floats:
    return costs[np.isfinite(costs).all(axis=1)]


@dataclass(frozen=True)
class FoundFronts:
    """The runs' final fronts, which give the box of a problem whose front is not known.

    The box around all of them would do, but for two kinds of point that stretch it until every
    algorithm fills it alike: penalties for failed evaluations, and the points of a diverged run.
    """

    fronts: list[Floats]
    """As costs, without the rows that stand for a failed evaluation."""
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
        if abs(box.exponent) > _LARGEST_FOUND_EXPONENT:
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
