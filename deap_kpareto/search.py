"""PO-search for DEAP: `eaPOSearch` runs it, and `POSearch` serves a loop of your own."""

import os
from collections.abc import Callable
from typing import Any

from deap import tools

from ._inputs import check_choice
from ._search.ask_tell import POSearch
from ._search.checkpoint import Checkpoint, described
from ._search.evaluation import Evaluation
from ._search.run import Run
from ._search.stopping import Limits

__all__ = ["POSearch", "eaPOSearch"]


def eaPOSearch(
    population: list[Any],
    toolbox: Any,
    mu: int,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    ngen: int | None = None,
    stats: Any = None,
    halloffame: Any = None,
    verbose: bool = __debug__,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    patience: int | None = None,
    on_error: str = "fail",
    duplicates: str = "mutate",
    callback: Callable[[POSearch], Any] | None = None,
) -> tuple[list[Any], tools.Logbook]:
    """Run a multi-objective search, in place of `algorithms.eaMuPlusLambda`.

    Survival is as by `selPOSpread`. Mating adapts itself, no genome is evaluated twice, and the
    result is chosen from everything evaluated. `random.seed` fixes it, with any `toolbox.map`.

    Parameters
    ----------
    population : list of individuals
        The first population. Those with a fitness are kept as they are. The list is changed in
        place: it holds each generation's parents, and at the end the result.
    toolbox : deap.base.Toolbox
        Its `evaluate`, `mate`, `mutate`, `clone` and `map` are used. Its `select` is not.
    mu : int
        The size of the population, and of the result.
    lambda_ : int
        The number of children in each generation.
    cxpb, mutpb : float
        The chance that a pair is crossed, and that a child is mutated. As in
        `algorithms.varAnd`, both can happen, so their sum may pass 1.
    ngen : int, optional
        The most generations. It may be `None` if another limit is given.
    stats : deap.tools.Statistics, optional
        Compiled on each generation's parents. Those without values or with NaN are left out.
    halloffame : ParetoArchive, or one of DEAP's halls of fame, optional
        Updated with every evaluated individual, except those without values or with NaN.
    verbose : bool
        Whether to print the logbook, and why the search stopped.
    checkpoint : path, optional
        A file in which the run is saved as it goes. If it exists, the run continues from it, and
        ends as it would have without the break. The limits may be raised to extend a run. The
        file is a pickle, which can run any code: use only one that you trust.
    evaluations : int, optional
        The most evaluations, including those of the first population.
    seconds : float, optional
        No generation starts after this time. It includes the time before a checkpoint.
    patience : int, optional
        Stop after this many generations in which the front has advanced by less than 0.1% of
        its range.
    on_error : {"fail", "worst"}
        With "worst", an individual whose evaluation raises gets NaN, and ranks last.
    duplicates : {"mutate", "keep"}
        With "mutate", a child that was seen before is mutated until it is new. With "keep" it is
        evaluated again, which suits noisy evaluations.
    callback : callable, optional
        Called with the `POSearch` after each generation. If it returns true, the search stops.

    Returns
    -------
    population : list of individuals
        `mu` individuals. The non-dominated come first, from the best in the first objective. If
        they are too few, the best of the rest follow.
    logbook : deap.tools.Logbook
        A record for each generation. Its `stop_reason` is "ngen", "evaluations", "seconds",
        "patience", "callback", or "exhausted" if the operators found no new genome. Its `errors`
        counts the evaluations that raised.

    Raises
    ------
    ValueError
        If the checkpoint is damaged, or is from other settings. It is not overwritten.

    Warns
    -----
    UserWarning
        If no feasible solution was found.

    Examples
    --------
    >>> import random
    >>> from deap import base, creator, tools
    >>> creator.create("Gains", base.Fitness, weights=(1.0, 1.0))
    >>> creator.create("Bits", list, fitness=creator.Gains)
    >>> toolbox = base.Toolbox()
    >>> toolbox.register("evaluate", lambda bits: (sum(bits), bits[:3].count(0)))
    >>> toolbox.register("mate", tools.cxTwoPoint)
    >>> toolbox.register("mutate", tools.mutFlipBit, indpb=0.2)
    >>> random.seed(0)
    >>> population = [creator.Bits(random.choices((0, 1), k=6)) for _ in range(4)]
    >>> best, logbook = eaPOSearch(population, toolbox, 4, 8, 0.7, 0.3, 100, verbose=False)
    >>> [individual.fitness.values for individual in best]
    [(6.0, 0.0), (5.0, 1.0), (4.0, 2.0), (3.0, 3.0)]
    >>> logbook.stop_reason, sum(logbook.select("nevals"))
    ('exhausted', 64)
    """
    check_choice("on_error", on_error, ("fail", "worst"))
    if not hasattr(toolbox, "evaluate"):
        raise ValueError("the toolbox has no 'evaluate'; register one")
    if not hasattr(population, "__setitem__"):
        raise TypeError(f"population must be a list, not {type(population).__name__}")
    search = POSearch(population, toolbox, mu, lambda_, cxpb, mutpb, duplicates=duplicates)
    limits = Limits(ngen, evaluations, seconds, patience, callback)
    evaluation = Evaluation(toolbox, goes_on=on_error == "worst", is_noisy=duplicates == "keep")
    run = Run(search, evaluation, limits, stats, halloffame, verbose)

    file = None
    if checkpoint is not None:
        settings = {
            "mu": int(mu),
            "lambda_": int(lambda_),
            "cxpb": float(cxpb),
            "mutpb": float(mutpb),
            "duplicates": duplicates,
            "individual": type(population[0]).__name__,
            "weights": [float(weight) for weight in population[0].fitness.weights],
            "halloffame": None if halloffame is None else type(halloffame).__name__,
            "halloffame's maxsize": str(getattr(halloffame, "maxsize", None)),
        }
        for tool in ("evaluate", "mate", "mutate"):
            settings[f"toolbox.{tool}"] = described(getattr(toolbox, tool, None))
        file = Checkpoint(checkpoint, settings)
        run.resume(file, population)

    reason = run.to_the_end(population, file)
    run.logbook.stop_reason = reason
    if verbose:
        print(f"stopped by: {reason}")
    population[:] = run.search.result()
    return population, run.logbook
