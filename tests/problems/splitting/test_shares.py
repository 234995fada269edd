"""The search over shares, and the plan without splits that it starts from."""

import random
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deapsched
from deapsched._model.measures import value_of
from deapsched.problems.splitting._whole_lots import unsplit
from tests.support import OBJECTIVES, plant


def weekdays(start, end):
    return [[24 * day + start, 24 * day + end] for day in range(5)]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_no_lot_makes_next_to_nothing_where_no_changeover_gains_by_it(seed):
    shop = deapsched.SplittingShop(
        [[5, 6, 5], [7, 6, 5], [3, 4, 5], [9, 9, 5], [4, 4, 5], [6, 5, 5]],
        operator=["Ann", "Ann", "Bob"],
        period=168,
        shifts=[weekdays(6, 14), weekdays(6, 22), weekdays(22, 30)],
        holidays=[[24, 48]],
    )
    plan = deapsched.solve(shop, evaluations=50_000, seed=seed)
    assert min(task.share for task in plan.tasks) > 1e-5


def test_a_sliver_stays_where_it_shortens_a_changeover():
    """On M1, A to C takes 9, and 0 by way of B, which is far too slow there."""
    setup = [[[0, 0, 9], [9, 0, 0], [9, 9, 0]], [[0] * 3] * 3]
    shop = deapsched.SplittingShop([[2, None], [50, 3], [2, None]], setup=setup, now=1)
    assert deapsched.solve(shop, evaluations=20_000, seed=1).value == pytest.approx(5, abs=1e-5)


@settings(max_examples=40)
@given(st.integers(0, 999))
def test_a_plan_without_splits_is_one_of_the_splitting_shop(seed):
    shop = plant.tiny_shop("splitting", seed).replace(operator=None)
    whole = unsplit(shop)
    assume(whole is not None)
    plan = deapsched.solve(whole, evaluations=50, seed=1)
    made = {job: sum(t.share or 1 for t in shop.fixed or () if t.job == job) for job in shop.jobs}
    free = [task for task in plan.tasks if task not in (whole.fixed or ())]
    tasks = (*(shop.fixed or ()), *(replace(task, share=1 - made[task.job]) for task in free))
    assert deapsched.check(shop, deapsched.Plan(tasks=tasks)) == []
    # The rest of a job may end before its fixed lot does.
    if all(t.end >= own.end for t in free for own in shop.fixed or () if own.job == t.job):
        for name in OBJECTIVES:
            assert value_of(shop, tasks, name) == pytest.approx(value_of(whole, plan.tasks, name))


@pytest.mark.parametrize("objective", ["total_tardiness", "total_setup_time"])
def test_a_large_shop_does_far_better_from_a_plan_without_splits(objective):
    shop = deapsched.generate("bottling", jobs=150, machines=6)
    plain, opened = (
        deapsched.solve(shop, objective=objective, evaluations=50_000, seed=1, parameters=own)
        for own in ({"specialists": False}, {})
    )
    assert opened.value < 0.8 * plain.value and opened.evaluations <= 50_000


def test_that_start_is_the_same_on_two_threads_and_keeps_a_warm_one():
    shop = deapsched.generate("bottling", jobs=40)
    one, two = (deapsched.solve(shop, evaluations=30_000, seed=1, threads=n) for n in (1, 2))
    assert one.tasks == two.tasks and any(task.share < 1 for task in one.tasks if task.start > 8)
    assert deapsched.solve(shop, evaluations=1500, seed=2, start=one).value <= one.value


def test_a_few_large_jobs_that_must_be_split_are_not_started_whole():
    draw = random.Random(1)
    sizes = [draw.randint(100, 300) if job < 5 else draw.randint(2, 20) for job in range(32)]
    times = [[size * draw.choice([1, 1, 2]) for _ in range(12)] for size in sizes]
    shop = deapsched.SplittingShop(times, due=[draw.randint(20, 90) for _ in sizes])
    plain, tried = (
        deapsched.solve(
            shop, objective="total_tardiness", evaluations=50_000, seed=1, parameters=own
        )
        for own in ({"specialists": False}, {})
    )
    assert tried.value < 1.3 * plain.value


def test_a_start_that_breaks_the_horizon():
    times = [[3 + job % 7, 4 + job % 5, 5 + job % 3] for job in range(30)]
    shop = deapsched.SplittingShop(times, release=[job % 4 for job in range(30)])
    old = deapsched.solve(shop, evaluations=3000, seed=1)
    shop = shop.replace(horizon=old.value + 6, downtime=[[[1, 10]], [], []])
    assert deapsched.replan(shop, old, now=0, evaluations=9000, seed=1).status == "feasible"


def test_an_operators_machines_count_as_one_for_that_start():
    shop = deapsched.generate("bottling", jobs=200, machines=6)
    shop = shop.replace(shifts=[shop.shifts[0]] * 6, operator=list("AABBCC"), due=2.5 * shop.due)
    plain, opened = (
        deapsched.solve(
            shop, objective="total_tardiness", evaluations=60_000, seed=1, parameters=own
        )
        for own in ({"specialists": False}, {})
    )
    assert opened.value < 0.8 * plain.value
