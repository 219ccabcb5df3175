"""Looking at every gene of flat genomes, to copy them or to tell them apart."""

import array
from itertools import chain
from typing import Any

import numpy as np

_NEGATIVE_ZERO = array.array("d", [-0.0]).tobytes()
_NUMPY_NUMBERS = "?efd" + np.typecodes["AllInteger"]
NUMBERS = frozenset([bool, int, float, *(np.dtype(code).type for code in _NUMPY_NUMBERS)])


def holds_only(genes: Any, kinds: frozenset[Any]) -> bool:
    """Whether the type of every gene is exactly one of `kinds`."""
    return kinds.issuperset(map(type, genes))


def packed_lists(genomes: list[Any], prefix: bytes) -> list[bytes] | None:
    """`prefix + packed(genome)` for each, or None unless all are equally long lists of numbers."""
    if not all(issubclass(kind, list | array.array) for kind in set(map(type, genomes))):
        return None
    genes = list(chain.from_iterable(genomes))
    if len(set(map(len, genomes))) != 1 or not holds_only(genes, NUMBERS):
        return None
    content, size = packed(genes), 8 * len(genomes[0])
    if content is None:
        return None
    return [prefix + content[start : start + size] for start in range(0, len(content), size)]


def packed(genes: list[Any]) -> bytes | None:
    """Numbers as floats, or None if there are none, or one is NaN or would be rounded."""
    try:
        numbers = array.array("d", genes)
    except OverflowError:
        return None
    if not genes or numbers.tolist() != genes:
        return None
    content = numbers.tobytes()
    return (np.frombuffer(numbers) + 0.0).tobytes() if _NEGATIVE_ZERO in content else content
