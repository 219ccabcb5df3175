"""PO-search for a DEAP loop of one's own."""

import pickle
import random
import warnings
from collections.abc import Iterable
from copy import deepcopy
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _fitness
from .._inputs import whole
from .._selection import read_checked
from ..engine import ArraySearch
from .batch import Batch, pool_of
from .genomes import fingerprints
from .variation import Variation, as_array


class POSearch:
    """PO-search with `ask` and `tell`, for a DEAP loop of your own.

    `ask` gives individuals to evaluate, `tell` takes them back, and `result` gives the answer.
    Survival is as by `selPOSpread`. Mating adapts itself, and no genome is offered twice.

    Parameters
    ----------
    population : iterable of individuals
        The first population. Those with a fitness are kept as they are, and the first `ask`
        gives the others.
    toolbox : deap.base.Toolbox
        Its `mate`, `mutate` and `clone` are used.
    mu : int, optional
        The size of the population and of the result. The default is that of `population`.
    lambda_ : int, optional
        The number of children in each `ask`. The default is `mu`.
    cxpb, mutpb : float
        The chance that a pair is crossed, and that a child is mutated, as in `algorithms.varAnd`.
    duplicates : {"mutate", "keep"}
        With "mutate", a child that was seen before is mutated until it is new. With "keep" it is
        evaluated again, which suits noisy evaluations.

    Attributes
    ----------
    generation : int
        The number of times that children have been told. The first population is generation 0.
    evaluations : int
        The number of individuals that have been told.
    toolbox : deap.base.Toolbox or None
        A pickled search carries the three tools along. If they cannot be pickled, as lambdas
        cannot, this is `None` after loading: set it again.

    Notes
    -----
    The search holds the individuals themselves, not copies. Clone one before you change it.

    Examples
    --------
    >>> import random
    >>> from deap import base, creator, tools
    >>> creator.create("TwoCosts", base.Fitness, weights=(-1.0, -1.0))
    >>> creator.create("Point", list, fitness=creator.TwoCosts)
    >>> toolbox = base.Toolbox()
    >>> toolbox.register("mate", tools.cxBlend, alpha=0.5)
    >>> toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.3, indpb=1)
    >>> random.seed(0)
    >>> search = POSearch([creator.Point([random.uniform(-9, 9)]) for _ in range(10)], toolbox)
    >>> while search.evaluations < 500:
    ...     children = search.ask()
    ...     for child in children:  # Schaffer's problem, whose best x are from 0 to 2
    ...         child.fitness.values = child[0] ** 2, (child[0] - 2) ** 2
    ...     search.tell(children)
    >>> best = search.result()
    >>> len(best), round(best[0][0]), round(best[-1][0])
    (10, 0, 2)
    """

    def __init__(
        self,
        population: Iterable[Any],
        toolbox: Any,
        mu: int | None = None,
        lambda_: int | None = None,
        cxpb: float = 0.9,
        mutpb: float = 1.0,
        *,
        duplicates: str = "mutate",
    ) -> None:
        first = list(population)
        if not first:
            raise ValueError("the first population is empty")
        _fitness.of_each(first)  # refuses what is no individual
        mu = len(first) if mu is None else whole("mu", mu, least=1)
        self._lambda = mu if lambda_ is None else whole("lambda_", lambda_, least=1)
        _check_variation(toolbox, cxpb, mutpb)
        self.toolbox = toolbox
        self.generation = self.evaluations = 0
        self._rates = cxpb, mutpb
        self._skips_duplicates = duplicates == "mutate"
        self._engine = ArraySearch(mu, duplicates=duplicates, rng=random.getrandbits(64))
        self._first = list({id(individual): individual for individual in first}.values())
        """The first population, until it has been told."""
        self._asked = self._to_evaluate(self._first)
        if not self._asked:
            self._begin([], [])

    @property
    def population(self) -> list[Any]:
        """The present parents, best first. For an answer, use `result`."""
        return list(self._first or self._engine.population.genomes)

    def ask(self) -> list[Any]:
        """Give the individuals to evaluate next.

        Returns
        -------
        list of individuals
            At first, the unevaluated members of the first population. After that, `lambda_`
            children. There are fewer, and at last none, if the operators find no new genomes.
        """
        if not self._first:
            if self.toolbox is None:
                raise RuntimeError("the toolbox could not be pickled: set search.toolbox = toolbox")
            variation = Variation(self.toolbox, *self._rates)
            mutate = variation.mutants if variation.mutpb else None
            self._asked = list(self._engine.ask(self._lambda, variation.children, mutate))
        return list(self._asked)

    def tell(self, individuals: Iterable[Any]) -> None:
        """Take in evaluated individuals, and select the next population.

        Parameters
        ----------
        individuals : iterable of individuals
            Those from `ask` or their copies, in any order. You may leave some out, and add others.
            Members of the present population are passed over.
        """
        parents = set() if self._first else set(map(id, self.population))
        told = list({id(each): each for each in individuals if id(each) not in parents}.values())
        if not told:
            return
        for position, individual in enumerate(told):
            if not _is_evaluated(individual):
                raise ValueError(
                    f"the individual at position {position} has not been evaluated; "
                    "set its fitness.values before you tell it"
                )
        if self._first:
            self._begin(told, self._places(told))
        else:
            self._engine.tell(_read(told), self._places(told))
            self.generation += 1
        self.evaluations += len(told)
        self._asked = []

    def result(self) -> list[Any]:
        """Choose `mu` individuals from everything evaluated. The search can go on afterwards.

        Returns
        -------
        list of individuals
            The non-dominated come first, from the best in the first objective. If they are fewer
            than `mu`, the best of the rest follow.

        Warns
        -----
        UserWarning
            If none of them is feasible.
        """
        if self._first:
            raise RuntimeError("there is no result yet: evaluate what ask gives, and tell it")
        result = self._engine.result()
        pool = pool_of(result)
        if pool.failed().all():
            warnings.warn("every evaluation failed or gave NaN: there is no solution", stacklevel=2)
        elif not len(pool.feasible()):
            warnings.warn(
                "no feasible solution was found: every individual of the result violates a "
                f"constraint, the best by {pool.violation()[~pool.failed()].min():.3g} in all",
                stacklevel=2,
            )
        return list(result.genomes)

    def _begin(self, told: list[Any], places: list[int]) -> None:
        """Start from those that came evaluated, those told, and the duplicates of those told."""
        accounted = {id(x) for x in told} | {id(self._asked[i]) for i in places if i >= 0}
        others = [x for x in self._first if id(x) not in accounted]
        if self._skips_duplicates and (waiting := [x for x in others if not _is_evaluated(x)]):
            evaluated = [*filter(_is_evaluated, others), *told]
            known = dict(zip(fingerprints(evaluated), evaluated, strict=True))
            for individual, fingerprint in zip(waiting, fingerprints(waiting), strict=True):
                if fingerprint in known:
                    vars(individual.fitness).update(deepcopy(vars(known[fingerprint].fitness)))
        self._engine.tell(_read([*filter(_is_evaluated, others), *told]))
        self._first = []

    def _to_evaluate(self, first: list[Any]) -> list[Any]:
        """The unevaluated, apart from those that can share the fitness of an equal genome."""
        if self._skips_duplicates:
            first = sorted(first, key=_is_evaluated, reverse=True)
            unique: dict[int, Any] = {}
            for fingerprint, individual in zip(fingerprints(first), first, strict=True):
                unique.setdefault(fingerprint, individual)
            first = list(unique.values())
        return [individual for individual in first if not _is_evaluated(individual)]

    def _places(self, told: list[Any]) -> list[int]:
        """Each one's position in the last `ask`, or -1. A copy is known by its genome."""
        by_identity = {id(child): place for place, child in enumerate(self._asked)}
        places = [by_identity.get(id(individual), -1) for individual in told]
        if -1 in places and self._asked:
            by_genome = {each: place for place, each in enumerate(fingerprints(self._asked))}
            for row, fingerprint in enumerate(fingerprints(told)):
                if places[row] < 0:
                    places[row] = by_genome.get(fingerprint, -1)
        return places

    def __getstate__(self) -> dict[str, Any]:
        names = [name for name in ("mate", "mutate", "clone") if hasattr(self.toolbox, name)]
        tools = SimpleNamespace(**{name: getattr(self.toolbox, name) for name in names})
        try:
            pickle.dumps(tools)
        except Exception:
            names = []
        return vars(self) | {"toolbox": tools if names else None}


POSearch.__module__ = "deap_kpareto.search"  # pickles name the public place


def _check_variation(toolbox: Any, cxpb: float, mutpb: float) -> None:
    for name, chance, tool in (("cxpb", cxpb, "mate"), ("mutpb", mutpb, "mutate")):
        if not 0 <= chance <= 1:
            raise ValueError(f"{name} must be from 0 to 1, not {chance!r}")
        if chance and not hasattr(toolbox, tool):
            raise ValueError(f"{name} is {chance}, but the toolbox has no {tool!r}; register one")
    if not (cxpb or mutpb):
        raise ValueError("cxpb and mutpb are both 0, so no child could differ from its parent")


def _is_evaluated(individual: Any) -> bool:
    """An individual that is known to be infeasible needs no values."""
    return not _fitness.await_evaluation([individual.fitness])


def _read(individuals: list[Any]) -> Batch:
    fitnesses = _fitness.of_each(individuals)
    pool, _ = read_checked(fitnesses, can_ask=False, depth=4)
    # If none has values, there is one column of infinities.
    costs = np.broadcast_to(pool.costs, (len(pool), len(fitnesses[0].weights))).copy()
    return Batch(as_array(individuals), costs, pool.excess)
