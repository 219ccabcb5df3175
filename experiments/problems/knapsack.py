"""The 0/1 multi-knapsack of Zitzler and Thiele (1999), with their greedy repair."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deap_kpareto.engine import Batch

from ..common.arrays import Floats, Ints
from ..common.errors import Fault, UserError, check_memory
from ..common.files import read_text
from ..common.jit import jit
from ..common.specs import Instance, ProblemSpec
from .base import Genomes, Problem

_HEADER = re.compile(r"\(\s*(\d{1,9})\s*knapsacks?\s*,\s*(\d{1,9})\s*items?\s*\)", re.IGNORECASE)


def specs(given: dict[str, Any], find: Callable[[str], Path]) -> Iterator[ProblemSpec]:
    """The cases of a config's entry, whose keys are `given`."""
    if "file" in given:
        yield _from_file(given, find(given["file"]))
        return
    options = {"items": given.get("items", 250)}
    if "instance" in given:
        options["instance"] = given["instance"]
    if given.get("generator") == "authors":
        options["generator"] = "authors"
    for m in given.get("objectives", [2]):
        check_memory(64 * m * options["items"], "items", "use fewer items")
        yield ProblemSpec(given["name"], m, options)


def _from_file(given: dict[str, Any], path: Path) -> ProblemSpec:
    for key in ("instance", "generator"):
        if key in given:
            raise Fault(key, "the file is the instance; remove it")
    try:
        instance = read_knapsack(path)
    except UserError as error:
        raise Fault("file", str(error)) from error
    items, m = instance.weights.shape
    for key, actual in (("objectives", [m]), ("items", items)):
        if given.get(key, actual) != actual:
            sizes = f"{m} knapsacks and {items} items"
            raise Fault(key, f"{given['file']} has {sizes}; remove this key")
    return ProblemSpec(given["name"], m, instance=instance)


def varies_by_seed(spec: ProblemSpec) -> bool:
    return spec.instance is None and "instance" not in spec.options


def build(spec: ProblemSpec, seed: int) -> Problem:
    if spec.instance is not None:
        return Knapsack(spec.instance)
    draw = generate_as_authors if spec.options.get("generator") == "authors" else generate
    seed = spec.options.get("instance", seed)
    return Knapsack(draw(spec.objectives, spec.options["items"], seed))


def generate(knapsacks: int, items: int, seed: int) -> Instance:
    """Weights and profits uniform in 10..100; each capacity is half the knapsack's total weight."""
    rng = np.random.default_rng([seed, knapsacks, items])
    weights, profits = rng.integers(10, 101, size=(2, items, knapsacks)).astype(float)
    return Instance(weights, profits, weights.sum(axis=0) / 2)


def generate_as_authors(knapsacks: int, items: int, seed: int) -> Instance:
    """The same distribution, drawn as in the paper's notebook, which gives its very instances."""
    rng = np.random.RandomState(seed)
    weights = rng.randint(10, 101, (knapsacks, items)).T.astype(float, order="C")
    profits = rng.randint(10, 101, (knapsacks, items)).T.astype(float, order="C")
    return Instance(weights, profits, weights.sum(axis=0) / 2)


class Knapsack(Problem):
    encoding = "binary"
    sign = -1.0

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        items, self.objectives = instance.weights.shape
        self.low, self.high = np.zeros(items), np.ones(items)
        best_ratio = (instance.profits / instance.weights).max(axis=1)
        self.drop_order = best_ratio.argsort(kind="stable")
        self._weights, self._profits = _narrowed(instance.weights), _narrowed(instance.profits)

    def repair(self, genomes: Genomes) -> Genomes:
        """While a knapsack is over capacity, drop the chosen item with the lowest best ratio."""
        loads, instance = self._totals(genomes, self._weights), self.instance
        _unload(genomes, loads, instance.capacities, instance.weights, self.drop_order)
        return genomes

    def evaluate(self, genomes: Genomes) -> Batch:
        return Batch(genomes, -self._totals(genomes, self._profits))

    def _totals(self, genomes: Genomes, amounts: NDArray[Any]) -> Floats:
        if genomes.shape[1:] != self.low.shape:  # the compiled loops check no index
            raise ValueError(f"genomes must have shape (n, {len(self.low)}), not {genomes.shape}")
        return _sum_chosen(genomes, amounts)

    def box(self) -> tuple[Floats, Floats]:
        return -self.instance.profits.sum(axis=0), np.zeros(self.objectives)


