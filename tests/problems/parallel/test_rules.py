from dataclasses import replace

import pytest

import deapsched
from deapsched import Plan, Task

SHOP = deapsched.ParallelShop(
    [[2, None], [3, 3], [1, 1]],
    jobs=["Lid", "Cap", "Box"],
    setup=[[[2] * 3] * 3] * 2,
    first_setup=[[1] * 3] * 2,
    workers=["Setter", "Trainee"],
    setup_factor=[[1, 1], [2, None]],
    release=[0, 2, 0],
    horizon=20,
)
LID = Task(job="Lid", machine="M1", worker="Setter", setup_start=0, setup_end=1, start=1, end=3)
CAP = Task(job="Cap", machine="M2", worker="Setter", setup_start=1, setup_end=2, start=2, end=5)
BOX = Task(job="Box", machine="M1", worker="Trainee", setup_start=3, setup_end=7, start=7, end=8)


def test_a_valid_plan_has_no_violations():
    assert deapsched.check(SHOP, Plan(tasks=(BOX, LID, CAP), value=8, lower_bound=5)) == []


@pytest.mark.parametrize(
    ("tasks", "words"),
    [
        ((LID, CAP), "Box is missing"),
        ((LID, CAP, BOX, BOX), "Box runs 2 times"),
        ((replace(LID, machine="M2"), CAP, BOX), "M2 cannot run Lid"),
        ((replace(LID, end=2), CAP, BOX), "Lid on M1 is given 1 to run, but takes 2"),
        ((replace(LID, setup_start=-1, setup_end=0), CAP, BOX), "before time 0"),
        ((LID, replace(CAP, setup_start=0, setup_end=1), BOX), "Setter has two things at once"),
        ((LID, replace(CAP, start=1, end=4), BOX), "before its release at 2"),
        ((LID, CAP, replace(BOX, start=6, end=7)), "before its setup has ended"),
        ((LID, CAP, replace(BOX, start=20, end=21)), "after the horizon of 20"),
        ((LID, CAP, replace(BOX, setup_start=2, setup_end=6)), "M1 is busy with Lid until 3"),
        ((LID, CAP, replace(BOX, setup_end=5)), "is given 2, but takes 4"),
        ((LID, CAP, replace(BOX, worker=None)), "Box on M1 has no worker"),
        ((LID, replace(CAP, worker="Trainee"), BOX), "Trainee is not qualified for M2"),
        ((LID, CAP, replace(BOX, worker="Nobody")), "names the worker 'Nobody'"),
        ((LID, CAP, replace(BOX, end=float("nan"))), "not a number"),
        ((LID, CAP, replace(BOX, share=0.5, end=7.5)), "cannot be split"),
        ((), "no tasks"),
    ],
)
def test_each_broken_rule_is_named(tasks, words):
    assert words in " ".join(deapsched.check(SHOP, Plan(tasks=tasks)))


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"value": 7}, "gives its makespan as 7, but it is 8"),
        ({"lower_bound": 9}, "lower bound 9 is above"),
        ({"problem": "splitting"}, "is for a splitting shop"),
        ({"status": "infeasible"}, "its status is infeasible"),
    ],
)
def test_a_false_claim_is_named(claim, words):
    (violation,) = deapsched.check(SHOP, Plan(tasks=(LID, CAP, BOX), **claim))
    assert words in violation
