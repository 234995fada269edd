import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched import GroupFlowShop, InputError
from deapsched.problems.group_flow import team
from tests.support.group_flow import timing

SHOP = GroupFlowShop(
    [[2, 3], [4, 1], [1, 2]],
    families=["A", "B"],
    family=["A", "B", "A"],
    setup=[[[9, 1], [2, 9]], [[9, 3], [1, 9]]],
    first_setup=[[1, 1], [4, 2]],
    workers=["Quick", "Slow", "Spare"],
    setup_factor=[[1, 1], [2, 2], [3, None]],
)
TOOLBOX = deapsched.make_toolbox(SHOP)


@pytest.fixture
def worked_plan():
    return TOOLBOX.decode([[2, 0], [1], [0, 1], [1, 0, 2]])


def test_setups_are_anticipatory_and_only_before_blocks(worked_plan):
    tasks = worked_plan.tasks
    assert [(t.job, t.worker, t.setup_start, t.setup_end, t.start, t.end) for t in tasks] == [
        ("J3", "Slow", 0, 2, 2, 3), ("J1", None, None, None, 3, 5), ("J2", "Slow", 5, 7, 7, 11),
        ("J3", "Quick", 0, 4, 4, 6), ("J1", None, None, None, 6, 9), ("J2", "Quick", 9, 12, 12, 13),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({0: {"job": "J1"}}, "J3 is missing on M1"),
        ({2: {"start": 9, "end": 13}}, "J2 starts on M2 at 12, before it leaves M1 at 13"),
        ({4: {"start": 20, "end": 23}}, "M2 runs J2 where M1 runs J1"),
        ({1: {"start": 15, "end": 17}}, "family A is split into 2 blocks"),
        ({0: {"worker": "Spare"}}, "M1 has the workers Slow and Spare"),
        ({0: {"worker": "Quick"}}, "Quick works on M1 and M2"),
    ],
)
def test_each_broken_rule_is_named(changes, words, worked_plan):
    tasks = tuple(replace(task, **changes.get(i, {})) for i, task in enumerate(worked_plan.tasks))
    assert words in " ".join(deapsched.check(SHOP, replace(worked_plan, tasks=tasks)))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"workers": ["A", "B"]}, "2 workers for 3 machines"),
        (
            {"workers": list("ABC"), "setup_factor": [[1, 1, None]] * 3},
            "nobody is qualified for M3",
        ),
        (
            {"workers": list("ABC"), "setup_factor": [[1, 1, 1], [None, 1, None], [None, 1, None]]},
            "M1, M3 need a worker each, but between them have only A",
        ),
        ({"processing": [[1, None, 1]]}, "'J1' has no time on 'M2'"),
    ],
)
def test_impossible_shops_name_the_cause(fields, words):
    with pytest.raises(InputError, match=words):
        GroupFlowShop(**{"processing": [[1, 1, 1]], **fields})


def test_a_job_in_the_wrong_group_is_refused():
    with pytest.raises(InputError, match="another group"):
        TOOLBOX.evaluate([[1, 0], [2], [0, 1], [0, 1, 2]])


@given(st.integers(0, 10**6))
def test_neh_equals_insertion_by_full_evaluation(seed):
    draw = np.random.RandomState(seed)
    shop = GroupFlowShop(draw.uniform(1, 9, (7, 4)), setup=draw.uniform(0, 5, (4, 7, 7)))
    data, order = shop.to_dict(), []

    def makespan(jobs):
        free = [0] * 4
        for previous, job in zip([None, *jobs], jobs):
            for m in range(4):
                setup = 0 if previous is None else data["setup"][m][previous][job]
                free[m] = max(free[m] + setup, free[m - 1] if m else 0) + data["processing"][job][m]
        return free[-1]

    for job in sorted(range(7), key=lambda job: -sum(data["processing"][job])):
        order = min(([*order[:i], job, *order[i:]] for i in range(len(order) + 1)), key=makespan)
    assert deapsched.solve(shop, algorithm="neh").value == pytest.approx(
        timing(data, order, [1] * 4)[0]
    )


