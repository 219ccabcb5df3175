import json
import os
import shutil
import subprocess
import sys

import pytest
from distributed import Client

from running import SLOW_CODE, numbers, start, stored, wait_until


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder of their own."""
    processes, folder = [], tmp_path / "cluster"
    folder.mkdir()

    def dask(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(command, cwd=folder, env=os.environ | {"PAUSE": "0.2"}))

    try:
        dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text("utf-8").endswith("}"))
        address = json.loads(file.read_text("utf-8"))["address"]
        dask("worker", address, "--nthreads", "1", "--no-nanny")
        dask("worker", address, "--nthreads", "2", "--nanny")
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


WORDS = """
import random
from deap import base, creator, tools

creator.create("Fitness", base.Fitness, weights=(-1.0, 1.0))
creator.create("Words", set, fitness=creator.Fitness)

def word():
    return random.choice("abcdefgh") * random.randint(1, 9)

def mate(first, second):
    first.add(random.choice(list(second)))  # the order of a set of texts follows the hash seed

toolbox = base.Toolbox()
toolbox.register("individual", tools.initRepeat, creator.Words, word, 4)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("evaluate", lambda words: (len(words), sum(map(len, words))))
toolbox.register("mate", mate)
toolbox.register("mutate", lambda words: words.add(word()))
"""
CONFIG = """
problems: words:toolbox
algorithms: [PO-spread, "slow:select"]
population: 8
generations: 5
seeds: 6
"""


@pytest.mark.unabridged
def test_a_cluster_gives_the_local_numbers_though_a_worker_dies(cluster, kpareto, write, tmp_path):
    """One study tries it all, since a cluster is slow to start."""
    (address, workers), far, near = cluster, tmp_path / "far", tmp_path / "near"
    (private := tmp_path / "private").mkdir()
    write("private/words.py", WORDS)
    write("private/slow.py", SLOW_CODE)
    config = write("private/config.yaml", CONFIG)
    assert kpareto("run", config, "--out", near, "--jobs", 1)[0] == 0

    process = start("run", config, "--out", far, "--scheduler", address)
    assert "12 to compute" in process.stdout.readline()
    shutil.rmtree(private)  # so the workers can have the user's code only by message
    wait_until(lambda: len(stored(far)) >= 2)
    workers[0].kill()
    assert len(stored(far)) < 12
    _, errors = process.communicate(timeout=180)
    assert process.returncode == 0, errors
    assert numbers(far) == numbers(near)
