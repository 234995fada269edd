"""Random mixes of plant rules, against a brute force that shares nothing with the builder."""

import math
import random
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched._kernels.jit import kernel
from deapsched._model.calendars import Calendar
from deapsched.problems._general import builder
from deapsched.problems._general.lowering import lowered
from deapsched.problems._registry import family_named
from tests.support import OBJECTIVES, optimum, plant

SAMPLES = ["moulding", "assembly", "bakery", "bottling"]


@cache
def case(problem, seed, pauses=True):
    shop = plant.tiny_shop(problem, seed, pauses=pauses)
    return shop, plant.outcomes(shop)


@pytest.mark.parametrize("problem", plant.PROBLEMS)
def test_bounds_and_memetic_stay_below_brute_force(problem):
    family = family_named(problem)
    for seed in range(28):
        (shop, outcomes), objective = case(problem, seed), OBJECTIVES[seed % 7]
        for name in OBJECTIVES:
            assert family.lower_bound(shop, name) <= optimum(outcomes, name) + 1e-7, (seed, name)
        if outcomes:
            best = optimum(outcomes, objective)
            plan = deapsched.solve(
                shop, objective=objective, target=best, evaluations=10**5, seed=1
            )
            assert plan.value <= best + 1e-7, seed


def test_a_job_that_has_begun_does_not_hold_up_the_bound_of_a_line():
    fixed = [{"job": "J1", "machine": "M1", "start": 0, "end": 1}]
    shop = deapsched.GroupFlowShop([[1, 1], [5, 1]], fixed=fixed, downtime=[[], [[0, 5]]])
    assert family_named("group_flow").lower_bound(shop, "makespan") == 7


@pytest.mark.parametrize("problem", plant.PROBLEMS)
def test_every_encoding_honours_the_rules_or_refuses_one_by_name(problem):
    for seed in range(12):
        shop, objective = case(problem, seed)[0], OBJECTIVES[seed % 7]
        for encoding in family_named(problem).encodings:
            try:
                toolbox = deapsched.make_toolbox(shop, encoding=encoding, objective=objective)
            except deapsched.InputError as error:
                assert any(f"the shop's {name}" in str(error) for name in shop._features)
                continue
            first, second = toolbox.mate(toolbox.individual(), toolbox.construct())
            for individual in (*toolbox.mutate(first), *toolbox.improve(second, 30)):
                if (plan := toolbox.decode(individual)).tasks:
                    assert deapsched.check(shop, plan) == [], (seed, encoding)
                    assert toolbox.evaluate(individual)[0] == pytest.approx(plan.value)


@pytest.mark.parametrize("problem", plant.PROBLEMS)
def test_the_milp_is_as_good_as_brute_force_and_its_plans_are_valid(problem):
    for seed in range(10):
        is_on_grid = problem in ("parallel", "hybrid_flow") and seed % 3 == 0
        (shop, outcomes), objective = case(problem, seed, is_on_grid), OBJECTIVES[seed % 7]
        # Without the cutoff that mip takes from memetic, the grid needs a horizon to stay small.
        best = min(outcomes, key=lambda outcome: outcome[seed % 7], default=[20])
        shop = shop.replace(horizon=best[0] + 2)
        try:
            milp = deapsched.Milp(shop, objective=objective)
        except deapsched.InputError as error:
            assert is_on_grid and "it plans pauses only" in str(error)
            continue
        milp.model.optimize(max_seconds=20)
        if outcomes:
            assert milp.model.objective_value <= optimum(outcomes, objective) + 1e-5, seed
            assert deapsched.check(shop, plan := milp.plan()) == [], seed
            assert plan.value == pytest.approx(milp.model.objective_value, abs=1e-4), seed


@pytest.mark.parametrize("problem", plant.PROBLEMS)
def test_rules_that_do_not_bind_change_no_optimum(problem):
    for seed in range(7):
        shop, objective = case(problem, seed, False)[0], OBJECTIVES[seed]
        far = {
            "period": 1000,
            "shifts": [[[0, 900]]] * len(shop.machines),
            "holidays": [[500, 600]],
        }
        far["no_pause"] = [True] * len(shop.machines)
        if problem == "parallel" and shop.tool is None:
            far["tool"] = ["T", "U", None]
        plain, ruled = (
            deapsched.solve(own, objective=objective, evaluations=15_000, seed=1).value
            for own in (shop, shop.replace(**far))
        )
        assert ruled == pytest.approx(plain, abs=0.02 if shop.splits_jobs else 1e-9), seed


