"""What a folder must hold besides the runs, so that measuring them never runs the user's code."""

import warnings

import numpy as np

from ..algorithms.catalogue import VARIATION, entry_of
from ..common.errors import UserError
from ..common.specs import describe, digest
from ..common.usercode import described, imported, seed_globals, sparing_generators
from ..config.plan import Cell, Plan
from ..config.problem_entries import SizedProblem
from ..problems.catalogue import build, is_published, varies_by_seed
from ..results.records import Known, Manifest, StoredCase, StoredCell
from ..results.store import ABSENT, Damaged, Store, machine, package_versions
from .timing import timing_key


def manifest_of(plan: Plan, store: Store) -> Manifest:
    """It writes nothing."""
    config, earlier = plan.config, store.earlier_keys([cell.spec for cell in plan.cells])
    return Manifest(
        plan.name,
        package_versions(),
        machine(),
        config,
        plan.seeds,
        [_case(case, plan.seeds) for case in plan.cases],
        [_cell(cell, earlier.get(cell.spec.key, [])) for cell in plan.cells],
        timing_key(config.timing) if config.timing else None,
    )


def write_manifest(plan: Plan, manifest: Manifest, store: Store) -> None:
    """With what is known of each problem, unless that is stored already."""
    for case, stored in zip(plan.cases, manifest.cases, strict=True):
        try:
            store.read_known(stored)
        except (*ABSENT, Damaged):
            store.write_known(stored, _known(case, plan.seeds))
    store.write_manifest(manifest)


def _cell(cell: Cell, earlier_keys: list[str]) -> StoredCell:
    spec = cell.spec
    return StoredCell(
        problem=cell.problem,
        objectives=spec.problem.objectives,
        algorithm=cell.algorithm,
        key=spec.key,
        settings=spec.settings,
        own_variation=not set(VARIATION) <= set(entry_of(spec.algorithm).shares),
        rivals=cell.rivals,
        earlier_keys=earlier_keys,
    )


def _case(case: SizedProblem, seeds: list[int]) -> StoredCase:
    spec = case.spec
    front = None if case.reference_front is None else describe(case.reference_front)["sha256"]
    return StoredCase(
        problem=case.label,
        objectives=spec.objectives,
        encoding=case.problem.encoding,
        varies_by_seed=varies_by_seed(spec),
        published=is_published(spec),
        reference_front=front,
        users_front=front is not None or spec.code is not None,
        known=digest([describe(spec), front, _instances(case, seeds), package_versions()]),
        **case.measuring,
    )


def _instances(case: SizedProblem, seeds: list[int]) -> list[int]:
    return seeds if varies_by_seed(case.spec) else [0]


def _known(case: SizedProblem, seeds: list[int]) -> Known:
    """The problem is made as a worker makes it. The caller's generators are left as they were."""
    bounds = {}
    try:
        with sparing_generators(), imported(case.spec.code), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for seed in _instances(case, seeds):
                seed_globals(0)
                problem = build(case.spec, seed)
                if box := problem.box():
                    bounds[seed] = np.array(box)
            seed_globals(0)
            given = case.reference_front
            front = problem.front() if given is None else problem.sign * given
    except (Exception, SystemExit) as error:
        reason = described(error, case.spec.code)
        raise UserError(f"{case.label}: cannot compute its Pareto front: {reason}") from error
    return Known(front if front is not None and len(front) else None, bounds)
