"""What a column means: numbers, booleans, durations, dates or levels. One kind fits all cells."""

import contextlib
import decimal as decimals
import functools
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...common.numbers import (
    CURRENCIES,
    MARKS,
    CellError,
    Digits,
    OtherKind,
    is_gap,
    same_unit,
    typed_number,
    undressed,
)
from .kinds import Column, read_booleans, read_dates, read_durations, read_levels
from .labels import folded
from .marks import marks_hint, without_marks, without_named_marks
from .sheet import Sheet

_SAMPLE_ROWS = 1000
_WITH_DECIMAL_POINTS = ("", "%", "£", "¥", "₹")
"""Beside any other unit, 1.200 may well be 1200 even in a comma-separated file."""
_DWARFS = 20
"""A whole number this many times 1.2, as 950 is and 2 is not, suggests that 1.200 is 1200."""


@dataclass
class Columns:
    """Reads the columns of a sheet. Those at `numeric` are the first to settle 1.200."""

    sheet: Sheet
    numeric: list[int]
    decimal: str | None = None
    dates: str | None = None
    levels: dict[int, list[str]] = field(default_factory=dict)
    """The words of the ordinal columns, from the lowest to the highest."""
    footnotes: Sequence[str] = ()
    """The footnote marks that the user has named."""

    def read(self, position: int, bounds: Sequence[str] = ()) -> Column:
        """`bounds` are the texts that it will be compared with, which hint at its scale."""
        is_ordinal = position in self.levels
        texts = self.sheet.cells[:, position] if is_ordinal else self._cells(position, slice(None))
        codes, distinct = pd.factorize(texts)
        cells = distinct.tolist()

        def place(index: int) -> str:
            row = int((codes == index).argmax())
            cell = self.sheet.cells[row, position]
            return (
                f"column {self.sheet.names[position]!r}, row {self.sheet.rows[row]}: {cell[:60]!r}"
            )

        def meaning(cells: list[str]) -> Column:
            if is_ordinal:
                return read_levels(cells, self.levels[position])
            try:
                return self._numbers(Digits(cells, self.decimal), bounds, place)
            except OtherKind as refusal:
                return self._other_kind(cells, refusal, place)

        bare = cells
        try:
            try:
                bare = self._unmarked(position, cells) if self.footnotes else cells
                column = meaning(bare)
            except CellError:  # only now, since what all cells share is a unit
                bare = self._unmarked(position, cells, np.bincount(codes).tolist())
                if bare == cells:
                    raise
                column = meaning(bare)
        except CellError as error:
            hint = _hint(bare, error.index) if not is_ordinal else ""
            raise ValueError(f"{place(error.index)} {error}{hint}") from None
        if bare != cells:
            marked = [i for i, cell in enumerate(cells) if cell != bare[i]]
            warnings.warn(
                f"{place(marked[0])} is read as {bare[marked[0]][:60]!r}; the footnote marks of "
                f"{np.isin(codes, marked).sum()} cell(s) in this column are ignored",
                stacklevel=1,
            )
        return Column(column.kind, column.values[codes], column.typed, column.example, column.unit)

    def numbers(self, position: int) -> Column | None:
        """The column if it clearly holds numbers. It gives neither errors nor warnings."""
        with contextlib.suppress(CellError), warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            with contextlib.suppress(UserWarning):
                digits = Digits(self._cells(position, slice(None)).tolist(), self.decimal)
                return self._numbers(digits, ["1"], str)  # as with any bound, the values matter
        return None

    def _unmarked(self, position: int, cells: list[str], counts: Sequence[int] = ()) -> list[str]:
        """Without the named footnote marks; with `counts`, also without those that are evident."""
        bare = without_named_marks(cells, self.footnotes) if self.footnotes else cells
        if counts:
            bare = without_marks(bare, counts, self.sheet.notes)
        if levels := set(map(folded, self.levels.get(position, ()))):  # A* may be a grade
            return [
                old if folded(old) in levels else new for old, new in zip(cells, bare, strict=True)
            ]
        return bare

    def _cells(self, position: int, rows: slice) -> Any:
        cells = self.sheet.cells[rows, position]
        if self.sheet.stored is None:
            return cells
        pairs = zip(cells, self.sheet.stored[rows, position], strict=True)
        texts = [
            _unambiguous(*stored) if stored and type(stored.value) in (int, float) else text
            for text, stored in pairs
        ]
        return np.array(texts, object)

    def _numbers(
        self, digits: Digits, bounds: Sequence[str], place: Callable[[int], str]
    ) -> Column:
        decimal = self.decimal
        if digits.mark:
            decimal = digits.fitting[0]
            if len(digits.fitting) > 1:
                decimal = self._settled(digits, bounds, place)

        def typed(text: str) -> float | None:
            number, unit = undressed(text)
            value = typed_number(number, decimal)
            in_a_workbook = self.sheet.stored is not None
            if value is not None and unit == "%" and not digits.unit and in_a_workbook:
                return float(decimals.Decimal(repr(value)) / 100)  # a workbook holds 12% as 0.12
            return value if not unit or same_unit(unit, digits.unit) else None

        values = digits.values(decimal or "point")
        return Column("number", values, typed, "1200 or 2.5", digits.unit)

    def _settled(self, digits: Digits, bounds: Sequence[str], place: Callable[[int], str]) -> str:
        """The convention of a column whose every point or comma has three digits after it."""
        shown, doubt = set(self._shown_by_criteria), False
        if not shown:
            shown = set(self._shown_by_all)
            whole = _whole_numbers(digits, bounds)
            if not shown and digits.mark == "." and digits.unit not in _WITH_DECIMAL_POINTS:
                doubt = bool(whole or bounds)  # else the order is the same either way
            # In a comma-separated file, a cell such as "1,2" may well be a list.
            if self.sheet.delimiter == "," and not (doubt and _dwarfed(digits, whole)):
                shown.add("point")
        if len(shown) != 1:
            raise CellError(
                digits.first_marked,
                f"is ambiguous: {digits.mark!r} may be the decimal mark or a thousands separator; "
                "add --decimal point or --decimal comma",
            )
        decimal = shown.pop()
        beside_hundreds = re.search(r"(?m)^\W*\d{3} *$", digits.text)
        if doubt or (MARKS[decimal][0] == digits.mark and beside_hundreds):
            warnings.warn(
                f"{place(digits.first_marked)} is read with a decimal {decimal}; see --decimal",
                stacklevel=1,
            )
        return decimal

    @functools.cached_property
    def _shown_by_criteria(self) -> set[str]:
        return self._shown_by(self.numeric)

    @functools.cached_property
    def _shown_by_all(self) -> set[str]:
        return self._shown_by(range(len(self.sheet.names)))

    def _shown_by(self, positions: Iterable[int]) -> set[str]:
        """The conventions that some column fits alone."""
        shown = set()
        for position in positions:
            cells = self._cells(position, slice(_SAMPLE_ROWS)).tolist()
            try:
                try:
                    fitting = Digits(cells).fitting
                except OtherKind:
                    fitting = Digits(self._unmarked(position, cells, [1] * len(cells))).fitting
            except CellError:
                continue
            shown.update(fitting if len(fitting) == 1 else [])
        return shown

    def _other_kind(
        self, cells: list[str], refusal: CellError, place: Callable[[int], str]
    ) -> Column:
        """If no kind fits, the fault is that of the kind which fits furthest down."""
        filled = [i for i, cell in enumerate(cells) if cell.strip() and not is_gap(cell)]
        texts = [" ".join(cells[index].split()) for index in filled]
        dates = functools.partial(read_dates, order=self.dates)
        for read in (read_booleans, read_durations, dates):
            try:
                column = read(texts, lambda index: place(filled[index]))
            except CellError as error:
                furthest = error.index and filled[error.index] > refusal.index
                if furthest or not isinstance(error, OtherKind):
                    refusal = CellError(filled[error.index], str(error))
            else:
                places = np.full(len(cells), -1)
                places[filled] = range(len(filled))
                values = pd.api.extensions.take(column.values, places, allow_fill=True)
                return Column(column.kind, values, column.typed, column.example)
        raise refusal


