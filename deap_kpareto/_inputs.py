"""The edge of the array functions: validation and direction are settled here, once."""

import math
import operator
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Direction: TypeAlias = bool | Sequence[bool] | Bools

EXACT_INTEGERS = 2**53
"""Below this magnitude a float holds every integer."""


def as_costs(
    values: ArrayLike, maximize: Direction = False, name: str = "values", allow_nan: bool = False
) -> Floats:
    """Return `values` as an (n, m) float array to minimise. It may be the input: do not write."""
    costs = _as_floats(values, name)
    if not allow_nan and np.isnan(costs).any():
        row, column = np.argwhere(np.isnan(costs))[0]
        found = "NaN or a masked cell" if isinstance(values, np.ma.MaskedArray) else "NaN"
        raise ValueError(
            f"{name} has {found} in row {row}, column {column}; "
            "drop the row, or give it the worst value (an infinity will do)"
        )
    if maximize is False:
        return costs
    flip = np.asarray(unmasked(maximize))
    if flip.dtype != np.bool_:
        raise TypeError(f"maximize must be a bool or one bool per column, not {maximize!r}")
    if not len(costs):
        return costs
    if flip.shape not in ((), costs.shape[1:]):
        raise ValueError(f"maximize has {flip.size} entries for {costs.shape[1]} columns")
    return costs * np.where(flip, -1.0, 1.0) if flip.any() else costs


def unmasked(given: Any) -> Any:
    """`given` with NaN in each masked cell, for `np.asarray` would expose the hidden value."""
    if "numpy.ma" not in sys.modules:  # then nothing is masked, and its slow import is saved
        return given
    if isinstance(given, np.ma.MaskedArray):
        if given.dtype.kind not in "biufO" or not np.ma.is_masked(given):
            return given.data
        cells = given.data if given.dtype.kind == "f" else given.data.astype(object)
        return np.where(given.mask, np.nan, cells)
    if isinstance(given, list | tuple):
        for kind in set(map(type, given)):
            if issubclass(kind, np.ma.MaskedArray):
                return [unmasked(part) for part in given]
    return given


def as_weights(weights: ArrayLike, n: int) -> Floats:
    """Return the measure of each of `n` rows: finite and not negative."""
    measure = np.asarray(unmasked(weights), dtype=np.float64)
    if measure.shape != (n,):
        raise ValueError(f"weights must have one entry per row, shape ({n},), not {measure.shape}")
    bad = np.flatnonzero(~np.isfinite(measure) | (measure < 0))
    if len(bad):
        raise ValueError(f"weights[{bad[0]}] is {measure[bad[0]]}; it must be finite and >= 0")
    return measure


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse a `value` that is not one of `choices`."""
    if value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")


def whole(name: str, value: int, least: int | None = None) -> int:
    """Refuse a `value` that is no integer, or is below `least`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number of type int, not {value!r}") from None
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def ordered_floats(column: Sequence[Any]) -> list[float]:
    """Convert numbers to floats, keeping apart those that rounding would merge (2**53 + 1)."""
    ascending = sorted({number for number in column if number == number})
    # Leave room below the largest float for the steps that separate huge integers.
    limit = sys.float_info.max * (1 - 2**-20)
    floats: dict[Any, float] = {}
    previous = -math.inf
    for number in ascending:
        if number in (-math.inf, math.inf):
            floats[number] = float(number)
        else:
            nearest = float(min(max(number, -limit), limit))
            floats[number] = previous = max(nearest, math.nextafter(previous, math.inf))
    return [floats.get(number, math.nan) for number in column]


def _as_floats(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(unmasked(values))
    except ValueError as error:
        raise ValueError(f"the rows of {name} must be numbers, and of equal length") from error
    if array.shape == (0,):
        return np.empty((0, 1))
    if array.ndim != 2 or (len(array) and not array.shape[1]):
        raise ValueError(
            f"{name} must have shape (rows, columns) with at least one column, not {array.shape}; "
            "for a single column use reshape(-1, 1)"
        )
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    huge = array.dtype.kind in "iu" and array.size and np.abs(array * 1.0).max() >= EXACT_INTEGERS
    if not (huge or array.dtype.kind == "O"):
        return array.astype(np.float64, copy=False)
    try:
        return np.array([ordered_floats(column) for column in array.T.tolist()]).T
    except TypeError as error:
        raise TypeError(f"{name} must hold real numbers only: {error}") from error
