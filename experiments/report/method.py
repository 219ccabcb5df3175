"""The report's sections on what was run, and what was measured against what."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ..algorithms.catalogue import CATALOGUE
from ..analysis.indicators import INDICATORS
from ..analysis.study import Analysis, Case
from ..common.escape import markdown_text
from ..config.schema import Config
from ..results.records import StoredCell
from .tables import ABSENT, counted, listed, markdown_table, number, titles

_ELSEWHERE = "[Method](#method) has each algorithm's mating and settings."
_SOURCES = {
    "given": "the config",
    "bounds": "the problem's bounds",
    "front": "the reference front",
    "study": "this study's fronts",
    "sample": "random solutions",
}
_REMARKS = {
    "study": "A point from this study's fronts is derived from what all its runs found. Those "
    "cases' numbers change when algorithms or seeds are added, and cannot be set beside another "
    "study's. The keys `reference_point` and, for a normalised hypervolume, `ideal_point` fix the "
    "points, and compute no run.",
    "sample": "Where the reference point comes from random solutions, their best values also stand "
    "in for the ideal point, so a normalised hypervolume can pass 1.",
}
_MATINGS = {
    "random": "at random",
    "tournament": "binary tournament by number of dominators, then crowding distance",
    "neighbors": "with one of the {neighbors} nearest in objective space",
}
_OWN_MATINGS = {
    **dict.fromkeys(
        ("IBEA", "SPEA2+SDE", "pymoo-NSGA-II", "SMS-EMOA", "AGE-MOEA2"), "its own binary tournament"
    ),
    "pymoo-NSGA-III": "its own: the smaller violation wins, and else at random",
    "RVEA": "at random",
    "MOEA/D": "its own, mostly among neighbouring directions",
    "PO-search": "its own, which adapts",
}


def on_settings(analysis: Analysis) -> list[str]:
    """The size of a study, and each setting that differs from its default."""
    changed = [(who, what) for who, what in _changes(analysis.config) if what]
    rows = [[markdown_text(who), markdown_text(_as_yaml(what))] for who, what in changed]
    parts = ["## Settings", _size(analysis)]
    if not rows:
        return [*parts, f"{_ELSEWHERE} Every other setting has its default."]
    return [
        *parts,
        f"{_ELSEWHERE} The config also sets these keys, and leaves all others at their defaults:",
        markdown_table(["For", "Setting"], rows),
    ]


def _changes(config: Config) -> Iterator[tuple[str, dict[str, Any]]]:
    """Whom each group of settings is for. The method has those of the algorithms."""
    told = {"problems", "algorithms", "seeds", "baseline", "comparisons", "timing"}
    yield "All", config.model_dump(exclude_defaults=True, exclude=told)
    for entry in config.problems:
        told = {"label", "objectives"} if entry.label else {"name", "objectives"}
        yield entry.label or entry.name, entry.model_dump(exclude_defaults=True, exclude=told)
    if config.timing:
        yield "Timing", config.timing.model_dump(exclude_defaults=True)


def _size(analysis: Analysis) -> str:
    runs, seeds = analysis.runs, analysis.manifest.seeds
    cells = [cell.settings for cell in analysis.manifest.cells]
    which = ", ".join(map(str, seeds))
    if len(seeds) > 2 and seeds == list(range(seeds[0], seeds[-1] + 1)):
        which = f"{seeds[0]} to {seeds[-1]}"
    text = (
        f"{counted(len(runs), 'run')} with {counted(len(seeds), 'seed')} ({which}). A run has a "
        f"population of {_span([cell['population'] for cell in cells])}"
    )
    if not analysis.config.evaluations:
        text += f" and {_span([cell['generations'] for cell in cells])} generations"
    if (runs["evaluations"] > 0).all():
        text += f", and makes {_span(runs['evaluations'])} evaluations"
    return text + "."


def _span(values: Any) -> str:
    return " to ".join(f"{int(value):,}" for value in sorted({min(values), max(values)}))


def _as_yaml(value: Any, nested: bool = False) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key}: {_as_yaml(item, True)}" for key, item in value.items())
        return f"{{{text}}}" if nested else text
    if isinstance(value, list):
        return f"[{', '.join(_as_yaml(item, True) for item in value)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else " ".join(str(value).split())


def section(analysis: Analysis) -> list[str]:
    manifest = analysis.manifest
    versions = ", ".join(f"{name} {version}" for name, version in manifest.versions.items())
    machine = f"{manifest.machine['cpu']} ({manifest.machine['cores']} cores)"
    used = {x for case in analysis.cases.values() for x in (case.box_source, case.ideal_source)}
    remarks = [remark for source, remark in _REMARKS.items() if source in used]
    return [
        "## Method",
        "Within a seed, all algorithms get the same problem, and those of one population size the "
        f"same first population. {_hypervolume(analysis)}",
        *_algorithms(analysis),
        *_cases(analysis),
        *_own_variation(analysis),
        *remarks,
        f"Reported on {markdown_text(machine)} with {markdown_text(versions)}. "
        "`manifest.json` has every setting.",
    ]


def _hypervolume(analysis: Analysis) -> str:
    runs, text = analysis.runs, "The hypervolume is exact in all runs."
    if estimated := (runs["hypervolume_se"] > 0).sum():
        worst = (runs["hypervolume_se"] / runs["hypervolume"].where(runs["hypervolume"] > 0)).max()
        text = (
            f"In {estimated:,} of {counted(len(runs), 'run')} the hypervolume is a seeded, "
            f"unbiased estimate, with a standard error of at most {100 * worst:.2f}%."
        )
    if any("hypervolume" in case.normalised for case in analysis.cases.values()):
        text += (
            " Normalised, it is a share of the reference box, which reaches from the ideal point "
            "to the reference point."
        )
    return text


def _algorithms(analysis: Analysis) -> list[str]:
    """Each one's mating and settings, defaults included. Some settings depend on the case."""
    rows, remarks = [], []
    for label in analysis.labels:
        specs = [x.settings for x in analysis.manifest.cells if x.algorithm == label]
        algorithm, values = specs[0]["algorithm"], defaultdict(list)
        for spec in specs:
            for key, value in _settings_in_force(spec, label).items():
                values[key].append(_as_yaml(value, nested=True))
        settings = [f"{key}: {' or '.join(dict.fromkeys(x))}" for key, x in values.items()]
        mating = _OWN_MATINGS.get(algorithm["name"], "its own")
        if "mating" in algorithm:
            mating = _MATINGS[algorithm["mating"]].format_map(algorithm)
        rows.append([markdown_text(label), mating, markdown_text(", ".join(settings))])
        if (algorithm["name"], algorithm.get("mating")) == ("NSGA-II", "random"):
            remarks = [
                "With random mating, NSGA-II is as in the paper on k-Pareto optimality. The "
                "standard algorithm mates by tournament; `pymoo-NSGA-II` names that one."
            ]
    return [markdown_table(["Algorithm", "Mating", "Settings"], rows), *remarks]


