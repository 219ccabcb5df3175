"""The paper's values: which algorithm of a study each belongs to, and whether we match it.

Algorithms are known by their settings, so that any label will do.
"""

import math
from typing import NamedTuple

import pandas as pd
from scipy import stats

from ..data import read_table
from ..results.records import StoredCell
from .statistics import CASE, LEVEL, holm, paired_tests
from .study import Analysis

_ROUNDING = 0.005
"""The published values have two decimals."""


class Roles(NamedTuple):
    """The labels of the paper's algorithms in a study, or None for those that it lacks."""

    nsga2: str | None
    po_count: str | None
    po_prob: str | None
    defective_nsga3: str | None
    """As the authors ran it."""
    mended_nsga3: str | None


def roles(analysis: Analysis) -> Roles:
    """Where a study has several variants of an algorithm, the one most like the paper's."""

    def label(name: str) -> str | None:
        cells = [x for x in analysis.manifest.cells if x.settings["algorithm"]["name"] == name]
        return min(cells, key=_departures).algorithm if cells else None

    return Roles(
        *map(label, ("NSGA-II", "PO-count", "PO-prob", "NSGA-III (DEAP 1.3.1)", "NSGA-III"))
    )


def _departures(cell: StoredCell) -> int:
    """In how many settings an algorithm differs from the paper's."""
    algorithm = cell.settings["algorithm"]
    settings = algorithm | algorithm.get("options", {})
    papers = {"estimator": "strict", "mating": "random", "distinct": False, "archive": False}
    return sum(settings.get(key, value) != value for key, value in papers.items())


def values(analysis: Analysis) -> pd.DataFrame:
    """The published values by the study's own cases and labels; none unless the config asks."""
    cases = [key for key, case in analysis.cases.items() if case.published]
    rows = pd.DataFrame(cases if analysis.config.published else [], columns=CASE)
    table, found = read_table("published.csv"), roles(analysis)
    labels = {
        "NSGA-II": found.nsga2,
        "PO-count": found.po_count,
        "PO-prob": found.po_prob,
        "NSGA-III": found.defective_nsga3 or found.mended_nsga3,
    }
    table["gain_percent"] = table["gain_percent"].mask(table["algorithm"] == "NSGA-II")
    table["algorithm"] = table["algorithm"].map(labels)
    return rows.astype({"objectives": int}).merge(table.dropna(subset="algorithm"))


def compared(analysis: Analysis, column: str) -> pd.DataFrame:
    """Our rows that have a published value, with `ours`, `theirs` and whether they `match`."""
    theirs = values(analysis).set_index([*CASE, "algorithm"])[column].rename("theirs")
    rows = analysis.summary.join(theirs, on=[*CASE, "algorithm"])
    rows = rows.assign(ours=rows[column]).dropna(subset=["ours", "theirs"])
    # The paper gives no errors, so its standard error is taken to equal ours.
    error = math.sqrt(2) * rows[f"{column}_se"]
    half_width = stats.t.ppf(1 - LEVEL / 2, 2 * rows["seeds"] - 2) * error
    return rows.assign(match=(rows["ours"] - rows["theirs"]).abs() <= half_width + _ROUNDING)


def repair_tests(analysis: Analysis) -> pd.DataFrame:
    """PO-prob against NSGA-III with its defect and without, on the cases where all three ran."""
    found, runs = roles(analysis), analysis.runs
    rivals = [x for x in (found.defective_nsga3, found.mended_nsga3) if x]
    pairs = [(found.po_prob, rival) for rival in rivals] if found.po_prob else []
    tests = paired_tests(runs[runs["problem"].isin(values(analysis)["problem"])], pairs)
    tests = tests[tests.duplicated(CASE, keep=False)]
    # One claim rests on all the cases, so they are one family.
    corrected = tests.groupby("versus")["p_value"].transform(lambda p: holm(p.to_numpy()))
    return tests.assign(verdict=tests["verdict"].where(corrected < LEVEL, "unclear"))
