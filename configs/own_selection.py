"""A selection function of one's own, for `example-own-code.yaml`."""

from typing import Any

from deap_kpareto import selPOProb, selPOSpread


def select(individuals: list[Any], k: int, shortlist: float = 1.5) -> list[Any]:
    """Shortlist by PO-prob, then choose by PO-spread."""
    return selPOSpread(selPOProb(individuals, round(shortlist * k)), k)
