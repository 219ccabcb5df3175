"""Migrating what 0.3.0 has stored: its pickled searches, and checkpoints of format 1.

Only this module knows their layout. A `ParetoArchive` and a `ResultArchive` open as they are.
"""

from typing import Any

from .inbox import Inbox
from .ledger import Ledger, Seen
from .mating import Mating
from .subpopulation import Subpopulation


def array_search(state: dict[str, Any]) -> dict[str, Any]:
    """The attributes of an `ArraySearch`."""
    ledger = Ledger(state["_seen"] and Seen(**state["_seen"]), state["_key"])
    # Of the last ask, only the origins were kept. Its genomes count as known already.
    ledger.commit([0] * len(state["_kinds"]), state["_kinds"])
    mating = Mating(**state["_mating"])
    return {
        "_mu": state["_mu"],
        "_rng": state["_rng"],
        "_ledger": ledger,
        "_inbox": Inbox(),
        "_population": Subpopulation(state["_mu"], members=state["_population"], mating=mating),
        "_archive": state["_archive"],
    }
