"""From the arguments of `kpareto rank` to its output."""

import argparse
import contextlib
import csv
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from deap_kpareto import tables

from ..common.errors import UserError
from ..common.files import binary_format, write_output
from .output import Ranking, as_csv, as_workbook, for_screen
from .readers.columns import Columns
from .readers.delimited import read_delimited
from .readers.kinds import Column
from .readers.labels import folded
from .readers.marks import without_marks
from .readers.sheet import Sheet
from .summaries import summary_rows

_SCREEN_ROWS = 50
_SUMMED_COLUMNS, _SMALL_TABLE = 30, 10_000
_MAKERS: dict[str, Callable[..., tables.Criterion]] = {
    "min": tables.minimize,
    "max": tables.maximize,
    "between": tables.between,
    "equals": tables.equals,
}
_NUMBER = re.compile(r"[+-]?(?!0\d)[\d.,]+(e[+-]?\d+)?")
"""A value of --equals that is meant as a number. A code such as 01234 is text."""


def rank_file(arguments: argparse.Namespace) -> None:
    if not arguments.criteria:
        raise UserError("give at least one criterion, such as --min COLUMN")
    out, source = arguments.out, Path(arguments.file)
    try:
        data = sys.stdin.buffer.read() if arguments.file == "-" else source.read_bytes()
    except OSError as error:
        raise UserError(f"{source}: cannot read it: {error.strerror}") from error
    if out and out.exists() and (out.is_dir() or (source.exists() and out.samefile(source))):
        raise UserError(f"--out {out} is a folder or the input; name another file")
    with _reporting(source):
        sheet = _read(data, arguments)
        ordered = [name for kind, name, *_ in arguments.criteria if not kind.endswith("equals")]
        positions = list(dict.fromkeys(map(sheet.position, ordered)))
        levels = _levels(sheet, arguments.order, positions)
        columns = Columns(
            sheet, positions, arguments.decimal, arguments.dates, levels, arguments.footnotes
        )
        ranking = _ranked(columns, arguments)
    if out:
        write_output(out, _as_file(out, ranking, columns))
    elif sys.stdout.isatty():
        print(for_screen(ranking, arguments.top or arguments.shortlist or _SCREEN_ROWS))
    else:
        write_output(None, as_csv(ranking))


@contextlib.contextmanager
def _reporting(path: Path) -> Iterator[None]:
    """Warnings come also before an error, whose cause they may be."""
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", UserWarning)
        try:
            yield
        except ValueError as error:
            raise UserError(f"{path}: {error}") from error
        finally:
            for text in dict.fromkeys(str(warning.message) for warning in seen):
                text = text.replace('penalties="none"', "--penalties none")
                print(f"warning: {text}", file=sys.stderr)


def _read(data: bytes, arguments: argparse.Namespace) -> Sheet:
    wanted = [name for _, name, *_ in arguments.criteria]
    if binary_format(data) in ("an Excel workbook", "a zip archive"):
        from .readers.workbook import read_workbook

        return read_workbook(data, wanted, arguments.sheet)
    sheet = read_delimited(data, wanted, arguments.encoding)
    if arguments.sheet is not None:
        raise ValueError("it is no workbook, so --sheet does not apply")
    return sheet


def _levels(
    sheet: Sheet, orders: list[tuple[str, str]], ordered: list[int]
) -> dict[int, list[str]]:
    """For each column that --order names, its levels from the lowest to the highest."""
    levels: dict[int, list[str]] = {}
    for name, text in orders:
        position = sheet.position(name)
        words = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
        if len(words) < 2 or len(set(map(folded, words)) - {""}) < len(words):
            raise ValueError(
                f"--order {name}: name each level once, from the lowest to the highest, "
                f"as in Low,Medium,High; not {text!r}"
            )
        if position in levels:
            raise ValueError(f"--order is given twice for column {name!r}")
        if position not in ordered:
            raise ValueError(f"--order {name} needs --min, --max or --between on that column")
        levels[position] = words
    return levels


def _as_file(out: Path, ranking: Ranking, columns: Columns) -> bytes:
    with _reporting(out):
        suffix = out.suffix.lower()
        if suffix in (".xls", ".xlsm", ".xlsb", ".ods"):
            warnings.warn(f"{out} is written as CSV; a workbook needs .xlsx", stacklevel=1)
        return as_workbook(ranking, columns) if suffix == ".xlsx" else as_csv(ranking)


