"""Measuring a folder's runs, case by case."""

from collections import Counter
from contextlib import closing
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..common.errors import UserError
from ..common.specs import checkpoint_generations
from ..results.records import Curve, Known, StoredCase
from ..results.store import ABSENT, Damaged, Runs, Store
from .cache import Cache
from .diagnostics import diagnose, penalty_notes, run_warnings
from .earlier import EarlierStandards
from .indicators import INDICATORS
from .reference_box import SHOWN_POINTS, thinned
from .standards import Standards
from .statistics import interval
from .study import Analysis, Case, Sample

Row: TypeAlias = dict[str, Any]

_FIRST_COLUMNS = (
    *("problem", "objectives", "algorithm", "seed", "hypervolume", "hypervolume_se"),
    *("dominated_percent", "front_size", "seconds", "igd_plus", "front_percent"),
    *("evaluations", "extra_evaluations", "errors"),
)
"""The released order of `runs.csv`. Later indicators follow."""


def analyse(store: Store, jobs: int | None = None, save: bool = False) -> Analysis:
    """It changes nothing in the folder, unless it is to `save` the measures for the next time."""
    manifest, rows, versions = store.read_manifest(), [], set()
    analysis = Analysis(manifest)
    with closing(Cache(store.read_measures(), jobs)) as cache:
        cached = len(cache.values)
        try:
            for case in manifest.cases:
                runs, damage = store.find_runs(case, manifest.cells, manifest.seeds)
                analysis.notes += damage
                if runs:
                    rows += _measure(case, _known(store, case, runs), runs, cache, analysis)
                # Our own releases give the same runs for the same key.
                versions |= {str(run.versions | {"deap-kpareto": ""}) for run in runs.values()}
        finally:
            if save and len(cache.values) > cached:
                store.write_measures(cache.values)
    analysis.missing = len(manifest.cells) * len(manifest.seeds) - len(rows)
    if analysis.missing:
        analysis.notes.append(f"{analysis.missing} runs are missing; `kpareto run` computes them")
    if len(versions) > 1:
        analysis.notes.append("the runs come from different package versions; each records its own")
    analysis.runs = pd.DataFrame(rows)
    if key := manifest.timing_key:
        try:
            analysis.timing = _timing(store.read_timing(key))
        except (*ABSENT, Damaged):
            analysis.notes.append("the timings are missing; `kpareto run` measures them")
    return analysis


def _known(store: Store, case: StoredCase, runs: Runs) -> Known:
    try:
        return store.read_known(case, list(runs.values()))
    except (*ABSENT, Damaged) as error:
        raise UserError(
            f"{case.title}: cannot read its front and bounds: {error}; "
            "`kpareto run` writes them again, and keeps the runs"
        ) from None


def _measure(
    case: StoredCase, known: Known, runs: Runs, cache: Cache, analysis: Analysis
) -> list[Row]:
    """The rows of `runs.csv` for one case. It files all else that is known of the case too."""
    labels, seeds, rivals = [label for label, _ in runs], analysis.manifest.seeds, analysis.rivals
    places = {key: place for place, key in enumerate(runs)}
    against = [[places[x, s] for x in rivals[label] if (x, s) in places] for label, s in runs]
    kind = EarlierStandards if any(run.held for run in runs.values()) else Standards
    standards = kind(case, known, list(runs.values()), against, cache)
    rows = _rows(standards, labels)
    drawn = _curves(standards, labels, analysis.config.checkpoints)
    analysis.cases[case.key] = _case(standards, rows, drawn, _sample(standards, labels, seeds))

    diagnostics = [f"{case.title}: {text}" for text in diagnose(standards)]
    notes = [f"{case.title}: {text}" for text in (*standards.notes, *penalty_notes(standards))]
    analysis.diagnostics += diagnostics
    analysis.notes += diagnostics + notes
    warned: Counter[tuple[str, str]] = Counter()
    for place, (label, run) in enumerate(zip(labels, standards.runs, strict=True)):
        warned.update(
            (label, x) for x in run_warnings(standards, place, rows[place]["hypervolume"])
        )
        if run.first_error and analysis.first_error is None:
            analysis.first_error = f"{label} on {case.title}, seed {run.seed}:\n{run.first_error}"
    analysis.notes += [
        f"{label} on {case.title}, {count} of {len(seeds)} runs: {text}"
        for (label, text), count in warned.items()
    ]
    return rows


