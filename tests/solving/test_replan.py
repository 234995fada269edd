"""Planning again. The small cases are worked out; the property rebuilds the resumed shop itself."""

import random
import warnings
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deapsched
from deapsched import Plan, Task
from deapsched._solving.replanning.old_setups import with_old_setups
from deapsched._solving.replanning.pending_setups import PendingSetups
from tests.support import plant

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHOP = deapsched.ParallelShop(
    [[4, 4]] * 5, jobs=list("ABCDE"), due=[50] * 5, objective="total_tardiness"
)


def plan_of(**places):
    tasks = (Task(job=j, machine=m, start=start, end=start + 4) for j, (m, start) in places.items())
    return Plan(tasks=tuple(tasks))


OLD = plan_of(A=("M1", 0), B=("M1", 4), C=("M1", 12), D=("M2", 0), E=("M2", 6))


def replanned(shop, plan=OLD, now=5):
    new = deapsched.replan(shop, plan, now, evaluations=6000, seed=1)
    assert deapsched.check(shop, new) == []
    return new, {task.job: (task.machine, task.start) for task in new.tasks}


def kinds(plan):
    return [(change.job, change.kind) for change in plan.changes]


def with_job(name, due):
    jobs, dates = [*SHOP.jobs, name], [*SHOP.due, due]
    return SHOP.replace(jobs=jobs, processing=[[4, 4]] * 6, due=dates)


def test_without_a_gain_nothing_moves():
    new, _ = replanned(SHOP)
    assert (new.tasks, new.changes, new.now) == (OLD.tasks, (), 5)


def test_a_new_order_takes_a_gap_and_others_keep_their_times():
    new, places = replanned(with_job("F", 50))
    assert kinds(new) == [("F", "added")] and places["C"] == ("M1", 12)


def test_a_rush_order_moves_only_what_is_in_its_way():
    new, places = replanned(with_job("F", 9))
    assert (new.value, places["F"], places["C"]) == (0, ("M2", 5), ("M1", 12))
    assert sorted(kinds(new)) == [("E", "later"), ("F", "added")]


def test_an_interrupted_task_is_planned_again_and_the_user_is_told():
    shop = SHOP.replace(downtime=[[[4.5, 8]], []])
    with pytest.warns(UserWarning, match="B: The downtime of M1 from 4.5 interrupts it.*12% was"):
        new, places = replanned(shop)
    assert kinds(new) == [("B", "interrupted"), ("B", "later")] and places["B"] == ("M1", 8)


def test_actual_times_are_facts_on_this_day_and_the_next():
    new, places = replanned(SHOP, replace(OLD, _actuals={0: (None, 7)}))
    assert new.tasks[0].end == 7 and ("B", "not begun") in kinds(new) and places["B"][1] >= 5
    assert replanned(SHOP, new, 20)[0].tasks == new.tasks
    assert "is given 7 to run" in deapsched.check(SHOP, replace(new, now=None))[0]


def test_an_actual_start_ends_the_task_before_it():
    new, _ = replanned(SHOP, replace(OLD, _actuals={1: (3, None)}))
    assert [(task.start, task.end) for task in new.tasks[:2]] == [(0, 3), (3, 7)]


@pytest.mark.parametrize(("families", "setup"), [(["Red", "Blue"], 2), (["Grey", "Blue"], 3)])
def test_a_finished_order_that_is_removed_leaves_its_family_mounted(families, setup):
    old = replace(plan_of(A=("M1", 0), B=("M1", 9)), family={"A": "Red", "B": "Blue"})
    table = {"families": families, "setup": [[[0, 2], [1, 0]]], "first_setup": [[3, 3]]}
    new, _ = replanned(deapsched.ParallelShop([[4]], jobs=["B"], family=["Blue"], **table), old)
    assert (new.mounted, new.tasks[0].setup_end - new.tasks[0].setup_start) == (
        {"M1": "Red"},
        setup,
    )


def test_a_batch_whose_setup_has_begun_is_fixed_whole():
    line = {"stages": ["S"], "stage": ["S"], "capacity": [2], "first_setup": [[2]]}
    shop = deapsched.HybridFlowShop([[4], [4]], families=["F"], family=["F", "F"], **line)
    old = deapsched.solve(shop, evaluations=100)
    assert replanned(shop, old, 1)[0].tasks == old.tasks and old.value == 6


