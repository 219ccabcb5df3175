"""table.tex: a table for each tested indicator, in parts that each fit a page of `article`."""

import math
import re
import textwrap
from typing import Any, NamedTuple

import pandas as pd

from ..analysis.indicators import TESTED, Indicator
from ..analysis.statistics import CASE, LEVEL
from ..analysis.study import Analysis
from ..common.escape import file_name, in_latex, latex_text, short_names
from ..results.records import CaseKey
from .tables import about_signs, having, printed, record

_MARKS = {"better": "$^{+}$", "worse": "$^{-}$"}
_MARK_SPACE = r"\hphantom{$^{+}$}"
_NORMALISED = r"$^{\dagger}$"
_RULE = r"\hline\noalign{\vskip 2pt}"
_MOST_INLINE = 3
"""With more algorithms than this, an interval stands under its mean."""
_MOST_COLUMNS = 7
_MOST_LINES = 42
"""Of 9 pt and the space between rows. With caption and totals, they fill a page of 550 pt."""
_MOST_WAITING = 12
"""LaTeX stops if too many floats wait for a page."""


class _Row(NamedTuple):
    """Each cell is a list of lines."""

    start: list[list[str]]
    cells: dict[str, list[str]]

    @property
    def height(self) -> int:
        return max(map(len, [*self.start, *self.cells.values()]))


def tables(analysis: Analysis) -> str:
    names = short_names(analysis.labels, in_latex, 60)
    floats = []
    for indicator in TESTED:
        rows = having(analysis.summary, indicator.column)
        if not rows.empty:
            floats += _floats(printed(rows, indicator), indicator, names, analysis)
    for index in range(_MOST_WAITING, len(floats), _MOST_WAITING):
        floats[index] = "\\clearpage\n" + floats[index]
    return "\n".join(["% Needs \\usepackage{graphicx}.", *floats])