def _ranked(columns: Columns, arguments: argparse.Namespace) -> Ranking:
    """Rank by what the cells mean."""
    sheet = columns.sheet
    asked = [(kind, sheet.position(name), texts) for kind, name, *texts in arguments.criteria]
    if not len(sheet.rows):
        raise ValueError("it has a header, but no rows")
    bounds: dict[int, list[str]] = {position: [] for _, position, _ in asked}
    for _, position, texts in asked:
        bounds[position] += texts
    meant = {each: columns.read(each, bounds[each]) for each in columns.numeric}
    for _, position, texts in asked:
        if position in meant:
            continue
        cell = _marked_twin(sheet, position, texts[0])
        if column := _for_equality(columns, position, texts[0], has_marks=bool(cell)):
            meant[position] = column
        elif cell:
            warnings.warn(
                f"column {sheet.names[position]!r} holds text, so {cell[:60]!r} is not equal to "
                f"{texts[0]!r}; if it has a footnote mark, remove that",
                stacklevel=1,
            )
    criteria = []
    for kind, position, texts in asked:
        operands = [_operand(kind, text, meant.get(position)) for text in texts]
        if len(texts) == 2 and position in columns.levels and operands[0] > operands[1]:
            raise ValueError(f"--{kind}: {texts[0]!r} is above {texts[1]!r}; put the lower first")
        criterion = _MAKERS[kind.removeprefix("not-")](sheet.names[position], *operands)
        criteria.append(~criterion if kind.startswith("not-") else criterion)
    _warn_of_summaries(columns, meant)
    rest = [position for position in range(len(sheet.names)) if position not in meant]
    parts = [
        pd.DataFrame({position: each.values for position, each in meant.items()}, sheet.rows),
        pd.DataFrame(sheet.cells[:, rest], sheet.rows, dtype=object, copy=False),
    ]
    table = pd.concat(parts, axis=1).set_axis([sheet.names[i] for i in (*meant, *rest)], axis=1)
    ranked = tables.rank_table(
        table,
        criteria,
        method=arguments.method,
        shortlist=arguments.shortlist,
        compromise=arguments.compromise,
        penalties=arguments.penalties,
    )
    if len(ranked) < (arguments.shortlist or 0):
        print(f"note: there are only {len(ranked):,} different best row(s)", file=sys.stderr)
    if arguments.top:
        _note_ties(ranked.iloc[:, table.shape[1]], arguments.top)
        ranked = ranked.iloc[: arguments.top]
    added = {name: cells.to_numpy() for name, cells in ranked.iloc[:, table.shape[1] :].items()}
    return Ranking(sheet, sheet.rows.searchsorted(ranked.index), added)


def _note_ties(scores: pd.Series, top: int) -> None:
    if top < len(scores) and (more := int((scores.iloc[top:] == scores.iloc[top - 1]).sum())):
        print(
            f"note: {more:,} more row(s) tie with the last one kept, at {scores.name} = "
            f"{scores.iloc[top - 1]:.10g}; --top {top + more} keeps them all",
            file=sys.stderr,
        )


def _for_equality(columns: Columns, position: int, value: str, has_marks: bool) -> Column | None:
    """None to compare text: if some cell spells the value, or they are not all of its kind."""
    is_number = _NUMBER.fullmatch(value)
    cells = columns.sheet.cells[:, position]
    if not is_number and not has_marks and folded(value) in map(folded, set(cells)):
        return None
    try:
        column = columns.read(position, [value])
    except ValueError:
        if is_number and (readings := _either_way(columns, position)):
            point, comma = (each.values == each.typed(value) for each in readings)
            if (point != comma).any():
                raise
            return readings[0]
        return None
    if column.kind == "number" and (is_number or not column.unit):
        return column if is_number else None
    return None if column.typed(value) is None else column


def _marked_twin(sheet: Sheet, position: int, value: str) -> str | None:
    """A cell that is `value` with a footnote mark, as yes* is."""
    value = folded(value)
    distinct = dict.fromkeys(sheet.cells[:, position].tolist())
    cells = [x for x in distinct if not (x.isascii() and x.isalnum()) and value in folded(x)]
    bare = without_marks(cells, [1] * len(cells), sheet.notes)
    pairs = zip(cells, bare, strict=True)
    return next((cell for cell, rest in pairs if folded(cell) != value == folded(rest)), None)


def _either_way(columns: Columns, position: int) -> list[Column]:
    """The column with a decimal point and with a decimal comma, if it holds numbers with both."""
    readings = [replace(columns, decimal=each).numbers(position) for each in ("point", "comma")]
    return [each for each in readings if each] if all(readings) else []


def _operand(kind: str, text: str, column: Column | None) -> Any:
    if column is None:
        return text
    if re.fullmatch(r"[+-]?inf", text):
        return float(text)
    if (value := column.typed(text)) is None:
        if column.kind == "level":
            raise ValueError(f"--{kind}: {text!r} is not one of the levels {column.example}")
        unit = f" (in {column.unit})" if column.unit else ""
        raise ValueError(
            f"--{kind}: {text!r} is not a plain {column.kind}{unit}; type it as in {column.example}"
        )
    return value


def _warn_of_summaries(columns: Columns, meant: dict[int, Column]) -> None:
    """The criteria are read already. In a small table, the other columns bear witness too."""
    sheet = columns.sheet
    known: list[Column | None] = list(meant.values())
    if len(sheet.rows) <= _SMALL_TABLE:
        first = range(min(len(sheet.names), _SUMMED_COLUMNS))
        known += [columns.numbers(position) for position in first if position not in meant]
    numbers = [
        each.values
        for each in known
        if each and each.values.dtype.kind == "f" and each.kind == "number"
    ]
    for row in summary_rows(sheet, numbers[:_SUMMED_COLUMNS]):
        warnings.warn(f"row {row} looks like a total or a mean, but is ranked too", stacklevel=1)
