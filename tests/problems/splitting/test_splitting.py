import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched import InputError, SplittingShop
from tests.support import random_row, random_table, sample
from tests.support.splitting import best_sizes, setup_time

SHOP = SplittingShop([[12, 6, 6], [2, None, 2]], first_setup=[[1, 1]] * 3, operator=["P", "Q", "Q"])
TOOLBOX = deapsched.make_toolbox(SHOP)


@pytest.fixture
def worked_plan():
    return TOOLBOX.decode([[0], [0], [1]])


def test_lots_are_sized_so_that_the_operators_end_together(worked_plan):
    assert [(t.job, t.machine) for t in worked_plan.tasks] == [
        ("J1", "M1"),
        ("J1", "M2"),
        ("J2", "M3"),
    ]
    times = [(t.share, t.setup_start, t.start, t.end) for t in worked_plan.tasks]
    assert np.allclose(times, [(0.5, 0, 1, 7), (0.5, 3, 4, 7), (1, 0, 1, 3)])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({0: {"share": 0.25, "end": 4}}, "shares of J1 add up to 0.75"),
        ({0: {"share": 0, "end": 1}}, "J1 has an empty lot"),
        ({0: {"machine": "M2"}}, "J1 has 2 lots on M2"),
        ({1: {"setup_start": 2, "setup_end": 3}}, "Q has two things at once"),
        ({2: {"job": "J1"}}, "J2 is missing"),
    ],
)
def test_each_broken_rule_is_named(changes, words, worked_plan):
    tasks = tuple(replace(task, **changes.get(i, {})) for i, task in enumerate(worked_plan.tasks))
    assert words in " ".join(deapsched.check(SHOP, replace(worked_plan, tasks=tasks)))


def test_bad_shops_and_individuals():
    with pytest.raises(InputError, match="give a share from 0 to 1"):
        SplittingShop([[1]], min_share=[2])
    with pytest.raises(InputError, match="no field 'tool'"):
        SHOP.replace(tool=["A", "B"])
    with pytest.raises(InputError, match="job 1 has no lot"):
        TOOLBOX.evaluate([[0], [0], []])
    with pytest.raises(InputError, match="two lots on one machine"):
        TOOLBOX.evaluate([[0, 0], [], [1]])


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["makespan", "total_machine_time"]))
def test_sizes_equal_the_linear_program_of_the_lots_given(seed, has_setups, objective):
    draw = random.Random(seed)
    jobs, machines = draw.randint(1, 7), draw.randint(2, 6)
    times = [random_row(draw, [0, 1, 1, 2.5, 4, 7, 10, 10], machines) for _ in range(jobs)]
    by_machine = objective == "total_machine_time"
    shop = SplittingShop(
        times,
        # The program of machine times is linear only while nobody has two machines.
        operator=list("PQRSTU"[:machines]) if by_machine else random_table(draw, "PQRS", machines),
        setup=random_table(draw, [0, 1, 2, 9], machines, jobs, jobs) if has_setups else None,
        horizon=draw.randint(4, 25) if by_machine else None,
    )
    queues = [
        [j for j in draw.sample(range(jobs), jobs) if times[j][m] is not None]
        for m in range(machines)
    ]
    data = shop.to_dict()
    setups = np.array([setup_time(data, m, queue) for m, queue in enumerate(queues)], float)
    best = best_sizes(data, queues, setups, np.ones(machines) if by_machine else None)
    plan = deapsched.make_toolbox(shop, objective=objective).decode(queues)
    value = plan.value if plan.tasks else math.inf
    # Dropping an empty lot saves its setup, so only without setups must the two be equal.
    assert value <= best + 1e-6 if has_setups else value == pytest.approx(best, abs=1e-6)
    assert not plan.tasks or deapsched.check(shop, plan) == []


def test_each_job_goes_where_it_is_quick():
    shop = SplittingShop([[1, 10], [10, 1]], operator=["P", "Q"])
    assert deapsched.make_toolbox(shop).evaluate([[0, 1], [0, 1]]) == (1,)


@pytest.mark.parametrize("options", [{}, {"algorithm": "mip", "parameters": {"warm_start": False}}])
def test_a_lot_that_bridges_a_dear_changeover_stays(options):
    # J2 is slow on M1, but a trace of it there turns a changeover of 50 into two of 1.
    setup = [[[0, 1, 50], [50, 0, 1], [50, 50, 0]], [[0] * 3] * 3]
    shop = SplittingShop([[3, None], [90, 2], [3, None]], setup=setup, operator=["P", "Q"])
    plan = deapsched.solve(shop, evaluations=5000, seed=1, **options)
    assert plan.value == pytest.approx(8) and len(plan.tasks) == 4


@pytest.mark.parametrize(("number", "optimum"), [(1, 109), (2, 106), (3, 108 + 2 / 3), (4, 105)])
def test_memetic_reaches_the_papers_examples(number, optimum):
    plan = deapsched.solve(
        sample(f"splitting/beverage-{number}"), evaluations=10**7, target=optimum, seed=1
    )
    assert plan.value == pytest.approx(optimum)


@pytest.mark.parametrize(("name", "makespan"), [("spt", 7), ("lpt", 6)])
def test_the_rules_wait_for_the_operator(name, makespan):
    shop = SplittingShop([[time] * 3 for time in (4, 1, 3, 2, 2)], operator=["P", "P", "Q"])
    assert deapsched.solve(shop, algorithm=name).value == makespan


def test_a_setup_waits_for_its_run_but_not_into_its_operators_other_work():
    """J1 takes the operator from 8 to 10, so the setup for J2 is best made from 7 to 8."""
    rules = {"first_setup": [[0, 0], [0, 1]], "operator": ["P", "P"], "release": [8, 10]}
    shop = SplittingShop([[2, None], [None, 3]], **rules)
    plan = deapsched.solve(shop, evaluations=500, seed=1)
    assert [(task.setup_start, task.start) for task in plan.tasks] == [(None, 8), (7, 10)]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"fixed": [{"job": "J1", "machine": "M1", "start": 0, "end": 3}]}, "enough for 10%"),
        ({"fixed": [{"job": "J1", "machine": "M1", "start": 0, "end": 28}]}, ""),
        ({"fixed": [{"job": "J1", "machine": "M1", "start": 0, "end": 3, "share": 1}]}, ""),
        ({"operator": ["Ann, Bob", "Bob"]}, "read as one person, who is not 'Bob'"),
        ({"operator": ["Smith, Ann", "Bob"]}, ""),
    ],
)
def test_what_a_planner_probably_did_not_mean_is_pointed_out(cli, tmp_path, rules, words):
    SplittingShop([[30, 30]], **rules).save(tmp_path / "shop.xlsx")
    warned = cli("inspect", tmp_path / "shop.xlsx")[2]
    assert words in warned if words else not warned
