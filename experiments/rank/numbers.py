"""Reading a column of numbers, written with a decimal point or a decimal comma."""

import re

import numpy as np
import pandas as pd

from deap_kpareto._inputs import Floats

from .sheet import Sheet

_MARKS = {"point": (".", ","), "comma": (",", ".")}
"""Each convention's decimal mark and thousands separator."""
_UNITS = "$€£¥₹%"
_PLAIN = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'", "\t": " "})
_SAMPLE_ROWS = 1000


def _not_a_number(decimal: str, thousands: str) -> re.Pattern[str]:
    groups = rf"(?:[{thousands} ']\d{{3}})+"
    lakhs = rf"(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{groups}|{lakhs})"
    number = rf"(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?|inf"
    return re.compile(
        rf"^(?! *(?:[+-]? *(?:{number}))? *$)", re.MULTILINE | re.IGNORECASE | re.ASCII
    )


_FAULT = {name: _not_a_number(*marks) for name, marks in _MARKS.items()}


def read_numbers(sheet: Sheet, position: int, decimal: str | None) -> Floats:
    """NaN for an empty cell. The column, or else the rest of the file, shows the convention."""
    cells = sheet.cells.iloc[:, position]
    codes, distinct = pd.factorize(cells)
    text = _joined(distinct.tolist())
    faults = {name: _FAULT[name].search(text) for name in ([decimal] if decimal else _MARKS)}
    fitting = [name for name, fault in faults.items() if not fault]

    def place(offset: int) -> str:
        row = int((codes == text.count("\n", 0, offset)).argmax())
        return f"column {cells.name!r}, row {cells.index[row]}: {cells.iloc[row][:60]!r}"

    if not fitting:
        offset = max(fault.start() for fault in faults.values() if fault)
        cell = text[offset:].partition("\n")[0]
        if all(fault.search(cell) for fault in _FAULT.values()):
            raise ValueError(f"{place(offset)} is not a number")
        rival = f"--decimal {decimal}" if decimal else "the rows above"
        raise ValueError(f"{place(offset)} uses points and commas otherwise than {rival}")
    if len(fitting) > 1 and (mark := re.search("[.,]", text)):
        fitting = _shown_by(sheet) or (["point"] if sheet.delimiter == "," else fitting)
        if len(fitting) > 1:
            raise ValueError(
                f"{place(mark.start())} is ambiguous: {mark[0]!r} may be the decimal mark or a "
                "thousands separator; add --decimal point or --decimal comma"
            )
    point, thousands = _MARKS[fitting[0]]
    lines = text.translate(str.maketrans(point, ".", f"{thousands} '")).split("\n")
    return np.array([float(line or "nan") for line in lines])[codes]


def read_number(text: str) -> float | None:
    """A number typed on the command line, without thousands separators."""
    try:
        value = float(
            text if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text) else text.replace(",", ".")
        )
    except ValueError:
        return None
    return None if np.isnan(value) else value


def _joined(cells: list[str]) -> str:
    """A line per cell, without a currency or percent sign that the whole column shares."""
    text = "\0".join(cells).replace("\n", " ").replace("\r", " ").replace("\0", "\n")
    text = text if text.isascii() and "\t" not in text else text.translate(_PLAIN)
    units = [unit for unit in _UNITS if unit in text]
    if len(units) == 1 and (
        units != ["%"] or text.count("%") == sum(map(bool, map(str.strip, cells)))
    ):
        unit = re.escape(units[0])
        text = re.sub(
            rf"^( *[+-]?){unit}(?=.*\d)|(?<=\d) ?{unit} *$", r"\1", text, flags=re.MULTILINE
        )
    return text


def _shown_by(sheet: Sheet) -> list[str]:
    """The conventions that some column fits alone."""
    shown = set()
    for _, cells in sheet.cells.head(_SAMPLE_ROWS).items():
        text = _joined(cells.tolist())
        fitting = [name for name, fault in _FAULT.items() if not fault.search(text)]
        shown.update(fitting if len(fitting) == 1 else [])
    return sorted(shown)
