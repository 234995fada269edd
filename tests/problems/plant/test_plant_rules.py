"""What the check says about each plant rule, and what is said about rules that cannot hold."""

import dataclasses

import pytest

import deapsched
from deapsched import (
    GroupFlowShop,
    HybridFlowShop,
    InputError,
    ParallelShop,
    Plan,
    SplittingShop,
    Task,
)

TIMES = [[3, 3], [2, 2]]
LINE = {"stages": ["A", "B"], "stage": ["A", "B"]}
DAYS = {"period": 10, "shifts": [[[0, 4]], None]}
SETTER = {"workers": ["W"], "first_setup": [[2, 0], [0, 0]]}


def task(job, machine, start, end, setup=None, **more):
    times = dict(zip(("setup_start", "setup_end"), setup or ()))
    return Task(job=f"J{job}", machine=f"M{machine}", start=start, end=end, **times, **more)


def findings(shop, *tasks):
    return " ".join(deapsched.check(shop, Plan(tasks=tasks)))


@pytest.mark.parametrize(
    ("rules", "first", "words"),
    [
        (DAYS, task(1, 1, 2, 11), ""),
        (DAYS, task(1, 1, 2, 5), "J1 on M1 is given 2 of open time from 2 to 5, but takes 3"),
        (DAYS, task(1, 1, 4, 13), "J1 on M1 starts at 4, while M1 is closed"),
        (DAYS, task(1, 1, 1, 10), "J1 on M1 ends at 10, while M1 is closed"),
        (DAYS | {"no_pause": [True, False]}, task(1, 1, 2, 11), "pauses between 2 and 11"),
        (DAYS | {"downtime": [[[5, 6]], []]}, task(1, 1, 2, 11), "downtime from 5 to 6"),
        ({"holidays": [[3, 5]]}, task(1, 1, 2, 5), "is given 1 of open time"),
        (SETTER | {"absence": [[[1, 3]]]}, task(1, 1, 4, 7, (0, 4), worker="W"), ""),
        (
            SETTER | {"absence": [[[0, 2]]]},
            task(1, 1, 4, 7, (0, 4), worker="W"),
            "starts at 0, while W is away",
        ),
        (
            SETTER | {"absence": [[[1, 3]]]},
            task(1, 1, 4, 7, (0, 2), worker="W"),
            "is given 1 of open time from 0 to 2, but takes 2. W is away for 1 in between",
        ),
        (
            SETTER | {"downtime": [[[1, 2]], []]},
            task(1, 1, 4, 7, (0, 2), worker="W"),
            "The setup for J1 on M1 lies from 0 to 2",
        ),
        ({"now": 1}, task(1, 1, 1, 4), "J2 on M2 begins at 0, but it is 1 now"),
        (
            {"after": [["J2"], []]},
            task(1, 1, 1, 4),
            "starts at 1, but must wait for J2, which ends at 2",
        ),
        (
            {"tool": ["T", "T"]},
            task(1, 1, 1, 4),
            "tool T has two things at once: J2 on M2 (0 to 2)",
        ),
        (
            {"mounted": ["J2", None], "setup": [[[0, 0], [4, 0]]] * 2},
            task(1, 1, 1, 4),
            "from the mounted J2 for J1 on M1 is given 0, but takes 4. It starts at 1",
        ),
        ({"fixed": [task(1, 1, 0, 1)], "release": [5, 0]}, task(1, 1, 0, 1), ""),
        ({"fixed": [task(1, 1, 0, 3)]}, task(1, 1, 1, 4), "J1 is fixed on M1 from 0 to 3, but"),
        (
            {"fixed": [task(1, 2, 5, 8)]},
            task(1, 2, 5, 8),
            "before the fixed work on J1 ends there at 8",
        ),
    ],
)
def test_each_broken_rule_is_named_with_its_job_place_and_time(rules, first, words):
    found = findings(ParallelShop(TIMES, **rules), first, task(2, 2, 0, 2))
    assert words in found if words else not found