def _whole_numbers(digits: Digits, bounds: Sequence[str]) -> list[float]:
    """The sizes of the cells and bounds that have neither a point nor a comma."""
    text = "\n".join([digits.text, *(undressed(bound)[0] for bound in bounds)])
    return list(map(float, re.findall(r"(?m)^[ +-]*(\d+) *$", text)))


def _dwarfed(digits: Digits, whole: list[float]) -> bool:
    """Whether a number with a point, taken as a decimal, is far below one of the `whole` ones."""
    marked = map(float, re.findall(r"\d+\.\d+", digits.text))
    return max(whole, default=0) > _DWARFS * min(marked, default=0)


def _hint(cells: list[str], index: int) -> str:
    if any(re.match(r"\W*\d", cell) for cell in cells[:_SAMPLE_ROWS]):
        # Below a first cell such as 5 m, it is a plain number that seems to be of the wrong kind.
        return marks_hint(cells[index] if re.search("[A-Za-z]", cells[index]) else cells[0])
    return "; to rank words, give their order, as in --order COLUMN Low,Medium,High"


def _unambiguous(value: Any, number_format: str) -> str:
    """A workbook's number without a decimal mark (1.234 as 1234e-3), and with its currency."""
    sign, digits, exponent = decimals.Decimal(repr(value)).as_tuple()
    number = "-" * sign + "".join(map(str, digits)) + (f"e{exponent}" if exponent else "")
    currency = re.search(f"[{CURRENCIES}]", number_format.replace("[$", "["))
    return number + currency[0] if currency else number
