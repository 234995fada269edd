"""First orders from a single machine, against brute force and worked examples."""

import contextlib
import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched.problems._bottleneck import Bottleneck
from deapsched.problems._one_machine import Jobs, fewest_late, improved
from tests.support import plant


def random_jobs(seed, count, heaviest=5, latest_ready=0):
    draw = np.random.default_rng(seed)
    time, weight = draw.integers(1, 10, count), draw.integers(1, heaviest + 1, count)
    due = np.where(draw.random(count) < 0.1, np.inf, draw.integers(0, 5 * count, count))
    return Jobs(time, draw.integers(0, latest_ready + 1, count), due, weight)


def ends_of(jobs, order):
    return zip(order, itertools.accumulate(jobs.time[job] for job in order))


def cost_of(jobs, order):
    return sum(
        jobs.weight[job] * max(0, end - jobs.due[job])
        + 3 * jobs.weight.mean() * max(0, jobs.ready[job] - end)
        for job, end in ends_of(jobs, order)
    )


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), count=st.integers(1, 9), latest_ready=st.sampled_from([0, 20]))
def test_no_job_has_a_better_place_after_the_descent(seed, count, latest_ready):
    jobs = random_jobs(seed, count, latest_ready=latest_ready)
    order = improved(jobs, np.arange(count)).tolist()
    assert sorted(order) == list(range(count))
    assert cost_of(jobs, order) <= cost_of(jobs, range(count))
    for job, place in itertools.product(range(count), repeat=2):
        moved = [other for other in order if other != job]
        moved.insert(place, job)
        assert cost_of(jobs, moved) > cost_of(jobs, order) - 1e-6


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), count=st.integers(1, 5))
def test_no_order_has_fewer_late_jobs_of_equal_weight(seed, count):
    def late_jobs(order):
        return {job for job, end in ends_of(jobs, order) if end > jobs.due[job]}

    jobs = random_jobs(seed, count, heaviest=1)
    order, is_late = fewest_late(jobs)
    assert late_jobs(order.tolist()) == set(np.flatnonzero(is_late))
    assert is_late.sum() == min(len(late_jobs(own)) for own in itertools.permutations(range(count)))


def line_of(problem, times, **fields):
    if problem == "hybrid_flow":
        return deapsched.HybridFlowShop(times, stages=["A", "B"], stage=["A", "B"], **fields)
    return deapsched.GroupFlowShop(times, **fields)


def first_plan(shop, objective):
    toolbox = deapsched.make_toolbox(shop, objective=objective)
    return toolbox.decode(toolbox.construct())


@pytest.mark.parametrize("problem", ["group_flow", "hybrid_flow"])
@pytest.mark.parametrize(("objective", "value"), [("total_tardiness", 290), ("tardy_jobs", 1)])
def test_a_first_plan_gives_up_one_job_to_save_the_others(problem, objective, value):
    """By due date, J1 makes all others late. Put last, it alone is late, and ends at 391."""
    due = [101] + [max(102, 10 * count + 1) for count in range(1, 30)]
    shop = line_of(problem, [[100, 1]] + [[10, 1]] * 29, due=due, holidays=[(500, 600)])
    assert deapsched.solve(shop, algorithm="edd", objective=objective).value > 5 * value
    assert first_plan(shop, objective).value == value


@pytest.mark.parametrize("problem", ["group_flow", "hybrid_flow"])
def test_the_stage_with_the_shortest_shifts_is_the_bottleneck(problem):
    """J1 has the least work of all, but the most on the machine that works a tenth of the day."""
    times, shifts = [[1, 9]] + [[12, 3]] * 29, [None, [(0, 3)]]
    shop = line_of(problem, times, period=30, shifts=shifts)
    assert max(first_plan(shop, "total_completion_time").tasks, key=lambda t: t.end).job == "J1"


def test_a_search_is_expected_to_gain_half_of_the_idle_time():
    """In this order the jobs end at 10 and 20, and either machine works for 11."""
    shop = deapsched.GroupFlowShop([[1, 9], [10, 2]], release=[0, 8])
    timetable = deapsched.make_toolbox(shop, encoding="order")._encoding.timetable([0, 1])
    bottleneck = Bottleneck(shop, "total_completion_time", timetable)
    assert bottleneck.searched_length == pytest.approx((11 + 9 / 2) / 20)


def test_a_users_constraint_sees_only_real_timetables():
    def inconsistency(timetable):
        seen.append(timetable.completion.max() - timetable.tasks["end"].max())
        return 0.0

    seen, shop = [], line_of("hybrid_flow", [[3, 9], [9, 3]] * 12, due=[20] * 24)
    deapsched.solve(shop, objective="total_tardiness", constraints=[inconsistency], evaluations=9)
    assert set(seen) == {0}


def line_with_rules(draw):
    while True:
        with contextlib.suppress(deapsched.InputError):
            return plant.larger_shop("hybrid_flow", draw, jobs=22, unit=draw.choice([1, 1 / 3]))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    objective=st.sampled_from(["total_tardiness", "tardy_jobs", "total_completion_time"]),
)
def test_first_plans_keep_any_rules_and_repeat_by_seed(seed, objective):
    shop = line_with_rules(random.Random(seed))
    toolbox, individuals = deapsched.make_toolbox(shop, objective=objective), []
    for _ in range(2):
        random.seed(seed)
        individuals.append(toolbox.construct())
    assert individuals[0] == individuals[1]
    if (plan := toolbox.decode(individuals[0])).tasks:
        assert deapsched.check(shop, plan) == []
