import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import running
from kpareto_experiments.cli import main
from kpareto_experiments.config.plan import load_plan

os.environ["OPENBLAS_NUM_THREADS"] = "1"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def kpareto(capsys):
    """Runs the command in this process, and gives its status, output and error output."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def public_instances():
    """Zitzler and Thiele's files, which are not ours to ship."""
    folder = Path(os.environ.get("KNAPSACK_FILES", Path(__file__).parents[2] / "shared/knapsack"))
    if not folder.is_dir():
        pytest.skip("set KNAPSACK_FILES to a folder with knapsack.250.2 and its front")
    return folder


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """A small config, and the folder of a run that nothing interrupted."""
    folder = tmp_path_factory.mktemp("undisturbed")
    (folder / "slow.py").write_text(running.SLOW_CODE)
    (folder / "config.yaml").write_text(running.CONFIG)
    assert (
        main(["run", str(folder / "config.yaml"), "--out", str(folder / "out"), "--jobs", "1"]) == 0
    )
    return folder / "config.yaml", folder / "out"


@pytest.fixture
def plan(write):
    return lambda text: load_plan(str(write("config.yaml", text)))
