"""`python -m kpareto_experiments.bench DIR`: measure everything in one run, and write it up."""

import argparse
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from .contenders import DEAP, contenders
from .stopwatch import measure
from .workloads import Workload, grid
from .write_up import write_up


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the operators against their peers.")
    parser.add_argument("out", type=Path, metavar="DIR")
    parser.add_argument("--small", action="store_true", help="only check that it works")
    arguments = parser.parse_args()
    rows = []
    tqdm.monitor_interval = 0  # no thread beside the forks
    with threadpool_limits(1):
        for workload in tqdm(grid(arguments.small), unit="workload", disable=None):
            for name, contender in contenders(workload).items():
                reading = measure(contender, _limit(workload, name))
                rows.append(workload._asdict() | {"contender": name} | reading._asdict())
    write_up(pd.DataFrame(rows), arguments.out)
    print(f"wrote {arguments.out / 'report.md'}")


def _limit(workload: Workload, name: str) -> float:
    """Seconds. DEAP would take minutes on the large populations."""
    if workload.task == "run":
        return 600
    return 2 if name in DEAP and workload.size > 500 else 5


if __name__ == "__main__":
    main()
