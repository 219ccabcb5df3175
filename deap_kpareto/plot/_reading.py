"""Reading what is to be drawn: individuals, arrays and row numbers, as points in real units."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _fitness
from .._inputs import Bools, Direction, Floats, as_costs
from .._kernels import types_of


class Points(NamedTuple):
    """(n, m) values in real units, and what their source says of the objectives.

    The row of an infeasible individual is NaN.
    """

    values: Floats
    maximize: list[bool] | None = None
    names: list[str] | None = None


class Objectives(NamedTuple):
    """Each objective's name, and whether it is maximised."""

    names: list[str]
    maximize: Bools


def by_label(given: Any) -> dict[Any, Any]:
    """A mapping as it is, and anything else under the label None."""
    is_mapping = isinstance(given, Mapping) and not hasattr(given, "fitness")
    return dict(given) if is_mapping else {None: given}


def read_points(given: Any, name: str) -> Points:
    """Read individuals, one individual, a DataFrame or an (n, m) array."""
    if hasattr(given, "fitness"):
        return _of_individuals([given])
    if hasattr(given, "columns"):
        return Points(_of_array(given, name), names=list(map(str, given.columns)))
    if isinstance(given, Iterable) and not isinstance(given, np.ndarray):
        given = list(given)
        if given and hasattr(given[0], "fitness"):
            return _of_individuals(given)
    return Points(_of_array(given, name))


def read_highlight(given: Any, fronts: list[Points]) -> Points:
    """Read as `read_points` does, but take whole numbers for rows of the one front."""
    if hasattr(given, "fitness") or hasattr(given, "columns"):
        return read_points(given, "highlight")
    items = list(given) if np.iterable(given) else [given]
    if not items or not all(isinstance(item, int | np.integer) for item in items):
        is_one_point = bool(items) and np.isscalar(items[0])
        return read_points([items] if is_one_point else items, "highlight")
    if len(fronts) > 1:
        raise ValueError("with several fronts, highlight takes individuals or values, not rows")
    values = fronts[0].values
    if any(isinstance(row, bool) or not -len(values) <= row < len(values) for row in items):
        raise ValueError(f"highlight takes row numbers below {len(values)}, not {given!r}")
    return Points(values[items])


def read_limits(limits: tuple[ArrayLike, ArrayLike]) -> Floats:
    """The lower and the upper limits, with shape (2, m)."""
    try:
        box = np.array(limits, np.float64)
    except (TypeError, ValueError):
        box = np.empty(0)
    if box.ndim != 2 or len(box) != 2 or not np.isfinite(box).all() or (box[0] > box[1]).any():
        raise ValueError(
            "limits must be (low, high), each with a finite value per objective and "
            f"low <= high, not {limits!r}"
        )
    return box


def read_objectives(
    sources: list[Points], names: Iterable[str] | None, maximize: Direction | None
) -> Objectives:
    """Settle the objectives' number, names and directions, on which all sources must agree."""
    if isinstance(names, str):
        raise TypeError(f"names must be a list with one name per objective, not {names!r}")
    if names is None:
        names = next((source.names for source in sources if source.names), None)
    titles = None if names is None else list(map(str, names))
    counts = {source.values.shape[1] for source in sources} - {0}
    if len(counts) > 1:
        raise ValueError(f"the arguments differ in their number of objectives: {sorted(counts)}")
    if not counts and not titles:
        raise ValueError("the front is empty; to draw empty axes, give the objectives' names")
    m = counts.pop() if counts else len(titles or ())
    if titles is not None and len(titles) != m:
        raise ValueError(f"names has {len(titles)} entries for {m} objectives")
    if len({tuple(source.names) for source in sources if source.names}) > 1:
        raise ValueError("the DataFrames must have the same columns, in the same order")

    directions = {tuple(source.maximize) for source in sources if source.maximize}
    if maximize is not None:
        directions.add(tuple((as_costs(np.ones((1, m)), maximize)[0] < 0).tolist()))
    if len(directions) > 1:
        raise ValueError(
            "the fitnesses' weights disagree on which objectives are maximised, "
            "with each other or with maximize"
        )
    return Objectives(
        titles or default_names(m),
        np.array(directions.pop() if directions else [False] * m),
    )


def default_names(m: int) -> list[str]:
    return [f"f{number}" for number in range(1, m + 1)]


def _of_array(given: ArrayLike, name: str) -> Floats:
    values = as_costs(given, name=name, allow_nan=True)
    return np.empty((0, 0)) if np.shape(given) == (0,) else values


def _of_individuals(individuals: list[Any]) -> Points:
    fitnesses = _fitness.of_each(individuals)
    feasible = _fitness.read(fitnesses, types_of(fitnesses)).feasible().tolist()
    weights = _fitness.weights_of(fitnesses[0], _fitness.count_objectives(fitnesses))
    if 0 in weights:
        raise ValueError("a fitness with a weight of 0 does not keep that value; plot an array")
    values = np.full((len(fitnesses), len(weights)), np.nan)
    if feasible:
        rows = [fitnesses[row].values for row in feasible]
        values[feasible] = [[np.asarray(value, float).item() for value in row] for row in rows]
    return Points(values, [bool(weight > 0) for weight in weights])
