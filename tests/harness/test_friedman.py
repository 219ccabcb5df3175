import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kpareto_experiments.analysis.friedman import RankTable, friedman, rank_tables
from kpareto_experiments.analysis.indicators import INDICATORS
from kpareto_experiments.report import ranks
from studies import study, text


def ranked(values):
    """A row per case; lower is better."""
    return RankTable(pd.DataFrame(stats.rankdata(values, axis=1)))


def ordered(cases, labels="abcd"):
    """Volumes in which the labels have the same order, best first, on every case."""
    return {(f"p{i}", 2, x): [9.0 - j] for i in range(cases) for j, x in enumerate(labels)}


@pytest.mark.parametrize(("cases", "algorithms", "levels"), [(5, 3, 3), (12, 20, 6), (9, 7, 10**6)])
def test_the_test_is_scipys_with_and_without_ties(cases, algorithms, levels):
    values = np.random.default_rng(0).integers(levels, size=(cases, algorithms))
    test = friedman(ranked(values))
    assert (test.statistic, test.p_value) == pytest.approx(stats.friedmanchisquare(*values.T))


@pytest.mark.parametrize(("algorithms", "quantile"), [(3, 2.343), (5, 2.728), (10, 3.164)])
def test_the_critical_difference_is_that_of_demsars_table(algorithms, quantile):
    test = friedman(ranked(np.tile(np.arange(algorithms), (14, 1))))
    expected = quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * 14))
    assert test.critical_difference == pytest.approx(expected, rel=3e-4)


def test_two_algorithms_share_a_group_if_they_are_within_the_critical_difference():
    test = friedman(ranked(np.random.default_rng(0).normal(np.arange(9), 2, (15, 9))))
    means, groups = test.table.means, [set(group) for group in test.groups()]
    assert len(groups) > 2
    assert not any(one < other for one in groups for other in groups)
    for a in range(9):
        for b in range(9):
            close = abs(means[a] - means[b]) <= test.critical_difference
            assert any({a, b} <= group for group in groups) == close


def test_nothing_differs_if_every_case_is_a_tie():
    test = friedman(ranked(np.zeros((6, 3))))
    assert (test.p_value, test.groups()) == (1, [[0, 1, 2]])


@pytest.mark.parametrize("shape", [(4, 5), (30, 2)])
def test_a_small_table_is_not_tested(shape):
    assert friedman(ranked(np.random.default_rng(0).random(shape))) is None


def test_an_absent_algorithm_does_not_change_the_others_mean_ranks():
    volumes = {("p", 2, "a"): [1], ("p", 2, "b"): [2], ("p", 2, "small only"): [3]}
    volumes |= {("p", 5, "a"): [2], ("p", 5, "b"): [1]}
    summary = study(volumes).summary
    found = [(x.means.to_dict(), x.cases) for x in rank_tables(summary, INDICATORS["hypervolume"])]
    assert found == [({"a": 1.5, "b": 1.5}, 2), ({"small only": 1, "b": 2, "a": 3}, 1)]
    assert rank_tables(summary, INDICATORS["igd_plus"]) == []


def test_an_algorithm_that_ran_on_some_cases_gets_a_diagram_of_those():
    results = study(ordered(8, "abc") | ordered(5, "abcd"))
    everywhere, shared = ranks.draw(results).figure.axes
    assert "3 algorithms on 8 cases\nFriedman's χ²(2) = 16.0, p < 0.001" in everywhere.get_title()
    assert "4 algorithms on 5 cases" in shared.get_title()
    bars = [list(line.get_xdata()) for line in everywhere.lines if line.get_linewidth() == 3]
    assert bars == [[1, 2], [2, 3]]  # the critical difference is 1.17
    assert [x.get_text() for x in everywhere.texts][:3] == ["a  1.00", "b  2.00", "3.00  c"]
    results.missing = 1
    assert ranks.draw(results) is None


@pytest.mark.parametrize(
    ("volumes", "finding"),
    [
        (ordered(5), "(p = 0.002), and a is significantly ahead of d."),
        (ordered(25), "(p < 0.001), and a is significantly ahead of all the others."),
        (ordered(6) | ordered(3, "dcba"), "finds no difference among them (p = 1.000)."),
    ],
)
def test_the_findings_say_how_sure_the_lead_is(volumes, finding):
    assert finding in text(study(volumes))