def test_the_workbook_takes_actual_times_and_a_later_start_date(cli, tmp_path):
    shop, old, new = (tmp_path / name for name in ("shop.xlsx", "old.xlsx", "new.xlsx"))
    OLD.save(old, SHOP.replace(start_date="2027-03-01T20:00"))
    book = openpyxl.load_workbook(old)
    book["plan"].cell(3, [cell.value for cell in book["plan"][1]].index("actual end") + 1, "05:30")
    book.save(old)
    SHOP.replace(start_date="2027-03-02T06:00").save(shop)
    status, output, _ = cli(
        "replan", shop, old, "--now=2027-03-02 06:00", "--evaluations=500", "--output", new
    )
    assert status == 0 and "changes " in output and cli("check", shop, new)[0] == 0
    ends = {row[1]: row[3] for row in openpyxl.load_workbook(new)["plan"].values}
    assert (ends["A"], ends["B"]) == (datetime(2027, 3, 2), datetime(2027, 3, 2, 5, 30))


@pytest.mark.parametrize(
    ("plan", "now", "words"),
    [
        (OLD, None, "say what time it is"),
        (OLD, "10:00", "has no date"),
        (OLD, "2027-03-01", "has no start date"),
        (plan_of(A=("Saw", 0)), 1, "no task on any machine"),
        (plan_of(A=("Saw", 0), B=("M1", 0)), 1, "'A' has begun on 'Saw'"),
        (replace(OLD, _actuals={2: (9, None)}), 5, "which is after now"),
    ],
)
def test_bad_input(plan, now, words):
    with pytest.raises(deapsched.InputError, match=words):
        deapsched.replan(SHOP, plan, now)


@settings(max_examples=24)
@given(st.sampled_from(plant.PROBLEMS), st.integers(0, 999), st.floats(0.05, 0.8))
def test_begun_work_stays_and_the_plan_gets_no_worse(problem, seed, share):
    shop = plant.tiny_shop(problem, seed)
    old = deapsched.solve(shop, evaluations=50, seed=0)
    if not old.tasks:
        return
    now = (shop.now or 0) + round(share * max(task.end for task in old.tasks))
    new = deapsched.replan(shop, old, now, evaluations=600, seed=0)
    assert deapsched.check(shop, new) == []
    begun = [task for task in old.tasks if task.start < now - 1e-6]
    assert set(begun) <= set(new.tasks) and new.value <= old.value + 1e-6
    assert deapsched.check(shop, replace(new, now=None)) == []
    moved = set(new.tasks) - set(old.tasks)
    assert all(
        (task.start if task.setup_start is None else task.setup_start) >= now - 1e-6
        for task in moved
    )


def test_an_actual_end_after_now_is_pointed_out():
    with pytest.warns(UserWarning, match="Its actual end, 7, is after now"):
        deapsched.replan(SHOP, replace(OLD, _actuals={0: (None, 7)}), 5, evaluations=200)


def test_the_advice_to_lower_a_quantity_is_not_given_twice():
    shop = SHOP.replace(downtime=[[[7, 9]], []], details={"Quantity": [400] * 5})
    notes = []
    for quantity in (400, 200, 100):
        times = [[4, 4], [quantity / 100] * 2, *[[4, 4]] * 3]
        own = shop.replace(processing=times, details={"Quantity": [400, quantity, 400, 400, 400]})
        notes.append(replanned(own, now=7)[0].changes[0].note)
    assert all("time to 1, or its quantity to 100 if" in note for note in notes[:2])
    assert notes[2].endswith("About 75% was made, and the rest is planned with a new setup.")


def test_a_run_that_stays_gets_its_old_setup_unless_the_setter_is_now_busy():
    def task(job, machine, worker, setup_start, start):
        times = {"setup_start": setup_start, "setup_end": setup_start + 2}
        return Task(job=job, machine=machine, worker=worker, start=start, end=start + 4, **times)

    old = [task("A", "M1", "W1", 0, 5), task("B", "M2", "W1", 2, 9), task("C", "M3", "W2", 0, 9)]
    new = [task("A", "M1", "W2", 3, 5), task("B", "M2", "W2", 7, 9), task("C", "M3", "W1", 3, 6)]
    assert with_old_setups(new, old) == (old[0], new[1], new[2])