def test_a_lines_order_and_crew_are_named_with_their_job_place_and_time():
    shop = GroupFlowShop([[1, 1]] * 2, workers=["V", "W"])
    first = task(1, 1, 0, 1, worker="V"), task(2, 1, 1, 2, worker="W")
    found = findings(shop, *first, task(2, 2, 2, 3, worker="W"), task(1, 2, 3, 4))
    assert "M2 runs J2 where M1 runs J1, out of order, at 2" in found
    assert "must keep one. The change comes with J2 on M1 at 1" in found
    assert "must keep to one. The change comes with J2 on M2 at 2" in found


def test_a_tool_that_has_been_elsewhere_needs_a_first_setup():
    fields = {"families": ["F"], "family": ["F"] * 3, "first_setup": [[2], [0]], "tool": ["T"] * 3}
    shop, opening = ParallelShop([[1, 1]] * 3, **fields), task(1, 1, 2, 3, (0, 2))
    assert not findings(shop, opening, task(2, 1, 3, 4), task(3, 2, 4, 5))
    assert "J3 on M1 is given 0, but takes 2" in findings(
        shop, opening, task(2, 2, 3, 4), task(3, 1, 4, 5)
    )


def test_setup_time_counts_no_pause():
    shop = ParallelShop(TIMES, absence=[[[1, 3]]], objective="total_setup_time", **SETTER)
    tasks = task(1, 1, 4, 7, (0, 4), worker="W"), task(2, 2, 0, 2)
    assert deapsched.check(shop, Plan(tasks=tasks, value=2)) == []


def test_batches_skips_and_lots():
    fields = {"families": ["F"], "family": ["F"] * 2, "capacity": [2, 2], "first_setup": [[1], [0]]}
    shop = HybridFlowShop([[2, 1], [2, 3]], skip=[[], ["B"]], max_wait=[0], **LINE, **fields)
    plan = [task(1, 1, 1, 3, (0, 1)), task(2, 1, 1, 3), task(1, 2, 3, 4)]
    assert not findings(shop, *plan)
    assert "J2 has a task at B, which it skips" in findings(shop, *plan, task(2, 2, 4, 7))
    assert "a batch has one" in findings(shop, plan[0], task(2, 1, 1, 3, (0, 1)), plan[2])
    shop = HybridFlowShop(
        [[1, 1, 1]], stages=[*"ABC"], stage=[*"ABC"], skip=[["B"]], max_wait=[1, 9]
    )
    assert "J1 waits 2 between M1 and M3, and may wait 1" in findings(
        shop, task(1, 1, 0, 1), task(1, 3, 3, 4)
    )
    lots = task(1, 1, 0, 1, share=0.25), task(1, 2, 0, 3, share=0.75)
    assert "the smallest allowed is 0.3" in findings(
        SplittingShop([[4, 4]], min_share=[0.3]), *lots
    )
    again = dataclasses.replace(lots[1], machine="M1", start=1, end=4)
    assert not findings(SplittingShop([[4, 4]], min_share=[0.3], fixed=lots[:1]), lots[0], again)


