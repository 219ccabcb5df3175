import subprocess
import sys
import time

import pandas as pd
import pytest

pytest.importorskip("pygmo")
from kpareto_experiments.bench.contenders import Contender, contenders
from kpareto_experiments.bench.stopwatch import measure
from kpareto_experiments.bench.workloads import Workload


def test_every_contender_is_checked_and_timed(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "kpareto_experiments.bench", tmp_path, "--small"], check=True
    )
    readings = pd.read_csv(tmp_path / "bench.csv")
    assert set(readings["status"]) == {"ok"}
    assert readings["contender"].nunique() == 14


def test_a_wrong_answer_is_caught():
    rival = contenders(Workload("select", "chain", 2, 20))["pygmo"]
    assert measure(rival._replace(call=lambda: list(range(10))), 60).status == "wrong"
    assert measure(Contender(lambda: time.sleep(60), bool), 0.01).status == "stopped"
