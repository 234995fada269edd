"""Waiting limits against the gaps between two stages' shifts."""

import contextlib
import random
import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deapsched
from deapsched import HybridFlowShop, InputError
from deapsched.problems._general.lowering import lowered
from deapsched.problems._plant.shift_gaps import unbridged_gap
from tests.support import random_table

LINE = {"stages": ["A", "B"], "stage": ["A", "B"]}
THREE = {"stages": ["A", "B", "C"], "stage": ["A", "B", "C"]}
PERIOD = 12
SHIFTS = st.lists(
    st.tuples(st.integers(0, PERIOD - 1), st.integers(1, 4)).map(lambda s: [s[0], s[0] + s[1]]),
    min_size=1,
    max_size=2,
)


def test_a_limit_that_is_shorter_than_the_gap():
    """J2 must end on M1 by 4, and cannot start on M2 before 6."""
    rules = {"period": 10, "shifts": [[[0, 4]], [[6, 9]]], "skip": [["B"], [], ["A"]]}
    shop = HybridFlowShop([[2, 2]] * 3, max_wait=[1], unit="hour", **LINE, **rules)
    plan = deapsched.solve(shop, evaluations=300, seed=1)
    assert plan.status == "infeasible"
    assert "J2 wait at least 2 h between M1 and M2, but its waiting limit is 1 h" in plan.reason
    assert deapsched.solve(shop.replace(max_wait=[2]), evaluations=300, seed=1).tasks


def test_a_run_of_no_length_bridges_any_gap():
    rules = {"period": 10, "shifts": [[[0, 4]], [[6, 9]]], "max_wait": [0]}
    assert deapsched.solve(HybridFlowShop([[2, 0]], **LINE, **rules), evaluations=300).tasks


def test_a_job_whose_limits_clash_only_together_is_named():
    """To leave M1 by 2 and reach M3 at 7, a job needs five hours on M2."""
    rules = {"period": 10, "shifts": [[[0, 2]], None, [[7, 9]]], "max_wait": [0, 0]}
    shop = HybridFlowShop([[2, 5, 2], [2, 2, 2], [2, 5, 2]], **THREE, **rules)
    plan = deapsched.solve(shop, evaluations=300, seed=1)
    assert plan.status == "unknown" and "J2 found no times at which" in plan.reason


def half_hour_edges(shifts, time, is_whole):
    """In half hours: when a run can start, and when it can end."""
    is_open = [any((k / 2 - a) % PERIOD < b - a for a, b in shifts) for k in range(8 * PERIOD)]
    length = 2 * time if is_whole else 1
    starts = [k for k in range(6 * PERIOD) if all(is_open[k : k + length])]
    return starts, [start + length for start in starts]


@settings(max_examples=150)
@given(SHIFTS, SHIFTS, st.tuples(*[st.integers(1, 3)] * 2), st.tuples(*[st.booleans()] * 2))
def test_the_least_wait_is_that_of_stepping_through_time(first, second, times, no_pause):
    shop, rules = None, {"period": PERIOD, "shifts": [first, second], "no_pause": no_pause}
    with contextlib.suppress(InputError):
        shop = HybridFlowShop([times], max_wait=[0], **LINE, **rules)
    assume(shop is not None)
    ends = half_hour_edges(first, times[0], no_pause[0])[1]
    starts = half_hour_edges(second, times[1], no_pause[1])[0]
    wait = min(start - end for start in starts for end in ends if start >= end) / 2
    reason = unbridged_gap(shop, lowered(shop))
    claimed = float(re.search(r"at least (\d+)", reason)[1]) if reason else 0
    assert claimed == wait


@pytest.mark.parametrize("algorithm", ["edd", "memetic"])
def test_only_the_slower_machine_follows_in_time(algorithm):
    """M2 would end sooner, but opens two hours after M1 closes. M3 opens then, for an hour."""
    rules = {"period": 10, "shifts": [[[0, 4]], [[6, 9]], [[4, 5]]], "max_wait": [0], "due": [9]}
    shop = HybridFlowShop([[2, 2, 2]], stages=["A", "B"], stage=["A", "B", "B"], **rules)
    plan = deapsched.solve(shop, algorithm=algorithm, evaluations=300, seed=1)
    assert [(t.machine, t.start, t.end) for t in plan.tasks] == [("M1", 2, 4), ("M3", 4, 15)]


def passes_alone(data, job):
    """Whether it can pass all stages in whole hours, on some day."""
    arrivals = set(range(24))
    for stage, limit in zip(data["stages"], [*data["max_wait"], 0]):
        ends = set()
        for machine in (m for m, own in enumerate(data["stage"]) if own == stage):
            shifts, time = data["shifts"][machine] or [[0, 24]], data["processing"][job][machine]
            hours = [k for k in range(72) if any((k - a) % 24 < b - a for a, b in shifts)]
            for start, last in zip(hours, hours[time - 1 :]):
                if start in arrivals and (last - start < time or not data["no_pause"][machine]):
                    ends.add(last + 1)
        arrivals = {
            (end + k) % 24 for end in ends for k in range(24 if limit is None else limit + 1)
        }
    return bool(arrivals)


@settings(max_examples=60)
@given(st.integers(0, 10_000))
def test_a_line_has_a_plan_if_each_job_can_pass_alone(seed):
    draw, stages = random.Random(seed), ["A", "B", "C"]
    stage = [name for name in stages for _ in range(draw.randint(1, 3))]
    shifts = [None, [[6, 14]], [[14, 22]], [[8, 16]], [[22, 30]], [[2, 10]]]
    data = {
        "processing": random_table(draw, range(1, 6), 12, len(stage)),
        "stages": stages,
        "stage": stage,
        "period": 24,
        "shifts": draw.choices(shifts, k=len(stage)),
        "no_pause": draw.choices([True, False], k=len(stage)),
        "max_wait": draw.choices([0, 0, 1, None], k=2),
    }
    assume(all(passes_alone(data, job) for job in range(12)))
    shop = HybridFlowShop(**data, holidays=[[30, 50]], due=[50] * 12)
    assert deapsched.check(shop, deapsched.solve(shop, algorithm="edd")) == []