@pytest.mark.parametrize("now", [2, 3, 5])
def test_an_interrupted_lot_keeps_what_it_has_made(now):
    """M1 makes 30% by 3, and M2 its half by 5. The other 20% take M2 until 7."""
    shop = deapsched.SplittingShop([[10, 10]], jobs=["A"], downtime=[[[3, 20]], []])
    halves = tuple(Task(job="A", machine=m, start=0, end=5, share=0.5) for m in ("M1", "M2"))
    new, _ = replanned(shop, Plan(tasks=halves), now)
    lots = [(task.machine, task.end, task.share) for task in new.tasks]
    assert lots == [
        ("M1", 3, pytest.approx(0.3)),
        ("M2", 5, 0.5),
        ("M2", *map(pytest.approx, (7, 0.2))),
    ]
    assert "ends there with 30% of the order" in new.changes[0].note
    assert replanned(shop, new, 6)[0].tasks == new.tasks


def test_a_task_in_whose_place_another_began_is_planned_again():
    with pytest.warns(UserWarning, match="A: It could not begin .* B began in its place at 0.5"):
        _, places = replanned(SHOP, replace(OLD, _actuals={1: (0.5, None)}))
    assert places["B"] == ("M1", 0.5) and places["A"][1] >= 5


def test_a_task_that_its_successor_shows_to_be_done_stays_however_short():
    shop = SHOP.replace(after=[[], ["A"], [], [], []])
    new, _ = replanned(shop, replace(OLD, _actuals={1: (0.5, None)}))
    assert [(task.job, task.end) for task in new.tasks[:2]] == [("A", 0.5), ("B", 4.5)]


@pytest.mark.parametrize("start_date", [None, "2027-03-01"])
def test_a_planner_may_say_that_a_task_has_not_begun(tmp_path, start_date):
    shop, path = SHOP.replace(start_date=start_date), tmp_path / "old.xlsx"
    OLD.save(path, shop)
    book = openpyxl.load_workbook(path)
    headings = [cell.value for cell in book["plan"][1]]
    column = [*headings, "actual start"].index("actual start") + 1
    for number, heading in enumerate(("actual start", "actual end")):
        book["plan"].cell(1, column + number, heading)
    book["plan"].cell(3, column, "Not started")
    book.save(path)
    new, places = replanned(shop, deapsched.load_plan(path))
    assert ("B", "not begun") in kinds(new) and places["B"][1] >= 5 and places["A"] == ("M1", 0)
    book["plan"].cell(3, column + 1, 8)
    book.save(path)
    with pytest.raises(deapsched.InputError, match="has not begun, but has an end"):
        deapsched.load_plan(path)


def test_a_new_holiday_in_a_begun_run_gives_the_end_to_type():
    with pytest.warns(
        UserWarning, match="B: It has begun on M1, and keeps its end at 8.* end at 11"
    ):
        replanned(SHOP.replace(holidays=[[6, 9]]))


def test_a_lot_whose_run_has_not_begun_is_not_cut():
    rules = {"first_setup": [[1], [1]], "min_share": [1], "downtime": [[[10, 50]], []]}
    lot = Task(job="A", machine="M1", setup_start=0, setup_end=1, start=1, end=11, share=1)
    shop = deapsched.SplittingShop([[10, 20]], jobs=["A"], **rules)
    new, _ = replanned(shop, Plan(tasks=(lot,)), 0.5)
    assert [(task.machine, task.share) for task in new.tasks] == [("M2", 1)]


def test_an_actual_start_ends_the_whole_batch_before_it():
    rules = {
        "families": ["F"],
        "family": ["F"] * 3,
        "capacity": [2],
        "stages": ["S"],
        "stage": ["S"],
    }
    shop = deapsched.HybridFlowShop([[4]] * 3, jobs=list("ABC"), **rules)
    old = replace(plan_of(A=("M1", 0), B=("M1", 0), C=("M1", 4)), _actuals={2: (3, None)})
    assert [task.end for task in replanned(shop, old)[0].tasks] == [3, 3, 7]


