"""Tables with a row per case, gathered from several studies."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ..report.tables import markdown_table, record

BUDGETS = {
    "12-short": "12 x 30",
    "12-long": "12 x 200",
    "100-short": "100 x 30",
    "100-long": "100 x 200",
}
"""The end of a study's name, and the population x generations of its programs."""


def read(folder: Path, file: str, *studies: str) -> pd.DataFrame:
    """One CSV file of each study, joined, with a column that names the case."""
    rows = pd.concat([pd.read_csv(folder / study / file) for study in studies], ignore_index=True)
    return rows.assign(case=rows.problem + ", " + rows.objectives.astype(str))


def means(folder: Path, *studies: str) -> pd.DataFrame:
    """A row per case, and a column per measure and algorithm.

    `score` is the share of the known front's hypervolume, which is the same in any study. Without
    such a front it is the hypervolume, which holds within its own study only.
    """
    runs = read(folder, "runs.csv", *studies)
    runs["score"] = runs.front_percent.fillna(runs.hypervolume)
    measures = ["hypervolume", "igd_plus", "front_percent", "score"]
    return runs.pivot_table(measures, "case", "algorithm", sort=False, dropna=False)


def program_means(folder: Path) -> pd.DataFrame:
    """As `means`, for the studies of the DEAP programs at each budget."""
    studies = [
        means(folder, f"programs-{name}").rename(index=lambda x, size=size: f"{x}; {size}")
        for name, size in BUDGETS.items()
    ]
    return pd.concat(studies)


def percent_of_best(table: pd.DataFrame, peers: Iterable[str]) -> pd.DataFrame:
    """Each algorithm's hypervolume in percent of the best peer's."""
    volumes = table["score"]
    return 100 * volumes.div(volumes.filter(peers).max(axis=1), axis=0)


def case_table(
    table: pd.DataFrame, ours: str, peers: list[str], more: dict[str, pd.Series] | None = None
) -> str:
    """Our algorithm against the best peer of each case. `more` has further columns, as text."""
    volumes, distances = table["hypervolume"], table["igd_plus"]
    distance_ratios = distances[ours] / distances.filter(peers).min(axis=1)
    columns = {
        "Hypervolume": volumes[ours].map("{:.4f}".format),
        "Best peer": table["score"].filter(peers).idxmax(axis=1),
        "% of it": percent_of_best(table, peers)[ours].map("{:.2f}".format),
        **(more or {}),
        "IGD+ over the least of a peer": distance_ratios.map("{:.2f}".format),
    }
    return markdown_table(["Case", *columns], zip(table.index, *columns.values(), strict=True))


def verdict_table(folder: Path, ours: str, studies: Iterable[str]) -> str:
    """How often our algorithm is significantly better and worse than each rival."""
    tests = read(folder, "tests.csv", *studies)
    rows = [
        [rival, record(own.verdict), record(own.igd_plus_verdict)]
        for rival, own in tests[tests.algorithm == ours].groupby("versus", sort=False)
    ]
    caption = f"{ours} is significantly better / unclear / worse in this many cases:"
    return f"{caption}\n\n{markdown_table(['Against', 'Hypervolume', 'IGD+'], rows)}"
