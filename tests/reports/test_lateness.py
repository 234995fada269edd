"""Why a job is late, on plans whose waits can be read off."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched._model.measures import late_jobs
from deapsched._reports.lateness import Lateness
from deapsched._reports.tables import Report
from tests.support import plant

APART = [[4, None], [None, 2]]
SETUPS = {"first_setup": [[1, 1], [1, 1]]}


@pytest.mark.parametrize(
    ("processing", "fields", "alone", "waits"),
    [
        ([[4], [2]], {}, None, {"machine": 4}),
        (APART, {"after": [[], ["J1"]]}, None, {"predecessor": 4}),
        (APART, {"tool": ["T", "T"]}, None, {"tool": 4}),
        (APART, SETUPS | {"workers": ["W"]}, None, {"setter": 1, "setup": 1}),
        (APART, {"period": 10, "shifts": [None, [[0, 1]]]}, 11, {"closed time": 9}),
        (APART, {"downtime": [[], [[1, 3]]]}, 5, {"downtime": 3}),
        (APART, {"release": [0, 2]}, 4, {}),
        (
            APART,
            SETUPS | {"workers": ["W"], "now": 5},
            8,
            {"before now": 5, "setter": 1, "setup": 1},
        ),
        (
            APART,
            SETUPS | {"workers": ["W"], "absence": [[[1.5, 5]]]},
            None,
            {"setter": 4.5, "setup": 1},
        ),
    ],
)
def test_each_cause(processing, fields, alone, waits):
    shop = deapsched.ParallelShop(processing, due=[9, 3], **fields)
    plan = deapsched.make_toolbox(shop, encoding="order").decode([0, 1])
    delay = Lateness(shop, plan.tasks).delay("J2")
    assert (delay.alone, delay.times) == (alone, waits | {"run": 2})


def test_a_split_job_is_late_alone_only_if_all_its_machines_are_too_slow():
    for operator, alone in ((["A", "B"], None), (["A", "A"], pytest.approx(8, abs=1e-4))):
        shop = deapsched.SplittingShop([[8, 8]], due=[5], operator=operator)
        tasks = [deapsched.Task(job="J1", machine="M1", start=1, end=9, share=1)]
        assert Lateness(shop, tasks).delay("J1").alone == alone


@settings(max_examples=30)
@given(st.sampled_from(plant.PROBLEMS[:3]), st.integers(0, 999))
def test_the_parts_add_up_and_no_plan_beats_alone(problem, seed):
    shop = plant.tiny_shop(problem, seed)
    toolbox = deapsched.make_toolbox(shop.replace(objective="makespan"))
    plans = [plan for _ in range(4) if (plan := toolbox.decode(toolbox.individual())).tasks]
    for plan in plans:
        for job in late_jobs(shop, plan.tasks):
            delay, own = (
                Lateness(shop, plan.tasks).delay(job),
                [t for t in plan.tasks if t.job == job],
            )
            release = 0 if shop.release is None else shop.release[shop.jobs.index(job)]
            began = min(release, *(task.start for task in own))
            assert began + sum(delay.times.values()) == pytest.approx(max(t.end for t in own))
            if delay.alone is not None and shop.setup is None:
                assert all(job in late_jobs(shop, other.tasks) for other in plans)


def test_an_idle_setter_is_not_blamed_for_a_run_that_waits_for_a_downtime():
    shop = deapsched.ParallelShop(
        [[5]], first_setup=[[1]], workers=["W"], downtime=[[[4, 6]]], due=[1]
    )
    times = {"setup_start": 3, "setup_end": 4, "start": 6, "end": 11}
    tasks = [deapsched.Task(job="J1", machine="M1", worker="W", **times)]
    assert Lateness(shop, tasks).delay("J1").times == {"downtime": 5, "setup": 1, "run": 5}


def test_an_orders_own_earlier_lot_is_no_wait_for_its_machine():
    def lot(job, start, end, share):
        return deapsched.Task(job=job, machine="M1", start=start, end=end, share=share)

    shop = deapsched.SplittingShop([[8], [1]], due=[5, 9], fixed=[lot("J1", 0, 6, 0.75)])
    tasks = [*shop.fixed, lot("J2", 6, 7, 1), lot("J1", 7, 9, 0.25)]
    assert Lateness(shop, tasks).delay("J1").times == {"machine": 1, "run": 8}


@pytest.mark.parametrize("tool", [None, ["T"] * 3])
def test_a_machine_is_blamed_for_the_past_only_while_it_was_busy(tool):
    fixed = [{"job": "J1", "machine": "M1", "start": 998, "end": 1003}]
    shop = deapsched.ParallelShop([[5]] * 3, due=[0] * 3, now=1000, fixed=fixed, tool=tool)
    plan = deapsched.make_toolbox(shop, encoding="order").decode([0, 1, 2])
    times = Lateness(shop, plan.tasks).delay("J3").times
    assert times == {"before now": 998, "machine": 10, "run": 5}


def test_overtime_counts_as_work():
    fixed = [{"job": "J1", "machine": "M1", "start": 14, "end": 22}]
    rules = {"period": 24, "shifts": [[[6, 14]]], "now": 15, "release": [14]}
    shop = deapsched.ParallelShop([[8]], due=[20], fixed=fixed, **rules)
    plan = deapsched.solve(shop)
    assert Lateness(shop, plan.tasks).delay("J1").times == {"run": 8}
    load = Report(shop, plan)._load()
    assert dict(zip(load.kinds, load.rows[0]))["run time"] == 7
