"""Choosing a backend, and what must hold on either."""

import gc
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import deap_kpareto as kp
from literal import population, rows_of

pytestmark = pytest.mark.kernels

OPERATORS = [kp.selPOCount, kp.selPOProb, kp.selPOSpread]
READERS = [*OPERATORS, kp.sortPOCount, kp.sortPOProb, kp.selTournamentPO, kp.selNeighbors]
CLOUD = np.random.default_rng(0).random((40, 3)).tolist()

CHOICES = """
import numpy as np, deap_kpareto as kp
print(kp.backend())
rng = np.random.default_rng(0)
for n, m in [(9, 1), (30, 2), (200, 2), (60, 3), (600, 10), (40, 300)]:
    for values in rng.random((n, m)), rng.integers(5, size=(n, m)), rng.dirichlet([1] * m, n):
        for method in "count", "prob", "spread":
            for distinct in False, True:
                print(kp.po_select(values, n // 3, method=method, distinct=distinct).tolist())
        print(kp.po_tournament(values, n, rng=1).tolist())
        print(kp.po_neighbors(values, n, rng=1).tolist())
"""
WITHOUT_ONE_KERNEL = """
import sys
sys.modules["deap_kpareto._kernels._products"] = None
import deap_kpareto as kp
print(kp.backend(), kp.po_count([[1, 1], [2, 2]]))
"""


def run(code, backend):
    environment = {**os.environ, "KPARETO_BACKEND": backend}
    return subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )


@pytest.mark.skipif(kp.backend() != "compiled", reason="the kernels are not compiled")
def test_both_choose_the_same_in_the_same_order():
    compiled, twins = (run(CHOICES, name).stdout.splitlines() for name in ("compiled", "numpy"))
    assert (compiled[0], twins[0], len(twins)) == ("compiled", "numpy", 145)
    assert compiled[1:] == twins[1:]


def test_the_fallback_and_the_switch():
    assert run(WITHOUT_ONE_KERNEL, "").stdout == "numpy [0 1]\n"
    assert "the kernels are not built" in run(WITHOUT_ONE_KERNEL, "compiled").stderr
    assert "must be 'compiled' or 'numpy', not 'c'" in run(WITHOUT_ONE_KERNEL, "c").stderr


class Meddling:
    """An individual and its fitness in one, which calls `act` when `attribute` is used."""

    def __init__(self, attribute, act):
        vars(self).update(attribute=attribute, act=act)

    def __getattr__(self, name):
        if name == self.attribute:
            self.act()
        return self if name == "fitness" else (0.0, 0.0, 0.0)

    def __setattr__(self, name, value):
        getattr(self, name)


def refuse():
    raise KeyError("refused")


@pytest.mark.parametrize("attribute", ["fitness", "wvalues", "crowding_dist"])
def test_an_attributes_exception_comes_through(attribute):
    for select in OPERATORS if attribute == "crowding_dist" else READERS:
        with pytest.raises(KeyError, match="refused"):
            select([*population(CLOUD), Meddling(attribute, refuse)], 41)


@pytest.mark.parametrize("select", OPERATORS)
@pytest.mark.parametrize("attribute", ["fitness", "wvalues", "crowding_dist"])
def test_the_choice_is_from_the_list_as_it_was_given(select, attribute):
    individuals = population(CLOUD)
    expected = rows_of(select([Meddling("row", refuse), *individuals], 9)[1:])
    individuals.insert(0, Meddling(attribute, individuals.clear))
    assert rows_of(select(individuals, 9)[1:]) == expected
    assert individuals == []


@pytest.mark.parametrize("attribute", ["fitness", "wvalues", "crowding_dist"])
def test_emptying_the_operators_own_lists_is_an_exception(attribute):
    def empty_lists():
        for holder in gc.get_referrers(box.meddler):
            if type(holder) is list:
                holder.clear()

    box = SimpleNamespace(meddler=Meddling(attribute, empty_lists))
    with pytest.raises((IndexError, RuntimeError, ValueError)):
        kp.selPOProb([box.meddler, *population(CLOUD)], 41)
