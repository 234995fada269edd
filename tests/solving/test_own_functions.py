"""Objectives and constraints that are functions of the timetable."""

import math
from itertools import pairwise, permutations

import numba
import numpy as np
import pytest

import deapsched
from deapsched.experiments import run_study
from tests.support import plant, sample

TIMES, DUE = [4, 2, 6, 3, 5, 1], np.array([9.0, 14, 8, 20, 6, 12])
SHOP = deapsched.ParallelShop([[time] for time in TIMES])


def squared_deviation(timetable):
    return ((timetable.completion - DUE) ** 2).sum()


def third_by_ten(timetable):
    return max(0.0, timetable.completion[2] - 10)


def busy_squares(timetable):
    total = 0.0
    for task in timetable.tasks:
        total += (task.end - task.start) * task.end * (1 + task.machine)
    return total


COMPILED = {own: numba.njit(own) for own in (squared_deviation, third_by_ten, busy_squares)}


def outcomes():
    for order in permutations(range(len(TIMES))):
        ends = np.zeros(len(TIMES))
        ends[list(order)] = np.cumsum([TIMES[job] for job in order])
        yield ((ends - DUE) ** 2).sum(), ends.sum(), ends[2]


@pytest.mark.parametrize("form", [lambda own: own, COMPILED.get], ids=["plain", "compiled"])
def test_alone_constrained_and_ranked_against_brute_force(form):
    own, rule, limits = (
        form(squared_deviation),
        form(third_by_ten),
        {"evaluations": 6000, "seed": 1},
    )
    plan = deapsched.solve(SHOP, objective=own, **limits)
    assert (plan.value, plan.lower_bound, plan.status) == (min(outcomes())[0], None, "feasible")
    allowed = [outcome for outcome in outcomes() if outcome[2] <= 10]
    plan = deapsched.solve(SHOP, objective=own, constraints=[rule], **limits)
    assert plan.value == min(allowed)[0] > min(outcomes())[0]
    plan = deapsched.solve(
        SHOP, objective=["total_completion_time", own], constraints=[rule], **limits
    )
    assert tuple(plan.values.values()) == min((ends, own) for own, ends, _ in allowed)
    assert plan.lower_bound is None


def test_a_front_against_brute_force():
    points = sorted({outcome[:2] for outcome in outcomes()})
    front = [p for i, p in enumerate(points) if all(p[1] < q[1] for q in points[:i])]
    objectives = [COMPILED[squared_deviation], "total_completion_time"]
    found = deapsched.pareto(SHOP, objectives, evaluations=600_000, seed=1)
    found = [tuple(point.values.values()) for point in found]
    assert (found[0], found[-1]) == (front[0], front[-1])
    assert len(set(found) & set(front)) > 0.75 * len(front)


@pytest.mark.parametrize("problem", plant.PROBLEMS)
def test_every_family_with_its_rules_shows_all_tasks(problem, tmp_path):
    for seed in range(6):
        shop = plant.tiny_shop(problem, seed)
        own = COMPILED[busy_squares] if seed == 1 else busy_squares
        plan = deapsched.solve(shop, objective=own, evaluations=600, seed=1)
        if plan.tasks:
            parts = [
                (task.end - task.start) * task.end * (1 + shop.machines.index(task.machine))
                for task in plan.tasks
            ]
            assert plan.value == pytest.approx(sum(parts))
            plan.save(path := tmp_path / f"plan.{('json', 'csv', 'xlsx')[seed % 3]}", shop)
            assert deapsched.check(shop, stored := deapsched.load_plan(path)) == []
            assert stored.own_objectives == ("busy_squares",)
    assert list(tmp_path.iterdir())


def test_improve_follows_the_function_and_the_toolbox_knows_the_constraint():
    toolbox = deapsched.make_toolbox(
        SHOP, encoding="order", objective=squared_deviation, constraints=[third_by_ten]
    )
    individual = deapsched.Individual([0, 1, 3, 4, 5, 2])
    assert not toolbox.feasible(individual) and not toolbox.decode(individual).tasks
    toolbox.improve(individual, 3000)
    assert individual.fitness.values == (min(own for own, _, end in outcomes() if end <= 10),)


def test_no_plan_breaks_a_constraint():
    shop = sample("parallel/crew")
    for algorithm in ("memetic", "pga", "lpt"):
        plan = deapsched.solve(
            shop, algorithm=algorithm, constraints=[lambda _: 0.5], evaluations=300
        )
        assert (plan.status, plan.tasks) == ("unknown", ())
    with pytest.raises(deapsched.InputError, match="mip cannot honour"):
        deapsched.solve(SHOP, algorithm="mip", constraints=[third_by_ten])


def divides(timetable):
    return 1 // int(timetable.completion[5] != 21 or timetable.completion[0] != 4)


def test_an_exception_in_the_midst_of_the_search_reaches_the_caller():
    for function in (divides, numba.njit(divides)):
        with pytest.raises(ZeroDivisionError) as caught:
            deapsched.solve(SHOP, objective=function, evaluations=50_000, seed=1)
        assert "divides" in caught.value.__notes__[0]


@pytest.mark.parametrize("value", [math.nan, math.inf, None, (1, 2), "1"])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(deapsched.InputError, match="must return one finite number"):
        deapsched.solve(SHOP, objective=lambda _: value, evaluations=100)


def test_the_timetable_cannot_be_changed():
    def meddles(timetable):
        timetable.completion[0] = 0
        return 0

    with pytest.raises(ValueError, match="read-only"):
        deapsched.solve(SHOP, objective=meddles, evaluations=100)
    with pytest.raises(deapsched.InputError, match="Numba cannot compile meddles"):
        deapsched.solve(SHOP, objective=numba.njit(meddles), evaluations=100)


def test_tasks_are_as_early_as_they_can_be_even_if_that_costs():
    plan = deapsched.solve(SHOP, objective=lambda own: -own.completion.min(), evaluations=500)
    assert plan.tasks[0].start == 0 and all(a.end == b.start for a, b in pairwise(plan.tasks))


def test_a_plain_function_reads_a_tasks_fields_as_a_compiled_one_does():
    shop = deapsched.ParallelShop([[2], [3]])
    toolbox = deapsched.make_toolbox(
        shop, encoding="order", objective=lambda own: sum(t["end"] + t.start for t in own.tasks)
    )
    assert toolbox.evaluate([0, 1]) == (9,)


def test_the_check_command_says_what_it_cannot_confirm(cli, tmp_path):
    shop, paths = deapsched.ParallelShop([[2], [3]]), (tmp_path / "s.json", tmp_path / "p.json")
    shop.save(paths[0])
    deapsched.solve(shop, objective=lambda own: own.completion[1], evaluations=20).save(paths[1])
    assert "not checked  the value of your" in cli("check", *paths)[1]


def test_a_study_refuses_a_function_as_its_objective(tmp_path):
    study = {"instances": [{"generator": "crew"}], "algorithms": [{"name": "edd"}]}
    with pytest.raises(deapsched.InputError, match="cannot take a function"):
        run_study(study | {"objective": len, "evaluations": 5}, tmp_path)
