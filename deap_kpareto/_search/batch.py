"""Evaluated solutions, as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats, Ints, as_costs
from .._rules.pool import CandidatePool


@dataclass(frozen=True)
class Batch:
    """Evaluated solutions, one in each row.

    Parameters
    ----------
    genomes : array of shape (n, ...)
        Rows of numbers, or an array of objects.
    costs : array of shape (n, m)
        The objective values, all to be minimised. NaN marks a failed evaluation.
    excess : array of shape (n, c), optional
        For each constraint, exactly 0 where it is met, and otherwise the amount by which it is
        missed. For constraints `g <= 0`, give `np.maximum(g, 0)`.

    Examples
    --------
    >>> batch = Batch(np.array([[0, 1], [1, 1]]), np.array([[1.0, 4.0], [2.0, 3.0]]))
    >>> len(batch), batch.costs[:, 0].tolist()
    (2, [1.0, 2.0])
    """

    genomes: NDArray[Any]
    costs: Floats
    excess: Floats | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "genomes", np.asarray(self.genomes))
        for name in ("costs", "excess"):
            if (given := getattr(self, name)) is not None:
                values = as_costs(given, name=name, allow_nan=True)
                if len(values) != len(self):
                    raise ValueError(f"{name} has {len(values)} rows for {len(self)} genomes")
                object.__setattr__(self, name, values)

    def __len__(self) -> int:
        return len(self.genomes)


Batch.__module__ = "deap_kpareto.engine"  # pickles name the public place


def pool_of(batch: Batch) -> CandidatePool:
    return CandidatePool(batch.costs, batch.excess)


def taken(batch: Batch, rows: Ints) -> Batch:
    excess = None if batch.excess is None else batch.excess[rows]
    return Batch(batch.genomes[rows], batch.costs[rows], excess)


def check_alike(earlier: Batch, new: Batch) -> None:
    """Refuse solutions that cannot stand beside the earlier ones."""
    if earlier.costs.shape[1] != new.costs.shape[1]:
        raise ValueError(
            f"the new solutions have {new.costs.shape[1]} objectives, "
            f"but the earlier ones have {earlier.costs.shape[1]}"
        )
    if earlier.genomes.shape[1:] != new.genomes.shape[1:]:
        raise ValueError(
            f"the new genomes have the shape {new.genomes.shape[1:]}, "
            f"but the earlier ones have {earlier.genomes.shape[1:]}"
        )


def joined(first: Batch | None, second: Batch) -> Batch:
    """The rows of both. A constraint that one of them does not state counts as met there."""
    if first is None or not len(first):
        return second
    if not len(second):
        return first
    check_alike(first, second)
    excess = None
    if widths := [x.excess.shape[1] for x in (first, second) if x.excess is not None]:
        excess = np.zeros((len(first) + len(second), max(widths)))
        if first.excess is not None:
            excess[: len(first), : first.excess.shape[1]] = first.excess
        if second.excess is not None:
            excess[len(first) :, : second.excess.shape[1]] = second.excess
    genomes = np.concatenate([first.genomes, second.genomes])
    return Batch(genomes, np.concatenate([first.costs, second.costs]), excess)
