"""The bounds that tiny shops do not reach: true against brute force, and not much weaker."""

import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched.problems._registry import family_of
from deapsched.problems.parallel import _bound
from deapsched.problems.parallel._changeovers import changeover_bound
from deapsched.problems.parallel._tables import tables_of
from tests.support import DATA, optimum, parallel


def bound(shop, objective):
    return family_of(shop).lower_bound(shop, objective)


def certified_gap(shop, evaluations):
    return deapsched.solve(shop, evaluations=evaluations, seed=1).gap


@given(st.integers(0, 10**6), st.sampled_from([1, 0.37, 1e5]), st.sampled_from([0, 1.7e9]))
def test_the_time_indexed_bound_is_true(seed, unit, start):
    draw = np.random.RandomState(seed)
    shop = deapsched.ParallelShop(
        draw.randint(0, 30, (5, 2)) * unit,
        release=start + draw.randint(0, 20, 5) * unit,
        due=start + draw.randint(0, 50, 5) * unit,
        weight=draw.randint(0, 5, 5),
    )
    outcomes = list(parallel.outcomes(shop))
    for objective in ("total_tardiness", "total_completion_time", "tardy_jobs"):
        best = optimum(outcomes, objective)
        assert bound(shop, objective) <= best * (1 + 1e-14) + 1e-4


def test_the_time_indexed_bound_is_close():
    draw = np.random.RandomState(1)
    shop = deapsched.ParallelShop(
        draw.randint(1, 100, (30, 1)).repeat(3, axis=1),
        due=draw.randint(100, 300, 30),
        weight=draw.randint(1, 10, 30),
        objective="total_tardiness",
    )
    assert certified_gap(shop, 10**6) < 0.02


def test_the_changeover_bound_is_true_with_any_crew():
    for seed in range(80):
        shop = parallel.tiny_shop(seed).replace(horizon=None)
        assert (
            changeover_bound(tables_of(shop)) <= optimum(parallel.outcomes(shop), "makespan") + 1e-7
        )


def test_with_setups_the_makespan_bound_matches_the_linear_program_without_it(monkeypatch):
    draw = np.random.RandomState(2)
    setup = draw.randint(1, 9, (4, 30, 30)) * (1 - np.eye(30))
    shop = deapsched.ParallelShop(draw.randint(1, 100, (30, 4)), setup=setup)
    work = _bound.Relaxation(shop).work
    linear = _bound.priced_load(work, _bound.optimal_prices(work))
    monkeypatch.delattr(_bound, "optimal_prices")
    assert _bound.lower_bound(shop, "makespan") >= linear


def test_the_crew_bound_sees_that_quick_workers_are_few():
    assert bound(deapsched.load(DATA / "quality/crew-100x10x6.json"), "makespan") > 145


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_of_a_line_with_setups_is_true_and_close(seed):
    draw = np.random.RandomState(seed)
    shop = deapsched.GroupFlowShop(draw.randint(1, 9, (6, 5)), setup=draw.randint(1, 99, (5, 6, 6)))
    evaluate = deapsched.make_toolbox(shop, encoding="order").evaluate
    best = min(evaluate(list(order))[0] for order in itertools.permutations(range(6)))
    assert 0.6 * best < bound(shop, "makespan") <= best


def test_a_bound_that_says_nothing_is_not_shown_as_a_gap(cli, tmp_path):
    stages = {"stages": ["A", "B"], "stage": ["A", "B"], "objective": "total_tardiness"}
    shop = deapsched.HybridFlowShop([[9, 1], [1, 9], [5, 5]], due=[16, 12, 12], **stages)
    shop.replace(weight=[0, 1, 1]).save(tmp_path / "shop.json")
    output = cli("solve", tmp_path / "shop.json", "--evaluations=500")[1]
    assert "0, which says nothing" in output and "\ngap" not in output


def test_the_bound_of_a_long_line_needs_little_memory():
    shop = deapsched.GroupFlowShop(np.random.RandomState(1).randint(1, 99, (800, 60)))
    tracemalloc.start()
    try:
        assert bound(shop, "makespan") > 40_000
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
