"""Putting a report's files into its folder, such that one that is locked costs nothing."""

from contextlib import suppress
from pathlib import Path

from ..common.files import check_replaceable, write_atomically

_FIGURES = ("hypervolume", "dominated", "convergence", "ranks", "timing", "fronts/[0-9][0-9]*-*")
_PATTERNS = (
    *("runs.csv", "summary.csv", "tests.csv", "timing.csv", "table.tex", "report.md"),
    *(f"{name}.{suffix}" for name in _FIGURES for suffix in ("png", "pdf")),
)
"""Every file that a report can have."""


def replace_report(folder: Path, files: dict[str, bytes]) -> None:
    """Write `files`, and remove the earlier report's others, lest they pass for this one's.

    On Windows, a file that is open in a spreadsheet or a PDF viewer cannot be replaced. It keeps
    its content, all the others are written, and the error names it.
    """
    earlier = [path for pattern in _PATTERNS for path in folder.glob(pattern)]
    changes: dict[Path, bytes | None] = dict.fromkeys(earlier)
    changes |= {folder / name: content for name, content in files.items()}
    faults = []
    for path, content in changes.items():
        try:
            if content is None:
                check_replaceable(path)
                path.unlink(missing_ok=True)
            elif not _holds(path, content):
                write_atomically(path, content)
        except PermissionError as error:
            faults.append(str(error))
    if faults:
        rest = "the rest of the report is up to date, and `kpareto report` completes it"
        raise PermissionError("\n".join([*faults, rest]))


def _holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.read_bytes() == content
    return False
