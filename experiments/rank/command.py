"""The arguments of `kpareto rank`. The work, and its imports, are in `ranking`."""

import argparse
import re
from itertools import takewhile
from pathlib import Path
from typing import Any

_CRITERIA = {
    "min": ((), "smaller is better"),
    "max": ((), "larger is better"),
    "between": (("LOW", "HIGH"), "within the interval, or else near it"),
    "not-between": (("LOW", "HIGH"), "outside the interval, or else near an end"),
    "equals": (("VALUE",), "equal to the value"),
    "not-equals": (("VALUE",), "not equal to the value"),
}
_LISTED = {**{f"--{kind}": 1 + len(each[0]) for kind, each in _CRITERIA.items()}, "--order": 2}
"""The options that may be given any number of times, and how many values each takes."""
_SWITCHES = ("--help", "--compromise")
_ABBREVIATIONS = {"--d": "--decimal", "--o": "--out", "--s": "--sheet", "--sh": "--sheet"}
"""These keep their meaning, although other options begin with them too."""
_DASHED_VALUE = re.compile(r"-$|-([\d.$€£]|inf$)|.*[ ,]", re.DOTALL)
"""No option looks like -1e-2, -inf or --,-,+."""


def _option(word: str, options: list[str]) -> str | None:
    """The option that `word` names, in full or by an abbreviation."""
    name = word.partition("=")[0]
    name = _ABBREVIATIONS.get(name, name)
    matches = [name] if name in options else [each for each in options if each.startswith(name)]
    return matches[0] if name.startswith("--") and len(matches) == 1 else None


def _is_value(word: str, options: list[str]) -> bool:
    return not word.startswith("-") or bool(
        _DASHED_VALUE.match(word) and not _option(word, options)
    )


def _split(words: list[str], options: list[str]) -> tuple[list[tuple[str, ...]], list[str]]:
    """The listed options with their values, and the other words in a form that argparse takes.

    argparse would mistake -inf for an option, and take quadratic time over thousands of criteria.
    What is malformed stays among the other words, so that argparse reports it.
    """
    listed, rest, at = [], [], 0
    while at < len(words) and words[at] != "--":
        word, at = words[at], at + 1
        option = _option(word, options)
        if option is None:
            is_dashed_file = word.startswith("-") and word != "-" and _is_value(word, options)
            rest.append(f"./{word}" if is_dashed_file else word)
            continue
        count = 0 if option in _SWITCHES else _LISTED.get(option, 1)
        if "=" in word:
            values = [word.partition("=")[2]]
        else:
            values = list(takewhile(lambda each: _is_value(each, options), words[at : at + count]))
            at += len(values)
        if option in _LISTED and len(values) == count:
            listed.append((option.removeprefix("--"), *values))
        elif len(values) == 1 and (count == 1 or "=" in word):
            rest.append(f"{option}={values[0]}")
        else:
            rest += [option, *values]
            if len(values) < count:
                break
    return listed, rest + words[at:]


def _split_before_parsing(parser: Any, options: list[str]) -> None:
    parse = parser.parse_known_args

    def parse_known_args(words: list[str], namespace: Any = None) -> Any:
        listed, rest = _split(words, options)
        namespace, unknown = parse(rest, namespace)
        namespace.criteria = [each for each in listed if each[0] != "order"]
        namespace.order = [each[1:] for each in listed if each[0] == "order"]
        return namespace, unknown

    parser.parse_known_args = parse_known_args


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _marks(text: str) -> list[str]:
    marks = text.replace(",", " ").split()
    if not marks or any(re.search(r"[0-9.]", mark) for mark in marks):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of letters or signs, such as b,m")
    return marks


def configure(parser: argparse.ArgumentParser) -> None:
    options = ["--help"]

    def add(group: Any, option: str, **settings: Any) -> None:
        options.append(option)
        group.add_argument(option, **settings)

    parser.add_argument("file", help="a CSV file or an .xlsx workbook, or - for standard input")
    criteria = parser.add_argument_group("criteria (each may be given several times)")
    for kind, (operands, meaning) in _CRITERIA.items():
        names = ("COLUMN", *operands)
        add(criteria, f"--{kind}", nargs=len(names), metavar=names, help=meaning)
    add(
        criteria,
        "--order",
        nargs=2,
        metavar=("COLUMN", "LEVELS"),
        help="the words of a column from lowest to highest, as in Low,Medium,High",
    )

    add(parser, "--method", choices=("count", "prob"), default="count", help="default: count")
    fewer = parser.add_mutually_exclusive_group()
    add(fewer, "--top", type=positive, metavar="N", help="keep the best N rows")
    add(
        fewer, "--shortlist", type=positive, metavar="K", help="keep K rows that represent the best"
    )
    add(fewer, "--compromise", action="store_true", help="keep the most balanced of the best rows")
    add(
        parser,
        "--penalties",
        choices=("detect", "none"),
        default="detect",
        help="none lets huge values compete for --shortlist and --compromise; default: detect",
    )
    add(
        parser,
        "--out",
        type=Path,
        metavar="FILE",
        help="write a workbook if it ends in .xlsx, else CSV",
    )

    reading = parser.add_argument_group("reading the file")
    add(reading, "--decimal", choices=("point", "comma"), help="if the file does not show it")
    add(
        reading,
        "--dates",
        choices=("dmy", "mdy", "ymd"),
        help="the order of day, month and year, if the file does not show it",
    )
    add(
        reading,
        "--footnotes",
        metavar="MARKS",
        type=_marks,
        default=(),
        help="footnote marks that might be units, as in c,d",
    )
    add(reading, "--sheet", metavar="NAME", help="a name or a tab's number; default: the first")
    add(reading, "--encoding", metavar="NAME", help="default: Unicode, or else Windows-1252")
    _split_before_parsing(parser, options)
