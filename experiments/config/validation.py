"""Holding a document against the schema, and saying in our own words what does not fit."""

import itertools
import math
import re
from typing import Any

from pydantic import ValidationError

from ..algorithms.catalogue import canonical, simplified
from ..common.errors import UserError, suggest
from .document import Document, Location
from .schema import AlgorithmEntry, Config, ProblemEntry, Timing

_SECTIONS: dict[str, tuple[Any, str]] = {
    "": (Config, "at the top"),
    "problems": (ProblemEntry, "in a problem's entry"),
    "algorithms": (AlgorithmEntry, "in an algorithm's entry"),
    "timing": (Timing, "under timing"),
}
_OTHER_NAMES = {
    "population": "popsize populationsize npop mu",
    "objectives": "nobj nobjs nobjectives numobjectives",
    "variables": "nvar nvars nvariables ndim dim dimension dimensions",
    "generations": "ngen ngens ngenerations maxgen iterations",
    "evaluations": "neval nevals maxevals maxfe nfe budget",
    "seeds": "runs nruns repeats repetitions trials seed",
    "crossover_rate": "cxpb",
    "mutation_rate": "mutpb indpb",
    "bounds": "xl xu",
    "neighbors": "nneighbors",
    "divisions": "npartitions",
    "reference_point": "refpoint",
}
"""What pymoo, DEAP and others call our keys."""
MAX_COMBINATIONS = 1000
NEVER_SWEPT = ("name", "label", "options", "depends", "rivals", "max_objectives")


def validate(document: Document) -> Config:
    """The config, or a UserError that lists its faults."""
    if not isinstance(document.data, dict):
        raise UserError(document.message((), "expected keys such as problems: and algorithms:"))
    _expand_sweeps(document)
    try:
        return Config.model_validate(document.data)
    except ValidationError as error:
        faults = {document.message(each["loc"], _explain(each)): None for each in error.errors()}
        raise UserError("\n".join(list(faults)[:20])) from None


def _right_key(location: Location) -> str:
    here = _SECTIONS[str(location[0]) if len(location) > 1 else ""][0].model_fields
    word = str(location[-1])
    meant = next(
        (k for k, names in _OTHER_NAMES.items() if simplified(word) in names.split()), word
    )
    if meant in here:
        return f"here it is called {meant!r}"
    for section, place in _SECTIONS.values():
        if meant in section.model_fields and section is not Timing:
            return f"write {meant!r} {place}"
    return suggest(word, here)


def _explain(fault: Any) -> str:
    location: Location = fault["loc"]
    if fault["type"] == "extra_forbidden":
        return f"unknown key; {_right_key(location)}"
    if fault["type"] == "missing":
        return "this key is required; add it"
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if fault["type"] in ("model_type", "dict_type"):
        return f"it should be a mapping of keys to values, not {fault['input']!r:.60}"
    sweepable = AlgorithmEntry.model_fields.keys() - NEVER_SWEPT
    if isinstance(fault["input"], list) and location[-1] in sweepable:
        return "it takes one value here; a list is a sweep only in an algorithm's entry"
    text = re.sub(r", (unable to|got a) .*| after validation.*", "", fault["msg"])
    found = "nothing" if fault["input"] is None else f"{fault['input']!r:.60}"
    return f"{re.sub('^(Input|Value|List|String)', 'it', text)}, but it is {found}"


def _expand_sweeps(document: Document) -> None:
    """A list in an algorithm's entry is a sweep: each combination of values becomes an entry.

    Messages still point at what was written.
    """
    entries = document.data.get("algorithms")
    if not isinstance(entries, list | dict):
        return
    expanded: list[Any] = []
    for index, entry in enumerate(entries if isinstance(entries, list) else [entries]):
        for variant in _variants(entry, document, index):
            document.origins["algorithms", len(expanded)] = ("algorithms", index)
            expanded.append(variant)
    document.data = document.data | {"algorithms": expanded}


def _variants(entry: Any, document: Document, index: int) -> list[Any]:
    if not isinstance(entry, dict):
        return [entry]
    name, label = entry.get("name"), entry.get("label")
    swept = {k: x for k, x in entry.items() if isinstance(x, list) and k not in NEVER_SWEPT}
    if not swept or not isinstance(name, str):
        return [entry]
    count = math.prod(map(len, swept.values()))
    if not 1 <= count <= MAX_COMBINATIONS:
        message = f"a sweep has 1 to {MAX_COMBINATIONS:,} combinations, but this has {count:,}"
        raise UserError(document.message_as_written(("algorithms", index), message))
    variants = []
    for values in itertools.product(*swept.values()):
        chosen = dict(zip(swept, values, strict=True))
        told = ", ".join(f"{key}={value}" for key, value in chosen.items())
        variants.append(entry | chosen | {"label": f"{label or canonical(name) or name} ({told})"})
    return variants
