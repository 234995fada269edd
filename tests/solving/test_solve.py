import os
import random
import signal

import pytest

import deapsched
from deapsched.problems.parallel._encodings import Assignment
from tests.support import sample
from tests.support.families import SAMPLES

CREW = sample("parallel/crew")


@pytest.mark.parametrize("name", SAMPLES.values())
def test_the_same_seed_and_budget_give_the_same_plan(name):
    state = random.getstate()
    first, second = (deapsched.solve(sample(name), evaluations=20_000, seed=5) for _ in range(2))
    assert first == second and first.tasks
    assert random.getstate() == state


@pytest.mark.parametrize("evaluations", [1, 2, 3, 50, 4321])
def test_the_evaluation_budget_is_kept_exactly(evaluations):
    plan = deapsched.solve(CREW, evaluations=evaluations, seed=1)
    assert (plan.evaluations, plan.status) == (evaluations, "feasible")
    assert plan.logbook[-1]["best"] == plan.value


def test_it_stops_at_the_bound_the_target_or_stagnation():
    proven = deapsched.solve(sample("parallel/setups-10x4"), evaluations=10**12, seed=1)
    assert (proven.value, proven.status, proven.gap) == (79, "optimal", 0)
    assert deapsched.solve(CREW, target=330, evaluations=10**12, seed=1).value <= 330
    log = deapsched.solve(sample("parallel/crew-4x3x2"), stagnation=3, seed=1).logbook
    first_best = min(row["gen"] for row in log if row["best"] == 9)
    assert log[-1]["gen"] == first_best + 3


def test_even_a_tiny_time_limit_gives_a_plan():
    assert deapsched.solve(CREW, time_limit=1e-9).status == "feasible"


def test_impossible_shops_say_why():
    late = deapsched.solve(deapsched.ParallelShop([[9], [1]], jobs=["Lid", "Cap"], horizon=5))
    assert (late.status, late.value, late.tasks) == ("infeasible", None, ())
    assert "Lid cannot end before 9" in late.reason
    crowded = deapsched.solve(deapsched.ParallelShop([[3]] * 2, horizon=5))
    assert "together need at least 6" in crowded.reason
    shop = deapsched.ParallelShop(
        [[None, 1]], first_setup=[[1], [1]], workers=["W"], setup_factor=[[1, None]]
    )
    assert "J1 needs M2, and nobody is qualified" in deapsched.solve(shop).reason


def test_an_unproven_failure_is_unknown():
    plan = deapsched.solve(CREW.replace(horizon=265), evaluations=2000)
    assert (plan.status, plan.tasks) == ("unknown", ())


def test_an_invalid_plan_never_leaves(monkeypatch):
    honest = Assignment.tasks_of
    monkeypatch.setattr(Assignment, "tasks_of", lambda *arguments: honest(*arguments)[1:])
    with pytest.raises(RuntimeError, match="is missing"):
        deapsched.solve(CREW, evaluations=1)


def test_ctrl_c_keeps_the_best_plan():
    pressed = []

    def press(progress):
        if progress.value is not None and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(deapsched.Interrupted) as interruption:
            deapsched.solve(CREW, evaluations=10**12, progress=press)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert deapsched.check(CREW, interruption.value.plan) == []


@pytest.mark.parametrize(
    "arguments",
    [
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"evaluations": 2.5},
        {"seed": -1},
        {"algorithm": "memtic"},
        {"objective": "profit"},
        {"parameters": {"population": 3}},
        {"parameters": {"population_size": 0}},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(deapsched.InputError):
        deapsched.solve(CREW, **arguments)


def test_a_large_offset_in_time_does_not_fake_a_proof():
    shop = deapsched.ParallelShop(
        [[3], [1]], release=[1.7e9] * 2, objective="total_completion_time"
    )
    plan = deapsched.solve(shop, algorithm="lpt")
    assert plan.status == "feasible" and plan.lower_bound <= 3_400_000_005 < plan.value
