"""What the report says of the paper's values, and of its claim against NSGA-III."""

import math
from typing import Any

import pandas as pd

from ..analysis.published import compared, repair_tests, roles
from ..analysis.study import Analysis
from ..common.escape import markdown_text
from .findings import outcome
from .tables import by_pair, gain_cell, grid

_NAMES = {"gain_percent": "Hypervolume gain", "dominated_percent": "Dominated share"}
_MISMATCH = "✗"


def findings(analysis: Analysis) -> list[str]:
    gains, shares = (compared(analysis, column) for column in _NAMES)
    counts = []
    if not gains.empty:
        counts.append(f"{gains['match'].sum()} of {len(gains)} hypervolume gains")
    if not shares.empty:
        error = math.sqrt(((shares["ours"] - shares["theirs"]) ** 2).mean())
        counts.append(
            f"{shares['match'].sum()} of {len(shares)} dominated shares (the shares' root mean "
            f"square error is {error:.1f} percentage points)"
        )
    found = [f"Of the paper's values, we match {' and '.join(counts)}."] if counts else []
    tests = repair_tests(analysis)
    return found if tests.empty else [*found, _repair(tests)]


def pairs(analysis: Analysis) -> list[tuple[str, str]]:
    """The comparisons that `findings` tells of."""
    tests = repair_tests(analysis)
    return list(dict.fromkeys(zip(tests["algorithm"], tests["versus"], strict=True)))


def _repair(tests: pd.DataFrame) -> str:
    (defective, before), (mended, after) = tests.groupby("versus", sort=False)
    led = before["verdict"].to_numpy() == "better"
    lost = after["objectives"][led & (after["verdict"] != "better")]
    ours = markdown_text(tests["algorithm"].iloc[0])
    lead = f"The lead of {ours} over NSGA-III"
    if not led.any():
        verdict = f"{ours} has no significant lead over the paper's NSGA-III here"
    elif len(lost) == led.sum():
        verdict = f"{lead} does not survive the repair of DEAP's defect"
    else:
        verdict = f"{lead} survives the repair of DEAP's defect"
        if not lost.empty:
            verdict += f", but not at {', '.join(map(str, lost.unique()))} objectives"
    return (
        f"{verdict}. In hypervolume, with Holm's correction over the sizes, it "
        f"{outcome(before['verdict'], 'size')} against {markdown_text(defective)}, and "
        f"{outcome(after['verdict'], 'size')} against the mended {markdown_text(mended)}."
    )


def section(analysis: Analysis) -> list[str]:
    parts = []
    for column, name in _NAMES.items():
        rows = compared(analysis, column)
        if not rows.empty:
            matches = rows.groupby("algorithm", sort=False)["match"]
            each = "; ".join(f"{markdown_text(x)}: {y.sum()} of {len(y)}" for x, y in matches)
            parts += [f"{name}, values matched. {each}.", grid(rows, analysis.labels, _cell)]
    if not parts:
        return []
    rule = (
        f"Each cell is ours / published, in percent; {_MISMATCH} marks a value that we do not "
        "match. The paper gives no errors, so we assume that its standard error equals ours: a "
        "value matches if the 95% interval of the difference holds 0. By chance alone, about 1 in "
        "20 would not."
    )
    if defective := roles(analysis).defective_nsga3:
        rule += (
            f" The published NSGA-III is set beside {markdown_text(defective)}, the version that "
            "the authors ran, whose niching can choose one individual twice."
        )
    if untold := [pair for pair in pairs(analysis) if pair not in analysis.pairs]:
        tests = repair_tests(analysis)
        parts += [
            "Hypervolume gain over NSGA-III, in percent. Here Holm's correction covers a column.",
            by_pair(tests, untold, gain_cell),
        ]
    return ["## Against the published values", rule, *parts]


def _cell(row: Any) -> str:
    digits = 2 if max(abs(row.ours), abs(row.theirs)) < 0.1 else 1
    text = f"{row.ours:.{digits}f} / {row.theirs:.{digits}f}"
    return text if row.match else f"{text} {_MISMATCH}"
