"""The final non-dominated solutions of a study's runs.

Nothing here runs users' code: a genome's text is parsed, and never evaluated.
"""

import ast
import json
from collections import defaultdict
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_kpareto import po_count

from .common.arrays import Floats
from .common.errors import UserError, suggest
from .problems.points import RUN_COLUMNS
from .results.records import Manifest, Run, StoredCase, StoredCell
from .results.store import Store

if TYPE_CHECKING:
    import pandas as pd


class Filter(NamedTuple):
    """Which runs to take. None is any."""

    problem: str | None = None
    objectives: int | None = None
    algorithm: str | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Front:
    """One run's solutions, with their objectives in the problem's own units and direction."""

    case: StoredCase
    algorithm: str
    seed: int
    sign: Floats
    objectives: Floats
    genomes: NDArray[Any]
    """Numbers, or one text for each solution."""

    @property
    def run_cells(self) -> tuple[str, int, str, int]:
        return self.case.problem, self.case.objectives, self.algorithm, self.seed

    @property
    def is_text(self) -> bool:
        return self.genomes.dtype.kind == "U"

    @cached_property
    def parsed(self) -> list[Any]:
        """The texts as Python values. An empty one is a set, unless others are dictionaries."""
        values = [parsed(text) for text in self.genomes.tolist()]
        if any(isinstance(value, dict) and value for value in values):
            return values
        return [set() if value == {} else value for value in values]

    def take(self, rows: Any) -> "Front":
        return replace(self, objectives=self.objectives[rows], genomes=self.genomes[rows])


def final_fronts(store: Store, wanted: Filter, pooled: bool) -> tuple[list[Front], list[str]]:
    """The front of each wanted run, and notes on the runs that give no solutions."""
    manifest = store.read_manifest()
    cells = _cells(manifest, wanted)
    seeds = [seed for seed in manifest.seeds if wanted.seed in (None, seed)]
    fronts: list[Front] = []
    total = len(cells) * len(seeds)
    notes, missing, infeasible = [], total, 0
    for case in manifest.cases:
        runs, damage = store.find_runs(case, cells, seeds)
        notes += damage
        missing -= len(runs) + len(damage)
        integers = _has_integers(case, runs.values())
        found = [_front(case, label, run, integers) for (label, _), run in runs.items()]
        infeasible += sum(not len(front.objectives) for front in found)
        fronts += _pooled(found) if pooled else found
    if missing:
        notes.append(f"{missing} of {total} runs are missing; `kpareto run` computes them")
    if infeasible:
        notes.append(f"{infeasible} of {total} runs ended without a feasible solution")
    return fronts, notes


def _cells(manifest: Manifest, wanted: Filter) -> list[StoredCell]:
    cells = manifest.cells
    for key, value in wanted._asdict().items():
        present = manifest.seeds if key == "seed" else [getattr(cell, key) for cell in cells]
        if value is not None and value not in present:
            advice = suggest(str(value), map(str, present))
            raise UserError(f"there are no runs with the {key} {value!r}; {advice}")
        if value is not None and key != "seed":
            cells = [cell for cell in cells if getattr(cell, key) == value]
    return cells


def _has_integers(case: StoredCase, runs: Iterable[Run]) -> bool:
    """Integers are stored as floats, and an older folder may not tell the encoding."""
    return case.encoding in ("integer", None) and all(are_whole(run.genomes) for run in runs)


def _front(case: StoredCase, algorithm: str, run: Run, integers: bool) -> Front:
    """Each solution once, in the order of its objectives, with the best first objective first."""
    unique = {
        (run.genomes[row].tobytes(), run.objectives[row].tobytes()): row for row in run.front_rows()
    }
    rows = np.array(list(unique.values()), int)
    rows = rows[np.lexsort((run.sign * run.objectives[rows]).T[::-1])]
    genomes = run.genomes.astype(np.int64) if integers else run.genomes
    return Front(case, algorithm, run.seed, run.sign, run.objectives + 0.0, genomes).take(rows)


def _pooled(fronts: list[Front]) -> list[Front]:
    """Of one case's fronts, what no other dominates. Different instances are not compared."""
    groups = defaultdict(list)
    for index, front in enumerate(fronts):
        groups[front.seed if front.case.varies_by_seed else None].append(index)
    kept = list(fronts)
    for group in groups.values():
        costs = [fronts[index].sign * fronts[index].objectives for index in group]
        best = po_count(np.concatenate(costs)) == 0
        ends = np.cumsum([len(each) for each in costs])
        for index, rows in zip(group, np.split(best, ends[:-1]), strict=True):
            kept[index] = fronts[index].take(rows)
    return kept


def free_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_2"
    return name


def objective_columns(fronts: list[Front]) -> dict[str, str]:
    """By an objective's name, that of its column. They differ only for a name such as "seed"."""
    columns: dict[str, str] = {}
    names = dict.fromkeys(name for front in fronts for name in front.case.names)
    for name in names:
        reserved = name in (*RUN_COLUMNS, "genome")
        columns[name] = free_name(f"{name}_2", names) if reserved else name
    return columns


def as_frame(fronts: list[Front]) -> "pd.DataFrame":
    import pandas as pd

    columns, rows = objective_columns(fronts), []
    for front in fronts:
        names = [*RUN_COLUMNS, *(columns[name] for name in front.case.names), "genome"]
        genomes = front.parsed if front.is_text else front.genomes.tolist()
        for values, genome in zip(front.objectives.tolist(), genomes, strict=True):
            rows.append(dict(zip(names, (*front.run_cells, *values, genome), strict=True)))
    return pd.DataFrame(rows, columns=[*RUN_COLUMNS, *columns.values(), "genome"])


def are_whole(genomes: NDArray[Any]) -> bool:
    """Whether they are floats that stand for integers exactly."""
    if genomes.dtype.kind != "f":
        return False
    return bool((np.abs(genomes) <= 2**53).all() and (genomes == genomes.round()).all())


def parsed(text: str) -> Any:
    """The list, set or dictionary that `problems.objects.text_of` wrote; or else `text` itself.

    An empty set and an empty dictionary have one text, which gives the dictionary.
    """
    if not text.startswith(("[", "{")):  # a GP tree stays a formula, even if it is one constant
        return text
    with suppress(ValueError, RecursionError):
        return json.loads(text)  # most are lists of numbers, for which this is much quicker
    with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return _value(ast.parse(text, mode="eval").body)
    return text


def _value(node: ast.expr) -> Any:
    if isinstance(node, ast.List):
        return [_value(member) for member in node.elts]
    if isinstance(node, ast.Set):
        return {_hashable(_value(member)) for member in node.elts}
    if isinstance(node, ast.Dict):
        items = zip(node.keys, node.values, strict=True)
        return {_hashable(_value(key)): _value(value) for key, value in items if key}
    with suppress(ValueError):
        return ast.literal_eval(node)
    text = ast.unparse(node)  # a member that is no literal, such as a tree or a function's name
    return float(text) if text in ("inf", "-inf", "nan") else text


def _hashable(value: Any) -> Any:
    """Tuples are stored as lists, and frozen sets as sets."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    return frozenset(value) if isinstance(value, set) else value
