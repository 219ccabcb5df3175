"""Footnote marks in cells, as in 81.5* or 81.5 e, and how they differ from units, as in 81.5 k."""

import itertools
import re
import string
from collections.abc import Collection, Sequence

from ...common.numbers import CURRENCIES

RAISED = dict(
    zip("0123456789abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ", strict=True)
)
"""Each character as a superscript. Unicode's q is too new for most fonts."""
_DIGITS = "".join(RAISED[each] for each in string.digits)
_RAISED = "".join(RAISED.values())
_SIGNS = "*†‡§¶"
_CERTAIN = re.compile(
    rf"^[*†‡]+ ?(?=[^{_SIGNS} ])"
    rf"|(?<=[^{_SIGNS} ]) ?[{_SIGNS}]+\)?$"
    rf"|(?<=[^\s{CURRENCIES}])(?: ?\[(?:[Nn]ote |nb )?\d{{1,3}}\]| ?\(\d\d?\)| \d\d?[)/])+$"
    # 10² is a power, and m² is a unit.
    rf"|(?:(?<![⁻{_RAISED}])(?<=\S)(?<!\b10)(?<!\b2)(?!(?<=[^\W\d])[²³])| )"
    rf"[{_RAISED}]+(?:,[{_RAISED}]+)*⁾?$"
    rf"|(?<=\d)[{_RAISED.removeprefix(_DIGITS)}]+$"
)
_LETTERS = r"[a-z]{1,2}(?:, ?[a-z]{1,2})*"
_LETTERED = re.compile(rf"(?<=\S)(?: ({_LETTERS})[)/]?| ?\(({_LETTERS})\)| ?\[({_LETTERS})\])$")
_SERIES = [*string.ascii_lowercase, *(2 * letter for letter in string.ascii_lowercase)]
"""The letters in the order in which footnotes take them."""
_NO_UNITS = {*"aeioqrz", *_SERIES[26:]} - {"bb", "cc", "dd", "kk", "mm", "pp", "ss", "tt", "yy"}
_MULTIPLIERS = "kmbtglunp"
"""Thousand to trillion, giga, lakh, and micro to pico. Dropping one would change the order."""
_NOTE = re.compile(r"[(\[]?([a-z]{1,2})(?:[)\]./:] ?| )(.+)")
_STATUS = re.compile(r"\W*(provisional|preliminary|estimate|revised|forecast|break in)", re.I)


def without_named_marks(cells: list[str], named: Collection[str]) -> list[str]:
    """The cells without the marks that the user has named, with or without a space before."""
    mark = "(?:" + "|".join(map(re.escape, named)) + ")"
    marks = rf"{mark}(?:, ?{mark})*"
    ending = re.compile(rf"(?<=\S)(?:(?:\s+|(?<![^\W\d])){marks}[)/]?|\s*[(\[]{marks}[)\]])\s*$")
    return [ending.sub("", cell) for cell in cells]


def without_marks(cells: list[str], counts: Sequence[int], notes: Sequence[str]) -> list[str]:
    """The cells without what can only be a footnote mark. `counts` says how often each occurs.

    Signs and raised characters are always marks. Letters are marks if the `notes` under the table
    show it, or if at most half of the cells have letters and these are not used for units.
    """
    plain = [" ".join(cell.split()) for cell in cells]
    bare = [_CERTAIN.sub("", cell) for cell in plain]
    endings = {i: found for i, cell in enumerate(bare) if (found := _LETTERED.search(cell))}
    letters = {i: set(re.findall("[a-z]+", found[0])) for i, found in endings.items()}
    explained = {found[1]: found[2] for note in notes if (found := _NOTE.fullmatch(note))}
    marks = {letter for letter, text in explained.items() if _STATUS.match(text)}
    marks |= _unbroken_run(explained)
    filled = sum(count for cell, count in zip(bare, counts, strict=True) if cell)
    candidates = [i for i, each in letters.items() if each <= set(_SERIES)]
    if 2 * sum(counts[i] for i in candidates) <= filled:
        marks |= _NO_UNITS | _unbroken_run(set(explained).union(*letters.values()))
        marks = marks.union(*(letters[i] for i in candidates if len(letters[i]) > 1))
    for i in candidates:
        if letters[i] <= marks:
            bare[i] = bare[i][: endings[i].start()]
    return [old if new == same else new for old, same, new in zip(cells, plain, bare, strict=True)]


def _unbroken_run(letters: Collection[str]) -> set[str]:
    """After a, b, c and d, an e is the next footnote. Alone, a b may stand for billions."""
    return set(itertools.takewhile(letters.__contains__, _SERIES))


def marks_hint(cell: str) -> str:
    """What to add to an error about a cell whose ending may be a mark or a unit."""
    found = re.search(r"\d\W{0,3}(([A-Za-z])\2?)\W?$", cell)
    if not found:
        return ""
    if found[2].lower() in _MULTIPLIERS:
        return f"; if {found[1]!r} is a multiplier, write the numbers out in full"
    return f"; if {found[1]!r} is a footnote mark and no unit, add --footnotes {found[1]}"