def _floats(
    table: pd.DataFrame, indicator: Indicator, names: dict[str, str], analysis: Analysis
) -> list[str]:
    labels = [label for label in names if label in set(table["algorithm"])]
    cases = set(table.groupby(CASE).groups)
    normalised = {x for x in cases if indicator.column in analysis.cases[x].normalised}
    marked = set() if normalised == cases else normalised
    header, *rows = _rows(table, {label: names[label] for label in labels}, marked)
    parts = [
        (columns, page)
        for columns in _shared_out(labels, _MOST_COLUMNS)
        for page in _shared_out(rows, (_MOST_LINES - header.height) // max(x.height for x in rows))
    ]
    caption = _caption(table, indicator, names[analysis.baseline], [x in normalised for x in cases])
    label = f"tab:{file_name(analysis.manifest.name)}-{file_name(indicator.column)}"
    floats = []
    for index, (columns, page) in enumerate(parts, start=1):
        totals = _totals(table, columns, header) if page[-1] is rows[-1] else []
        part = f" Part {index} of {len(parts)}." if len(parts) > 1 else ""
        alignment = "l" + "r" * (len(header.start) - 1 + len(columns))
        lines = [
            r"\begin{table}[tp]",
            rf"\sloppy\caption{{{caption}{part}}}",
            rf"\label{{{label}}}" if index == 1 else rf"\label{{{label}-{index}}}",
            r"\smallskip\centering\fontsize{8}{9}\selectfont\setlength{\tabcolsep}{3pt}",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
            _RULE,
            _line(header, columns),
            _RULE,
            *(_line(row, columns) + r"\noalign{\vskip 1.5pt}" for row in page),
            *totals,
            r"\hline",
            r"\end{tabular}}",
            r"\end{table}",
        ]
        floats.append("\n".join(lines) + "\n")
    return floats


def _totals(table: pd.DataFrame, labels: list[str], header: _Row) -> list[str]:
    """The lines of the last row: each algorithm's record against the baseline, in all cases."""
    records = [record(table["mark"][table["algorithm"] == label]) for label in labels]
    if not any(records):
        return []
    start = rf"\multicolumn{{{len(header.start)}}}{{@{{}}l}}{{better/unclear/worse}}"
    cells = [text.replace(" ", "") + _MARK_SPACE for text in records]
    return [_RULE, " & ".join([start, *cells]) + r" \\"]


def _shared_out(items: list[Any], most: int) -> list[list[Any]]:
    """The fewest parts of at most `most` items, of about equal size."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def _rows(table: pd.DataFrame, names: dict[str, str], marked: set[CaseKey]) -> list[_Row]:
    """The header, and a row per case. The `marked` ones get the sign for being normalised."""
    problems = short_names(table["problem"].unique(), in_latex, 60)
    width = 3 if table["exponent"].any() else 2
    inline = len(names) <= _MOST_INLINE
    heads = {label: _wrapped(name, 16 if inline else 10) for label, name in names.items()}
    rows = [_Row([["Problem"], ["$m$"], ["Unit"]][:width], heads)]
    for (problem, objectives), group in table.groupby(CASE, sort=False):
        cells = {}
        for row in group.itertuples():
            mark = _MARKS.get(row.mark, "")
            lines = [rf"\textbf{{{row.mean}}}" if row.bold else row.mean]
            lines += [rf"$\pm$\,{row.half_width}"] if row.half_width else []
            lines = [r"\,".join(lines)] if inline else lines
            lines += [row.remark] if row.remark else []
            # The mark takes no width, so that the digits of a column stay aligned.
            lines[0] += rf"\rlap{{{mark}}}" if mark else ""
            cells[row.algorithm] = [line + _MARK_SPACE for line in lines]
        exponent = group["exponent"].iloc[0]
        unit = f"$10^{{{exponent}}}$" if exponent else "1"
        name = _wrapped(problems[problem], 16)
        if (problem, objectives) in marked:
            name[-1] += _NORMALISED
        rows.append(_Row([name, [str(objectives)], [unit]][:width], cells))
    return rows


def _wrapped(name: str, width: int) -> list[str]:
    """Lines of LaTeX. A word is cut only if it is much too long."""
    longest = max(map(len, re.split("[ -]", name)))
    lines = textwrap.wrap(name, longest if width < longest <= width + 4 else width)
    return [latex_text(line) for line in lines] or [""]


def _line(row: _Row, labels: list[str]) -> str:
    cells = [*row.start, *(row.cells.get(label, ["--" + _MARK_SPACE]) for label in labels)]
    stacks = [_stacked(lines, "r" if index else "l") for index, lines in enumerate(cells)]
    return " & ".join(stacks) + r" \\"


def _stacked(lines: list[str], side: str) -> str:
    if len(lines) == 1:
        return lines[0]
    return rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _caption(
    table: pd.DataFrame, indicator: Indicator, baseline: str, normalised: list[bool]
) -> str:
    name = ("normalised " if all(normalised) else "") + latex_text(indicator.name)
    seeds = " to ".join(map(str, sorted({table["seeds"].min(), table["seeds"].max()})))
    text = f"Mean {name} ({'higher' if indicator.higher_is_better else 'lower'} is better) "
    if table["half_width"].ne("").any():
        text += rf"of {seeds} seeds, $\pm$ half its 95\% interval, with $m$ objectives."
    else:
        text += "with $m$ objectives."
    if any(normalised) and not all(normalised):
        text += f" {_NORMALISED}: normalised."
    text = " ".join([text, *about_signs(table)])
    if table["mark"].ne("").any():
        pieces = (latex_text(baseline[start : start + 12]) for start in range(0, len(baseline), 12))
        breakable = r"\allowbreak{}".join(pieces)
        text += (
            f" $+$ and $-$: better and worse than {breakable} (Wilcoxon's signed-rank test, "
            f"Holm's correction, $p < {LEVEL}$); the last row counts the verdicts of all cases."
        )
    return text
