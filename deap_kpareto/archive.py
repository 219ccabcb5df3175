"""A hall of fame for the non-dominated individuals, in place of DEAP's `tools.ParetoFront`."""

import operator
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from copy import deepcopy
from itertools import compress
from typing import Any

import numpy as np
from deap import base, tools

from . import _fitness
from ._copying import clone
from ._inputs import Floats, whole
from ._kernels import attribute_of_each, pack_costs, types_of
from ._rules.archive import merge, thin
from .fitness import ConstrainedFitness

__all__ = ["ParetoArchive"]

_PLAIN_FITNESSES = (base.Fitness, base.ConstrainedFitness, ConstrainedFitness)
_wvalues = operator.attrgetter("wvalues")


class ParetoArchive(tools.ParetoFront):
    """All non-dominated individuals that it has been shown; a faster `tools.ParetoFront`.

    Pass it as the `halloffame` of a DEAP loop, or call `update` yourself. It has the same members
    as a `ParetoFront`, in the same order: best in the first objective first. They are copies, so
    later variation cannot change them. It can be indexed, iterated over and pickled.

    Unlike a `ParetoFront`, it never admits an individual that is infeasible or has NaN in its
    fitness. So it stays empty until a feasible one is found. A fitness class's own `dominates` or
    comparisons are honoured, at the speed of a `ParetoFront`.

    Parameters
    ----------
    similar : callable, optional
        Of individuals with equal fitness, a new one stays out if `similar(new, member)` is true.
        The default is `==`, which here also works for NumPy individuals.
    maxsize : int, optional
        The most members to keep. Beyond it, duplicate fitnesses go first, and then the most
        crowded members, as in `selPOSpread`. Each objective's best stays, as far as there is room.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("TwoCosts", base.Fitness, weights=(-1.0, -1.0))
    >>> creator.create("Design", list, fitness=creator.TwoCosts)
    >>> designs = [creator.Design(genes) for genes in ([4, 1], [3, 5], [1, 4], [1, 4])]
    >>> for design in designs:
    ...     design.fitness.values = design
    >>> archive = ParetoArchive()
    >>> archive.update(designs)
    >>> list(archive)
    [[1, 4], [4, 1]]
    """

    # As in DEAP, `items` holds the members, best first, and `keys` their fitnesses, best last.
    items: list[Any]
    keys: list[Any]

    def __init__(
        self, similar: Callable[[Any, Any], Any] = operator.eq, *, maxsize: int | None = None
    ) -> None:
        if not callable(similar):
            raise TypeError(
                f"similar must be a function of two individuals, not {similar!r}; "
                "to limit the size, write ParetoArchive(maxsize=...)"
            )
        super().__init__(_same_genes if similar is operator.eq else similar)
        self.maxsize = None if maxsize is None else whole("maxsize", maxsize, least=1)

    def update(self, population: Iterable[Any]) -> None:
        """Add copies of the individuals that nothing dominates, and drop whom they dominate.

        Parameters
        ----------
        population : iterable of individuals
            Each must be evaluated, or known to be infeasible. They are not changed.
        """
        candidates = _admissible(list(population))
        if not candidates:
            return
        fitnesses = _fitness.of_each(candidates)
        if self.keys and len(self.keys[0].wvalues) != len(fitnesses[0].wvalues):
            raise ValueError(
                f"these individuals have {len(fitnesses[0].wvalues)} objectives, "
                f"but the archive's members have {len(self.keys[0].wvalues)}"
            )
        if all(map(_compares_plainly, types_of(fitnesses + self.keys[:1]))):
            self._merge(candidates, _costs(self.keys + fitnesses))
        else:
            super().update(candidates)
        if self.maxsize is not None and len(self) > self.maxsize:
            rows = thin(_costs(self.keys), self.maxsize).tolist()
            self._replace_members([self.items[~row] for row in rows], [self.keys[i] for i in rows])

    def insert(self, item: Any) -> None:
        """Add a copy of an individual at its place in the order, without any check.

        Parameters
        ----------
        item : individual
            An evaluated individual.
        """
        copy = clone(item)
        if not _compares_plainly(type(item.fitness)):
            # Its comparisons may read attributes that DEAP's copy of a fitness leaves out.
            vars(copy.fitness).update(deepcopy(vars(item.fitness)))
        place = bisect_right(self.keys, copy.fitness)
        self.items.insert(len(self.items) - place, copy)
        self.keys.insert(place, copy.fitness)

    def _merge(self, candidates: list[Any], costs: Floats) -> None:
        """`costs` has a row for each of `keys`, and then one for each candidate."""
        stays, enters = merge(costs[: len(self)], costs[len(self) :])
        if not enters.any():
            return
        # Work on new lists, so that an error in `similar` or in a copy loses no member.
        members, keys = self.items[::-1], self.keys[:]
        for row in (~stays).nonzero()[0][::-1].tolist():
            del members[row], keys[row]
        for candidate in compress(candidates, enters.tolist()):
            wvalues = candidate.fitness.wvalues
            place = bisect_right(keys, wvalues, key=_wvalues)
            equals = members[bisect_left(keys, wvalues, hi=place, key=_wvalues) : place]
            if not any(self.similar(candidate, member) for member in reversed(equals)):
                copy = clone(candidate)
                members.insert(place, copy)
                keys.insert(place, copy.fitness)
        self._replace_members(members, keys)

    def _replace_members(self, members: list[Any], keys: list[Any]) -> None:
        """Both lists have the best last."""
        self.items[:], self.keys[:] = members[::-1], keys


def _admissible(individuals: list[Any]) -> list[Any]:
    """Those that are feasible and have no NaN."""
    if not individuals:
        return individuals
    fitnesses = _fitness.of_each(individuals)
    classes = types_of(fitnesses)
    pool = _fitness.read(fitnesses, classes)
    if message := _fitness.lost_constraints(fitnesses, classes, pool):
        warnings.warn(message, stacklevel=3)
    if pool.is_plain:
        return individuals
    if pool.failed().any():
        message = "some individuals have NaN in their fitness; they stay out of the archive"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return [individuals[row] for row in pool.feasible().tolist()]


def _costs(fitnesses: list[Any]) -> Floats:
    """The costs of feasible fitnesses. They are read anew each time, so they cannot be stale."""
    costs = pack_costs(attribute_of_each(fitnesses, "wvalues"))
    return _fitness.read(fitnesses, types_of(fitnesses)).costs if costs is None else costs


def _compares_plainly(kind: type) -> bool:
    """Whether feasible fitnesses of this class are compared by their `wvalues` alone."""
    return all(
        any(getattr(kind, method, None) is getattr(plain, method) for plain in _PLAIN_FITNESSES)
        for method in ("dominates", "__eq__", "__lt__")
    )


def _same_genes(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other)
    try:
        return bool(one == other)
    except ValueError:  # a list of arrays, such as a network's layers, has no single truth value
        return len(one) == len(other) and all(map(_same_genes, one, other))