@pytest.mark.parametrize("start_date", [None, "2027-03-01"])
def test_an_actual_start_at_this_moment_is_a_fact(tmp_path, start_date):
    """B began when A ended, so it had no time for its setup."""
    rules = {"setup": [[[0, 1], [1, 0]]], "start_date": start_date}
    shop, path = deapsched.ParallelShop([[4], [4]], jobs=["A", "B"], **rules), tmp_path / "new.xlsx"
    first, second = plan_of(A=("M1", 0), B=("M1", 5)).tasks
    tasks = first, replace(second, setup_start=4, setup_end=5)
    new, places = replanned(shop, Plan(tasks=tasks, _actuals={1: (4, None)}), 4)
    new.save(path, shop)
    assert places["B"] == ("M1", 4) and deapsched.check(shop, deapsched.load_plan(path)) == []


@pytest.mark.parametrize(
    ("change", "times"),
    [
        ({"holidays": [[2, 20]]}, (0, 20, 24)),
        ({"holidays": [[4, 20]]}, (0, 2, 22)),
        ({"holidays": [[4, 20]], "no_pause": [True]}, (0, 20, 24)),
        ({"processing": [[7]]}, (0, 2, 9)),
        ({"release": [3]}, (0, 3, 7)),
        ({"release": [9]}, (7, 9, 13)),
    ],
)
def test_a_run_behind_a_begun_setup_follows_the_changed_shop(change, times):
    shop = deapsched.ParallelShop([[4]], jobs=["A"], first_setup=[[2]])
    old = Task(job="A", machine="M1", setup_start=0, setup_end=2, start=2, end=6)
    (task,) = replanned(shop.replace(**change), Plan(tasks=(old,)), 1)[0].tasks
    assert (task.setup_start, task.start, task.end) == times


def test_an_interrupted_task_with_more_to_come_is_not_shortened_by_its_quantity():
    shop = deapsched.GroupFlowShop([[4, 4]], jobs=["A"], downtime=[[[2, 5]], []])
    old = Plan(tasks=(*plan_of(A=("M1", 0)).tasks, *plan_of(A=("M2", 4)).tasks))
    assert replanned(shop, old, 3)[0].changes[0].note.endswith("will end as its actual end.")
    new, _ = replanned(shop, replace(old, _actuals={0: (None, 7)}), 3)
    assert [(task.start, task.end) for task in new.tasks] == [(0, 7), (7, 11)]
    assert replanned(shop, new, 6)[0].tasks == new.tasks


def test_a_repeat_order_on_a_group_line_is_told_how_to_get_a_block():
    def line(jobs):
        family = [job[0] for job in jobs]
        return deapsched.GroupFlowShop(
            [[4]] * len(jobs), jobs=jobs, families=["A", "B"], family=family
        )

    old = plan_of(A1=("M1", 0), B1=("M1", 4))
    with pytest.raises(deapsched.InputError, match="'A2' .* ended when 'B1' began.* remove them"):
        replanned(line(["A1", "B1", "A2"]), old)
    assert replanned(line(["B1", "A2"]), old)[1]["A2"] == ("M1", 8)


def test_a_setup_that_changes_hands_is_listed():
    rules = {"first_setup": [[2]], "workers": ["Bob", "Dee"], "absence": [[[0, 99]], []]}
    shop = deapsched.ParallelShop([[4]], jobs=["A"], release=[8], **rules)
    old = Task(job="A", machine="M1", worker="Bob", setup_start=6, setup_end=8, start=8, end=12)
    new, _ = replanned(shop, Plan(tasks=(old,)))
    assert new.changes == (("A", "moved", "Dee sets it up on M1 instead of Bob."),)


def set_up(job, machine, setup_start, start, end, **more):
    times = {"setup_start": setup_start, "setup_end": setup_start + 1, "start": start, "end": end}
    return Task(job=job, machine=machine, **times, **more)


TWO = {"jobs": ["A", "B"], "first_setup": [[1, 1], [1, 1]]}
DAYS = {"jobs": ["A"], "first_setup": [[1]], "period": 24}