def _narrowed(amounts: Floats) -> NDArray[Any]:
    """A row per knapsack, padded to whole vectors, in the narrowest type that holds its sum."""
    largest = np.inf if (amounts % 1).any() else np.abs(amounts).sum(axis=0).max()
    dtype = np.int16 if largest < 2**15 else np.int32 if largest < 2**31 else np.float64
    return np.pad(amounts.T, [(0, 0), (0, -len(amounts) % 64)]).astype(dtype, order="C")


@jit
def _sum_chosen(genomes: Genomes, amounts: NDArray[Any]) -> Floats:
    """`genomes @ amounts.T`. The casts keep the sums narrow, so that a vector holds more."""
    narrow = amounts.dtype.type
    totals, chosen = np.empty((len(genomes), len(amounts))), np.zeros_like(amounts[0])
    for row in range(len(genomes)):
        for item in range(genomes.shape[1]):
            chosen[item] = genomes[row, item]
        for knapsack in range(len(amounts)):
            total = narrow(0)
            for item in range(len(chosen)):
                total = narrow(total + chosen[item] * amounts[knapsack, item])
            totals[row, knapsack] = total
    return totals


@jit
def _unload(
    genomes: Genomes, loads: Floats, capacities: Floats, weights: Floats, drop_order: Ints
) -> None:
    for row in range(len(genomes)):
        over = False
        for knapsack in range(len(capacities)):
            over |= loads[row, knapsack] > capacities[knapsack]
        for item in drop_order:
            if not over:
                break
            if genomes[row, item]:
                genomes[row, item] = over = False
                for knapsack in range(len(capacities)):
                    loads[row, knapsack] -= weights[item, knapsack]
                    over |= loads[row, knapsack] > capacities[knapsack]


def read_knapsack(path: Path) -> Instance:
    """An instance in the Zitzler-Thiele format; a fault is reported with its line."""
    text = read_text(path)
    lines = _content(text)
    line, header = next(lines, (1, ""))
    sizes = _HEADER.search(header)
    if not sizes or not int(sizes[1]) or not int(sizes[2]):
        raise UserError(
            f"{path}, line {line}: expected a header such as "
            "'knapsack problem specification (2 knapsacks, 100 items)'"
        )

    def field(name: str, place: str) -> str:
        nonlocal line
        line, found = next(lines, (line, ""))
        if not found:
            raise UserError(f"{path}, line {line}: the file ends before '{name}:' of {place}")
        key, colon, value = found.partition(":")
        if not colon or "".join(key.lower().split()) != name.replace(" ", ""):
            raise UserError(
                f"{path}, line {line}: expected '{name}:' of {place}, found {found[:60]!r}"
            )
        return value.strip()

    def number(name: str, place: str, least: int, whole: bool) -> float:
        written = field(name, place)
        try:
            value = float(written)
        except ValueError:
            value = math.nan
        if not least <= value <= 1e12 or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            raise UserError(
                f"{path}, line {line}: the {name} of {place} is {written[:60]!r}; "
                f"it must be {kind} from {least} to 1e12"
            )
        return value

    capacities, pairs = [], []
    for knapsack in range(1, int(sizes[1]) + 1):
        field(f"knapsack {knapsack}", "the instance")
        capacities.append(number("capacity", f"knapsack {knapsack}", 0, whole=False))
        for item in range(1, int(sizes[2]) + 1):
            field(f"item {item}", f"knapsack {knapsack}")
            place = f"item {item} in knapsack {knapsack}"
            pairs.append((number("weight", place, 1, True), number("profit", place, 0, True)))
    if extra := next(lines, None):
        raise UserError(f"{path}, line {extra[0]}: more lines than the header announces")
    weights, profits = np.array(pairs).reshape(len(capacities), -1, 2).T.copy()
    # Without a final line end, only its size can show that the last number was cut short.
    if text[-1].isdigit() and profits.size > 20 and profits[-1, -1] < profits.flat[:-1].min() / 1.1:
        raise UserError(
            f"{path}, line {line}: the last profit looks cut short; if it is right, end the line"
        )
    return Instance(weights, profits, np.array(capacities))


def _content(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, without blanks, comments and the `=` between knapsacks."""
    for number, line in enumerate(text.split("\n"), start=1):
        if content := line.partition("#")[0].strip().strip("="):
            yield number, content
