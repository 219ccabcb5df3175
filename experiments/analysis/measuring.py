"""Measuring a folder's runs, case by case."""

from collections import Counter
from contextlib import closing
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..common.errors import UserError
from ..common.specs import checkpoint_generations
from ..results.records import Curve, Known, Run, StoredCase
from ..results.store import ABSENT, Damaged, Store
from .cache import Cache
from .curves import curves
from .diagnostics import diagnose, run_warnings
from .found import SHOWN_POINTS, thinned
from .indicators import INDICATORS
from .standards import Standards
from .statistics import interval
from .study import Analysis, Case, Sample
from .subjects import Subject

Runs: TypeAlias = dict[tuple[str, int], Run]
"""One case's runs, by label and seed."""
Row: TypeAlias = dict[str, Any]

_FIRST_COLUMNS = (
    *("problem", "objectives", "algorithm", "seed", "hypervolume", "hypervolume_se"),
    *("dominated_percent", "front_size", "seconds", "igd_plus", "front_percent"),
    *("evaluations", "extra_evaluations", "errors"),
)
"""The released order of `runs.csv`. Later indicators follow."""


def analyse(store: Store, jobs: int | None = None, save: bool = False) -> Analysis:
    """It changes nothing in the folder, unless it is to `save` the measures for the next time."""
    analysis, rows, versions = Analysis(store.read_manifest()), [], set()
    with closing(Cache(store.read_measures(), jobs)) as cache:
        cached = len(cache.values)
        try:
            for case in analysis.manifest.cases:
                if runs := _read(store, case, analysis):
                    rows += _measure(case, _known(store, case, runs), runs, cache, analysis)
                # Our own releases give the same runs for the same key.
                versions |= {str(run.versions | {"deap-kpareto": ""}) for run in runs.values()}
        finally:
            if save and len(cache.values) > cached:
                store.write_measures(cache.values)
    if analysis.missing:
        analysis.notes.append(f"{analysis.missing} runs are missing; `kpareto run` computes them")
    if len(versions) > 1:
        analysis.notes.append("the runs come from different package versions; each records its own")
    analysis.runs = pd.DataFrame(rows)
    if key := analysis.manifest.timing_key:
        try:
            analysis.timing = _timing(store.read_timing(key))
        except (*ABSENT, Damaged):
            analysis.notes.append("the timings are missing; `kpareto run` measures them")
    return analysis


def _read(store: Store, case: StoredCase, analysis: Analysis) -> Runs:
    runs = {}
    for cell in analysis.manifest.cells:
        for seed in analysis.manifest.seeds if cell.case == case.key else []:
            try:
                runs[cell.algorithm, seed] = store.find_run(cell, seed, case.measuring)
            except (*ABSENT, Damaged) as error:
                analysis.missing += 1
                if isinstance(error, Damaged):
                    analysis.notes.append(str(error))
    return runs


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
    fronts = {key: run.pool().costs[run.front_rows()] for key, run in runs.items()}
    rivals = analysis.rivals
    against = [[fronts[x, s] for x in rivals[label] if (x, s) in fronts] for label, s in runs]
    standards = Standards(case, known, list(runs.values()), list(fronts.values()), against)
    subjects = standards.subjects(cache)
    labels = [label for label, _ in runs]
    rows = _rows(case, labels, subjects, cache)
    drawn = _curves(rows, subjects, cache, analysis.config.checkpoints, standards.notes)
    sample = _sample(labels, subjects, known, analysis.manifest.seeds)
    analysis.cases[case.key] = _case(case, known, subjects, rows, drawn, sample)

    diagnostics = [f"{case.title}: {text}" for text in diagnose(standards, subjects[0].box)]
    analysis.diagnostics += diagnostics
    analysis.notes += diagnostics + [f"{case.title}: {note}" for note in standards.notes]
    warned: Counter[tuple[str, str]] = Counter()
    for label, subject, row in zip(labels, subjects, rows, strict=True):
        warned.update((label, text) for text in run_warnings(subject, row["hypervolume"]))
        if (run := subject.run).first_error and analysis.first_error is None:
            analysis.first_error = f"{label} on {case.title}, seed {run.seed}:\n{run.first_error}"
    analysis.notes += [
        f"{label} on {case.title}, {count} of {len(analysis.manifest.seeds)} runs: {text}"
        for (label, text), count in warned.items()
    ]
    return rows


