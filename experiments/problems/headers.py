"""Finding the objectives among the columns of a file of points, by the names in its header."""

import csv
import re
from collections.abc import Sequence

from ..common.escape import csv_text

RUN_COLUMNS = ("problem", "objectives", "algorithm", "seed")
"""The first columns of `kpareto solutions`. An objective of such a name gets `_2` there."""
_HEAD_LINES = 100
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


def by_header(
    lines: list[str], names: Sequence[str], are_given: bool
) -> tuple[list[str], list[int]]:
    """The lines without other columns than the objectives', and the place of each objective.

    The header is the first line that has all the `names`, be it a comment. If the config has given
    them, a header that has only some must have those in their places.
    """
    in_order, conflict = list(range(len(names))), None
    for number, line in enumerate(lines[:_HEAD_LINES], start=1):
        for delimiter in ",;\t| ":
            header = _cells(line.lstrip("# ").rstrip(), delimiter)
            found = _places(names, header)
            places, is_narrow = list(found.values()), sum(map(bool, header)) == len(names)
            if len(set(places)) < len(names):
                if is_narrow and any(place != j + (not header[0]) for j, place in found.items()):
                    conflict = f"line {number}: the header {line.strip()[:60]!r}"
            elif is_narrow:
                return lines, [sorted(places).index(place) for place in places]
            elif narrowed := _narrowed(lines[number:], delimiter, header, places):
                return [""] * number + narrowed, in_order
    if conflict and are_given:
        raise ValueError(f"{conflict} does not fit objective_names; name its columns alike")
    return lines, in_order


def _narrowed(lines: list[str], delimiter: str, header: list[str], places: list[int]) -> list[str]:
    """The cells at `places`; nothing if the first row shows the `header` to be a mere title."""
    rows = [[] if line.startswith("#") else _cells(line, delimiter) for line in lines]
    filled = [row for row in rows if any(row)]
    if not filled or len(filled[0]) != len(header):
        return []
    if tuple(header[:4]) == RUN_COLUMNS and len({tuple(row[:2]) for row in filled}) > 1:
        raise ValueError("column 1: it holds several cases; export one, with --problem")
    return [
        ";".join("".join(row[place : place + 1]) or "NA" for place in places) if any(row) else line
        for line, row in zip(lines, rows, strict=True)
    ]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a cell of over 128 KiB
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _places(names: Sequence[str], header: list[str]) -> dict[int, int]:
    """By objective, the cell that is its name, or else is so but for case and a unit."""
    bare = [_UNIT.sub("", cell).casefold() for cell in header]
    found: dict[int, int] = {}
    for objective, name in enumerate(names):
        if tuple(header[:4]) == RUN_COLUMNS and name in (*RUN_COLUMNS, "genome"):
            name += "_2"
        for cells, wanted in (header, csv_text(name)), (bare, _UNIT.sub("", name).casefold()):
            if cells.count(wanted) == 1:
                found.setdefault(objective, cells.index(wanted))
    return found
