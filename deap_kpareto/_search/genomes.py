"""Telling genomes apart, and remembering those that have been seen.

A fingerprint is a 64-bit hash that is the same in every process, unlike Python's `hash`. It is
stored in checkpoints, so a change to it needs a new checkpoint format.
"""

import array
import pickle
from collections import deque
from collections.abc import Iterable, Mapping, Set
from hashlib import blake2b
from types import FunctionType
from typing import Any

import numpy as np
from deap import gp

_NEGATIVE_ZERO = array.array("d", [-0.0]).tobytes()
_NUMBERS = (bool, int, float)


def fingerprints(genomes: Iterable[Any]) -> list[int]:
    """One number for each genome, equal for equal genomes."""
    if isinstance(genomes, np.ndarray) and genomes.dtype.kind in "biuf" and len(genomes):
        rows = genomes.reshape(len(genomes), -1)
        if rows.dtype.kind == "b":
            rows = np.packbits(rows, axis=1)
        contents = [row.tobytes() for row in rows + 0]  # the sum turns -0.0 into 0.0
    else:
        contents = [_content_or_pickle(genome) for genome in genomes]
    digests = b"".join([blake2b(content, digest_size=8).digest() for content in contents])
    return np.frombuffer(digests, "<u8").tolist()


def _content_or_pickle(genome: Any) -> bytes:
    try:
        return _content(genome)
    except RecursionError:  # a genome that refers to itself, such as a graph
        return _pickled(genome)


def _content(value: Any) -> bytes:
    """What `value` holds, whatever its address, or the order of its sets and dictionaries."""
    if isinstance(value, gp.PrimitiveTree):
        names = [node.name if node.arity else _leaf(node) for node in value]
        return b"tree" + repr(names).encode()
    if isinstance(value, list | tuple | deque | array.array):
        return _sequence(list(value))
    if isinstance(value, np.ndarray | np.generic):
        return _content(value.tolist()) if value.dtype.char not in "gG" else repr(value).encode()
    if isinstance(value, _NUMBERS):
        return _number(value)
    if value is None or isinstance(value, str | bytes):
        return repr(value).encode()
    if isinstance(value, Set):
        return _joined(b"set", sorted(map(_content, value)))
    if isinstance(value, Mapping):
        items = [_joined(b"item", map(_content, item)) for item in value.items()]
        return _joined(b"mapping", sorted(items))
    if isinstance(value, FunctionType):
        return _function(value)
    return _instance(value)


def _leaf(node: Any) -> str | bytes:
    """A named terminal's name, or a constant's value."""
    return node.value if isinstance(node.value, str) else _content(node.value)


def _sequence(genes: list[Any]) -> bytes:
    if genes and not isinstance(genes[0], np.ndarray):
        try:
            numbers = array.array("d", genes)
        except Exception:  # the genes are not all numbers, and each type refuses in its own way
            pass
        else:
            if numbers.tolist() == genes:  # not so for NaN, or an integer that was rounded
                if _NEGATIVE_ZERO in (content := numbers.tobytes()):
                    content = (np.frombuffer(numbers) + 0.0).tobytes()
                return b"numbers" + content
    return _joined(b"sequence", map(_content, genes))


def _number(number: float) -> bytes:
    """1, 1.0 and True are equal in Python, and so they are here."""
    is_whole = isinstance(number, int) or number.is_integer()
    return (hex(int(number)) if is_whole else number.hex()).encode()


def _function(function: FunctionType) -> bytes:
    """Lambdas and closures share their names, so their code and variables tell them apart."""
    name = f"{function.__module__}.{function.__qualname__}"
    if "<" not in name:
        return name.encode()
    code = function.__code__
    constants = [each for each in code.co_consts if not isinstance(each, type(code))]
    variables = [cell.cell_contents for cell in function.__closure__ or ()]
    return _content(
        [name, code.co_code, code.co_names, constants, variables, function.__defaults__]
    )


def _instance(value: Any) -> bytes:
    """What pickle would save of an object, apart from its fitness."""
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__}".encode()
    attributes = dict(getattr(value, "__dict__", {}))
    kinds = type(value).__mro__[:-1]
    for kind in kinds:
        for name, slot in vars(kind).items():
            if type(slot).__name__ == "member_descriptor" and hasattr(value, name):
                attributes[name] = getattr(value, name)
    if any(type(vars(kind).get("__new__")) is type(object.__new__) for kind in kinds):
        return _pickled(value)  # a compiled type, whose state is not in its attributes
    attributes.pop("fitness", None)
    return (
        _joined(type(value).__qualname__.encode(), [_content(attributes)])
        if attributes
        else (_pickled(value))
    )


def _pickled(value: Any) -> bytes:
    try:
        return pickle.dumps(value, 4)
    except Exception as error:
        raise TypeError(
            f"the search cannot tell genomes apart that hold a {type(value).__name__}: {error}. "
            'Make it picklable, or pass duplicates="keep".'
        ) from error


def _joined(kind: bytes, parts: Iterable[bytes]) -> bytes:
    """Each part follows its length, so that different nestings never give the same bytes."""
    return kind + b"".join([b"%d:%b" % (len(part), part) for part in parts])