def _settings_in_force(spec: dict[str, Any], label: str) -> dict[str, Any]:
    algorithm = spec["algorithm"]
    settings = {"name": algorithm["name"], "population": spec["population"]}
    settings |= {key: algorithm.get(key) for key in ("engine", "archive")}
    understood = {"name": label, "engine": "array"}
    given = {key: x for key, x in settings.items() if x not in (None, understood.get(key))}
    return given | {k: "default" if x is None else x for k, x in algorithm["options"].items()}


def _cases(analysis: Analysis) -> list[str]:
    """What all cases share is said once. The rest is a table, with one row for equal cases."""
    cases = list(analysis.cases.values())
    facts = [_facts(analysis, case) for case in cases]
    names = dict.fromkeys(name for each in facts for name in each)
    varying = [name for name in names if len({each.get(name) for each in facts}) > 1]
    parts = []
    if shared := [f"- {name}: {facts[0][name]}" for name in names if name not in varying]:
        parts += ["For every case:", "\n".join(shared)]
    if varying:
        alike = defaultdict(list)
        for case, each in zip(cases, facts, strict=True):
            alike[tuple(each.get(name, ABSENT) for name in varying)].append(case)
        rows = [[titles(group), *row] for row, group in alike.items()]
        parts.append(markdown_table(["Case", *varying], rows))
    return parts


def _facts(analysis: Analysis, case: Case) -> dict[str, str]:
    """As Markdown: the reference box, then the variation in force, defaults included."""
    runs = analysis.runs
    runs = runs[(runs["problem"] == case.problem) & (runs["objectives"] == case.objectives)]
    measured = [x for x in INDICATORS.values() if runs[x.column].notna().any()]
    facts = {
        "Reference point": _point(case, case.reference),
        "Reference point taken from": _SOURCES[case.box_source],
    }
    if case.ideal:
        facts["Ideal point"] = _point(case, case.ideal)
    if case.ideal_source:
        facts["Ideal point taken from"] = _SOURCES[case.ideal_source]
    facts["Normalised"] = ", ".join(x.name for x in measured if x.column in case.normalised) or "no"
    users: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for cell in analysis.manifest.cells:
        if cell.case == case.key and not cell.own_variation:
            for key, value in _variation_in_force(cell).items():
                text = f"{value:.3g}" if isinstance(value, float) else str(value)
                users[key][markdown_text(text)].append(cell.algorithm)
    return facts | {f"`{key}`": _who_has_what(by_value) for key, by_value in users.items()}


def _variation_in_force(cell: StoredCell) -> dict[str, Any]:
    variation = cell.settings["variation"]
    entry = CATALOGUE.get(cell.settings["algorithm"]["name"])  # None for the user's own code
    if entry and entry.remembers_genomes and variation.get("duplicates") == "mutate":
        return variation | {"duplicates": "never"}
    return variation


def _who_has_what(users: dict[str, list[str]]) -> str:
    """A setting's commonest value, and then any others with the algorithms that have them."""
    usual = max(users, key=lambda value: len(users[value]))
    exceptions = [f"{listed(users[value])}: {value}" for value in users if value != usual]
    return f"{usual} ({'; '.join(exceptions)})" if exceptions else usual


def _own_variation(analysis: Analysis) -> list[str]:
    own = {cell.algorithm: None for cell in analysis.manifest.cells if cell.own_variation}
    if not own:
        return []
    verb = "makes its" if len(own) == 1 else "make their"
    return [f"{listed(own)} {verb} own children; crossover and mutation apply to the others only."]


def _point(case: Case, point: list[float]) -> str:
    values = [number(value, ".6g") for value in point]
    if case.objective_names:
        return markdown_text(", ".join(map(" ".join, zip(case.names, values, strict=True))))
    if len(set(values)) == 1 < len(values):
        return f"{values[0]} in each objective"
    return ", ".join(values)
