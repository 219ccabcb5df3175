"""A shortcut through PO-spread, which only the compiled backend has."""

from typing import NamedTuple

from .._inputs import Floats, Ints


class Settings(NamedTuple):
    """The constants of _rules/spread.py and _rules/outliers.py, which explain them."""

    near: float
    per_tail: float
    most: float
    others: float
    leads: int
    judges: int
    far: float


def spread_if_even(
    ranks: tuple[Floats, Ints, Ints, Ints], counts: Ints, by_count: Ints, k: int, settings: Settings
) -> Ints | None:
    """The 0 < k < n rows of `by_count` that PO-spread keeps, or None to leave that to the rule.

    On a hundred rows, the rule spends more time between its kernels than in them. The compiled
    form takes the same steps without NumPy's masks, unless an objective may have outliers. Its
    reference is the rule itself.
    """
    return None
