"""What has been evaluated, and the regressions of its objectives, constraints and failures."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._inputs import Bools, Floats
from ..._kernels import undominated
from ..._stored import part
from ..batch import Batch, pool_of
from ..subpopulation import Spread
from .encoding import Encoding, Genes, genes_of
from .gaussian_process import GaussianProcess

MEMORY = 200
"""The model learns from at most this many solutions: the best half, and the latest."""
LEAST = 5
"""A model needs this many solutions."""
MOST_CONSTRAINTS = 10
"""If more constraints than this are violated, only their sum is modelled."""
GAP = 20
"""A value looks like a penalty if the gap below it is this many times the range of those below."""
STEPS = 3
"""The Gaussian process improves its parameters this many times in a fit, or once if it is full."""

Regression: TypeAlias = Callable[[Floats], Floats]
Fit: TypeAlias = Callable[[Bools, Floats], Regression]
"""Learns from those rows of the known solutions, and of a target for each."""
Predictor: TypeAlias = Callable[[NDArray[Any]], Batch]


@part
@dataclass
class Model:
    regressor: Any
    """The user's, of which only copies are fitted. None is our Gaussian process."""
    features: Callable[[Any], Any] | None
    known: Batch | None = None
    """The latest come last."""
    processes: dict[str, GaussianProcess] = field(default_factory=dict)

    def add(self, evaluated: Batch) -> None:
        known = self.known + evaluated if self.known else evaluated
        priority = np.arange(len(known))
        if len(known) > MEMORY:
            priority[Spread()(pool_of(known), MEMORY // 2)] = len(known)
        self.known = known.take(np.sort(priority.argsort(kind="stable")[-MEMORY:]))

    def is_full(self) -> bool:
        return self.known is not None and len(self.known) == MEMORY

    def fitted(self) -> Predictor | None:
        """The predictor for what is known now, or None if that is too little."""
        known = self.known
        if known is None or len(known) < LEAST:
            return None
        genes = self._genes(known.genomes)
        encoding = Encoding(genes)
        x, steps = encoding.rows(genes), 1 if self.is_full() else STEPS

        def fit(name: str, rows: Bools, y: Floats) -> Regression:
            if self.regressor is not None:
                return _fitted_copy(self.regressor, x[rows], y[rows])
            process = self.processes.setdefault(name, GaussianProcess())
            return process.fit(x[rows], y[rows], encoding.groups, steps).predict

        has_values = np.asarray(np.isfinite(known.costs).all(axis=1))
        has_values[has_values] = ~_look_penalised(known.costs[has_values])
        objectives = [
            _objective(partial(fit, f"objective {i}"), has_values, costs)
            for i, costs in enumerate(known.costs.T)
        ]

        excess = np.zeros((len(x), 0)) if known.excess is None else np.abs(known.excess)
        amounts = np.where(np.isfinite(excess), excess, 0).clip(max=1e100)
        is_summed = amounts.any(axis=0).sum() > MOST_CONSTRAINTS
        limits = [
            _constraint(partial(fit, f"constraint {i}"), x, amount)
            for i, amount in enumerate([amounts.sum(axis=1)] if is_summed else amounts.T)
            if amount.any()
        ]
        columns = [0] if is_summed else np.flatnonzero(amounts.any(axis=0)).tolist()
        has_failed = (~has_values & ~amounts.any(axis=1)) | ~np.isfinite(excess).all(axis=1)
        if has_failed.any():  # it counts as one more constraint
            limits.append(_constraint(partial(fit, "failure"), x, has_failed.astype(float)))
            columns.append(excess.shape[1])

        def predict(genomes: NDArray[Any]) -> Batch:
            rows = encoding.rows(self._genes(genomes))
            costs = np.column_stack([objective(rows) for objective in objectives])
            violations = np.zeros((len(rows), excess.shape[1] + 1))
            for column, limit in zip(columns, limits, strict=True):
                violations[:, column] = limit(rows)
            return Batch(genomes, costs, violations if limits else None)

        return predict

    def _genes(self, genomes: NDArray[Any]) -> list[Genes]:
        if self.features is None and genomes.dtype.kind in "biuf":
            return list(genomes.reshape(len(genomes), -1).astype(float))
        return [genes_of(each, self.features) for each in genomes]


def _objective(fit: Fit, rows: Bools, costs: Floats) -> Regression:
    """A long tail of bad values is evened out by a logarithm, as by Box and Cox (1964)."""
    if rows.sum() < 2:
        return lambda x: np.zeros(len(x))
    costs = costs.clip(-1e300, 1e300)
    low = costs[rows].min()
    heights = np.where(rows, costs - low, 0)
    span = heights.max() or 1.0
    # With the first bend, the logarithm is all but straight. Another must be clearly likelier.
    bends = np.array([100, 1, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4])
    warped = np.log1p(heights[rows] / span / bends[:, None])
    misfit = np.log(warped.std(axis=1) * bends + 1e-300) + warped.mean(axis=1)
    bend = bends[(misfit + 0.6 * (bends < 100)).argmin()]
    regression = fit(rows, np.log1p(heights / span / bend))

    def predict(x: Floats) -> Floats:
        y = regression(x).clip(-1e3, np.log1p(2 / bend))
        return low + span * bend * np.where(y > 0, np.expm1(y), y)

    return predict


def _constraint(fit: Fit, x: Floats, amounts: Floats) -> Regression:
    """Where a constraint is met, the margin is unknown, and a target of 0 would bend the model.

    So it learns from the violations, and from others only if it takes them for violations too.
    """
    rows = amounts > 0
    unit = np.median(amounts[rows])
    targets = np.where(rows, np.log1p(amounts / unit), -0.1)
    if rows.sum() < LEAST or np.ptp(amounts[rows]) == 0:  # they show no slope
        rows = np.ones(len(rows), bool)
    regression = fit(rows, targets)
    for _ in range(2):
        if (mistaken := ~rows & (regression(x) > 0)).any():
            rows = rows | mistaken
            regression = fit(rows, targets)
    return lambda x: unit * np.expm1(regression(x).clip(0, targets.max() + 1))


def _fitted_copy(regressor: Any, x: Floats, y: Floats) -> Regression:
    mean, unit = y.mean(), y.std() or 1.0
    copy = deepcopy(regressor)
    copy.fit(x, (y - mean) / unit)
    return lambda x: mean + unit * np.asarray(copy.predict(x), float).reshape(len(x))


def _look_penalised(costs: Floats) -> Bools:
    """The dominated rows that lie beyond a wide gap in some objective.

    This is bolder than `penalty_cells`, since a wrong guess changes only the model.
    """
    beyond = np.zeros(len(costs), bool)
    for column in costs.T / (4 * GAP):  # so that no range overflows
        values = np.unique(column)
        is_wide = np.diff(values)[LEAST - 1 :] > GAP * (values[LEAST - 1 : -1] - values[:1])
        if is_wide.any():
            beyond |= column > values[LEAST - 1 + is_wide.argmax()]
    return beyond & ~undominated(costs, costs) if beyond.any() else beyond
