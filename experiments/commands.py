"""`kpareto run` and `kpareto report`: what is stored, what is missing, and what went wrong."""

import sys
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from .common.files import write_atomically
from .config.plan import Plan, load_plan
from .results.records import Manifest
from .results.store import ABSENT, Damaged, Store, open_store
from .running import executors
from .running.manifest import manifest_of, write_manifest
from .running.timing import ensure_timing
from .running.worker import Failure, Task

if TYPE_CHECKING:
    from .analysis.study import Analysis


def run(config: str, out: Path | None, jobs: int | None, scheduler: str | None, dry: bool) -> int:
    plan = load_plan(config)
    store = Store(out or Path("results") / plan.name)
    if not dry:
        return int(run_plan(plan, store, jobs, scheduler).missing > 0)
    _refuse_a_newer_format(store)
    manifest = manifest_of(plan, store)
    _missing(plan, manifest, store)
    _warn_of_few_seeds(manifest)
    return 0


def run_plan(
    plan: Plan, store: Store, jobs: int | None = None, scheduler: str | None = None
) -> "Analysis":
    """Compute the missing runs, measure all, and write the report. A failed run stays missing."""
    _refuse_a_newer_format(store)
    with store.locked():
        manifest = manifest_of(plan, store)
        tasks = _missing(plan, manifest, store)
        write_manifest(plan, manifest, store)
        _compute(plan, store, tasks, jobs, scheduler)
        if plan.config.timing:
            ensure_timing(plan.config.timing, store)
        return _write_report(store, jobs)


def report(folder: Path) -> int:
    store = open_store(folder)
    with store.locked():
        return int(_write_report(store, None).missing > 0)


def _refuse_a_newer_format(store: Store) -> None:
    with suppress(*ABSENT, Damaged):
        store.read_manifest()


def _missing(plan: Plan, manifest: Manifest, store: Store) -> list[Task]:
    """Seed by seed, so that the time remaining is a fair guess and a partial report is balanced."""
    specs = {cell.spec.key: cell.spec for cell in plan.cells}
    cells = {cell.key: cell for cell in manifest.cells}
    tasks = []
    for seed in plan.seeds:
        for key, spec in specs.items():
            try:
                store.find_run(cells[key], seed)
            except (*ABSENT, Damaged) as error:
                if isinstance(error, Damaged):
                    print(f"warning: {error}; it will be computed again", file=sys.stderr)
                tasks.append(Task(spec, seed))
    total = len(specs) * len(plan.seeds)
    print(f"{total} runs: {total - len(tasks)} already stored, {len(tasks)} to compute", flush=True)
    return tasks


def _warn_of_few_seeds(manifest: Manifest) -> None:
    from .analysis.statistics import planned_tests, seeds_warning
    from .analysis.study import Analysis

    tests = planned_tests(manifest.cells, Analysis(manifest).pairs, len(manifest.seeds))
    if caution := seeds_warning(tests):
        print(f"warning: {caution}", file=sys.stderr)


def _compute(
    plan: Plan, store: Store, tasks: list[Task], jobs: int | None, scheduler: str | None
) -> None:
    """Store each run as it finishes."""
    log = store.folder / "runs" / "failures.log"
    log.unlink(missing_ok=True)
    if not tasks:
        return
    titles = {cell.spec.key: cell.title for cell in plan.cells}
    outcomes = executors.on_dask(tasks, scheduler) if scheduler else executors.locally(tasks, jobs)
    interval = 0.2 if sys.stderr.isatty() else 30
    failures: Counter[tuple[str, str]] = Counter()
    details = []
    with (
        closing(outcomes),
        tqdm(
            total=len(tasks), unit="run", smoothing=0, mininterval=interval, maxinterval=60
        ) as bar,
    ):
        for task, outcome in outcomes:
            if isinstance(outcome, Failure):
                title = titles[task.spec.key]
                failures[title, outcome.message] += 1
                if failures[title, outcome.message] == 1:
                    line = f"failed: {title}, seed {task.seed}: {outcome.message}"
                    bar.write(line, file=sys.stderr)
                    details.append(f"{line}\n{outcome.details}")
                    write_atomically(log, "\n".join(details))
            else:
                store.write_run(outcome)
            bar.update()
    if failures:
        count = failures.total()
        print(f"{count} of {len(tasks)} runs failed; {log} has the details", file=sys.stderr)


def _write_report(store: Store, jobs: int | None) -> "Analysis":
    # pandas, SciPy and Matplotlib are slow to import, and the runs should start without them.
    from .analysis.measuring import analyse
    from .report import write_all

    analysis = analyse(store, jobs, save=True)
    write_all(analysis, store.folder)
    for note in analysis.notes:
        print(f"warning: {note}", file=sys.stderr)
    if not analysis.runs.empty:
        print(f"wrote {store.folder / 'report.md'}")
    return analysis