@pytest.mark.parametrize(
    ("kind", "rules", "words"),
    [
        (
            ParallelShop,
            {"after": [["J2"], ["J1"]]},
            "'J.' waits for 'J.', which waits for 'J.', so",
        ),
        (ParallelShop, {"after": [["J3"], []]}, r"after\[job 'J1'\]: unknown job 'J3'"),
        (ParallelShop, {"shifts": [None, None]}, "shifts is given without period"),
        (ParallelShop, {"period": 0}, "it must be at least 0.001"),
        (
            ParallelShop,
            {"period": 8, "shifts": [[[9, 12]], None]},
            "starts at 9, but shifts repeat",
        ),
        (ParallelShop, {"period": 24, "shifts": [[[22, 6]], None]}, r"as in \[22, 30\]"),
        (ParallelShop, {"period": 8, "shifts": [[], []]}, "'J1' can only run on M1, M2, and that"),
        (
            ParallelShop,
            {"period": 8, "shifts": [[[7, 9]], []], "no_pause": [True] * 2},
            "'J1' fits into no open stretch. It takes 3 on 'M1', which is open for 2",
        ),
        (
            ParallelShop,
            {"period": 0.001, "shifts": [[[0, 0.0005]], None], "now": 1e11},
            "shifts: 'M1' works for only 0.0005 at a time",
        ),
        (
            ParallelShop,
            {"period": 24, "workers": ["W"], "worker_shifts": [[[0, 1e-5]]]},
            "worker_shifts: 'W' works for only 1e-05 at a time",
        ),
        (ParallelShop, {"no_pause": ["yes", True]}, "must be true or false"),
        (ParallelShop, {"holidays": [[0, 1]] * 10_001}, "exceed the limit of 10,000"),
        (ParallelShop, {"mounted": ["Red", None]}, "unknown job 'Red'"),
        (
            ParallelShop,
            {"fixed": [task(1, 1, 0, 3), task(2, 1, 2, 4)]},
            "fixed: M1 is busy with J1 until 3",
        ),
        (ParallelShop, {"fixed": [task(1, 1, 3, 0)]}, "task 1: the times of 'J1' are out of order"),
        (ParallelShop, {"fixed": [task(1, 1, 0, 2e12)]}, "task 1: end is 2"),
        (ParallelShop, {"fixed": [task(1, 3, 0, 3)]}, "unknown machine 'M3'"),
        (
            ParallelShop,
            {"fixed": [task(1, 1, 0, 3), task(2, 2, 2, 4)], "tool": ["T"] * 2},
            "tool T has two",
        ),
        (GroupFlowShop, {"fixed": [task(1, 2, 0, 3)]}, "J1 is fixed on M2, but not once on each"),
        (
            GroupFlowShop,
            {"after": [[], ["J1"]]},
            "no field 'after'. It is for hybrid_flow or parallel",
        ),
        (HybridFlowShop, LINE | {"fixed": [task(1, 2, 0, 3)]}, "fixed: J1 is missing at A"),
        (HybridFlowShop, LINE | {"skip": [["A", "B"], []]}, "'J1' skips every stage"),
        (
            SplittingShop,
            {
                "period": 8,
                "shifts": [[[0, 2.7]], [[0, 0.6]]],
                "no_pause": [True] * 2,
                "min_share": [0.4, 0],
            },
            "fits into no open stretch",
        ),
        (SplittingShop, {"fixed": [task(1, 1, 0, 3), task(1, 2, 0, 3)]}, "add up to 2"),
    ],
)
def test_contradictions_are_told_in_the_planners_terms(kind, rules, words):
    with pytest.raises(InputError, match=words):
        kind(TIMES, **rules)


def test_a_waiting_limit_that_can_no_longer_be_kept():
    shop = HybridFlowShop(TIMES, fixed=[task(1, 1, 0, 3)], now=6, max_wait=[2], **LINE)
    plan = deapsched.solve(shop)
    assert (
        plan.status == "infeasible"
        and "no later than 5; but M2 cannot start it before 6" in plan.reason
    )


@pytest.mark.parametrize("back", [4, 8])
def test_a_waiting_limit_that_the_setters_absence_breaks(back):
    """J2 is of J1's family, so only the first of the two needs a setup on M2."""
    family = {"families": ["F"], "family": ["F", "F"], "setup": [[[0]], [[0]]]}
    setter = {"workers": ["W"], "first_setup": [[0], [1]], "absence": [[[0, back]]]}
    shop = HybridFlowShop(TIMES, fixed=[task(1, 1, 0, 3)], max_wait=[2], **LINE, **family, **setter)
    plan = deapsched.solve(shop, evaluations=2000, seed=1)
    if back == 4:
        assert plan.value == 10
    else:
        assert plan.status == "infeasible"
        assert "no later than 5; but M2 cannot start it before 9" in plan.reason


