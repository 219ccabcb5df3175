import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from kpareto_experiments.analysis import statistics
from studies import study


def test_intervals_are_students_even_near_overflow():
    values = np.random.default_rng(0).normal(5, 1, 10)
    ours = statistics.interval(np.append(values, np.nan) * 1e290)
    assert np.divide(ours[2:], 1e290) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )


def test_the_gains_interval_covers_the_truth_95_times_in_100():
    rng, hits = np.random.default_rng(0), 0
    for _ in range(1000):
        rival = rng.normal(100, 15, 12)
        gain = statistics.gain(1.3 * rival + rng.normal(0, 5, 12), rival)
        hits += gain.low < 30 < gain.high
    assert 930 < hits < 970
    assert statistics.gain(np.array([1.0, 5]), np.array([1.0, 3])).mean == pytest.approx(50)
    assert np.isnan(statistics.gain(np.ones(3), np.zeros(3)).mean)


def test_holm():
    assert statistics.holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx(
        [0.09, 0.04, 0.09, 0.6]
    )


def test_tests_are_paired_by_seed():
    base = 10.0 ** np.arange(8)
    volumes = {"base": base, "up": base * 1.01, "down": base * 0.99, "same": base}
    runs = pd.DataFrame(
        {"problem": "p", "objectives": 2, "algorithm": name, "seed": seed, "hypervolume": value}
        for name, values in volumes.items()
        for seed, value in enumerate(values)
    ).sample(frac=1, random_state=0)
    tests = statistics.paired_tests(runs, [(name, "base") for name in ("up", "down", "same")])
    assert tests["verdict"].tolist() == ["better", "worse", "unclear"]
    assert tests["p_holm"].tolist() == pytest.approx([3 * 2 / 2**8, 3 * 2 / 2**8, 1])


@given(st.lists(st.integers(-3, 3), max_size=9))
def test_wilcoxon_counts_every_choice_of_signs(values):
    kept = [x for x in values if x]
    sizes = [abs(x) for x in kept]
    ranks = [sum(y < x for y in sizes) + (sizes.count(x) + 1) / 2 for x in sizes]
    observed = sum(rank * np.sign(x) for rank, x in zip(ranks, kept, strict=True))
    sums = [np.dot(signs, ranks) for signs in itertools.product((-1, 1), repeat=len(kept))]
    expected = np.mean(np.abs(sums) >= abs(observed))
    assert statistics.signed_rank(np.array(values, float)) == (expected, observed > 0)


@pytest.mark.parametrize(("seeds", "method"), [(30, "exact"), (50, "exact"), (400, "approx")])
def test_wilcoxon_is_scipys_without_ties(seeds, method):
    differences = np.random.default_rng(seeds).normal(0.2, 1, seeds)
    expected = stats.wilcoxon(differences, method=method).pvalue
    assert statistics.signed_rank(differences)[0] == pytest.approx(expected)


@pytest.mark.parametrize(("rivals", "needed"), [(1, 6), (2, 7), (3, 7), (4, 8), (13, 10), (26, 11)])
def test_the_seeds_named_are_the_fewest_that_can_succeed(rivals, needed):
    for seeds in (needed - 1, needed):
        results = study({("p", 2, f"a{i}"): i + np.ones(seeds) for i in range(rivals + 1)})
        tests = statistics.paired_tests(results.runs, results.pairs)
        planned = statistics.planned_tests(results.manifest.cells, results.pairs, seeds)
        warning = statistics.seeds_warning(tests)
        assert statistics.seeds_warning(planned) == warning
        if seeds == needed:
            assert (warning, set(tests["verdict"])) == (None, {"better"})
        else:
            assert set(tests["verdict"]) == {"unclear"}
            assert f"at least {needed} seeds" in warning


def test_holms_family_is_what_ran():
    volumes = {("p", m, x): np.ones(6) + (x != "a") for m in (2, 5) for x in "abc"}
    del volumes["p", 5, "c"]
    tests = study(volumes).tests
    assert tests["p_holm"].tolist() == [4 / 64, 4 / 64, 2 / 64]
    assert "2 of 3 tests cannot" in statistics.seeds_warning(tests)


def test_igd_plus_has_its_own_tests_and_a_run_without_a_front_loses():
    results = study({("p", 2, x): np.arange(8) + i for i, x in enumerate("abc")})
    results.runs["igd_plus"] = [0.2] * 8 + [0.3] * 8 + [0.01] + [np.nan] * 7
    results.runs["front_size"] = results.runs["igd_plus"].notna().astype(int)
    summary, tests = results.summary, results.tests
    assert tests["verdict"].tolist() == ["better", "better"]
    assert tests["igd_plus_verdict"].tolist() == ["worse", "worse"]
    assert tests["igd_plus_wins"].tolist() == [0, 1]
    assert summary["igd_plus_rank"].tolist() == [1, 2, 3]
