import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched import InputError, SplittingShop
from tests.support import sample
from tests.support.splitting import best_sizes, setup_time

SHOP = SplittingShop([[12, 6, 6], [2, None, 2]], first_setup=[[1, 1]] * 3, operator=["P", "Q", "Q"])
TOOLBOX = deapsched.make_toolbox(SHOP)
PLAN = TOOLBOX.decode([[0], [0], [1]])


def test_lots_are_sized_so_that_the_operators_end_together():
    assert [(t.job, t.machine) for t in PLAN.tasks] == [("J1", "M1"), ("J1", "M2"), ("J2", "M3")]
    times = [(t.share, t.setup_start, t.start, t.end) for t in PLAN.tasks]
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
def test_each_broken_rule_is_named(changes, words):
    tasks = tuple(replace(task, **changes.get(i, {})) for i, task in enumerate(PLAN.tasks))
    assert words in " ".join(deapsched.check(SHOP, replace(PLAN, tasks=tasks)))


def test_bad_shops_and_individuals():
    with pytest.raises(InputError, match="needs operator"):
        SplittingShop([[1]])
    with pytest.raises(InputError, match="no field 'release'"):
        SHOP.replace(release=[0, 0])
    with pytest.raises(InputError, match="job 1 has no lot"):
        TOOLBOX.evaluate([[0], [0], []])
    with pytest.raises(InputError, match="two lots on one machine"):
        TOOLBOX.evaluate([[0, 0], [], [1]])


@given(st.integers(0, 10**6))
def test_sizes_equal_the_linear_program_and_leave_no_sliver(seed):
    shop = deapsched.generate("beverage", jobs=8, machines=6, speed_spread=1, seed=seed)
    toolbox, data = deapsched.make_toolbox(shop), shop.to_dict()
    random.seed(seed)
    individual = toolbox.individual()
    for _ in range(15):
        deapsched.operators.mutSplitLot(
            individual, [np.flatnonzero(np.isfinite(row)).tolist() for row in shop.processing]
        )
    plan = toolbox.decode(individual)
    queues = [[shop.jobs.index(t.job) for t in plan.tasks if t.machine == m] for m in shop.machines]
    setups = np.array([setup_time(data, m, queue) for m, queue in enumerate(queues)], float)
    assert plan.value == pytest.approx(best_sizes(data, queues, setups))
    assert min(task.share for task in plan.tasks) >= 1e-3 and deapsched.check(shop, plan) == []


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
