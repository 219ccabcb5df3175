"""What all runs of a case are measured against: the reference box and the reference front."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Floats
from ..common.dominance import non_dominated
from ..results.records import Curve, Known, Run, StoredCase
from .cache import Cache
from .hypervolume import Estimate
from .reference_box import (
    FoundFronts,
    ReferenceBox,
    box_around,
    finite,
    ranges_differ,
    stated_boxes,
)

_CURVE_PRECISION = 0.01
"""For the points of a curve before the last, which are many and only drawn."""


@dataclass(frozen=True)
class Target:
    """The reference front: the known one, or else the best that the study found."""

    front: Floats
    unit: Floats
    """Of distances, by objective."""
    normalised: bool
    box: ReferenceBox | None = None
    """Set for a known front: the box in which its hypervolume is measured."""


class Standards:
    """All points are costs. `runs`, `rivals`, `fronts` and `boxes` have an item for each run.

    The box follows from the problem and the config, if it can, and else from the runs.
    """

    def __init__(
        self, case: StoredCase, known: Known, runs: list[Run], rivals: list[list[int]], cache: Cache
    ) -> None:
        self.case, self.known, self.runs, self.cache = case, known, runs, cache
        self.rivals = rivals
        """The places, in `runs`, of each run's rivals with the same seed."""
        self.fronts = [run.pool().costs[run.front_rows()] for run in runs]
        """The final first fronts, duplicates included."""
        self.sign = runs[0].sign
        self.given_ideal = self._as_costs(case.ideal_point)
        self.notes: list[str] = []
        self.found = FoundFronts.of(
            self.fronts, self._as_costs(case.reference_point), case.penalties != "none"
        )
        stated = [self._with_given_ideal(box) for box in self._stated_boxes()]
        if stated and self._accepts(stated):
            self.boxes = stated
        else:
            self.boxes = [self._with_given_ideal(self.found.box(bool(case.normalize)))] * len(runs)
        if self.boxes[0].normalised and not case.normalize:
            self.notes.append("the hypervolume is normalised, since it is beyond a float's range")
        self.target = self._target(stated[0] if stated else None)

    def values(
        self, column: str, measure: Callable[["Standards"], list[Estimate]]
    ) -> list[Estimate]:
        """Each run's value of the indicator in this `column`."""
        return measure(self)

    def curves(self, boxes: list[ReferenceBox]) -> list[Curve]:
        """Each run's hypervolume at its checkpoints."""
        calls = []
        for run, front, box in zip(self.runs, self.fronts, boxes, strict=True):
            for earlier in run.checkpoints.values():
                calls.append(
                    box.call(_clipped(self.sign * earlier, box), run.seed, _CURVE_PRECISION)
                )
            calls.append(box.call(front, run.seed))
        volumes = (estimate.value for estimate in self.cache.results(calls))
        return [
            [(generation, next(volumes)) for generation in (*run.checkpoints, run.generations)]
            for run in self.runs
        ]

    def _as_costs(self, point: list[float] | None) -> Floats | None:
        return None if point is None else self.sign * np.array(point, float)

    def _stated_boxes(self) -> list[ReferenceBox]:
        """Empty if it takes the whole study to tell."""
        seeds = [run.seed for run in self.runs]
        return stated_boxes(self.known, seeds, self.found.given, bool(self.case.normalize))

    def _with_given_ideal(self, box: ReferenceBox) -> ReferenceBox:
        ideal = self.given_ideal
        return box if ideal is None else replace(box, ideal=ideal, ideal_source="given")

    def _accepts(self, boxes: list[ReferenceBox]) -> bool:
        if fault := self._fault(boxes):
            self.notes.append(f"{fault}; the box is now that of the fronts that the study found")
        return not fault

    def _fault(self, boxes: list[ReferenceBox]) -> str | None:
        try:
            highest = max(value for curve in self.curves(boxes) for _, value in curve)
        except OverflowError:
            return "the reference point lies too far off for a float to hold the hypervolume"
        if boxes[0].normalised and highest > 1 and self.given_ideal is None:
            of = "random solutions" if self.known.front is None else "the reference front"
            return f"the runs pass the box of {of}, with a normalised hypervolume of {highest:.3g}"
        return None

    def _target(self, stated: ReferenceBox | None) -> Target | None:
        if (front := self.known.front) is not None and stated:
            return Target(front, *self._unit(stated, non_dominated(front)), box=stated)
        if self.case.varies_by_seed:
            return None
        front, box = self.found.pooled_front, self.boxes[0]
        if box.normalised and box.ideal is None and len(front):
            box = replace(box, ideal=front.min(axis=0))
        return Target(front, *self._unit(box, self.found.typical))

    def _unit(self, box: ReferenceBox, points: Floats) -> tuple[Floats, bool]:
        """The unit of distances, and whether they are normalised.

        In raw units, an objective with a far wider range than the others would decide alone.
        """
        if not box.normalised and self.case.normalize is None and ranges_differ(points):
            ideal, reference = box_around(points)
            return reference - ideal, True
        return box.unit, box.normalised


def _clipped(front: Floats, box: ReferenceBox) -> Floats:
    """An earlier front may pass the final ones' best values; a share of their box ends there."""
    if box.ideal_source != "study" or not box.normalised:
        return front
    return front[:0] if box.ideal is None else np.maximum(finite(front), box.ideal)