def _rows(case: StoredCase, labels: list[str], subjects: list[Subject], cache: Cache) -> list[Row]:
    rows = []
    for label, subject in zip(labels, subjects, strict=True):
        run, row = subject.run, dict.fromkeys(_FIRST_COLUMNS, np.nan)
        about: Row = {"problem": case.problem, "objectives": case.objectives, "algorithm": label}
        about |= {"seed": run.seed, "front_size": len(subject.front), "seconds": run.seconds}
        if run.evaluations is not None:
            about |= {"evaluations": run.evaluations, "extra_evaluations": 0, "errors": run.errors}
        rows.append(row | about)
    for column, indicator in INDICATORS.items():
        due = [subject for subject in subjects if column not in subject.kept]
        measured = iter(indicator.measure(due, cache) if due else [])
        for each, subject in zip(rows, subjects, strict=True):
            each[column], error = subject.kept.get(column) or next(measured)
            if indicator.has_error:
                each[f"{column}_se"] = error
    return rows


def _curves(
    rows: list[Row], subjects: list[Subject], cache: Cache, checkpoints: int, notes: list[str]
) -> dict[str, list[Curve]]:
    """By label: at the checkpoints that the config asks for, or else at those that it has."""
    whole: dict[str, list[Curve]] = {row["algorithm"]: [] for row in rows}
    ends: dict[str, list[Curve]] = {label: [] for label in whole}
    for row, subject, curve in zip(rows, subjects, curves(subjects, cache), strict=True):
        whole[row["algorithm"]] += [curve] if curve else []
        ends[row["algorithm"]].append([(subject.run.settings["generations"], row["hypervolume"])])
    if lost := len(rows) - sum(map(len, whole.values())):
        notes.append(
            f"{lost} runs were measured again, and have no convergence curve, since they were "
            "stored without their earlier fronts; a new --out folder computes them afresh"
        )
    drawn, other = dict(ends), False
    for label, own in whole.items():
        if own:
            shared = set.intersection(*({generation for generation, _ in x} for x in own))
            wanted = set(checkpoint_generations(max(shared), checkpoints))
            other |= not wanted <= shared
            shown = wanted if wanted <= shared else shared
            drawn[label] = [[point for point in curve if point[0] in shown] for curve in own]
    if other:
        notes.append(
            "some runs were stored with other checkpoints, and their curves show those; "
            "a new --out folder computes them afresh"
        )
    return drawn


def _case(
    case: StoredCase,
    known: Known,
    subjects: list[Subject],
    rows: list[Row],
    drawn: dict[str, list[Curve]],
    sample: Sample,
) -> Case:
    run, box, target = subjects[0].run, subjects[0].box, subjects[0].target
    ceiling = None
    if box.normalised:
        if box.source != "sample" and all(row["hypervolume"] <= 1 for row in rows):
            ceiling = 1.0
    elif all(x.run.seed in known.bounds for x in subjects):
        sides = [box.reference - known.bounds[x.run.seed][0] for x in subjects]
        ceiling = float(np.clip(sides, 0, None).prod(axis=1).max())
    normalised = {"hypervolume": box.normalised, "igd_plus": (target or box).normalised}
    return Case(
        **vars(case),
        maximize=run.maximize,
        reference=(run.sign * box.reference + 0.0).tolist(),
        box_source=box.source,
        ceiling=ceiling,
        pooled_front=bool(target and target.found and len(target.front)),
        normalised=frozenset(column for column in normalised if normalised[column]),
        curves=drawn,
        sample=sample,
    )


def _sample(labels: list[str], subjects: list[Subject], known: Known, seeds: list[int]) -> Sample:
    run = min((subject.run for subject in subjects), key=lambda run: seeds.index(run.seed))
    each = zip(labels, subjects, strict=True)
    fronts = {label: run.sign * x.front for label, x in each if x.run.seed == run.seed}
    drawn = run.objectives[:0]
    if known.front is not None and len(run.sign) <= 3:
        drawn = run.sign * thinned(known.front, SHOWN_POINTS)
    return Sample(run.seed, fronts, drawn, run.maximize)


def _timing(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(
        {"population": row["population"], "algorithm": row["algorithm"], "calls": len(row["times"])}
        | interval(np.array(row["times"])).columns("seconds")
        for row in rows
    )
