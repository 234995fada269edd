"""A plant's plain shop, held to a count of the working hours and to the plant's own builder."""

import random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched._model.measures import completions
from deapsched.problems import _memetic
from deapsched.problems._plant.plain_shop import Simplification
from deapsched.problems._stand_in import StandIn
from tests.support import random_table

HOURS = {"period": 24, "holidays": [[48, 72]]}
KINDS = {"parallel": deapsched.ParallelShop, "group_flow": deapsched.GroupFlowShop}


def worked(begin, end):
    return sum(6 <= hour % 24 < 14 and not 48 <= hour < 72 for hour in range(begin, int(end)))


def day_shop(problem, seed, jobs=8, **more):
    draw = random.Random(seed)
    fields = {
        "setup": random_table(draw, range(1, 6), 3, jobs, jobs),
        "first_setup": random_table(draw, range(3), 3, jobs),
        "due": random_table(draw, range(150), jobs),
        "shifts": [[[6, 14]]] * 3,
        "now": 9,
    }
    return KINDS[problem](random_table(draw, range(1, 6), jobs, 3), **HOURS | fields | more)


def simplified(shop, objective="makespan"):
    own = deapsched.make_toolbox(shop)._encoding
    return Simplification(shop, own.model, objective, own.timetable(own.construct()))


@pytest.mark.parametrize("problem", KINDS)
@given(seed=st.integers(0, 10_000), now=st.sampled_from([9, 13, 34]), release=st.booleans())
@settings(max_examples=12)
def test_on_common_hours_each_job_ends_after_as_many_working_hours(problem, seed, now, release):
    shop = day_shop(problem, seed, release=[0, 0, 0, 0, 0, 0, 20, 60] if release else None)
    old = deapsched.solve(shop, algorithm="edd")
    shop = shop.replace(now=now, fixed=[task for task in old.tasks if task.start < now])
    simplification = simplified(shop)
    plain, toolbox = simplification.plain_shop(), deapsched.make_toolbox(shop)
    plan = deapsched.solve(plain, algorithm="edd")
    ends = completions(toolbox.decode(toolbox.encode(plan)).tasks)
    on_clock = completions(plan.tasks)
    assert simplification.is_exact and set(plain.jobs).isdisjoint(t.job for t in shop.fixed or ())
    # The clock starts when the first machine is free, so only differences can be compared.
    (lead,) = {worked(now, ends[job]) - end for job, end in on_clock.items()}
    due = dict(zip(shop.jobs, shop.due))
    assert plain.due.tolist() == [max(0, worked(now, due[job]) - lead) for job in plain.jobs]


@pytest.mark.parametrize(
    "rule",
    [
        {"shifts": [[[6, 14]], [[6, 14]], [[6, 22]]]},
        {"downtime": [[[30, 32]], [], []]},
        {"no_pause": [True, False, False]},
        {"horizon": 900},
        {"workers": ["W"], "absence": [[[30, 32]]]},
        {"workers": ["W"], "fixed": [{"job": "J1", "machine": "M1", "start": 8, "end": 11}]},
    ],
    ids=lambda rule: list(rule)[-1],
)
def test_any_other_rule_makes_it_an_estimate(rule):
    assert not simplified(day_shop("parallel", 0, **rule)).is_exact


def test_downtime_that_is_past_or_far_ahead_does_not():
    assert simplified(day_shop("parallel", 0, downtime=[[[1, 3]], [[9000, 9001]], []])).is_exact


def test_a_machine_with_half_the_hours_is_twice_as_slow():
    shifts = [[[0, 2]], [[0, 1]]]
    shop = deapsched.ParallelShop([[2, None]] * 4 + [[None, 1]], period=4, shifts=shifts)
    assert simplified(shop).plain_shop().processing[[0, 4], [0, 1]].tolist() == [2, 2]


def test_an_overdue_job_stays_ahead_by_as_much_for_the_greatest_lateness():
    shop = deapsched.ParallelShop([[1]] * 3, due=[2, 7, 15], now=10)
    assert simplified(shop, "max_lateness").plain_shop().due.tolist() == [0, 5, 13]
    assert simplified(shop, "total_tardiness").plain_shop().due.tolist() == [0, 0, 5]


def test_a_plant_does_better_from_its_plain_shop():
    shop = day_shop("group_flow", 1, jobs=24)
    own, opened = (
        deapsched.solve(shop, stagnation=1, seed=1, parameters=parameters)
        for parameters in ({"specialists": False}, {})
    )
    assert opened.value < own.value


@pytest.mark.parametrize("generator", ["assembly", "moulding"])
@pytest.mark.parametrize("objective", ["makespan", "total_setup_time"])
def test_an_estimate_keeps_the_budget_the_seed_and_a_warm_start(generator, objective):
    shop = deapsched.generate(generator, seed=2)
    shop = shop.replace(after=None, tool=None) if generator == "moulding" else shop
    assert len(simplified(shop).plain_shop().jobs) >= 15
    budget = {"objective": objective, "evaluations": 8000, "seed": 1}
    one, two = (deapsched.solve(shop, threads=count, **budget) for count in (1, 2))
    assert one.tasks == two.tasks and one.evaluations <= 8000
    assert deapsched.solve(shop, start=one, **budget | {"seed": 2}).value <= one.value


def short_waits(seed, **more):
    draw, stages = random.Random(seed), [*"ABCD"]
    fields = {"due": random_table(draw, range(60, 400), 30), "max_wait": [0] * 3} | HOURS | more
    times = random_table(draw, range(1, 6), 30, 4)
    hours = [[[6, 14]]] * 4
    return deapsched.HybridFlowShop(times, stages=stages, stage=stages, shifts=hours, **fields)


@pytest.mark.parametrize(
    ("rule", "is_rigid"),
    [
        ({}, True),
        ({"max_wait": [0, None, 0]}, False),
        ({"max_wait": [20] * 3}, False),
        ({"capacity": [1, 2, 1, 1], "max_wait": [1] * 3}, False),
    ],
)
def test_a_rigid_line_starts_from_its_plain_shop_and_has_no_reinsertion(rule, is_rigid):
    with (
        patch.object(StandIn, "searched", autospec=True, side_effect=StandIn.searched) as opened,
        patch.object(_memetic, "reinsert", wraps=_memetic.reinsert) as reinserted,
    ):
        shop = short_waits(1, **rule)
        plan = deapsched.solve(shop, objective="total_tardiness", evaluations=8000, seed=1)
    assert plan.tasks and (opened.called, reinserted.called) == (is_rigid, not is_rigid)
