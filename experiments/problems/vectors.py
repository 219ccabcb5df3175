"""Genomes that are vectors of reals, integers or bits, or permutations."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from deap import tools

from ..common.arrays import Bools, Floats
from ..common.errors import UserError
from ..common.specs import VariationSpec
from .encoding import Encoding, Genomes, Rng, Space, row_bytes, spare_pairs

_CUTS = {"one-point": 1, "two-point": 2}
_MANY_COINS = 4000


def _deap_polynomial(space: Space, spec: VariationSpec) -> Callable[..., Any]:
    bounds = {"low": space.low.tolist(), "up": space.high.tolist()}
    return partial(
        tools.mutPolynomialBounded, eta=spec.mutation_eta, indpb=spec.mutation_rate, **bounds
    )


class Reals(Encoding):
    noun = "reals"
    crossovers = ("sbx", "uniform", *_CUTS)
    polynomial_mutation = True
    arithmetic = True
    deap_mutation: Any = staticmethod(_deap_polynomial)

    def sample(self, space: Space, n: int, rng: Rng) -> Genomes:
        return space.low + rng.random((n, space.variables)) * (space.high - space.low)

    def crossed(self, mates: Genomes, space: Space, spec: VariationSpec, rng: Rng) -> Genomes:
        if spec.crossover == "sbx":
            children = sbx(mates, space.low, space.high, spec, rng)
        else:
            children = exchanged(mates, spec.crossover, rng)
        return spare_pairs(children, mates, spec.crossover_rate, rng)

    def mutated(self, genomes: Genomes, space: Space, spec: VariationSpec, rng: Rng) -> Genomes:
        return polynomial(genomes, space.low, space.high, spec, rng)


class Integers(Reals):
    """Varied as reals, and then rounded."""

    noun = "integers"
    deap_mutation = None

    def bounds(self, low: Any, high: Any, variables: int) -> tuple[Floats, Floats]:
        lows, highs = super().bounds(low, high, variables)
        return np.ceil(lows), np.floor(highs)

    def sample(self, space: Space, n: int, rng: Rng) -> Genomes:
        draws = rng.random((n, space.variables))
        return np.floor(space.low + draws * (space.high - space.low + 1))

    def repair(self, genomes: Genomes, space: Space) -> Genomes:
        return np.rint(genomes, out=genomes)

    def decoded(self, genomes: Genomes, space: Space) -> Genomes:
        return genomes.astype(int)


def _deap_flip(space: Space, spec: VariationSpec) -> Callable[..., Any]:
    return partial(tools.mutFlipBit, indpb=spec.mutation_rate)


class Bits(Encoding):
    noun = "bits"
    needs_bounds = False
    crossovers = ("uniform", *_CUTS)
    deap_mutation = staticmethod(_deap_flip)

    def bounds(self, low: Any, high: Any, variables: int) -> tuple[Floats, Floats]:
        return super().bounds(0, 1, variables)

    def sample(self, space: Space, n: int, rng: Rng) -> Genomes:
        return rng.random((n, space.variables)) < 0.5

    def crossed(self, mates: Genomes, space: Space, spec: VariationSpec, rng: Rng) -> Genomes:
        children = mates.copy()
        first, second = children[0::2], children[1::2]
        differences = (first ^ second) & _swaps(len(first), first.shape[1], spec.crossover, rng)
        first ^= differences
        second ^= differences
        return spare_pairs(children, mates, spec.crossover_rate, rng)

    def mutated(self, genomes: Genomes, space: Space, spec: VariationSpec, rng: Rng) -> Genomes:
        return genomes ^ coins(len(genomes), genomes.shape[1], spec.mutation_rate, rng)

    def keys(self, genomes: Genomes) -> list[Any]:
        return row_bytes(np.packbits(genomes, axis=1))


def sbx(mates: Floats, low: Floats, high: Floats, spec: VariationSpec, rng: Rng) -> Floats:
    """pymoo's simulated binary crossover of rows 2i and 2i + 1."""
    from pymoo.operators.crossover.sbx import cross_sbx

    eta, half = (np.full((len(mates) // 2, 1), x) for x in (spec.crossover_eta, 0.5))
    pairs, children = np.stack([mates[0::2], mates[1::2]]), np.empty_like(mates)
    children[0::2], children[1::2] = cross_sbx(pairs, low, high, eta, half, half, random_state=rng)
    return children


def polynomial(genomes: Floats, low: Floats, high: Floats, spec: VariationSpec, rng: Rng) -> Floats:
    """pymoo's polynomial mutation."""
    from pymoo.operators.mutation.pm import mut_pm

    eta, rates = (np.full(len(genomes), x) for x in (spec.mutation_eta, spec.mutation_rate))
    return mut_pm(genomes, low, high, eta, rates, False, random_state=rng)


def exchanged(mates: Genomes, crossover: str, rng: Rng) -> Genomes:
    """Uniform, one-point or two-point crossover of rows 2i and 2i + 1."""
    children = mates.copy()
    first, second = children[0::2], children[1::2]
    swaps = _swaps(len(first), first.shape[1], crossover, rng)
    first[swaps], second[swaps] = second[swaps], first[swaps]
    return children


def _swaps(pairs: int, length: int, crossover: str, rng: Rng) -> Bools:
    if crossover == "uniform":
        return coins(pairs, length, 0.5, rng)
    points = rng.integers(1, max(2, length), size=(_CUTS[crossover], pairs, 1))
    return np.logical_xor.reduce(np.arange(length) >= points)


def coins(rows: int, columns: int, chance: float, rng: Rng) -> Bools:
    """`rng.random((rows, columns), np.float32) < chance`, with the same draws, but quicker.

    Such a float is the top 24 bits of half of a 64-bit draw, low half first, and the generator
    keeps an unused half for the next call. So whole draws can be compared as integers.
    """
    count, generator = rows * columns, rng.bit_generator
    usual = type(generator) is np.random.PCG64 and sys.byteorder == "little"
    if count < _MANY_COINS or np.float32(chance) == 1 or not usual:
        return rng.random((rows, columns), np.float32) < chance
    threshold = math.ceil(float(np.float32(chance)) * 2**24) << 8
    heads = np.empty(count, bool)
    first = generator.state["has_uint32"]
    last = count - (count - first) % 2
    heads[:first] = rng.random(first, np.float32) < chance
    halves = generator.random_raw((last - first) // 2).view(np.uint32)
    np.less(halves, threshold, out=heads[first:last])
    heads[last:] = rng.random(count - last, np.float32) < chance
    return heads.reshape(rows, columns)


class Permutations(Encoding):
    """Of 0 to n - 1, with pymoo's order crossover and inversion.

    The mutation rate is the chance that a child has one stretch reversed.
    """

    noun = "permutations"
    crossovers = ("order",)
    needs_bounds = False

    def bounds(self, low: Any, high: Any, variables: int) -> tuple[Floats, Floats]:
        if variables < 2:
            raise UserError("a permutation needs at least 2 variables")
        return super().bounds(0, variables - 1, variables)

    def sample(self, space: Space, n: int, rng: Rng) -> Genomes:
        return rng.permuted(np.tile(np.arange(space.variables), (n, 1)), axis=1)

    def crossed(self, mates: Genomes, space: Space, spec: VariationSpec, rng: Rng) -> Genomes:
        from pymoo.operators.crossover.ox import ox

        children = []
        stretches = _stretches(len(mates) // 2, space.variables, rng)
        for first, second, stretch in zip(mates[0::2], mates[1::2], stretches, strict=True):
            children += [ox(first, second, stretch, random_state=rng)]
            children += [ox(second, first, stretch, random_state=rng)]
        return spare_pairs(np.array(children), mates, spec.crossover_rate, rng)

    def mutated(self, genomes: Genomes, space: Space, spec: VariationSpec, rng: Rng) -> Genomes:
        from pymoo.operators.mutation.inversion import inversion_mutation

        rows = np.flatnonzero(rng.random(len(genomes)) < spec.mutation_rate)
        for row, stretch in zip(rows, _stretches(len(rows), space.variables, rng), strict=True):
            inversion_mutation(genomes[row], stretch)
        return genomes

    def default_mutation_rate(self, variables: int) -> float:
        return 1.0


def _stretches(count: int, length: int, rng: Rng) -> list[list[int]]:
    """The first and the last place of `count` stretches, each at least 2 long."""
    one = rng.integers(length, size=count)
    other = (one + rng.integers(1, length, size=count)) % length
    return np.sort(np.column_stack([one, other])).tolist()