def test_jobs_under_way_whose_waiting_limits_clash_are_named():
    line = {"stages": ["A", "B"], "stage": ["A", "A", "B"], "max_wait": [1]}
    shop = HybridFlowShop([[3, 3, 4]] * 3, fixed=[task(1, 1, 0, 3), task(2, 2, 0, 3)], **line)
    plan = deapsched.solve(shop, evaluations=300, seed=1)
    assert plan.status == "unknown" and "after the fixed work on J1, J2 may" in plan.reason


def test_a_machine_whose_setters_are_never_there(tmp_path):
    shop = ParallelShop([[3, None], [2, 2]], worker_shifts=[[[5, 9]]], **DAYS, **SETTER)
    shop = shop.replace(first_setup=[[2, 2], [0, 0]])
    shop.save(tmp_path / "shop.json")
    with pytest.warns(UserWarning, match="nobody who can set up 'M1' is ever there"):
        plan = deapsched.solve(deapsched.load(tmp_path / "shop.json"))
    assert plan.status == "infeasible" and "J1 needs a setup on M1" in plan.reason


@pytest.mark.parametrize(
    ("name", "algorithm", "words"),
    [
        ("bakery", "deme80", "cannot honour the shop's absence"),
        ("bottling", "lpt", "cannot honour the shop's downtime"),
        ("assembly", "beam", "cannot honour the shop's absence"),
        ("moulding", "mip", "the shop's absence here: it plans pauses only in shops without tool"),
    ],
)
def test_algorithms_refuse_by_name_what_they_cannot_honour(name, algorithm, words):
    with pytest.raises(InputError, match=words):
        deapsched.solve(deapsched.generate(name), algorithm=algorithm, objective="makespan")


def test_shifts_that_are_written_out_fold_into_their_shortest_period():
    from deapsched._model.calendars import Calendar

    days = [(day + start, day + start + 4) for day in range(0, 72, 24) for start in (6, 12)]
    assert Calendar.of(72, days, []).folded() == Calendar.of(24, [(6, 10), (12, 16)], [])
    for uneven in (Calendar.of(96, days, []), Calendar.of(72, [*days[:-1], (60, 65)], [])):
        assert uneven.folded() is uneven


@pytest.mark.parametrize("step", [1, -1])
def test_any_task_of_a_batch_may_name_a_worker_who_takes_no_time(step):
    shop = deapsched.HybridFlowShop(
        [[2], [2]], stages=["A"], stage=["A"], families=["F"], family=["F", "F"], capacity=[2],
        first_setup=[[1]], workers=["W"], setup_factor=[[0]],
    )  # fmt: skip
    tasks = [
        deapsched.Task(job=job, machine="M1", worker=worker, start=0, end=2)
        for job, worker in (("J1", "W"), ("J2", None))
    ]
    assert deapsched.check(shop, deapsched.Plan(tasks=tuple(tasks[::step]))) == []


@pytest.mark.parametrize("algorithm", ["edd", "memetic"])
def test_a_tool_that_visits_two_machines_in_one_instant(algorithm):
    """J1 and J2 take no time on M2, and J3 none on M1, which needs no setup."""
    rules = {"families": ["F"], "family": ["F"] * 3, "first_setup": [[0], [1]], "tool": ["T"] * 3}
    shop = ParallelShop([[2, 0], [2, 0], [0, 1]], due=[3, 4, 4], **rules)
    plan = deapsched.solve(shop, algorithm=algorithm, evaluations=500, seed=1)
    assert deapsched.check(shop, plan) == [] and plan.value == 1