def test_gar_never_moves_the_workers_and_gah_does():
    shop = deapsched.generate("group", machines=6, setup_level=2, seed=1)

    def crew(algorithm, evaluations):
        plan = deapsched.solve(shop, algorithm=algorithm, evaluations=evaluations, seed=1)
        return {task.worker: task.machine for task in plan.tasks if task.worker}

    assert crew("gar", 1) == crew("gar", 2000) != crew("gah", 2000)


@pytest.mark.parametrize(
    ("ability", "skill"), [(0, 0.56), (12.5, 0.59), (50, 0.71), (87.5, 0.91), (100, 1)]
)
def test_teams_meet_their_ability(ability, skill):
    skills = 1 / team(workers=6, machines=6, ability=ability, seed=random.randrange(99))
    assert skills.mean() == pytest.approx(skill, rel=0.001)
    assert 0.56 - 1e-9 <= skills.min() <= skills.max() <= 1 + 1e-9


def test_the_generator_follows_its_levels():
    shop = deapsched.generate("group", machines=6, groups_level=3, jobs_level=3, setup_level=3)
    assert 11 <= len(shop.families) <= 16 and set(np.bincount(shop.family_index)) <= {8, 9, 10}
    assert (shop.setup[0].min(), shop.setup[-1].max(), shop.processing.max()) == (300, 50, 20)


@pytest.mark.parametrize("algorithm", ["edd", "neh"])
@pytest.mark.parametrize(
    ("rules", "crew"),
    [
        (
            {
                "period": 24,
                "shifts": [[[14, 22]], [[6, 14]]],
                "worker_shifts": [[[6, 14]], [[14, 22]], []],
            },
            ["B", "A"],
        ),
        ({"absence": [[[0, 99]], [], []], "setup_factor": [[1, 1], [2, 3], [3, 2]]}, ["B", "C"]),
    ],
)
def test_a_crew_that_is_not_searched_is_chosen_among_those_who_are_there(algorithm, rules, crew):
    shop = deapsched.GroupFlowShop(
        [[2, 2]], due=[20], first_setup=[[1], [1]], workers=["A", "B", "C"], **rules
    )
    assert [task.worker for task in deapsched.solve(shop, algorithm=algorithm).tasks] == crew


def line_in_three_shifts(**changes):
    """Each of six machines is open together with just two of the workers."""
    shifts = [[[6, 14]], [[14, 22]], [[22, 30]]] * 2
    rules = {
        "period": 24,
        "shifts": shifts,
        "worker_shifts": shifts[::-1],
        "workers": list("ABCDEF"),
    }
    return deapsched.GroupFlowShop([[2] * 6], **{"first_setup": [[1]] * 6} | rules | changes)


@pytest.mark.parametrize("algorithm", ["gai", "gar", "hpso"])
def test_a_random_crew_meets_its_machines_shifts(algorithm):
    shop = line_in_three_shifts()
    plan = deapsched.solve(shop, algorithm=algorithm, evaluations=5, seed=1)
    assert plan.tasks and deapsched.check(shop, plan) == []


def test_machines_that_share_their_only_worker_in_shift():
    shop = line_in_three_shifts(worker_shifts=[[[6, 14]], *[[[14, 30]]] * 5])
    plan = deapsched.solve(shop, evaluations=100)
    assert plan.status == "infeasible" and "leave M1, M4 with only A" in plan.reason
    # A machine without a setup can keep anyone.
    shop = shop.replace(first_setup=[[0], *[[1]] * 5])
    assert deapsched.solve(shop, algorithm="gar", evaluations=5, seed=1).tasks


def test_a_changeover_that_every_order_has_needs_a_worker_in_shift_too():
    shop = deapsched.GroupFlowShop(
        [[2, 1], [3, 1]], setup=[[[0, 1], [1, 0]]] * 2, workers=["A", "B"], period=24,
        shifts=[[[6, 14]]] * 2, worker_shifts=[None, [[14, 22]]],
    )  # fmt: skip
    assert "leave M1, M2 with only A" in deapsched.solve(shop, evaluations=100).reason