@pytest.mark.parametrize(
    ("shop", "tasks", "now"),
    [
        (
            deapsched.SplittingShop(
                [[2, None], [None, 2]], operator=["P", "P"], holidays=[[24, 48]], **TWO
            ),
            [set_up("A", "M1", 12, 30, 32, share=1), set_up("B", "M2", 13, 32, 34, share=1)],
            20,
        ),
        (
            deapsched.ParallelShop([[2, None], [None, 4]], after=[["B"], []], **TWO),
            [set_up("A", "M1", 0, 2, 4), set_up("B", "M2", 0, 1, 5)],
            1.5,
        ),
        (
            deapsched.HybridFlowShop(
                [[1, 2]], stages=["S", "T"], stage=["S", "T"], max_wait=[0], first_setup=[[1], [1]]
            ),
            [set_up("J1", "M1", 0, 2, 6), set_up("J1", "M2", 0, 6, 8)],
            1,
        ),
        (
            deapsched.ParallelShop([[8]], shifts=[[[5, 13]]], **DAYS),
            [set_up("A", "M1", 11, 13.5, 37.5)],
            12,
        ),
        (
            deapsched.ParallelShop([[4]], shifts=[[[6, 14]]], no_pause=[True], **DAYS),
            [set_up("A", "M1", 10, 12, 32)],
            11,
        ),
    ],
    ids=["operator", "predecessor", "waiting limit", "shift", "no pause"],
)
def test_a_run_that_is_still_to_come_keeps_every_rule_of_the_changed_shop(shop, tasks, now):
    """Without its now, nothing in the plan counts as a fact."""
    new, _ = replanned(shop, Plan(tasks=tuple(tasks)), now)
    assert deapsched.check(shop, replace(new, now=None)) == []


def test_a_setup_of_no_length_does_not_make_its_setter_busy():
    shop = deapsched.ParallelShop(
        [[2, None], [None, 2]], jobs=["A", "B"], workers=["W"], first_setup=[[0, 0], [1, 1]]
    )
    first = replace(set_up("A", "M1", 0.5, 0.5, 2.5, worker="W"), setup_end=0.5)
    new, places = replanned(shop, Plan(tasks=(first, set_up("B", "M2", 0, 1, 3, worker="W"))), 0.8)
    assert not new.changes and places["B"] == ("M2", 1)


def test_a_lowered_quantity_does_not_hide_a_breakdown_after_an_earlier_replan():
    shop = deapsched.ParallelShop([[10]], jobs=["A"])
    earlier, _ = replanned(shop, Plan(tasks=(Task(job="A", machine="M1", start=0, end=10),)), 1)
    _, places = replanned(shop.replace(processing=[[4]], downtime=[[[6, 8]]]), earlier, 7)
    assert places["A"] == ("M1", 8)


def oven_line(jobs, **rules):
    return deapsched.HybridFlowShop(
        [[4, 5]] * len(jobs), jobs=list(jobs), stages=["Mix", "Bake"], stage=["Mix", "Bake"],
        families=["F"], family=["F"] * len(jobs), capacity=[1, 2], first_setup=[[0], [1]],
        workers=["W"], **rules,
    )  # fmt: skip


def baked_together(leader, mate):
    mixing = [Task(job=job, machine="M1", start=t, end=t + 4) for job, t in (("A", 0), ("B", 4))]
    baking = (
        set_up(leader, "M2", 0, 8, 13, worker="W"),
        Task(job=mate, machine="M2", start=8, end=13),
    )
    return Plan(tasks=(*mixing, *baking))


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_a_batch_that_is_still_to_come_is_planned_again_as_one(order):
    new, places = replanned(oven_line("AB", downtime=[[], [[0.5, 1]]]), baked_together(*order), 5)
    assert places["A"] == places["B"] == ("M2", 8)
    assert {change.job for change in new.changes if change.kind != "moved"} == {"A", "B"}


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_a_setup_made_ahead_is_kept_with_the_work_that_it_awaits(order):
    """W has gone home, and A cannot wait for another setup."""
    old, rules = baked_together(*order), {"absence": [[[1, 20]]], "max_wait": [4]}
    new, _ = replanned(oven_line("AB", **rules), old, 2)
    assert set(new.tasks) == set(old.tasks) and not new.changes
    assert new.status == "feasible" and new.lower_bound is None


