"""Windows refuses to replace or delete a file that a program such as Excel has open."""

import errno
import os
import shutil
import stat
import sys
import threading
from contextlib import contextmanager

import pytest

from kpareto_experiments.common.files import check_replaceable, write_atomically


@contextmanager
def held_open(path):
    """On Windows the refusal is real. Elsewhere it is imitated."""

    def refusing(change):
        def checked(*paths, **options):
            if not file.closed and str(path) in map(str, paths):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return change(*paths, **options)

        return checked

    with path.open("rb") as file, pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":
            for name in ("replace", "unlink"):
                patch.setattr(os, name, refusing(getattr(os, name)))
        yield file


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_write_waits_for_a_file_that_is_held_for_a_moment(write):
    path = write("summary.csv", "old")
    with held_open(path) as file:
        threading.Timer(0.05, file.close).start()
        write_atomically(path, "new")
    assert contents(path.parent) == {path: b"new"}


def test_the_check_names_the_open_file_and_changes_nothing(write, tmp_path):
    paths = [write("runs.csv", "1"), tmp_path / "absent.csv", write("summary.csv", "2")]
    before = contents(tmp_path)
    for path in paths:
        check_replaceable(path)
    with held_open(paths[2]), pytest.raises(PermissionError, match=r"summary\.csv.*close it"):
        list(map(check_replaceable, paths))
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere a read-only file can be replaced")
def test_the_check_names_a_read_only_file(write):
    path = write("summary.csv", "old")
    path.chmod(stat.S_IREAD)
    with pytest.raises(PermissionError, match=r"summary\.csv: it is read-only"):
        check_replaceable(path)


@pytest.mark.parametrize("name", ["ranked.csv", "ranked.xlsx"])
def test_rank_names_the_file_to_close(kpareto, write, tmp_path, name):
    table, out = write("table.csv", "a,b\n1,2\n2,1\n"), write(name, "old")
    before = contents(tmp_path)
    with held_open(out):
        status, _, errors = kpareto("rank", table, "--min", "a", "--out", out)
    assert status == 1
    assert f"cannot replace {out}" in errors
    assert "close it" in errors
    assert contents(tmp_path) == before


@pytest.mark.unabridged
def test_report_names_the_file_to_close_and_loses_nothing(kpareto, undisturbed, tmp_path):
    shutil.copytree(undisturbed[1], tmp_path, dirs_exist_ok=True)
    summary = tmp_path / "summary.csv"
    summary.write_bytes(b"from an earlier config")
    before = contents(tmp_path)
    with held_open(summary):
        status, _, errors = kpareto("report", tmp_path)
    assert status == 1
    assert f"cannot replace {summary}" in errors
    assert "close it" in errors
    assert contents(tmp_path) == before
