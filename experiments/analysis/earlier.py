"""Runs of formats 1 and 2 came with their measures, which stand wherever they still apply.

The rest of the analysis knows nothing of this.
"""

from collections.abc import Callable

import numpy as np

from ..results.records import Curve, Held, Run
from .hypervolume import Estimate
from .reference_box import ReferenceBox
from .standards import Standards, Target

_TOO_WIDE = 100
"""Random solutions that span this many times the fronts' range make a useless box."""


class EarlierStandards(Standards):
    """For a case in which some runs have `held` measures."""

    def values(self, column: str, measure: Callable[[Standards], list[Estimate]]) -> list[Estimate]:
        if column == "hypervolume":
            held = list(map(self._kept, self.runs, self.boxes))
        else:  # without the whole known front, what was measured against it stands
            held = [None if self.known.whole else run.held for run in self.runs]
        kept = [Estimate(*x.values[column]) if x and column in x.values else None for x in held]
        if all(kept):
            return list(filter(None, kept))
        return [old or new for old, new in zip(kept, measure(self), strict=True)]

    def curves(self, boxes: list[ReferenceBox]) -> list[Curve]:
        """A run that was stored without its earlier fronts may have its last point only."""
        kept = list(map(self._kept, self.runs, boxes))
        if all(kept):
            return [held.curve for held in kept if held]
        return [
            held.curve if held else _rescaled(run, box, curve)
            for run, box, held, curve in zip(
                self.runs, boxes, kept, super().curves(boxes), strict=True
            )
        ]

    def _kept(self, run: Run, box: ReferenceBox) -> Held | None:
        """The measures that `run` came with, if its hypervolume was measured in this box."""
        held = run.held
        if held is None or box.ideal_source == "study" or self.case.ideal_point:
            return None
        same_settings = (held.measuring, held.normalised) == (self.case.measuring, box.normalised)
        return held if same_settings and _ends_at(box, held) else None

    def _stated_boxes(self) -> list[ReferenceBox]:
        """Or else the box that all runs came with, if the config still asks for it."""
        if self.known.whole and (boxes := super()._stated_boxes()):
            return boxes
        if (held := self.runs[0].held) is None:
            return []
        box = ReferenceBox(held.source, held.reference, held.ideal, held.normalised)
        return [box] * len(self.runs) if all(self._kept(run, box) for run in self.runs) else []

    def _accepts(self, boxes: list[ReferenceBox]) -> bool:
        if not self.case.as_held:
            return super()._accepts(boxes)
        if fault := self._fault(boxes):
            self.notes.append(f"{fault}; `kpareto run` measures the stored runs again")
        return True

    def _fault(self, boxes: list[ReferenceBox]) -> str | None:
        if (fault := super()._fault(boxes)) or boxes[0].source != "sample":
            return fault
        own = self.found.box(bool(self.case.normalize))
        if own.ideal is not None and (boxes[0].reference - own.ideal > _TOO_WIDE * own.sides).any():
            return "the stored reference point lies so far off that it hides differences"
        return None

    def _target(self, stated: ReferenceBox | None) -> Target | None:
        front, box = self.known.front, self.boxes[0]
        if front is None or self.known.whole:
            return None if self.case.as_held else super()._target(stated)
        if self._unit(box, front if len(front) else self.found.typical)[1] != box.normalised:
            self.notes.append(
                "the stored IGD+ is in raw units, although the objectives' ranges differ more "
                "than tenfold; `kpareto run` normalises it, and keeps the runs"
            )
        return None


def _ends_at(box: ReferenceBox, held: Held) -> bool:
    return np.allclose(box.reference, held.reference, rtol=1e-9, atol=0)


def _rescaled(run: Run, box: ReferenceBox, measured: Curve) -> Curve:
    """The held curve, if it is needed, and differs from today's in its unit alone."""
    held = run.held
    if run.checkpoints or held is None or box.ideal_source == "study" or not _ends_at(box, held):
        return measured
    *earlier, (_, before) = held.curve
    if not before:
        return measured if any(value for _, value in earlier) else held.curve
    factor = measured[-1][1] / before
    return [*((generation, value * factor) for generation, value in earlier), measured[-1]]
