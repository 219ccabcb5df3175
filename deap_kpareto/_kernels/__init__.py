"""The loops under the rules. Each has a compiled form, `_x.pyx`, and a NumPy twin, `x.py`.

The twins are the reference: they hold the types and the documentation, and the compiled forms give
the same results to the last bit. One side is chosen here, once, for all kernels.
"""

import os
from typing import TYPE_CHECKING, Literal

__all__ = [
    "attribute_of_each",
    "backend",
    "best_holders",
    "champions_of",
    "classes_of",
    "count_dominators",
    "crowding_distances",
    "first_holders",
    "hand_out",
    "has_nan",
    "has_repeats",
    "holds_only",
    "multiply_down",
    "nth_nearest",
    "on_grid",
    "pack_costs",
    "packed_lists",
    "rank_columns",
    "soft_counts",
    "spread_if_even",
    "stable_order",
    "tail_places",
    "thinned",
    "types_of",
    "undominated",
    "uneven_objectives",
]

_wanted = os.environ.get("KPARETO_BACKEND", "")
if _wanted not in ("", "compiled", "numpy"):
    raise ValueError(f"KPARETO_BACKEND must be 'compiled' or 'numpy', not {_wanted!r}")

_compiled = _wanted != "numpy"
if _compiled and not TYPE_CHECKING:
    try:
        from ._champions import best_holders, champions_of, tail_places
        from ._copies import first_holders, has_repeats
        from ._count import count_dominators
        from ._dominance import undominated
        from ._genes import holds_only, packed_lists
        from ._geometry import crowding_distances, nth_nearest
        from ._objects import attribute_of_each, hand_out, pack_costs, types_of
        from ._order import classes_of, has_nan, rank_columns, stable_order
        from ._products import multiply_down
        from ._scales import on_grid, soft_counts, uneven_objectives
        from ._spread import spread_if_even
        from ._thinning import thinned
    except ImportError as error:
        if _wanted:
            raise ImportError(
                "KPARETO_BACKEND is 'compiled', but the kernels are not built; "
                "install deap-kpareto again with a C compiler"
            ) from error
        _compiled = False
if not _compiled:
    from .champions import best_holders, champions_of, tail_places
    from .copies import first_holders, has_repeats
    from .count import count_dominators
    from .dominance import undominated
    from .genes import holds_only, packed_lists
    from .geometry import crowding_distances, nth_nearest
    from .objects import attribute_of_each, hand_out, pack_costs, types_of
    from .order import classes_of, has_nan, rank_columns, stable_order
    from .products import multiply_down
    from .scales import on_grid, soft_counts, uneven_objectives
    from .spread import spread_if_even
    from .thinning import thinned


def backend() -> Literal["compiled", "numpy"]:
    """Tell which kernels are in use.

    Both backends choose the same individuals, and the compiled one is faster. To insist on one,
    set the environment variable `KPARETO_BACKEND` to its name before the import.

    Returns
    -------
    {"compiled", "numpy"}
        `"numpy"` if the install found no C compiler, or if `KPARETO_BACKEND` asks for it.

    Examples
    --------
    >>> backend() in ("compiled", "numpy")
    True
    """
    return "compiled" if _compiled else "numpy"