@pytest.mark.parametrize("algorithm", ["edd", "memetic"])
def test_a_job_that_must_go_on_at_once_passes_those_that_may_wait(algorithm):
    """Twenty jobs have left M1 and skip M2, where the last one is until 23."""
    fixed = [*(task(job, 1, job - 1, job) for job in range(1, 22)), task(21, 2, 21, 23)]
    line = {"stages": ["A", "B", "C"], "stage": ["A", "B", "C"], "max_wait": [None, 0]}
    rules = {"fixed": fixed, "now": 22, "skip": [["B"]] * 20 + [[]], "due": [30] * 21}
    shop = HybridFlowShop([[1, 2, 3]] * 21, **line, **rules)
    plan = deapsched.solve(shop, algorithm=algorithm, evaluations=300, seed=1)
    assert plan.value == 23 + 21 * 3


def test_a_dated_shop_is_told_its_obstacles_by_the_clock():
    dated = {"start_date": "2027-03-01", **LINE}
    rules = {"fixed": [task(1, 1, 0, 3)], "max_wait": [2], "downtime": [[], [[0, 8]]]}
    plan = deapsched.solve(HybridFlowShop(TIMES, **dated, **rules))
    assert (
        "than Mon 2027-03-01 05:00; but M2 cannot start it before Mon 2027-03-01 08" in plan.reason
    )
    plan = deapsched.solve(HybridFlowShop(TIMES, horizon=1.5, **dated))
    assert "the horizon is Mon 2027-03-01 01:30" in plan.reason
    with pytest.raises(InputError, match="It takes 3 h on 'M1', which is open for 1 h 30 min at"):
        ParallelShop([[3]], period=24, shifts=[[[0, 1.5]]], no_pause=[True], unit="hour")


def test_a_splitting_shop_is_not_told_to_split_a_job_that_fits_no_stretch():
    with pytest.raises(InputError, match="or make it two orders, since a machine takes one lot"):
        SplittingShop([[3]], period=24, shifts=[[[0, 2]]], no_pause=[True])


def test_a_range_stands_for_its_list():
    shop = ParallelShop([range(1, 3)] * 2, due=range(5, 7), holidays=[range(2)])
    assert shop.to_dict() == ParallelShop([[1, 2]] * 2, due=[5, 6], holidays=[[0, 1]]).to_dict()


def test_an_encoding_that_was_asked_for_refuses_a_rule_under_its_own_name():
    shop = HybridFlowShop(TIMES, **LINE, **DAYS)
    with pytest.raises(InputError, match="encoding 'order' cannot honour .* Leave out encoding"):
        deapsched.make_toolbox(shop, encoding="order")


@pytest.mark.parametrize("minutes", range(0, 60, 5))
def test_planning_on_the_evening_before_a_holiday(minutes):
    shifts = [[[6, 14 + minutes / 60]]]
    shop = deapsched.ParallelShop([[2], [3]], period=24, shifts=shifts, holidays=[[24, 48]], now=15)
    assert deapsched.solve(shop, evaluations=10).value == pytest.approx(48 + 6 + 5)


def _fixed(*rows):
    return [dict(zip(("job", "machine", "start", "end"), row)) for row in rows]


@pytest.mark.parametrize(
    "kind, processing, fields",
    [
        (
            deapsched.ParallelShop,
            [[4, 4], [0, 0], [None, 2]],
            {
                "first_setup": [[1] * 3] * 2,
                "tool": ["U"] * 3,
                "fixed": _fixed(("J1", "M2", 0, 4), ("J2", "M1", 2, 2)),
            },
        ),
        (
            deapsched.GroupFlowShop,
            [[1, 1]] * 3,
            {
                "setup": [[[0, 0, 0], [0, 0, 0], [1, 0, 0]]] * 2,
                "fixed": _fixed(
                    ("J2", "M1", 0.3, 0.3),
                    ("J3", "M1", 0.5, 0.7),
                    ("J2", "M2", 0.9, 0.9),
                    ("J3", "M2", 0.7 + 0.2, 1),
                ),
            },
        ),
        (
            deapsched.SplittingShop,
            [[4, 4], [0, 0]] + [[1, 2]] * 30,
            {"operator": ["O", "O"], "fixed": _fixed(("J1", "M1", 0, 4), ("J2", "M2", 2, 2))},
        ),
    ],
    ids=["tool", "line", "operator"],
)
def test_fixed_work_of_no_length_within_other_fixed_work(kind, processing, fields):
    shop = kind(processing, **fields)
    plan = deapsched.solve(shop, evaluations=3000, seed=1)
    assert plan.tasks and deapsched.check(shop, plan) == []