@kernel
def run_from(model, ready, time):
    return builder.run_from(model, 0, ready, time)


@given(st.integers(0, 10**6), st.sampled_from([1, 0.1, 1 / 3]), st.sampled_from([0, 10**6]))
def test_runs_fit_calendars_as_stepping_through_time_does(seed, unit, turns):
    draw, offset = random.Random(seed), 8 * turns
    data = {
        "shifts": [[[start, start + draw.randint(1, 5)] for start in draw.sample(range(8), 2)]],
        "holidays": [[start, start + draw.randint(1, 9)] for start in draw.sample(range(30), 2)],
        "downtime": [[[start, start + draw.randint(0, 3)] for start in draw.sample(range(30), 2)]],
    }
    is_whole, ready, time = draw.random() < 0.3, draw.randint(0, 20), draw.randint(1, 9)

    def scaled(spans, shift):
        return [[unit * (edge + shift) for edge in span] for span in spans]

    shop = deapsched.ParallelShop(
        [[0]],
        period=8 * unit,
        shifts=[scaled(data["shifts"][0], 0)],
        holidays=scaled(data["holidays"], offset),
        downtime=[scaled(data["downtime"][0], offset)],
        no_pause=[is_whole],
    )
    start, end = run_from(lowered(shop), float(unit * (ready + offset)), float(unit * time))
    if span := plant.first_span(data, ready, time, 0, whole=is_whole):
        assert (start / unit - offset, end / unit - offset) == pytest.approx(span, abs=1e-5)
        assert shop._calendar(0).open_time(start, end) == pytest.approx(unit * time, abs=1e-6)
    else:
        assert end / unit - offset > 80


@pytest.mark.parametrize("first", [3.9999995, 3.0000005])
def test_work_never_leaves_a_sliver_beside_a_pause(first):
    shop = deapsched.ParallelShop([[first], [1]], period=8, shifts=[[[0, 4]]])
    toolbox = deapsched.make_toolbox(shop, encoding="order")
    assert deapsched.check(shop, toolbox.decode([0, 1])) == []


def test_a_calendar_that_never_opens_leaves_the_work_to_others():
    shop = deapsched.ParallelShop([[1, 5], [1, 5]], period=24, shifts=[[], None])
    assert deapsched.solve(shop, evaluations=500).value == 10
    assert not Calendar.of(24, [], []).is_open(3)


def test_a_machine_that_never_opens_does_not_weaken_the_bound():
    shop = deapsched.ParallelShop([[4, 1]] * 5, period=24, shifts=[None, []])
    assert family_named("parallel").lower_bound(shop, "makespan") == 20
    milp = deapsched.Milp(shop)
    milp.model.optimize()
    assert milp.plan().value == 20


def test_a_worker_fills_the_time_before_a_setup_that_was_booked_first():
    shop = deapsched.ParallelShop(
        [[1, None], [None, 1]], first_setup=[[2, 2]] * 2, workers=["W"], downtime=[[[0, 9]], []]
    )
    tasks = deapsched.make_toolbox(shop, encoding="order").decode([0, 1]).tasks
    assert [task.setup_start for task in tasks] == [9, 0]


def test_a_job_that_fits_no_stretch_is_split():
    shop = deapsched.SplittingShop([[10, 10]], period=9, shifts=[[[0, 6]]] * 2, no_pause=[True] * 2)
    assert deapsched.solve(shop, evaluations=3000, seed=1).value == pytest.approx(5)


@pytest.mark.parametrize("name", SAMPLES)
def test_warm_starts_fronts_and_threads_work_with_the_rules(name):
    shop = deapsched.generate(name, jobs=11)
    plan = deapsched.solve(shop, evaluations=4000, seed=1)
    assert plan == deapsched.solve(shop, evaluations=4000, seed=1, threads=2)
    assert plan.value < deapsched.solve(shop, algorithm="edd", objective="total_tardiness").value
    toolbox = deapsched.make_toolbox(shop, objective="total_tardiness")
    assert toolbox.evaluate(toolbox.encode(plan))[0] <= 1.2 * plan.value + 5
    front = deapsched.pareto(shop, ["makespan", "total_setup_time"], evaluations=4000, seed=1)
    assert front and all(deapsched.check(shop, point.plan) == [] for point in front)
    done = shop.replace(fixed=plan.tasks)
    assert deapsched.solve(done, evaluations=100).values == pytest.approx(plan.values)


