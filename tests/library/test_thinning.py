"""The compiled kernel tables short fronts and screens long ones. Neither may change a choice."""

import numpy as np
import pytest

from deap_kpareto._kernels import thinned, thinning


def on_simplex(rng, n, m):
    return rng.dirichlet(np.ones(m), n)


def clustered(rng, n, m):
    """Two thirds of the points differ by less than a byte can show."""
    return np.where(rng.random((n, 1)) < 1 / 3, 1, 1e-4) * on_simplex(rng, n, m)


SHAPES = {
    "simplex": on_simplex,
    "uniform": lambda rng, n, m: rng.random((n, m)),
    "clustered": clustered,
    "curve": lambda rng, n, m: np.abs(rng.random((n, 1)) - np.linspace(0, 1, m)),
    "lattice": lambda rng, n, m: rng.integers(3, size=(n, m)) / 2,
    "equal": lambda rng, n, m: np.zeros((n, m)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("n", "m", "unit"),
    [
        (11, 3, 50),
        (97, 25, 2**23),
        (128, 4, 200),
        (256, 3, 200),
        (300, 25, 2**23),
        (1025, 5, 2**24),
    ],
)
def test_tables_and_screens_change_no_choice(shape, n, m, unit):
    rng = np.random.default_rng(n)
    points = (SHAPES[shape](rng, n, m).T * unit).astype(np.int32)
    locked = rng.random(n) < 0.02
    for excess, factors in ((n // 2, 10), (np.count_nonzero(~locked) - 3, 2)):
        arguments = points, locked, excess, factors
        assert (thinned(*arguments) == thinning.thinned(*arguments)).all()


@pytest.mark.parametrize("factors", [1, 10, 32])
def test_a_screened_front_is_thinned_as_by_the_definition(factors):
    points = (on_simplex(np.random.default_rng(factors), 270, 4) * 2**20).astype(np.int32)
    leads = 1.0 + (points[None] - points[:, None]).clip(0).sum(axis=2)
    np.fill_diagonal(leads, np.inf)
    alive = list(range(len(points)))[::-1]  # of two that tie, the later one goes
    while len(alive) > 100:
        least = np.sort(leads[np.ix_(alive, alive)])[:, :factors]
        del alive[least.cumprod(axis=1)[:, -1].argmin()]
    kept = thinned(points.T, np.zeros(len(points), bool), 170, factors)
    assert kept.nonzero()[0].tolist() == alive[::-1]