@pytest.mark.parametrize(
    "change, finding",
    [
        (
            {"worker": "W"},
            "J1 is fixed on M1 at 1 with a setup from 0 to 1 by V, but the plan has a setup from 0 "
            "to 1 by W.",
        ),
        (
            {"end": 4},
            "J1 is fixed on M1 from 1 to 3, but the plan lacks that task or has changed it.",
        ),
    ],
)
def test_a_changed_fixed_task_is_one_finding(change, finding):
    fact = {"job": "J1", "machine": "M1", "worker": "V", "start": 1, "end": 3}
    fact |= {"setup_start": 0, "setup_end": 1}
    shop = deapsched.ParallelShop([[2]], first_setup=[[1]], workers=["V", "W"], now=5, fixed=[fact])
    plan = deapsched.Plan(tasks=(deapsched.Task(**fact | change),))
    assert deapsched.check(shop, plan) == [finding]


def test_all_spoiled_jobs_are_named_with_a_way_out():
    line = {"stages": ["A", "B"], "stage": ["A", "A", "B"], "max_wait": [1], "now": 6}
    shop = HybridFlowShop([[3, 3, 4]] * 3, fixed=[task(1, 1, 0, 3), task(2, 2, 0, 3)], **line)
    plan = deapsched.solve(shop)
    assert "on J1 ends at 3" in plan.reason and "holds for J2. Lengthen the limit" in plan.reason
    with pytest.raises(InputError, match="no tasks; its status is infeasible. Give the last plan"):
        deapsched.replan(shop, plan)


@pytest.mark.parametrize("kind", [ParallelShop, GroupFlowShop])
def test_a_machine_without_setters_is_named_where_every_order_needs_some_setup(kind):
    hours = {"period": 24, "shifts": [[[6, 14]]], "worker_shifts": [[[16, 22]]]}
    shop = kind([[2]] * 3, workers=["W"], setup=[[[0, 1, 1], [0, 0, 1], [1, 1, 0]]], **hours)
    plan = deapsched.solve(shop, evaluations=300, seed=1)
    assert plan.status == "unknown" and "Nobody who can set up M1 is ever there" in plan.reason


@pytest.mark.parametrize(
    ("end", "given"), [(6 + 22 / 60, "6 h 22 min"), (6.25, "6.25 h"), (6.99999, "6.99999 h")]
)
def test_the_check_words_whole_minutes_as_such_and_rounds_nothing(end, given):
    plan = Plan(tasks=(task(1, 1, 0, end),))
    (finding,) = deapsched.check(ParallelShop([[7]], unit="hours"), plan)
    assert f"is given {given} to run, but takes 7 h" in finding


@pytest.mark.parametrize(("first_end", "is_doubted"), [(None, True), (6, True), (5, False)])
@pytest.mark.parametrize("search", [deapsched.solve, deapsched.pareto])
def test_a_link_that_fixed_work_does_not_wait_for_is_named(first_end, is_doubted, search, recwarn):
    fixed = [task(2, 1, 5, 7), *([task(1, 2, 2, first_end)] if first_end else [])]
    shop = ParallelShop([*TIMES, [1, 1]], after=[[], ["J1"], []], fixed=fixed)
    ranks = ["makespan", "total_completion_time"]
    search(shop, *[ranks] * (search is deapsched.pareto), evaluations=50)
    told = [str(own.message).split(", and")[0] for own in recwarn]
    assert told == ["J2 comes after J1, but it is fixed to start at 5"] * is_doubted