@pytest.mark.parametrize(("name", "jobs"), [("moulding", 60), ("bakery", 90)])
def test_large_plants_end_far_ahead_of_the_earliest_due_date(name, jobs):
    """These take the paths of large shops: estimated links, and windows."""
    shop = deapsched.generate(name, jobs=jobs).replace(objective="total_tardiness")
    plan = deapsched.solve(shop, evaluations=100_000 if name == "moulding" else 6000, seed=1)
    assert plan.value < 0.5 * deapsched.solve(shop, algorithm="edd").value < math.inf


def test_a_setup_waits_until_the_last_stretch_before_its_job():
    calendar = {"period": 10, "worker_shifts": [[[0, 4]]], "downtime": [[[13, 14]]]}
    shop = deapsched.ParallelShop([[1]], first_setup=[[2]], workers=["W"], release=[17], **calendar)
    (task,) = deapsched.solve(shop, evaluations=100).tasks
    assert (task.setup_start, task.setup_end, task.start) == (11, 13, 17)


@pytest.mark.parametrize(
    ("shop", "objective", "best"),
    [
        (
            deapsched.HybridFlowShop(
                [[5, 1]] * 2, stages=["A", "B"], stage=["A", "B"], skip=[["B"]] * 2
            ),
            "total_machine_time",
            10,
        ),
        (
            deapsched.ParallelShop(
                [[12]], period=24, shifts=[[[22.2, 30.2], [6.2, 14.2]]], no_pause=[True]
            ),
            "makespan",
            12,
        ),
        (
            deapsched.ParallelShop(
                [[2]],
                first_setup=[[1]],
                workers=["W"],
                setup_factor=[[0]],
                period=24,
                shifts=[[[0, 8]]],
                worker_shifts=[[[10, 12]]],
            ),
            "makespan",
            2,
        ),
    ],
    ids=["a skipped stage has no end", "shifts touch despite rounding", "no time needs no shift"],
)
def test_worked_corner_cases(shop, objective, best):
    plan = deapsched.solve(shop, objective=objective, evaluations=100)
    assert plan.value == best >= plan.lower_bound


@pytest.mark.parametrize("seed", range(4))
def test_staffing_honours_links_fixed_work_and_a_common_calendar(seed):
    shop = deapsched.generate("crew", jobs=40, seed=seed)
    first = deapsched.solve(shop, evaluations=3000, seed=1)
    begun = [task for task in first.tasks if task.start < 8]
    shop = shop.replace(
        fixed=begun,
        now=8,
        holidays=[[20, 30]],
        after=[[f"J{job - 5}"] if job > 5 and job % 7 == 0 else [] for job in range(40)],
        tool=[
            None if name in {t.job for t in begun} else f"T{job % 20}"
            for job, name in enumerate(shop.jobs)
        ],
    )
    toolbox = deapsched.make_toolbox(shop)
    (individual,) = toolbox.improve(toolbox.construct(), 50_000)
    assert toolbox._encoding.is_staffed and deapsched.check(shop, toolbox.decode(individual)) == []


def test_a_first_plan_puts_first_what_an_urgent_job_waits_for():
    shop = deapsched.ParallelShop(
        [[2], [3], [4], [5]], due=[9, 90, 90, 14], after=[["J2"], ["J3"], [], []]
    )
    toolbox = deapsched.make_toolbox(shop, objective="total_tardiness")
    assert toolbox.evaluate(toolbox.construct()) == (0,)


def test_a_setter_who_takes_no_time_stays_in_the_plan_for_a_users_objective():
    shop = deapsched.ParallelShop([[2]], first_setup=[[1]], workers=["W"], setup_factor=[[0]])
    plan = deapsched.solve(shop, objective=lambda own: own.completion[0], evaluations=20)
    assert plan.tasks[0].worker == "W"


@pytest.mark.parametrize("objective", ["total_tardiness", "tardy_jobs", "max_lateness"])
@pytest.mark.parametrize(("kind", "jobs", "seed"), [("moulding", 12, 0), ("bottling", 40, 2)])
def test_a_short_run_is_no_worse_than_the_order_of_due_dates(kind, jobs, seed, objective):
    shop = deapsched.generate(kind, jobs=jobs, seed=seed).replace(objective=objective)
    by_hand = deapsched.solve(shop, algorithm="edd")
    assert deapsched.solve(shop, evaluations=100, seed=1).value <= by_hand.value
