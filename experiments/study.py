"""Running and reading a study from Python. The command imports this too, so heavy imports wait."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from .common.errors import UserError, naming_the_extra

if TYPE_CHECKING:
    import pandas as pd

    from .analysis.study import Analysis

_running = ContextVar("running", default=False)


class Study:
    """The stored results of one config. `load_study` and `run_study` give one.

    Reading never runs the study's code, and changes nothing in its folder. Each method warns if
    runs are missing. Load the study again after more of them have been computed.

    Parameters
    ----------
    folder : str or path
        The output folder of `kpareto run`. It is kept as the attribute `folder`.

    Examples
    --------
    >>> study = Study("results/my-study")  # doctest: +SKIP
    >>> study.runs().groupby("algorithm")["hypervolume"].median()  # doctest: +SKIP
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        with naming_the_extra():
            from .results.store import open_store

        self.folder = Path(folder).expanduser().absolute()
        self._store = open_store(self.folder)

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r})"

    def runs(self) -> "pd.DataFrame":
        """Give the measures of each run.

        Returns
        -------
        pandas.DataFrame
            A row for each problem, algorithm and seed, with the columns of `runs.csv`.
        """
        return self._measured().runs.copy()

    def summary(self) -> "pd.DataFrame":
        """Give each algorithm's mean measures, and its comparison with the baseline.

        Returns
        -------
        pandas.DataFrame
            A row for each problem and algorithm, with the columns of `summary.csv`.
        """
        return self._measured().summary.copy()

    def solutions(
        self,
        *,
        problem: str | None = None,
        objectives: int | None = None,
        algorithm: str | None = None,
        seed: int | None = None,
        pooled: bool = False,
    ) -> "pd.DataFrame":
        """Give the feasible, non-dominated solutions of each run's final population.

        Parameters
        ----------
        problem, algorithm : str, optional
            Keep only the runs with this label, as the report shows it.
        objectives, seed : int, optional
            Keep only the runs with this number of objectives, or with this seed.
        pooled : bool, default False
            Keep only the solutions that no other of the chosen runs on that problem dominates.
            Where each seed has its own instance, only runs of one seed are compared.

        Returns
        -------
        pandas.DataFrame
            A row for each solution, with `problem`, `objectives` (their number), `algorithm` and
            `seed`; then each objective under its name, in its own units and direction; and
            `genome`. A genome is a list of numbers or booleans, a set or a dictionary, or else
            text, such as a GP tree's formula. A run lists each of its solutions once.

        Examples
        --------
        >>> best = study.solutions(pooled=True).nsmallest(1, "cost")  # doctest: +SKIP
        >>> best["genome"].item()  # doctest: +SKIP
        """
        with naming_the_extra():
            from .solutions import Filter, as_frame, final_fronts

            wanted = Filter(problem, objectives, algorithm, seed)
            fronts, notes = final_fronts(self._store, wanted, pooled)
            for note in notes:
                warnings.warn(note, stacklevel=2)
            return as_frame(fronts)

    @cached_property
    def _analysis(self) -> "Analysis":
        with naming_the_extra():
            from .analysis.measuring import analyse

            return analyse(self._store)

    def _measured(self) -> "Analysis":
        analysis = self._analysis
        if analysis.runs.empty:
            raise UserError(f"{self.folder} holds none of its runs; `kpareto run` computes them")
        if analysis.missing:
            message = f"{analysis.missing} runs are missing; `kpareto run` computes them"
            warnings.warn(message, stacklevel=3)
        return analysis


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Open the results that `kpareto run` or `run_study` has stored, in any release.

    Parameters
    ----------
    folder : str or path
        The output folder, which holds `manifest.json` and `runs/`.

    Returns
    -------
    Study
        Its methods `runs`, `summary` and `solutions` give DataFrames.

    Raises
    ------
    UserError
        If the folder holds no study, or none of its runs.

    Examples
    --------
    >>> load_study("results/my-study").solutions(algorithm="PO-spread")  # doctest: +SKIP
    """
    return Study(folder)


def run_study(
    config: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """Do what `kpareto run` does, and open the results.

    Stored runs are not computed again. A run that fails is reported, and the others go on. This
    works in a notebook, and in a script without a main guard.

    Parameters
    ----------
    config : str or path
        A YAML file, or the name of a bundled config, such as "quick".
    out : str or path, optional
        The output folder. The default is `results/<config name>`.
    jobs : int, optional
        The number of worker processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then compute the runs.

    Returns
    -------
    Study
        What `load_study(out)` gives.

    Raises
    ------
    UserError
        If the config is at fault, or every run fails.

    Examples
    --------
    >>> run_study("my-study.yaml", jobs=4).summary()  # doctest: +SKIP
    """
    if not isinstance(config, str | os.PathLike):
        raise TypeError(f"config must name a YAML file, but it is a {type(config).__name__}")
    if jobs is not None and (jobs < 1 or scheduler):
        raise ValueError("jobs must be at least 1, and cannot be given together with a scheduler")
    with naming_the_extra(), _not_nested(), _sparing_the_callers_state():
        from .commands import run_plan
        from .config.plan import load_plan
        from .results.store import Store

        plan = load_plan(os.path.expanduser(config))
        folder = Path("results", plan.name) if out is None else Path(out).expanduser()
        analysis = run_plan(plan, Store(folder), jobs, scheduler)
    if analysis.missing and analysis.runs.empty:
        raise UserError(f"every run failed; {folder / 'runs' / 'failures.log'} has the details")
    return Study(folder)


@contextmanager
def _not_nested() -> Iterator[None]:
    """A script that is also the config's module would otherwise start itself without end."""
    if _running.get():
        raise UserError(
            "a module that the config names calls run_study when it is imported; "
            'put that call under if __name__ == "__main__":'
        )
    token = _running.set(True)
    try:
        yield
    finally:
        _running.reset(token)


@contextmanager
def _sparing_the_callers_state() -> Iterator[None]:
    """The check seeds the global generators, and the report has a plotting style of its own."""
    import matplotlib

    with matplotlib.rc_context():
        from .common import style, usercode

        matplotlib.rcParams.update(style.SETTINGS)
        with usercode.sparing_generators():
            yield
