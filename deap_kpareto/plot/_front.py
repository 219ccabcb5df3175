"""`plot_front`: what is shown, in which look, and on which axes."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._inputs import Direction, Floats
from .._rules.penalties import detects, penalty_cells, penalty_warning
from ._layers import AS_TYPED, Layer
from ._parallel import draw_parallel
from ._reading import Points, by_label, read_highlight, read_limits, read_objectives, read_points
from ._scatter import draw_scatter

# Okabe and Ito's colours, then some of Paul Tol's: both sets are safe for colour-blind readers.
_COLORS = ("#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#882255", "#999933", "#332288")
_MARKERS = "os^vDPX<>"
_HIGHLIGHT_COLORS = ("#E69F00", "#000000", "#D55E00", "#F0E442")
_HIGHLIGHT_MARKERS = "o*Ds"
_LARGEST = 1e300
"""Matplotlib overflows on larger values."""


def plot_front(
    front: Any,
    *,
    names: Iterable[str] | None = None,
    maximize: Direction | None = None,
    highlight: Any = None,
    reference: Any = None,
    limits: tuple[ArrayLike, ArrayLike] | None = None,
    color: Any = None,
    marker: Any = None,
    ax: Axes | None = None,
    penalties: str = "detect",
) -> Axes:
    """Draw one or several fronts in real units, with each objective's name and better direction.

    Two and three objectives give a scatter plot, and any other number parallel coordinates.
    Dominated solutions are drawn too. Infeasible ones, NaN, infinities and penalties are left
    out, and a note on the axes counts them.

    Parameters
    ----------
    front : individuals, array of shape (n, m), DataFrame, or a dict of these
        What to draw. A dict compares several fronts, and its keys go into the legend.
    names : list of str, optional
        The objectives' names. The default is a DataFrame's columns, or f1, f2 and so on.
    maximize : bool or list of bool, optional
        Which objectives are maximised. The default is what the fitnesses' weights say, or none.
    highlight : individuals, row numbers, array of values, or a dict of these, optional
        Solutions to mark, such as a shortlist or a compromise. Whole numbers are rows of a single
        `front`. The keys of a dict go into the legend.
    reference : individuals or array of shape (r, m), optional
        A front to draw in grey behind the others, such as the true one.
    limits : (low, high), optional
        A value per objective in each. Exactly the solutions within them are drawn, with a margin.
        Give several pictures the same limits to put them on the same scales.
    color, marker : a Matplotlib colour or marker, or a dict of them by label, optional
        The look of the fronts. Parallel coordinates have no markers.
    ax : matplotlib.axes.Axes, optional
        Where to draw; three objectives need `projection="3d"`. The default is a new pyplot figure.
    penalties : {"detect", "none"}, default "detect"
        With "detect" and no `limits`, solutions with a penalty (see `po_penalties`) are left out,
        with a warning. With "none", they are drawn.

    Returns
    -------
    matplotlib.axes.Axes
        The axes. Save the picture with `ax.figure.savefig("front.png")`.

    Examples
    --------
    >>> values = [[10, 0.70], [14, 0.90], [30, 0.95]]
    >>> ax = plot_front(values, names=["cost", "yield"], maximize=[False, True], highlight=1)
    >>> ax.get_ylabel()
    'yield (higher is better)'
    """
    fronts = {label: read_points(each, "front") for label, each in by_label(front).items()}
    if not fronts:
        raise ValueError("front is an empty dict; give at least one front")
    marked = {} if highlight is None else by_label(highlight)
    marked = {label: read_highlight(x, list(fronts.values())) for label, x in marked.items()}
    behind = read_points([] if reference is None else reference, "reference")
    box = None if limits is None else read_limits(limits)
    sources = [*fronts.values(), *marked.values(), behind]
    objectives = read_objectives(
        sources if box is None else [*sources, Points(box)], names, maximize
    )
    m = len(objectives.names)
    has_penalties = detects(penalties) and box is None
    cautions = []

    def shown(points: Points, role: str, among: Iterable[Layer] = ()) -> Floats:
        """The rows to draw. A penalty is told by comparing them with each other and `among`."""
        values = _within(points.values.reshape(-1, m), box)
        if not has_penalties:
            return values
        known = np.vstack([values, *(layer.points for layer in among)])
        cells = penalty_cells(np.where(objectives.maximize, -known, known))[: len(values)]
        if cells.any():
            fate = f"are left out of the {role}"
            cautions.append(penalty_warning(cells, fate, objectives.names))
        return values[~cells.any(axis=1)]

    colors = _looks("color", color, fronts, _COLORS)
    markers = _looks("marker", marker, fronts, _MARKERS)
    layers = [
        Layer(shown(points, "front"), "front", _text(label), colors[label], markers[label])
        for label, points in fronts.items()
    ]
    left_out = sum(len(x.values) for x in fronts.values()) - sum(len(x.points) for x in layers)
    looks = zip(cycle(_HIGHLIGHT_COLORS), cycle(_HIGHLIGHT_MARKERS))
    layers += [
        Layer(shown(points, "highlight", layers), "highlight", _text(label), *next(looks))
        for label, points in marked.items()
    ]
    if len(behind.values):
        layers.insert(0, Layer(shown(behind, "reference"), "reference", None, "0.75", "."))
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)

    ax = _axes_for(m, ax)
    draw = draw_scatter if m in (2, 3) else draw_parallel
    _add_legend(ax, layers, draw(ax, layers, objectives, box), m)
    if left_out:
        _note_left_out(ax, left_out, "a penalty" if has_penalties else "beyond the limits")
    return ax


def _within(values: Floats, box: Floats | None) -> Floats:
    """The rows that can be drawn, and lie within the limits."""
    is_within = np.abs(values) <= _LARGEST
    if box is not None:
        is_within &= (box[0] <= values) & (values <= box[1])
    return values[is_within.all(axis=1)]


def _text(label: Any) -> str | None:
    return None if label is None else str(label)


def _looks(name: str, given: Any, labels: Iterable[Any], usual: Iterable[str]) -> dict[Any, Any]:
    """Each front's colour or marker: the given one, or else the next of the usual ones."""
    looks = dict(zip(labels, cycle(usual)))
    if not isinstance(given, Mapping):
        return looks if given is None else dict.fromkeys(looks, given)
    if not looks.keys() & given.keys():
        raise ValueError(f"{name} has the labels {list(given)}, but the fronts are {list(looks)}")
    return {label: given.get(label, look) for label, look in looks.items()}


