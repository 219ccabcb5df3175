"""What the report's figures share: a caption, marks for means and published values, a legend."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analysis.statistics import HYPERVOLUME
from ..analysis.study import Analysis, Case
from ..common import style

MAX_PANELS = 40
MOST_CROWDED = 7
"""With more algorithms than this, their connecting lines and bands would hide one another."""
OF_INDICATOR = {"hypervolume": "hypervolume", "dominated_percent": "dominated"}
"""The indicators that have a figure, and its name."""
Look = dict[str, Any]
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)))


class Drawn(NamedTuple):
    figure: Figure
    caption: str


def with_lines(looks: dict[str, Look], alternate: bool = False) -> dict[str, Look]:
    """Add a line style to each look, so that two lines of one colour can be told apart.

    A variant such as "IBEA + archive" is dashed, and other lines are solid where they can be.
    With `alternate`, and no variant, the styles take turns instead.
    """
    lined: dict[str, Look] = {}
    alternate = alternate and not any(" + " in label for label in looks)
    for index, (label, look) in enumerate(looks.items()):
        first = index % len(_DASHES) if alternate else int(" + " in label)
        taken = [other["linestyle"] for other in lined.values() if other["color"] == look["color"]]
        lined[label] = look | {"linestyle": min(_DASHES[first:] + _DASHES[:first], key=taken.count)}
    return lined


def draw_means(
    axes: Any, x: Any, rows: pd.DataFrame, name: str, limits: tuple[float, float], **look: Any
) -> None:
    """The column `name` with its intervals, which end at the `limits` of what is possible."""
    low, high = (rows[f"{name}_{end}"].clip(*limits) for end in ("low", "high"))
    lengths = np.nan_to_num([rows[name] - low, high - rows[name]]).clip(min=0)
    axes.errorbar(x, rows[name], lengths, markersize=4, linewidth=1.1, capsize=1.5, **look)


def draw_published(axes: Any, x: Any, y: Any, look: Look) -> bool:
    """Returns whether there was anything to draw."""
    hollow = look | {"linestyle": "none", "markerfacecolor": "none", "markeredgewidth": 0.8}
    axes.plot(x, y, markersize=8.5, **hollow)
    return len(x) > 0


def legend(figure: Figure, looks: dict[str, Look], published: bool = False) -> None:
    handles = [Line2D([], [], markersize=5, **look) for look in looks.values()]
    labels = [style.wrapped(name) for name in style.names(looks).values()]
    if published:
        handles.append(Line2D([], [], color="0.4", marker="o", mfc="none", markersize=8, ls="none"))
        labels.append("Published (hollow)")
    longest = max(len(line) for label in labels for line in label.split("\n"))
    columns = max(1, int(figure.get_figwidth() / (0.7 + 0.075 * longest)))
    rows = -(-len(labels) // columns)
    figure.set_figheight(figure.get_figheight() + 0.2 * (rows - 1) * (1 + (longest > 24)))
    figure.legend(handles, labels, loc="outside lower center", ncols=-(-len(labels) // rows))


def hypervolume_label(cases: list[Case]) -> str:
    normalised = all(HYPERVOLUME.column in case.normalised for case in cases)
    return "Normalised hypervolume" if normalised else "Hypervolume"


def baseline_name(analysis: Analysis) -> str:
    """Short enough for the label of an axis."""
    name = style.names(analysis.labels)[analysis.baseline]
    return name if len(name) <= 24 else "the baseline"
