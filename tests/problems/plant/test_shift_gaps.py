"""Waiting limits against the gaps between two stages' shifts."""

import contextlib
import re

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deapsched
from deapsched import HybridFlowShop, InputError
from deapsched.problems._general.lowering import lowered
from deapsched.problems._plant.shift_gaps import unbridged_gap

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
