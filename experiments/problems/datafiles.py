"""Knapsack files in the Zitzler-Thiele format, and files of reference fronts."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..common.arrays import Floats
from ..common.errors import UserError
from ..common.files import read_text
from ..common.specs import Instance, default_names
from .points import by_header, read_points

MAX_BYTES = 64 * 2**20
_HEADER = re.compile(r"\(\s*(\d{1,9})\s*knapsacks?\s*,\s*(\d{1,9})\s*items?\s*\)", re.IGNORECASE)


def read_knapsack(path: Path) -> Instance:
    """Read an instance; a fault is reported with its line."""
    text = read_text(path, MAX_BYTES)
    lines = _content(text)
    line, header = next(lines, (1, ""))
    sizes = _HEADER.search(header)
    if not sizes or not int(sizes[1]) or not int(sizes[2]):
        raise UserError(
            f"{path}, line {line}: expected a header such as "
            "'knapsack problem specification (2 knapsacks, 100 items)'"
        )

    def field(name: str, place: str) -> str:
        nonlocal line
        line, found = next(lines, (line, ""))
        if not found:
            raise UserError(f"{path}, line {line}: the file ends before '{name}:' of {place}")
        key, colon, value = found.partition(":")
        if not colon or "".join(key.lower().split()) != name.replace(" ", ""):
            raise UserError(
                f"{path}, line {line}: expected '{name}:' of {place}, found {found[:60]!r}"
            )
        return value.strip()

    def number(name: str, place: str, least: int, whole: bool) -> float:
        written = field(name, place)
        try:
            value = float(written)
        except ValueError:
            value = math.nan
        if not least <= value <= 1e12 or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            raise UserError(
                f"{path}, line {line}: the {name} of {place} is {written[:60]!r}; "
                f"it must be {kind} from {least} to 1e12"
            )
        return value

    capacities, pairs = [], []
    for knapsack in range(1, int(sizes[1]) + 1):
        field(f"knapsack {knapsack}", "the instance")
        capacities.append(number("capacity", f"knapsack {knapsack}", 0, whole=False))
        for item in range(1, int(sizes[2]) + 1):
            field(f"item {item}", f"knapsack {knapsack}")
            place = f"item {item} in knapsack {knapsack}"
            pairs.append((number("weight", place, 1, True), number("profit", place, 0, True)))
    if extra := next(lines, None):
        raise UserError(f"{path}, line {extra[0]}: more lines than the header announces")
    weights, profits = np.array(pairs).reshape(len(capacities), -1, 2).T.copy()
    # Without a final line end, only its size can show that the last number was cut short.
    if text[-1].isdigit() and profits.size > 20 and profits[-1, -1] < profits.flat[:-1].min() / 1.1:
        raise UserError(
            f"{path}, line {line}: the last profit looks cut short; if it is right, end the line"
        )
    return Instance(weights, profits, np.array(capacities))


def read_front(path: Path, objectives: int, names: list[str] | None = None) -> Floats:
    """Read one point per line; a fault is reported with its line. A header picks the columns."""
    lines = read_text(path, MAX_BYTES).split("\n")
    try:
        lines, places = by_header(lines, names or default_names(objectives), bool(names))
        points = read_points(lines, objectives)[:, places]
    except ValueError as error:
        raise UserError(f"{path}, {error}") from error
    if not len(points):
        raise UserError(f"{path}: it holds no points")
    return points


def _content(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, without blanks, comments and the `=` between knapsacks."""
    for number, line in enumerate(text.split("\n"), start=1):
        if content := line.partition("#")[0].strip().strip("="):
            yield number, content