def test_a_setup_made_ahead_is_given_up_for_an_order_that_cannot_wait():
    shop = oven_line("ABC", due=[50, 50, 13], objective="total_tardiness")
    new, places = replanned(shop, baked_together("B", "A"), 2)
    assert new.value == 0 and places["C"] == ("M2", 8)
    assert "B has yet to begin on M1" in new.changes[0].note


def test_work_that_a_setup_awaits_is_not_held_against_the_rules():
    shop = oven_line("AB", release=[0, 6])
    new, places = replanned(shop, baked_together("B", "A"), 2)
    assert places["B"] == ("M2", 10) and deapsched.check(shop, replace(new, now=None)) == []


def test_a_batch_keeps_the_setup_that_was_made_for_a_removed_order():
    new, _ = replanned(oven_line("A"), baked_together("B", "A"), 2)
    assert set_up("A", "M2", 0, 8, 13, worker="W") in new.tasks


def test_an_unchanged_bakery_gets_no_worse_at_any_hour():
    shop = deapsched.generate("bakery")
    plan = deapsched.solve(shop, evaluations=20_000, seed=1)
    for now in range(12, 60, 3):
        new = deapsched.replan(shop, plan, now, evaluations=50, seed=1)
        assert deapsched.check(shop, new) == [] and new.value <= plan.value


@pytest.mark.parametrize("evaluations", [1, 2, 5])
def test_one_of_two_ways_to_go_on_proves_nothing(evaluations):
    shop = oven_line("ABC", due=[50, 50, 13], objective="total_tardiness")
    new = deapsched.replan(shop, baked_together("B", "A"), 2, evaluations=evaluations, seed=1)
    assert (new.status, new.lower_bound) == ("feasible", None) and new.evaluations <= evaluations


def test_a_horizon_that_neither_way_can_meet():
    new = deapsched.replan(oven_line("AB", horizon=10), baked_together("B", "A"), 2, evaluations=50)
    assert new.status == "infeasible" and "the horizon is 10" in new.reason


@pytest.mark.parametrize(
    ("change", "cause", "start"),
    [
        ({}, None, 26),
        ({"absence": [[[24, 48]]]}, "W is away", 51),
        ({"absence": [[[24.5, 25]]]}, "W is away", 27.5),
        ({"absence": [[[0, 8]]]}, "W is away", 27),
        ({"holidays": [[24, 48]]}, "M1 is closed", 51),
        ({"absence": [[[26, 48]]]}, None, 26),
    ],
)
def test_a_setup_under_way_is_given_up_if_its_time_is_taken_away(change, cause, start):
    """The setup of three hours begins an hour before the night."""
    hours = {"period": 24, "shifts": [[[0, 8]]], "workers": ["W"]}
    shop = deapsched.ParallelShop([[7], [2]], jobs=["A", "B"], setup=[[[0, 3], [3, 0]]], **hours)
    b = Task(job="B", machine="M1", worker="W", setup_start=7, setup_end=26, start=26, end=28)
    old = Plan(tasks=(Task(job="A", machine="M1", start=0, end=7), b))
    new, places = replanned(shop.replace(**change), old, now=23)
    notes = [own.note for own in new.changes if own.kind == "not begun"]
    assert places["B"] == ("M1", start) and len(notes) == bool(cause)
    assert all(f"since {cause} during its setup" in note for note in notes)


@pytest.mark.parametrize("problem", ["parallel", "hybrid_flow"])
@given(seed=st.integers(0, 10_000))
def test_no_setup_of_a_valid_plan_is_taken_for_one_without_room(problem, seed):
    try:
        shop = plant.larger_shop(problem, random.Random(seed), jobs=10, unit=0.7)
    except deapsched.InputError:
        assume(False)
    plan = deapsched.solve(shop, algorithm="edd")
    assert not any(map(PendingSetups(shop, plan, 0).obstacle, plan.tasks))


