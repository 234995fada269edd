"""The search on the timetable, against the check and a brute force."""

import contextlib
import dataclasses
import random
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import deapsched
from deapsched.algorithms._run import Run
from deapsched.algorithms._walk import Epoch, Walk
from deapsched.experiments import run_study
from deapsched.problems import _memetic
from deapsched.problems._reinsertion import tuning, walks, waves
from deapsched.problems._reinsertion.genes import TimetableGenes
from deapsched.problems._reinsertion.wave_genes import WaveGenes
from deapsched.problems._reinsertion.wave_order import WaveOrder
from tests.support import OBJECTIVES, optimum, plant


def planned(problem, seed):
    """A shop of 14 jobs with a random mix of rules, in whole times or not, and a valid plan."""
    draw = random.Random(seed)
    for _ in range(100):
        with contextlib.suppress(deapsched.InputError):
            shop = plant.larger_shop(problem, draw, jobs=14, unit=draw.choice([1, 0.1, 1 / 3]))
            tasks = deapsched.solve(shop, algorithm="edd").tasks
            if tasks and draw.random() < 0.4:
                now = sorted(task.start for task in tasks)[len(tasks) // 4]
                shop = shop.replace(fixed=[task for task in tasks if task.start < now], now=now)
                tasks = deapsched.solve(shop, evaluations=300, seed=0).tasks
            if tasks:
                return shop, tasks
    raise AssertionError("every draw was refused")


@pytest.mark.parametrize("problem", ["parallel", "hybrid_flow"])
@settings(max_examples=20)
@example(seed=128, objective="total_setup_time")  # A task comes back with the end that it had.
@given(seed=st.integers(0, 10**6), objective=st.sampled_from(OBJECTIVES))
def test_every_plan_that_a_walk_passes_keeps_the_rules(problem, seed, objective):
    shop, tasks = planned(problem, seed)
    genes = TimetableGenes(shop, (objective,))
    origin = genes.wrap(genes.genes_of(tasks))
    origin.fitness.values = genes.evaluate(origin)
    walk = Walk(origin, origin)
    for step, moves in enumerate([1, 30, 300, 300, 1000]):
        epoch = Epoch(moves, step / 5, step / 5, walk.best.fitness.values[0], seed + step)
        walk = genes.anneal((walk, epoch))
        for individual in (walk.current, walk.best):
            plan = genes.decode(individual)
            assert deapsched.check(shop, plan) == []
            assert genes.evaluate(individual)[0] == pytest.approx(plan.value)


def with_jobs(genes, individual, count, seed=0):
    return genes.admitted(individual, WaveOrder(genes, ()).of(individual), count, 3, seed)


def order_of_admission(shop, tasks=()):
    genes = WaveGenes(shop, ("total_tardiness",))
    return WaveOrder(genes, tasks).of(genes.empty()).tolist()


@pytest.mark.parametrize("problem", ["parallel", "hybrid_flow"])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_a_plan_that_grows_in_waves_keeps_the_rules(problem, seed):
    shop, _ = planned(problem, seed)
    genes = WaveGenes(shop, ("total_tardiness",))
    individual, count = genes.empty(), len(genes.jobs)
    for size in (count // 3, 2 * count // 3, count):
        individual = with_jobs(genes, individual, size, seed)
        if genes.present(individual) < size:  # A waiting limit can leave a job without a place.
            assert shop.max_wait is not None
            return
        origin = genes.chilled(individual, genes.chill_for(individual))
        epoch = Epoch(300, 0.3, 0.9, origin.fitness.values[0], seed)
        individual = genes.anneal((Walk(origin, origin), epoch)).current
        assert genes.present(individual) == size
    plan = genes.decode(individual)
    assert deapsched.check(shop, plan) == []
    assert genes.evaluate(individual)[0] == pytest.approx(plan.value)


def admitted_in_turn(shop, attempts=2):
    genes = WaveGenes(shop, ("total_tardiness",))
    plan = genes.decode(genes.admitted(genes.empty(), genes.jobs, len(shop.jobs), attempts, 0))
    assert deapsched.check(shop, plan) == []
    return sorted(plan.tasks, key=lambda task: task.job)


@pytest.mark.parametrize(
    ("release", "attempts", "ends"), [(100, 2, [105, 15]), (0, 2, [15, 25]), (100, 0, [105, 25])]
)
def test_a_setup_gives_way_only_if_it_has_time_to_spare(release, attempts, ends):
    """And not to a spare attempt, which is made once all others have failed."""
    shop = deapsched.ParallelShop(
        [[5, None], [None, 5]],
        first_setup=[[10, 10], [10, 10]],
        workers=["W1"],
        release=[release, 0],
        due=[release + 15, 15],
    )
    assert [task.end for task in admitted_in_turn(shop, attempts)] == ends


@pytest.mark.parametrize(("release", "worker"), [(100, "quick"), (0, "slow")])
def test_a_setup_waits_for_the_quicker_worker_if_its_job_can(release, worker):
    shop = deapsched.ParallelShop(
        [[5]],
        first_setup=[[10]],
        workers=["slow", "quick"],
        setup_factor=[[2], [1]],
        absence=[[], [[0, 50]]],
        release=[release],
        due=[0],
    )
    assert admitted_in_turn(shop)[0].worker == worker


def test_a_job_enters_by_its_due_date_and_after_those_that_it_awaits():
    shop = deapsched.ParallelShop([[1]] * 4, due=[90, 50, 10, 70], after=[[], [], ["J1"], []])
    assert order_of_admission(shop) == [0, 2, 1, 3]


@pytest.mark.parametrize(("release", "order"), [(0, [0, 1, 2]), (60, [1, 0, 2])])
def test_a_job_is_not_rushed_for_one_that_cannot_start_yet(release, order):
    shop = deapsched.ParallelShop(
        [[10]] * 3, due=[500, 50, 65], release=[0, 0, release], after=[[], [], ["J1"]]
    )
    assert order_of_admission(shop) == order


def overloaded_line(**fields):
    """J1 is due first, but takes as long as ten others, which can all be on time without it."""
    times = [[100, 1]] + [[10, 1]] * 29
    due = [101] + [max(102, 10 * count + 1) for count in range(1, 30)]
    return deapsched.HybridFlowShop(
        times, stages=["A", "B"], stage=["A", "B"], due=due, objective="total_tardiness", **fields
    )


@pytest.mark.parametrize(
    ("fields", "is_first"),
    [
        ({}, False),
        ({"weight": [99] + [1] * 29}, True),
        ({"workers": ["W1"], "first_setup": [[1] * 30] * 2}, True),
    ],
)
def test_a_job_that_would_make_many_late_is_admitted_after_them(fields, is_first):
    shop = overloaded_line(**fields)
    order = order_of_admission(shop, deapsched.solve(shop, algorithm="edd").tasks)
    assert sorted(order) == list(range(30))
    assert order.index(0) == 0 if is_first else order.index(0) > 20


def test_the_order_of_admission_follows_the_pace_of_the_board():
    """The first plan took twice as long as need be, so by its pace nothing would be on time."""
    times = [[10, 1]] * 20 + [[30, 1]] + [[10, 1]] * 9
    due = np.cumsum(times, axis=0)[:, 0] + 5
    shop = overloaded_line().replace(processing=times, due=due)
    slow = [
        dataclasses.replace(task, start=task.start + task.end, end=2 * task.end)
        for task in deapsched.solve(shop, algorithm="edd").tasks
    ]
    genes = WaveGenes(shop, ("total_tardiness",))
    order, board = WaveOrder(genes, slow), genes.admitted(genes.empty(), genes.jobs, 15, 20, 0)
    assert order.of(genes.empty())[-1] == 20
    assert order.of(board).tolist() == list(range(30))


@pytest.mark.parametrize("temperature", [0.0, 1e9])
def test_a_wave_goes_on_from_a_worse_walk_by_chance_and_keeps_the_best(temperature, monkeypatch):
    shop = deapsched.generate("moulding", jobs=24)
    genes = WaveGenes(shop.replace(due=(0.5 * shop.due).round()), ("total_tardiness",))
    origins, ends, walk = [], [], waves._walk

    def watched(toolbox, origin, *rest):
        end, found = walk(toolbox, origin, *rest)
        origins.append(genes.cost(origin))
        ends.append(genes.cost(end))
        return end, found

    monkeypatch.setattr(waves, "_walk", watched)
    monkeypatch.setattr(tuning, "BETWEEN_WALKS", temperature)
    run = Run(evaluations=30_000)
    best = waves.plan_in_waves(WaveOrder(genes, ()), walks._toolbox_of(genes), run, 1.0, 30_000, 1)
    assert ends != sorted(ends, reverse=True)
    expected = ends if temperature else np.minimum.accumulate([origins[0], *ends])[1:].tolist()
    assert origins[1:] == expected[:-1]
    assert genes.cost(best) <= min(ends)


def test_an_order_that_is_overdue_anyway_does_not_warm_the_search():
    def chill(processing, due):
        genes = WaveGenes(deapsched.ParallelShop(processing, due=due), ("total_tardiness",))
        return genes.chill_for(with_jobs(genes, genes.empty(), 2))

    apart, queued = [[5, None], [None, 5]], [[5, None], [5, None]]
    assert chill(apart, [0, 0]) == chill(apart, [9, 9]) < chill(queued, [0, 0])


def unit_task(job, machine, start):
    return deapsched.Task(job=job, machine=machine, start=start, end=start + 1)


def emphasis_with_late(*jobs):
    """Ten jobs by urgency, each on a machine of its own; those named end very late."""
    shop = deapsched.ParallelShop(np.where(np.eye(10), 1, np.inf), due=np.arange(1, 11))
    genes = WaveGenes(shop, ("total_tardiness",))
    tasks = [unit_task(j, m, 1e6 * (j in jobs)) for j, m in zip(shop.jobs, shop.machines)]
    return genes.emphasis([*genes.genes_of(tasks), list(range(10)), [1.0]])


def test_settled_jobs_weigh_more_only_while_it_is_they_who_are_late():
    guarded, shared = emphasis_with_late("J1"), emphasis_with_late("J1", "J10")
    assert guarded[:7] == pytest.approx(tuning.EMPHASIS, rel=1e-3)
    assert guarded[6] > guarded[7] > guarded[8] > guarded[9] > 1
    assert 1 < shared[0] < guarded[0] / 2
    assert emphasis_with_late().tolist() == emphasis_with_late("J10").tolist() == [1] * 10


def test_emphasis_steers_a_walk_but_not_the_choice_of_its_best_plan():
    shop = deapsched.ParallelShop([[1], [1]], due=[0, 0], weight=[1, 2])
    genes = TimetableGenes(shop, ("total_tardiness",))
    start = genes.genes_of([unit_task("J2", "M1", 0), unit_task("J1", "M1", 1)])
    epoch, emphasis = Epoch(200, 1, 1, np.inf, 0), np.array([6.0, 1.0])
    last, best = genes._annealed(
        start, epoch, genes._urgency, genes._settings(1), emphasis=emphasis
    )
    assert (genes.evaluate(last), genes.evaluate(best)) == ((5,), (4,))


def test_a_run_that_is_stopped_in_an_early_wave_gets_a_whole_plan():
    shop = deapsched.generate("moulding", jobs=60)
    run = Run(evaluations=10**7, stop=lambda run: run.evaluations > 0)
    walks.reinsert(deapsched.make_toolbox(shop, objective="total_tardiness"), (), run)
    assert deapsched.check(shop, run.toolbox.decode(run.best)) == [] and run.evaluations < 5000


@pytest.mark.parametrize("objective", ["total_tardiness", "tardy_jobs"])
def test_waves_gain_on_a_crowded_plant(monkeypatch, objective):
    shop = deapsched.generate("moulding", jobs=120).replace(objective=objective)

    def total():
        return sum(deapsched.solve(shop, evaluations=50_000, seed=seed).value for seed in (1, 2, 3))

    in_waves = total()
    monkeypatch.setattr(walks, "takes_waves", lambda like: False)
    assert in_waves < total()


@pytest.fixture(scope="module")
def crowded():
    """A shop with many late jobs, and its plan by due dates."""
    shop = deapsched.generate("moulding", jobs=50).replace(objective="total_tardiness")
    shop = shop.replace(due=(0.7 * shop.due).round())
    return shop, deapsched.solve(shop, algorithm="edd")


def spy_on(monkeypatch, name):
    monkeypatch.setattr(walks, name, spy := Mock(wraps=getattr(walks, name)))
    return spy


def test_a_warm_start_gets_waves_and_then_polishing(monkeypatch, crowded):
    shop, start = crowded
    passes, polishing = spy_on(monkeypatch, "plan_in_waves"), spy_on(monkeypatch, "anneal_walks")
    assert deapsched.solve(shop, start=start, seed=1, evaluations=20_000).value < start.value
    assert passes.called and polishing.called


def test_without_a_budget_a_warm_start_gets_one_pass_of_waves(monkeypatch, crowded):
    (shop, start), passes = crowded, spy_on(monkeypatch, "plan_in_waves")
    monkeypatch.setattr(tuning, "OPEN_ENDED_WALK", 40)
    polishing = spy_on(monkeypatch, "anneal_walks")
    walks.reinsert(deapsched.make_toolbox(shop), start.tasks, Run(stagnation=2), is_warm=True)
    assert passes.call_count == 1 and polishing.called


def test_a_start_that_waves_cannot_match_is_the_one_polished(monkeypatch, crowded):
    (shop, poor), run = crowded, Run(evaluations=100)
    good = deapsched.solve(shop, evaluations=10_000, seed=1)
    monkeypatch.setattr(walks, "_run_waves", lambda *arguments: poor.tasks)
    walks.reinsert(deapsched.make_toolbox(shop), good.tasks, run, is_warm=True)
    assert run.value <= good.value < poor.value


def test_only_a_start_that_beats_a_greedy_plan_is_heated_gently(monkeypatch, crowded):
    shop = crowded[0].replace(objective="total_completion_time")
    toolbox = deapsched.make_toolbox(shop)
    poor = toolbox.decode(toolbox.individual())
    good = deapsched.solve(shop, evaluations=3000, seed=1)
    monkeypatch.setattr(_memetic, "eaMemetic", breeding := Mock(wraps=_memetic.eaMemetic))
    for start, count in ((poor, 0), (good, 1)):
        breeding.reset_mock()
        deapsched.solve(shop, start=start, evaluations=50, seed=1)
        assert len(breeding.call_args_list[0].args[0]) == count


def test_what_a_pass_of_waves_leaves_goes_to_polishing(monkeypatch):
    passes, plan_in_waves = [], walks.plan_in_waves

    def thrifty(order, toolbox, run, share, moves, processes):
        passes.append(moves)
        best = plan_in_waves(order, toolbox, run, share / 2, moves / 2, processes)
        run.evaluations = max(run.evaluations, 14_000)
        return best

    monkeypatch.setattr(walks, "plan_in_waves", thrifty)
    shop, run = deapsched.generate("moulding", jobs=24), Run(evaluations=20_000)
    walks.reinsert(deapsched.make_toolbox(shop, objective="total_tardiness"), (), run)
    assert passes == [20_000] and run.evaluations == 20_000


def test_waves_give_one_plan_on_any_threads_and_processes():
    shop = deapsched.generate("moulding", jobs=40)
    shop = shop.replace(due=(0.7 * shop.due).round())
    toolbox = deapsched.make_toolbox(shop, objective="total_tardiness")
    assert walks.share_for(toolbox, tuning.SHARE, Run(evaluations=20_000))
    plan = deapsched.solve(shop, evaluations=20_000, seed=1)
    assert plan.evaluations <= 20_000
    assert plan == deapsched.solve(shop, evaluations=20_000, seed=1, threads=2)
    assert plan == deapsched.solve(shop, evaluations=20_000, seed=1, processes=2)


def test_where_a_wave_fails_the_plan_at_hand_is_improved(monkeypatch):
    monkeypatch.setattr(WaveGenes, "admitted", lambda self, individual, *rest: individual)
    shop, run = deapsched.generate("moulding", jobs=60), Run(evaluations=10_000)
    edd = deapsched.solve(shop, algorithm="edd", objective="total_tardiness")
    walks.reinsert(deapsched.make_toolbox(shop, objective="total_tardiness"), edd.tasks, run)
    assert run.value < edd.value and run.evaluations == 10_000


@pytest.mark.parametrize("problem", ["parallel", "hybrid_flow"])
def test_it_nearly_always_reaches_the_optimum_of_a_tiny_shop(problem):
    reached = []
    for seed in range(20):
        shop, run = plant.tiny_shop(problem, seed), Run(evaluations=8000)
        tasks = deapsched.solve(shop, algorithm="edd").tasks
        if shop.processing.all() and len(tasks) > len(shop.fixed or ()):
            walks.reinsert(deapsched.make_toolbox(shop, objective="total_tardiness"), tasks, run)
            reached.append(run.value <= optimum(plant.outcomes(shop), "total_tardiness") + 1e-7)
    assert sum(reached) >= len(reached) - 1 >= 8


@pytest.mark.parametrize(
    ("name", "jobs", "budget"), [("moulding", 120, 20_000), ("bakery", 100, 50_000)]
)
def test_memetic_gains_by_it_and_keeps_to_its_budget(name, jobs, budget, monkeypatch):
    shop = deapsched.generate(name, jobs=jobs)
    plan = deapsched.solve(shop, evaluations=budget, seed=1)
    assert plan == deapsched.solve(shop, evaluations=budget, seed=1, threads=2)
    assert plan.evaluations <= budget
    monkeypatch.setattr(tuning, "SHARE", 0.0)
    assert plan.value < deapsched.solve(shop, evaluations=budget, seed=1).value


def test_workers_and_studies_give_a_plant_the_plan_that_one_process_does(tmp_path):
    shop = deapsched.generate("moulding", jobs=60)
    plan = deapsched.solve(shop, evaluations=8000, seed=1)
    assert plan == deapsched.solve(shop, evaluations=8000, seed=1, processes=2)
    shop.save(tmp_path / "shop.json")
    study = {
        "instances": [{"files": str(tmp_path / "shop.json")}],
        "algorithms": [{"name": "memetic"}],
        "evaluations": 8000,
        "seeds": [1],
    }
    (row,) = run_study(study, tmp_path / "results")
    assert row["value"] == plan.value


def test_a_lower_rank_gains_while_the_first_holds():
    shop = deapsched.generate("moulding", jobs=60)
    shop = shop.replace(due=shop.due + 1000)
    ranks = ["total_tardiness", "total_setup_time"]
    plan = deapsched.solve(shop, objective=ranks, evaluations=30_000, seed=1)
    first = deapsched.solve(shop, objective=ranks, evaluations=2, seed=1)
    assert plan.values["total_tardiness"] == first.values["total_tardiness"] == 0
    assert plan.values["total_setup_time"] < 0.7 * first.values["total_setup_time"]


def test_stagnation_ends_it(monkeypatch):
    monkeypatch.setattr(tuning, "OPEN_ENDED_WALK", 20)
    shop, run = deapsched.generate("moulding", jobs=60), Run(stagnation=2)
    edd = deapsched.solve(shop, algorithm="edd", objective="total_tardiness")
    walks.reinsert(deapsched.make_toolbox(shop, objective="total_tardiness"), edd.tasks, run)
    assert run.value < edd.value and run.generation >= 3


def test_it_leaves_runs_of_no_length_to_the_builder():
    shop = deapsched.generate("moulding", jobs=60)
    times = shop.processing.copy()
    times[5] = 0
    assert walks.is_able(shop)
    assert not walks.is_able(shop.replace(processing=times))


@pytest.mark.parametrize("problem", ["parallel", "hybrid_flow"])
def test_a_users_function_sees_the_timetable_of_each_move(problem):
    for seed in range(6):
        (shop, tasks), seen = planned(problem, seed), []

        def everything(timetable, seen=seen):
            own, ends = timetable.tasks, np.zeros(len(timetable.machine_end))
            np.maximum.at(ends, own["machine"], own["end"])
            seen.append(np.array_equal(ends, timetable.machine_end))
            seen.append(all(timetable.completion[own["job"]] >= own["end"]))
            return timetable.completion.sum() + (own["setup_end"] - own["setup_start"]).sum()

        run = Run(evaluations=600)
        walks.reinsert(deapsched.make_toolbox(shop, objective=everything), tasks, run)
        plan = run.toolbox.decode(run.best)
        assert deapsched.check(shop, plan) == [] and run.value == pytest.approx(plan.value)
        assert len(seen) > 300 and all(seen)


def test_a_constraint_holds_and_costs_little():
    shop = deapsched.generate("bakery", jobs=40).replace(objective="total_completion_time")
    free = deapsched.solve(shop, evaluations=10_000, seed=1)
    ends = {task.job: task.end for task in sorted(free.tasks, key=lambda task: task.end)}
    job = max(range(40), key=lambda job: ends[shop.jobs[job]])
    limit = 0.8 * ends[shop.jobs[job]]
    rule = [lambda timetable: max(0.0, timetable.completion[job] - limit)]
    plan = deapsched.solve(shop, evaluations=10_000, seed=1, constraints=rule)
    assert max(task.end for task in plan.tasks if task.job == shop.jobs[job]) <= limit
    assert plan.value < 1.15 * free.value


def test_without_a_valid_plan_its_budget_goes_to_the_other_searches():
    shop = deapsched.generate("moulding", jobs=60)
    plan = deapsched.solve(shop, evaluations=3000, seed=1, constraints=[lambda timetable: 1])
    assert plan.status == "unknown" and 2900 < plan.evaluations <= 3000


def test_it_counts_only_the_tasks_that_are_left_to_plan():
    shop = deapsched.HybridFlowShop(
        [[1, 1]] * 60, stages=["A", "B"], stage=["A", "B"], skip=[["B"]] * 60, due=[5] * 60
    ).replace(objective="total_tardiness")
    plan = deapsched.solve(shop, algorithm="edd")
    assert deapsched.solve(shop.replace(fixed=plan.tasks), evaluations=100).value == plan.value
    assert not walks.is_able(shop.replace(fixed=plan.tasks))


def test_waves_gain_on_a_shop_of_a_dozen_jobs():
    shop = deapsched.generate("moulding", jobs=12).replace(objective="total_tardiness")

    def total(specialists):
        settings = {"evaluations": 30_000, "parameters": {"specialists": specialists}}
        return sum(deapsched.solve(shop, seed=seed, **settings).value for seed in range(3))

    assert total(True) < 0.7 * total(False)


def test_a_users_objective_that_random_plans_do_not_change():
    shop = deapsched.generate("moulding", jobs=60)
    assert (
        deapsched.solve(shop, objective=lambda timetable: 3.0, evaluations=300, seed=1).value == 3
    )


def test_it_shortens_the_setups_of_a_line():
    shop = deapsched.generate("bakery", jobs=40).replace(objective="total_setup_time")
    plain, reinserted = (
        deapsched.solve(shop, evaluations=20_000, seed=1, parameters={"specialists": own}).value
        for own in (False, True)
    )
    assert reinserted < 0.9 * plain


def linked_shop(**rules):
    """Fifty jobs with a setup each, of which a few wait for others."""
    draw = np.random.RandomState(1)
    times, setup = draw.randint(1, 100, (50, 4)), draw.randint(1, 50, (4, 50, 50))
    after = [[f"J{job}"] if job % 10 == 5 else [] for job in range(50)]
    dates = {"due": draw.randint(50, 350, 50), "objective": "total_tardiness"}
    return deapsched.ParallelShop(times, setup=setup, after=after, **dates | rules)


@pytest.mark.parametrize(
    ("rules", "is_main_search"),
    [
        ({}, False),
        ({"workers": ["A", "B"], "tool": [f"T{job % 25}" for job in range(50)]}, False),
        ({"tool": [f"T{job % 6}" for job in range(50)]}, True),
        ({"workers": ["A", "B"], "period": 99, "worker_shifts": [[[0, 60]], [[40, 99]]]}, True),
        ({"workers": ["A"], "period": 99, "worker_shifts": [[[0, 60]]]}, True),
        ({"objective": "tardy_jobs"}, True),
    ],
)
def test_loose_links_leave_most_of_the_budget_to_the_queues(rules, is_main_search, monkeypatch):
    spent = []
    monkeypatch.setattr(_memetic, "reinsert", lambda *own, **_: spent.append(own[2].evaluations))
    deapsched.solve(linked_shop(**rules), evaluations=20_000, seed=1)
    assert (spent[0] < 10_000) == is_main_search
