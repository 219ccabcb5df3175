"""Friedman's tests of a study, and their critical-difference diagrams."""

import math
from typing import Any

from matplotlib.figure import Figure

from ..analysis.friedman import Friedman, RankTable, friedman, rank_tables
from ..analysis.indicators import TESTED, Indicator
from ..analysis.statistics import LEVEL
from ..analysis.study import Analysis
from ..common import style
from .drawing import Drawn, Look

_LINE_INCHES = 0.19
_BAR_SPACING = 0.45
"""Like all heights in a diagram, in lines of text."""


def tables(analysis: Analysis, indicator: Indicator) -> list[RankTable]:
    """None while runs are missing, as the means would be of different seeds."""
    return [] if analysis.missing else rank_tables(analysis.summary, indicator)


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def draw(analysis: Analysis) -> Drawn | None:
    """A diagram for each table of ranks that is large enough to test."""
    tests = [
        (indicator.name, test)
        for indicator in TESTED
        for table in tables(analysis, indicator)
        if (test := friedman(table))
    ]
    if not tests:
        return None
    names, looks = style.names(analysis.labels, 36), style.looks(analysis.labels)
    heights = [_LINE_INCHES * _depth(test) + 0.85 for _, test in tests]
    width = 5.2 + 0.14 * max(map(len, names.values()))
    figure = Figure((width, sum(heights)), layout="constrained")
    panels = figure.subplots(len(tests), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (name, test) in zip(panels, tests, strict=True):
        _diagram(axes, test, names, looks)
        cases, algorithms = test.table.ranks.shape
        axes.set_title(
            f"Mean rank by {name}: {algorithms} algorithms on {cases} cases\n"
            f"Friedman's χ²({algorithms - 1}) = {test.statistic:.1f}, {p_text(test.p_value)}"
        )
    caption = (
        "Rank 1 is best. A black bar joins algorithms that do not differ significantly "
        f"(p < {LEVEL}): their mean ranks are within Nemenyi's critical difference, CD, or "
        "Friedman's test finds no difference at all."
    )
    if analysis.summary.groupby("problem")["objectives"].nunique().max() > 1:
        caption += (
            " Both tests take the cases to be independent, which those of one problem are not "
            "quite."
        )
    return Drawn(figure, caption)


def _bars(test: Friedman) -> list[list[str]]:
    return [group for group in test.groups() if len(group) > 1]


def _depth(test: Friedman) -> float:
    """From the axis down to the last name: the ruler, the bars, then half of the algorithms."""
    return 1.6 + _BAR_SPACING * len(_bars(test)) + math.ceil(len(test.table.means) / 2)


def _diagram(axes: Any, test: Friedman, names: dict[str, str], looks: dict[str, Look]) -> None:
    means, depth = test.table.means, _depth(test)
    count, half = len(means), math.ceil(len(means) / 2)
    for place, (label, mean) in enumerate(means.items()):
        left, look = place < half, looks[label]
        y = depth - half + 0.5 + (place if left else count - 1 - place)
        edge = 1 if left else count
        axes.plot([mean, mean, edge], [0, y, y], lw=0.9, markevery=[2], clip_on=False, **look)
        axes.annotate(
            f"{names[label]}  {mean:.2f}" if left else f"{mean:.2f}  {names[label]}",
            (edge, y),
            (-8 if left else 8, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            annotation_clip=False,
        )
    for index, group in enumerate(_bars(test)):
        ends, y = means[[group[0], group[-1]]], 1.5 + _BAR_SPACING * index
        axes.plot(ends, [y, y], color="black", lw=3, solid_capstyle="round", clip_on=False)
    ruler = [1, 1 + test.critical_difference]
    axes.plot(ruler, [0.7, 0.7], color="0.35", lw=1, marker="|", clip_on=False)
    text = f"CD = {test.critical_difference:.2f}"
    axes.annotate(text, (1, 0.7), (-8, 0), textcoords="offset points", ha="right", va="center")
    axes.set(xlim=(1, count), ylim=(depth, 0), yticks=[])
    axes.set_xticks(range(1, count + 1, 1 + count // 21))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
