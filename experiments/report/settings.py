"""The size of a study, and each setting that differs from its default."""

from collections.abc import Iterator
from typing import Any

from ..analysis.study import Analysis
from ..common.escape import markdown_text
from ..config.schema import Config
from .tables import counted, markdown_table

_ELSEWHERE = "[Method](#method) has each algorithm's mating and settings."


def section(analysis: Analysis) -> list[str]:
    changed = [(who, what) for who, what in _changes(analysis.config) if what]
    rows = [[markdown_text(who), markdown_text(as_yaml(what))] for who, what in changed]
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


def as_yaml(value: Any, nested: bool = False) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key}: {as_yaml(item, True)}" for key, item in value.items())
        return f"{{{text}}}" if nested else text
    if isinstance(value, list):
        return f"[{', '.join(as_yaml(item, True) for item in value)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else " ".join(str(value).split())
