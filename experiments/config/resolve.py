"""From one entry of a config to its settings: defaults filled in, files read, names looked up."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from .. import problems
from ..algorithms.baselines import default_divisions
from ..algorithms.catalogue import CATALOGUE, USERS, canonical
from ..errors import UserError, suggest
from ..problems import datafiles, from_pymoo
from ..problems.base import Problem
from ..specs import AlgorithmSpec, ProblemSpec, VariationSpec
from ..usercode import UserCode, capture, imported
from .schema import AlgorithmEntry, Config, Named, PerProblem, ProblemEntry

MEMORY_LIMIT = 8 * 2**30
_ALGORITHM_KEYS = ("estimator", "switch", "divisions", "decomposition")


class Fault(Exception):
    """A fault in the key of an entry that is being resolved."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Case(NamedTuple):
    """A problem at one number of objectives."""

    label: str
    spec: ProblemSpec
    variation: VariationSpec
    problem: Problem


@contextmanager
def _blaming(key: str, prefix: str = "") -> Iterator[None]:
    """Whatever goes wrong in a data file, pymoo or the user's code is a fault of `key`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Fault:
        raise
    except UserError as error:
        raise Fault(key, str(error)) from error
    except (Exception, SystemExit) as error:
        raise Fault(key, f"{prefix}{type(error).__name__}: {error}") from error


def check_memory(size: float, key: str, advice: str) -> None:
    if size > MEMORY_LIMIT:
        gibibytes = f"{min(size, 1e30) / 2**30:,.0f}"
        raise Fault(
            key, f"a run needs about {gibibytes} GiB of memory, over the limit of 8; {advice}"
        )


def _refuse(entry: Named, keys: tuple[str, ...], reason: str) -> None:
    for key in keys:
        if getattr(entry, key) not in (None, {}, []):
            raise Fault(key, f"{reason}; remove it")


def _code(entry: Named, folder: Path) -> UserCode:
    with _blaming("name"):
        return capture(entry.name, folder, [_path(folder, name) for name in entry.depends])


def _path(folder: Path, name: str) -> Path:
    return folder / Path(name.replace("\\", "/")).expanduser()


def cases(entry: ProblemEntry, config: Config, folder: Path) -> Iterator[Case]:
    settings = {
        key: getattr(config if getattr(entry, key) is None else entry, key)
        for key in PerProblem.model_fields
    }
    knapsack = entry.name.lower() == "knapsack"
    label = entry.label or (entry.name if ":" in entry.name else entry.name.lower())
    for fields in (_knapsacks if knapsack else _pymoo_problems)(entry, folder):
        m = fields["objectives"]
        spec = ProblemSpec(**fields, **_measures(settings, m, folder))
        with _blaming("name"), imported(spec.code):
            problem = problems.build(spec, 0)
        if (
            knapsack
            and spec.reference_front is not None
            and not entry.file
            and entry.instance is None
        ):
            raise Fault("reference_front", "each seed has its own instance; set file or instance")
        if (
            knapsack
            and not spec.normalize
            and sum(math.log10(max(1, -x)) for x in problem.box(None)[0]) > 300
        ):
            raise Fault("objectives", f"the hypervolume overflows at {m}; set normalize: true")
        yield Case(label, spec, _variation(settings, entry, problem, knapsack), problem)


def _knapsacks(entry: ProblemEntry, folder: Path) -> Iterator[dict[str, Any]]:
    _refuse(entry, ("variables", "options", "depends"), "the knapsack does not take this key")
    if entry.file is None:
        options = {"items": entry.items or 250}
        options |= {} if entry.instance is None else {"instance": entry.instance}
        for m in entry.objectives or [2]:
            check_memory(64 * m * options["items"], "items", "use fewer items")
            yield {"name": "knapsack", "objectives": m, "options": options}
        return
    _refuse(entry, ("instance",), "the file is the instance")
    with _blaming("file"):
        instance = datafiles.read_knapsack(_path(folder, entry.file))
    items, m = instance.weights.shape
    for key, given, actual in (
        ("objectives", entry.objectives, [m]),
        ("items", entry.items, items),
    ):
        if given not in (None, actual):
            raise Fault(key, f"{entry.file} has {m} knapsacks and {items} items; remove this key")
    yield {"name": "knapsack", "objectives": m, "instance": instance}


def _pymoo_problems(entry: ProblemEntry, folder: Path) -> Iterator[dict[str, Any]]:
    code = _code(entry, folder) if ":" in entry.name else None
    name = entry.name if code else entry.name.lower()
    if not code and name not in from_pymoo.names():
        hint = suggest(name, ["knapsack", *from_pymoo.names()])
        raise Fault("name", f"unknown problem {entry.name!r}; {hint}")
    _refuse(entry, ("items", "instance", "file"), "only the knapsack takes this key")
    if not code:
        _refuse(entry, ("depends",), "only module:attribute takes this key")
    scalable = not code and from_pymoo.default_variables(name, 3) is not None
    for m in entry.objectives or [entry.options.get("n_obj", 3) if scalable else None]:
        with _blaming("name", f"cannot make {name}: "), imported(code):
            variables = entry.variables or (
                from_pymoo.default_variables(name, m or 3) if scalable else None
            )
            options = ({"n_var": variables} if variables else {}) | entry.options
            if isinstance(options.get("n_var"), int | float):
                check_memory(1000 * options["n_var"], "options", "use fewer variables")
            try:
                sized = options | ({"n_obj": m} if m else {})
                made, options = from_pymoo.construct(name, sized, code), sized
            except TypeError:  # its number of objectives is fixed, or an option is wrong
                made = from_pymoo.construct(name, options, code)
        if m not in (None, made.n_obj):
            raise Fault(
                "objectives", f"{name} has {made.n_obj} objectives, not {m}; remove this key"
            )
        if entry.variables not in (None, made.n_var):
            raise Fault("variables", f"{name} has {made.n_var} variables; remove this key")
        if scalable and made.n_var < made.n_obj:
            raise Fault("variables", f"{name} needs at least as many variables as objectives")
        # pymoo files the arguments that it does not know under `data`.
        ignored = [] if code else [key for key in entry.options if key in made.data]
        if ignored:
            raise Fault("options", f"{name} does not take {ignored[0]!r}; remove it")
        yield {"name": name, "objectives": made.n_obj, "options": options, "code": code}


def _measures(settings: dict[str, Any], m: int, folder: Path) -> dict[str, Any]:
    measures: dict[str, Any] = {"normalize": bool(settings["normalize"])}
    if (point := settings["reference_point"]) is not None:
        if len(point) not in (1, m):
            raise Fault("reference_point", f"it has {len(point)} numbers; give 1, or all {m}")
        measures["reference_point"] = tuple(point * (m // len(point)))
    if settings["reference_front"]:
        with _blaming("reference_front"):
            path = _path(folder, settings["reference_front"])
            measures["reference_front"] = datafiles.read_front(path, m)
    return measures


def _variation(
    settings: dict[str, Any], entry: ProblemEntry, problem: Problem, knapsack: bool
) -> VariationSpec:
    def chosen(key: str, default: Any) -> Any:
        return default if settings[key] is None else settings[key]

    binary = problem.encoding == "binary"
    crossover = chosen("crossover", "uniform" if binary else "sbx")
    if binary and crossover == "sbx":
        raise Fault("crossover", f"sbx cannot cross the bits of {entry.name}; use uniform")
    if binary:
        _refuse(entry, ("mutation_eta",), "bits are flipped, which has no eta")
    if crossover != "sbx":
        _refuse(entry, ("crossover_eta",), "only sbx has an eta")
    return VariationSpec(
        crossover,
        chosen("crossover_rate", 1.0),
        chosen("crossover_eta", 20.0) if crossover == "sbx" else None,
        chosen("mutation_rate", 0.01 if knapsack else min(0.5, 1 / problem.variables)),
        None if binary else chosen("mutation_eta", 20.0),
        chosen("duplicates", "mutate"),
    )


def algorithm(entry: AlgorithmEntry, config: Config, folder: Path) -> AlgorithmSpec:
    name = canonical(entry.name) or entry.name
    if name not in CATALOGUE and ":" not in name:
        raise Fault("name", f"unknown algorithm {name!r}; {suggest(name, CATALOGUE)}")
    known = CATALOGUE.get(name, USERS)
    refused = tuple(key for key in _ALGORITHM_KEYS if key not in known.options)
    refused += ("mating",) * known.own_mating + ("engine",) * (known.family != "survival")
    _refuse(entry, refused, f"{name} does not take this key")
    mating = None if known.own_mating else entry.mating or config.mating
    if known.family == "survival":
        mating = mating or "random"
    if mating != "neighbors" and "neighbors" not in known.options:
        _refuse(entry, ("neighbors",), "it needs mating: neighbors")
    neighbors = (entry.neighbors or config.neighbors or 10) if mating == "neighbors" else None
    engine = (entry.engine or config.engine or "array") if known.family == "survival" else "array"
    if known is not USERS:
        _refuse(entry, ("options", "depends"), "only module:attribute takes this key")
        given = {
            key: getattr(entry, key) for key in known.options if getattr(entry, key) is not None
        }
        return AlgorithmSpec(name, known.options | given, mating, neighbors, engine)
    code = _code(entry, folder)
    with _blaming("name", f"cannot import {name}: "), imported(code):
        _check_call(code.load(), entry)
    return AlgorithmSpec(name, entry.options, mating, neighbors, engine, code)


def _check_call(select: Callable[..., Any], entry: AlgorithmEntry) -> None:
    try:
        inspect.signature(select).bind([], 0, **entry.options)
    except TypeError as error:
        key = "options" if entry.options else "name"
        raise Fault(
            key, f"it cannot be called as select(individuals, k, **options): {error}"
        ) from None
    except ValueError:  # compiled functions may have no signature to check
        pass


def fitted(spec: AlgorithmSpec, case: Case, population: int) -> AlgorithmSpec:
    """`spec` with the defaults that depend on the problem, if it can run there at all."""
    name, problem, m = spec.name, case.problem, case.spec.objectives
    family = CATALOGUE.get(name, USERS).family
    directed = name in ("pymoo-NSGA-III", "MOEA/D", "RVEA")
    for impossible, reason in (
        (name == "MOEA/D" and problem.constraints, "pymoo's MOEA/D takes no constraints"),
        (spec.options.get("neighbors") == 1 and not spec.code, "it needs at least 2 neighbors"),
        (family == "pymoo" and m < 2, "it needs at least 2 objectives"),
        (directed and population < m, f"it needs a population of at least {m}"),
        (family == "jde" and problem.encoding == "binary", "it needs numeric variables"),
        (family == "jde" and population < 4, "it needs a population of at least 4"),
        (spec.engine == "deap" and problem.constraints, "engine: deap takes no constraints"),
        (spec.engine == "deap" and problem.encoding == "integer", "engine: deap takes no integers"),
    ):
        if impossible:
            raise Fault("name", f"{name} cannot run on {case.label}: {reason}; use a second config")
    size = 100.0 * population * (problem.variables + 4 * m)
    if family == "pymoo" or spec.engine == "deap":
        size += 32.0 * population**2 * (m if directed else 4)
    if name == "NSGA-III":
        divisions = spec.options["divisions"] or default_divisions(m, population)
        points = min(math.comb(m + divisions - 1, m - 1), 10**30)
        depth = 3 * m if spec.engine == "deap" else 2
        size += 16.0 * population * (points * depth + m * m) + 40.0 * points * m
        spec = AlgorithmSpec(
            name, {"divisions": divisions}, spec.mating, spec.neighbors, spec.engine
        )
    check_memory(size, "name", "lower the population, the problem's size or the divisions")
    return spec
