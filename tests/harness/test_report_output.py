import os
import time
from pathlib import Path

import pytest

from kpareto_experiments.report import replace_report

OLD = dict.fromkeys(["runs.csv", "summary.csv", "timing.pdf", "fronts/01-a-2.png"], b"old")
NEW = dict.fromkeys(["runs.csv", "summary.csv", "report.md"], b"new")


@pytest.fixture
def locked(monkeypatch):
    """Names of files that behave as on Windows while Excel has them open."""
    names = set()

    def guarded(function):
        def call(*paths, **options):
            if Path(paths[-1]).name in names:
                raise PermissionError(13, "Access is denied", str(paths[-1]))
            return function(*paths, **options)

        return call

    for owner in (os, Path):
        for name in ("replace", "unlink"):
            monkeypatch.setattr(owner, name, guarded(getattr(owner, name)))
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    return names


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_new_report_removes_the_old_ones_files_and_no_others(tmp_path):
    mine = dict.fromkeys(["notes.csv", "fronts/mine.png"], b"mine")
    replace_report(tmp_path, OLD | mine)
    replace_report(tmp_path, NEW)
    assert contents(tmp_path) == NEW | mine


def test_locked_files_are_named_and_nothing_is_lost(tmp_path, locked):
    replace_report(tmp_path, OLD)
    locked.update(["summary.csv", "timing.pdf"])
    with pytest.raises(PermissionError, match=r"summary\.csv.*close.*\n.*timing\.pdf.*close"):
        replace_report(tmp_path, NEW)
    assert contents(tmp_path) == NEW | {"summary.csv": b"old", "timing.pdf": b"old"}
    locked.clear()
    replace_report(tmp_path, NEW)
    assert contents(tmp_path) == NEW


def test_a_locked_file_that_would_not_change_is_no_obstacle(tmp_path, locked):
    replace_report(tmp_path, OLD)
    locked.add("summary.csv")
    replace_report(tmp_path, NEW | {"summary.csv": b"old"})
    assert contents(tmp_path) == NEW | {"summary.csv": b"old"}
