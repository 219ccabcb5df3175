"""Which figures a report has, and that of the selection times."""

import math
from collections.abc import Iterator

import pandas as pd

from ..analysis.study import Analysis
from ..common import style
from ..config.schema import Timing
from ..data import read_table
from . import convergence, final_values, ranks
from .drawing import Drawn, draw_means, draw_published, legend
from .tables import having

OF_INDICATOR = {"hypervolume": "hypervolume", "dominated_percent": "dominated"}
"""The indicators that have a figure, and its name."""


def draw_all(analysis: Analysis) -> Iterator[tuple[str, Drawn]]:
    """The figures that there are data for, with their names."""
    for column, name in OF_INDICATOR.items():
        rows = having(analysis.summary, column)
        if not rows.empty:
            yield name, final_values.draw(analysis, rows, column)
    yield "convergence", convergence.draw(analysis)
    if diagrams := ranks.draw(analysis):
        yield "ranks", diagrams
    if analysis.timing is not None:
        yield "timing", _timing(analysis, analysis.timing)


def _timing(analysis: Analysis, timing: pd.DataFrame) -> Drawn:
    figure, (axes,) = style.panels(1)
    looks, hollow = style.looks(timing["algorithm"].unique()), False
    for label, rows in timing.groupby("algorithm", sort=False):
        # A logarithmic axis has no room for an interval that reaches 0.
        limits = rows["seconds"].min() / 10, math.inf
        draw_means(axes, rows["population"], rows, "seconds", limits, **looks[label])
    if analysis.config.published:
        for label, rows in read_table("published_timing.csv").groupby("algorithm"):
            hollow |= draw_published(axes, rows["population"], rows["seconds"], looks[label])
    objectives = (analysis.config.timing or Timing()).objectives
    axes.set(yscale="log", xlabel="Population", ylabel="Seconds per call")
    axes.set_title(f"Selection from twice the population, {objectives} objectives")
    style.plain_log_axis(axes.yaxis)
    legend(figure, looks, hollow)
    caption = "Means with 95% intervals."
    if hollow:
        caption += " Hollow markers are the paper's times, from the authors' code and machine."
    return Drawn(figure, caption)