def _rows(standards: Standards, labels: list[str]) -> list[Row]:
    case, rows = standards.case, []
    for label, run, front in zip(labels, standards.runs, standards.fronts, strict=True):
        row: Row = dict.fromkeys(_FIRST_COLUMNS, np.nan)
        row |= {"problem": case.problem, "objectives": case.objectives, "algorithm": label}
        row |= {"seed": run.seed, "front_size": len(front), "seconds": run.seconds}
        if run.evaluations is not None:
            row |= {"evaluations": run.evaluations, "extra_evaluations": 0, "errors": run.errors}
        rows.append(row)
    for column, indicator in INDICATORS.items():
        for row, estimate in zip(rows, standards.values(column, indicator.measure), strict=True):
            row[column] = estimate.value
            if indicator.has_error:
                row[f"{column}_se"] = estimate.error
    return rows


def _curves(standards: Standards, labels: list[str], checkpoints: int) -> dict[str, list[Curve]]:
    """By label: at the checkpoints that the config asks for, or else at those that it has."""
    drawn: dict[str, list[Curve]] = {label: [] for label in labels}
    curves, other = standards.curves(standards.boxes), False
    for label, curve in zip(labels, curves, strict=True):
        drawn[label].append(curve)
    for label, own in drawn.items():
        if whole := [curve for curve in own if len(curve) > 1]:
            shared = set.intersection(*({generation for generation, _ in x} for x in whole))
            wanted = set(checkpoint_generations(max(shared), checkpoints))
            other |= not wanted <= shared
            shown = wanted if wanted <= shared else shared
            drawn[label] = [[point for point in curve if point[0] in shown] for curve in whole]
    if lost := sum(len(curve) == 1 for curve in curves):
        standards.notes.append(
            f"{lost} runs were measured again, and have no convergence curve, since they were "
            "stored without their earlier fronts; a new --out folder computes them afresh"
        )
    if other:
        standards.notes.append(
            "some runs were stored with other checkpoints, and their curves show those; "
            "a new --out folder computes them afresh"
        )
    return drawn


def _case(
    standards: Standards, rows: list[Row], drawn: dict[str, list[Curve]], sample: Sample
) -> Case:
    box, target, bounds = standards.boxes[0], standards.target, standards.known.bounds
    ceiling = ideal = None
    if box.normalised:
        if box.source != "sample" and all(row["hypervolume"] <= 1 for row in rows):
            ceiling = 1.0
        if box.ideal is not None and all(
            np.array_equal(x.sides, box.sides) for x in standards.boxes
        ):
            ideal = (standards.sign * box.ideal + 0.0).tolist()
    elif all(run.seed in bounds for run in standards.runs):
        sides = [box.reference - bounds[run.seed][0] for run in standards.runs]
        ceiling = float(np.clip(sides, 0, None).prod(axis=1).max())
    normalised = {"hypervolume": box.normalised, "igd_plus": (target or box).normalised}
    return Case(
        **vars(standards.case),
        reference=(standards.sign * box.reference + 0.0).tolist(),
        box_source=box.source,
        ideal=ideal,
        ideal_source=box.ideal_source if box.normalised else None,
        ceiling=ceiling,
        pooled_front=bool(target and not target.box and len(target.front)),
        normalised=frozenset(column for column in normalised if normalised[column]),
        curves=drawn,
        sample=sample,
    )


def _sample(standards: Standards, labels: list[str], seeds: list[int]) -> Sample:
    first, sign = min(standards.runs, key=lambda run: seeds.index(run.seed)), standards.sign
    each = zip(labels, standards.runs, standards.fronts, strict=True)
    fronts = {label: sign * front for label, run, front in each if run.seed == first.seed}
    drawn = first.objectives[:0]
    if standards.known.front is not None and len(sign) <= 3:
        drawn = sign * thinned(standards.known.front, SHOWN_POINTS)
    return Sample(first.seed, fronts, drawn, first.maximize)


def _timing(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(
        {"population": row["population"], "algorithm": row["algorithm"], "calls": len(row["times"])}
        | interval(np.array(row["times"])).columns("seconds")
        for row in rows
    )
