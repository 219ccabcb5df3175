"""The arguments of `kpareto rank`. The work, and its imports, are in `ranking`."""

import argparse
import re
from pathlib import Path
from typing import Any


class _AddCriterion(argparse.Action):
    """Keeps the criteria in the order in which they were typed."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        namespace.criteria = [*namespace.criteria, (self.const, *values)]


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def configure(parser: argparse.ArgumentParser) -> None:
    parser._negative_number_matcher = re.compile(r"-([\d.,]|inf$)")  # -1e-2 and -inf are no options
    parser.add_argument("file", help="a CSV file, or - for standard input")
    criteria = parser.add_argument_group("criteria (each may be given several times)")
    for kind, operands, meaning in (
        ("min", (), "smaller is better"),
        ("max", (), "larger is better"),
        ("between", ("LOW", "HIGH"), "within the interval, or else near it"),
        ("not-between", ("LOW", "HIGH"), "outside the interval, or else near an end"),
        ("equals", ("VALUE",), "equal to the value"),
        ("not-equals", ("VALUE",), "not equal to the value"),
    ):
        criteria.add_argument(
            f"--{kind}",
            action=_AddCriterion,
            dest="criteria",
            const=kind,
            default=[],
            nargs=1 + len(operands),
            metavar=("COLUMN", *operands),
            help=meaning,
        )
    parser.add_argument(
        "--method", choices=("count", "prob"), default="count", help="default: count"
    )
    parser.add_argument("--top", type=positive, metavar="N", help="keep the best N rows")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write CSV to this file")
    parser.add_argument(
        "--decimal", choices=("point", "comma"), help="if the file does not show it"
    )
    parser.add_argument("--encoding", metavar="NAME", help="default: Unicode, or else Windows-1252")
    parser.set_defaults(handler=_rank)


def _rank(arguments: argparse.Namespace) -> int:
    from .ranking import rank_file

    rank_file(arguments)
    return 0
