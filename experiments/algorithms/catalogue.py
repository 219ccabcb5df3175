"""The algorithms that a config can name."""

import re
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Entry:
    family: str
    """"survival" is a selection rule inside our own loop; "pymoo" and "jde" bring their own."""
    options: dict[str, Any] = field(default_factory=dict)
    """The config keys that it takes, with their defaults."""
    aliases: tuple[str, ...] = ()
    own_mating: bool = False
    """Whether its mating cannot be replaced."""


CATALOGUE = {
    "NSGA-II": Entry("survival", aliases=("nsga2",)),
    "NSGA-III": Entry("survival", {"divisions": None}, ("nsga3",)),
    "PO-count": Entry("survival"),
    "PO-prob": Entry("survival", {"estimator": "inclusive"}),
    "PO-prob*": Entry("survival", {"estimator": "inclusive", "switch": 0.7}, ("poprobstar",)),
    "PO-spread": Entry("survival"),
    "PO-jDE": Entry("jde", aliases=("jde",), own_mating=True),
    "pymoo-NSGA-II": Entry("pymoo", aliases=("pymoonsga2",)),
    "pymoo-NSGA-III": Entry("pymoo", aliases=("pymoonsga3",)),
    "MOEA/D": Entry("pymoo", {"decomposition": None, "neighbors": 20}, own_mating=True),
    "RVEA": Entry("pymoo"),
    "SMS-EMOA": Entry("pymoo"),
    "AGE-MOEA2": Entry("pymoo", aliases=("agemoeaii",)),
}
USERS = Entry("survival")


def simplified(name: str) -> str:
    """`name` without case and punctuation: NSGA_II, nsga-ii and NSGAII are one name."""
    return re.sub(r"[^\w*+]|_", "", name.lower())


_SPELLINGS = {
    prefix + spelling: name
    for name, entry in CATALOGUE.items()
    for spelling in (simplified(name), *entry.aliases)
    for prefix in (("", "pymoo") if entry.family == "pymoo" else ("",))
}


def canonical(name: str) -> str | None:
    return _SPELLINGS.get(simplified(name))
