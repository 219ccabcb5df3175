"""The reference box: from an ideal point to the hypervolume's reference point. All are costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..common.arrays import Floats
from ..common.dominance import non_dominated
from ..results.records import Known
from .hypervolume import PRECISION, Estimate, hypervolume

_MARGIN = 0.1
_ROUNDING = 1e-12
_UNEQUAL = 10
"""Ranges that differ by more than this factor make distances in raw units meaningless."""
_LARGEST_EXPONENT = 305
_MANY_OBJECTIVES = 100
"""With more, whether a volume fits a float shows only once the box is known."""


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
