"""Real signals and real write failures. Each must end with an undisturbed run's numbers."""

import os
import shutil
import signal
import sys

import psutil
import pytest

from running import numbers, start, stored, wait_until

WINDOWS = sys.platform == "win32"
# Windows delivers Ctrl-C to a thread of its own, which wakes no other. This does the same anywhere.
PROGRAM = """
import os, signal, sys, threading, time
from kpareto_experiments.cli import main

def press_when_asked():
    while not os.path.exists(os.environ["WORKERS"] + ".ctrl-c"):
        time.sleep(0.1)
    signal.raise_signal(signal.SIGINT)

# A shell's background job would pass on that it ignores Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=press_when_asked, daemon=True).start()
sys.exit(main())
"""


@pytest.fixture
def under_way(undisturbed, tmp_path):
    """Starts the command, and gives it and its two workers once each has begun a slow run."""
    ids, started = tmp_path / "workers", []
    ids.mkdir()

    def begin(pause):
        process = start(
            *("run", undisturbed[0], "--out", tmp_path / "out", "--jobs", 2),
            program=("-c", PROGRAM),
            env=os.environ | {"PAUSE": str(pause), "WORKERS": str(ids)},
            start_new_session=True,
        )
        started.append(psutil.Process(process.pid))
        wait_until(lambda: len(list(ids.iterdir())) == 2 and len(stored(tmp_path / "out")) >= 2)
        workers = [psutil.Process(int(path.name)) for path in ids.iterdir()]
        started.extend(workers)
        return process, workers

    yield begin
    for process in filter(is_alive, started):
        process.kill()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("how", ["terminal", "thread", "kill"])
def test_an_interrupted_command_stops_at_once_and_continues(
    kpareto, undisturbed, under_way, tmp_path, how
):
    if how == "terminal" and WINDOWS:
        pytest.skip("Ctrl-C would reach every process of this console")
    (config, expected), out = undisturbed, tmp_path / "out"
    process, workers = under_way(pause=3600)
    status, _, errors = kpareto("run", config, "--out", out)
    assert status == 2
    assert "in use by another" in errors

    if how == "terminal":
        os.killpg(process.pid, signal.SIGINT)
    elif how == "thread":
        (tmp_path / "workers.ctrl-c").touch()
    else:
        process.kill()
    _, errors = process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_alive, workers)), 30)
    assert (process.returncode == 130) == (how != "kill")
    assert "Traceback" not in errors
    assert "2 already stored" in kpareto("run", config, "--out", out, "--jobs", 1)[1]
    assert numbers(out) == numbers(expected)


def test_a_killed_worker_costs_nothing(undisturbed, under_way, tmp_path):
    process, workers = under_way(pause=0.1)
    workers[0].kill()
    process.communicate(timeout=240)
    assert process.returncode == 0
    assert numbers(tmp_path / "out") == numbers(undisturbed[1])


@pytest.mark.parametrize("room", [500, 8000])
def test_writes_that_fail_half_way(kpareto, undisturbed, tmp_path, room):
    """A limit on file size fails a write as a full disk does: in the manifest, or in a figure."""
    resource = pytest.importorskip("resource")
    config, expected = undisturbed
    shutil.copytree(expected, tmp_path, dirs_exist_ok=True)
    stored(tmp_path)[0].unlink()
    (tmp_path / "hypervolume.png").unlink()  # a file that would not change is not written
    process = start(
        "run",
        config,
        "--out",
        tmp_path,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # or Python keeps half a module
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "the same command continues" in errors
    assert "Traceback" not in errors
    assert not list(tmp_path.rglob("*.partial"))
    assert (tmp_path / "manifest.json").read_bytes() == (expected / "manifest.json").read_bytes()
    assert kpareto("run", config, "--out", tmp_path)[0] == 0
    assert numbers(tmp_path) == numbers(expected)