def _axes_for(m: int, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # a caller who brings axes may not want its global state

        size = None if m in (2, 3) else (min(max(6.4, 0.9 * m), 14), 4.8)
        figure = pyplot.figure(figsize=size, layout="constrained")
        return figure.add_subplot(projection="3d" if m == 3 else None)
    if (ax.name == "3d") != (m == 3):
        raise ValueError(
            f"for {m} objectives, make ax {'with' if m == 3 else 'without'} projection='3d'"
        )
    return ax


def _add_legend(ax: Axes, layers: list[Layer], artists: list[Artist], m: int) -> None:
    entries = [(x, layer.label) for x, layer in zip(artists, layers, strict=True) if layer.label]
    if not entries:
        return
    place: dict[str, Any] = {"loc": "best" if m == 2 else "upper right"}
    if m not in (2, 3):  # parallel coordinates leave no corner free
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    # The labels are set afterwards, as Matplotlib drops one that starts with an underscore.
    legend = ax.legend([artist for artist, _ in entries], ["label"] * len(entries), **place)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **AS_TYPED)


def _note_left_out(ax: Axes, count: int, reason: str) -> None:
    """Write below the axes' labels, where no title or data can be."""
    under = ax if ax.name == "3d" else ax.xaxis.label
    ax.annotate(
        f"{count:,} not shown: infeasible, not finite or {reason}",
        (0.5, 0),
        (0, -4),
        xycoords=("axes fraction", under),
        textcoords="offset points",
        ha="center",
        va="top",
        fontsize="small",
        color="0.35",
    )
