"""The Optuna adapter: `NSGAIISampler(elite_population_selection_strategy=POElite())`."""

import warnings

import numpy as np

try:
    from optuna.samplers import PartialFixedSampler
    from optuna.study import Study, StudyDirection
    from optuna.trial import FrozenTrial
except ModuleNotFoundError as error:
    if error.name != "optuna":  # Optuna is there, and lacks something itself
        raise
    raise ModuleNotFoundError("POElite needs Optuna: pip install optuna", name="optuna") from None

from ._inputs import Floats, whole
from .arrays import po_select

__all__ = ["POElite"]


class POElite:
    """Choose the parents of Optuna's `NSGAIISampler` with `po_select`.

    Directions come from the study and constraints from the trials, with Optuna's meaning: a value
    of 0 or less is met.

    Parameters
    ----------
    population_size : int, optional
        The number of parents. By default it is the `population_size` of the study's sampler, and
        any other number gives a warning. Set it only if a sampler of your own wraps the genetic
        one, and so hides its size.
    method : {"spread", "count", "prob"}, optional
        The selection rule, as for `po_select`.
    estimator : {"inclusive", "strict"}, optional
        For the method "prob".
    distinct : bool, optional
        If true, one trial of each objective vector competes, and copies fill what is left.

    Examples
    --------
    >>> import optuna
    >>> sampler = optuna.samplers.NSGAIISampler(population_size=2)
    >>> study = optuna.create_study(directions=["minimize", "minimize"], sampler=sampler)
    >>> trials = [optuna.trial.create_trial(values=x) for x in ([1, 3], [4, 4], [3, 1])]
    >>> [trial.values for trial in POElite()(study, trials)]
    [[1, 3], [3, 1]]
    """

    def __init__(
        self,
        population_size: int | None = None,
        *,
        method: str = "spread",
        estimator: str = "inclusive",
        distinct: bool = False,
    ) -> None:
        if population_size is not None:
            population_size = whole("population_size", population_size, least=2)
        self.population_size = population_size
        self.method, self.estimator, self.distinct = method, estimator, distinct
        # A bad option should fail now, and not after a generation of costly trials.
        po_select([[0.0]], 0, method=method, estimator=estimator, distinct=distinct)

    def __call__(self, study: Study, population: list[FrozenTrial]) -> list[FrozenTrial]:
        """At most `population_size` of the completed trials in `population`, best first."""
        size = self._size_in(study)
        if not population:
            return []
        rows = po_select(
            [trial.values for trial in population],
            size,
            method=self.method,
            maximize=[direction == StudyDirection.MAXIMIZE for direction in study.directions],
            violation=_violation(population),
            estimator=self.estimator,
            distinct=self.distinct,
        )
        return [population[row] for row in rows]

    def _size_in(self, study: Study) -> int:
        ours, samplers = self.population_size, _population_size(study)
        if ours is None:
            if samplers is None:
                raise ValueError(
                    "POElite() found no population_size in the study's sampler, "
                    f"{type(study.sampler).__name__}; give it the genetic sampler's, as POElite(50)"
                )
            return samplers
        if samplers not in (None, ours):
            warnings.warn(
                f"POElite({ours}) keeps {ours} parents, but the sampler's population_size is "
                f"{samplers}, which can make the search much worse. POElite() takes the sampler's.",
                stacklevel=3,
            )
        return ours


def _population_size(study: Study) -> int | None:
    """That of the study's sampler, or of the one inside a `PartialFixedSampler`."""
    sampler = getattr(study, "sampler", None)
    while isinstance(sampler, PartialFixedSampler):
        sampler = getattr(sampler, "_base_sampler", None)
    # Older versions of Optuna, such as 4.1, have only the private name.
    return getattr(sampler, "population_size", getattr(sampler, "_population_size", None))


def _violation(trials: list[FrozenTrial]) -> Floats | None:
    """A column per constraint. A missing value counts as it does in the installed Optuna."""
    if hasattr(FrozenTrial, "constraints"):  # since Optuna 5: by name, and met unless set
        found, missing = [trial.constraints for trial in trials], 0.0
    else:  # before: a sequence, and a trial without one ranks last
        stored = [trial.system_attrs.get("constraints") or () for trial in trials]
        found, missing = [{str(i): x for i, x in enumerate(each)} for each in stored], np.inf
    names = sorted({name for values in found for name in values})
    if not names:
        return None
    return np.array([[values.get(name, missing) for name in names] for values in found], float)
