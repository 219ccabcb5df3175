"""The indicators. Each is one entry of `INDICATORS`, which the tables and the report loop over."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import moocore
import numpy as np

from ..common.arrays import Floats
from ..common.dominance import beaten
from .cache import NO_VALUE
from .hypervolume import Estimate
from .reference_box import finite
from .standards import Standards


@dataclass(frozen=True)
class Indicator:
    column: str
    """Its name in the CSV files."""
    name: str
    definition: str
    measure: Callable[[Standards], list[Estimate]]
    """Its value for each of a case's runs."""
    higher_is_better: bool
    digits: int = 3
    prefix: str | None = None
    """How the columns of its tests and ranks begin. None if it is neither tested nor ranked."""
    needs_feasible: bool = False
    """Whether a run without a feasible solution has no value."""
    has_error: bool = False
    """Whether it may be an estimate, so that each run has a standard error."""


def igd_plus(costs: Floats, front: Floats, unit: Floats) -> Estimate:
    """IGD+ (Ishibuchi et al., 2015), with each objective divided by its `unit`."""
    costs = finite(costs)
    if not len(costs) or not len(front):
        return NO_VALUE
    with np.errstate(over="ignore"):
        return Estimate(float(moocore.igd_plus(costs / unit, ref=front / unit)), 0.0)


def dominated_percent(front: Floats, *rivals: Floats) -> Estimate:
    if not len(front) or not rivals:
        return NO_VALUE
    percents = [100 * int(beaten(front, rival).sum()) / len(front) for rival in rivals]
    return Estimate(float(np.mean(percents)), 0.0)


def _hypervolumes(case: Standards) -> list[Estimate]:
    each = zip(case.runs, case.fronts, case.boxes, strict=True)
    return case.cache.results([box.call(front, run.seed) for run, front, box in each])


def _dominated_shares(case: Standards) -> list[Estimate]:
    rivals = ([case.fronts[place] for place in places] for places in case.rivals)
    each = zip(case.fronts, rivals, strict=True)
    return case.cache.results([partial(dominated_percent, front, *own) for front, own in each])


def _distances(case: Standards) -> list[Estimate]:
    if (target := case.target) is None:
        return [NO_VALUE] * len(case.runs)
    fronts = case.fronts if target.box else case.found.fronts
    return case.cache.results([partial(igd_plus, x, target.front, target.unit) for x in fronts])


def _front_shares(case: Standards) -> list[Estimate]:
    if (target := case.target) is None or (box := target.box) is None:
        return [NO_VALUE] * len(case.runs)
    calls = [box.call(front, run.seed) for run, front in zip(case.runs, case.fronts, strict=True)]
    whole, *parts = case.cache.results([box.call(target.front, 0), *calls])
    return [Estimate(100 * x.value / whole.value, 0.0) if whole.value else NO_VALUE for x in parts]


_ALL = (
    Indicator(
        "hypervolume",
        "hypervolume",
        "The volume between the reference point and the feasible part of a run's result.",
        _hypervolumes,
        higher_is_better=True,
        digits=4,
        prefix="",
        has_error=True,
    ),
    Indicator(
        "dominated_percent",
        "dominated share",
        "The share of the final front that a rival's final front beats in every objective.",
        _dominated_shares,
        higher_is_better=False,
        needs_feasible=True,
    ),
    Indicator(
        "igd_plus",
        "IGD+",
        "The mean distance from a point of the reference front to the region that the final "
        "front dominates.",
        _distances,
        higher_is_better=False,
        prefix="igd_plus_",
        needs_feasible=True,
    ),
    Indicator(
        "front_percent",
        "share of the front's hypervolume",
        "The hypervolume as a percentage of the known front's.",
        _front_shares,
        higher_is_better=True,
    ),
)
INDICATORS = {indicator.column: indicator for indicator in _ALL}
TESTED = [indicator for indicator in _ALL if indicator.prefix is not None]