def test_a_repair_that_takes_longer_leaves_what_was_made_as_it_is():
    """Three of the four hours are done when the machine stops, and its end is typed in."""
    shop = deapsched.ParallelShop([[4]], jobs=["A"], downtime=[[[3, 8]]], details={"Qty": [1000]})
    typed = replace(plan_of(A=("M1", 0)), _actuals={0: (None, 9)})
    first, _ = replanned(shop, typed, now=3.5)
    assert replanned(shop, first, now=5)[0].changes == ()
    second, places = replanned(shop.replace(downtime=[[[3, 12]]]), first, now=7)
    advice = "75% was made; to plan only the rest, lower its time to 1, or its quantity to 250"
    assert places["A"] == ("M1", 12) and advice in second.changes[0].note
    later = replace(first, tasks=(replace(first.tasks[0], end=10),))
    assert "it would end at 9." in replanned(shop, later, now=5)[0].changes[0].note


def shirts(quantity):
    return deapsched.SplittingShop([[quantity / 10] * 2], jobs=["A"], details={"Qty": [quantity]})


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize(("quantity", "rest"), [(200, 160), (60, 20), (30, 0)])
def test_a_lot_that_is_made_keeps_its_pieces_when_the_order_changes(
    tmp_path, suffix, quantity, rest
):
    lots = [(0, 4, "M1", 0.4), (6, 12, "M2", 0.6)]
    tasks = tuple(Task(job="A", machine=m, start=a, end=b, share=own) for a, b, m, own in lots)
    Plan(tasks=tasks, quantity={"A": 100}).save(path := tmp_path / f"plan{suffix}")
    new, _ = replanned(shirts(quantity), deapsched.load_plan(path), now=5)
    assert 10 * sum(t.end - t.start for t in new.tasks if t.start >= 5) == pytest.approx(rest)
    assert f"make 40, so {rest} more" in " ".join(change.note for change in new.changes)
    assert new.quantity == {"A": quantity}
    assert not any("quantity" in own.note for own in replanned(shirts(quantity), new)[0].changes)


def test_an_edited_lot_size_is_pointed_out(tmp_path):
    deapsched.solve(shirts(1000), evaluations=500).save(path := tmp_path / "plan.csv", shirts(1000))
    assert deapsched.load_plan(path).quantity == {"A": 1000}
    path.write_text(path.read_text().replace(",500,", ",900,", 1).replace(",500,", ",100,", 1))
    with pytest.warns(UserWarning, match="lot sizes of 'A' do not agree with its shares"):
        assert deapsched.load_plan(path).quantity is None


def warnings_of(shop, plan, now):
    with warnings.catch_warnings(record=True, action="always") as caught:
        replanned(shop, plan, now)
    return " ".join(str(warning.message) for warning in caught)


def test_a_now_long_after_the_old_plan_is_pointed_out():
    assert warnings_of(SHOP, OLD, 20) == ""
    assert "old plan ended at 16, so all of it is taken as done" in warnings_of(SHOP, OLD, 400)


@pytest.mark.parametrize(("absence", "factor"), [([2, 50], 2), ([2, 50], None), ([40, 50], 2)])
def test_a_line_that_waits_for_its_absent_worker_names_a_spare_one(absence, factor):
    setups = {"setup": [[[0, 1], [1, 0]]], "first_setup": [[1, 1]], "workers": ["Eva", "Sam"]}
    shop = deapsched.GroupFlowShop([[4], [4]], setup_factor=[[1], [factor]], **setups)
    old = deapsched.solve(shop, evaluations=200, seed=1)
    said = warnings_of(shop.replace(absence=[[absence], []]), old, 2)
    advice = "M1 keeps its worker Eva, who is away until 50. To hand it to Sam, remove Eva from"
    assert (advice in said) == (absence[0] == 2 and factor is not None)


def test_a_run_does_not_start_in_the_rounding_error_before_a_new_holiday():
    shop = deapsched.ParallelShop([[2]], first_setup=[[0.7]], now=0.1)
    old = deapsched.solve(shop, evaluations=10)
    (task,) = deapsched.replan(
        shop.replace(holidays=[[0.8, 5]]), old, now=0.5, evaluations=10
    ).tasks
    assert (task.setup_end, task.start, task.end) == (0.1 + 0.7, 5, 7)
