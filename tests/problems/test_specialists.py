"""The searches for one structure each, against the builder and against brute force."""

import itertools
import math

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import deapsched
from deapsched._kernels import clock, own_terms
from deapsched._kernels.jit import kernel
from deapsched._kernels.lanes import WIDTH
from deapsched.algorithms import Run
from deapsched.problems import _loads
from deapsched.problems._general.search import control_of
from deapsched.problems._sweeps import annealing, own_annealing
from deapsched.problems._sweeps.trial import show_lane, show_order
from deapsched.problems.group_flow import _line, _screening
from deapsched.problems.group_flow._beam.search import beams
from deapsched.problems.group_flow._tables import in_whole_numbers
from deapsched.problems.hybrid_flow import _resuming, _rolling, _route_decoder
from deapsched.problems.hybrid_flow._no_wait import distances
from tests.support import sample

seeds = st.integers(0, 10**6)


def times(seed, *shape, low=1):
    return np.random.RandomState(seed).randint(low, 100, shape)


def dates(seed, jobs, span, start=0):
    draw = np.random.RandomState(seed)
    return {
        "due": start + draw.randint(0, span, jobs),
        "weight": draw.randint(0, 5, jobs),
        "release": start + draw.randint(0, span // 2, jobs) * (seed % 2),
    }


def encoding_of(shop, objective=None, name=None):
    return deapsched.make_toolbox(shop, objective=objective, encoding=name)._encoding


def line_ends(processing, order, setup=lambda machine, previous, job: 0):
    free, ends = [0] * len(processing[0]), {}
    for previous, job in zip([None, *order], order):
        end = 0
        for machine, time in enumerate(processing[job]):
            end = free[machine] = max(end, free[machine] + setup(machine, previous, job)) + time
        ends[job] = end
    return ends


def moved(order, origin, target, swaps=False):
    result = list(order)
    if swaps:
        result[origin], result[target] = result[target], result[origin]
    else:
        result.insert(target, result.pop(origin))
    return result


def no_wait(processing, **fields):
    stages = [f"S{k}" for k in range(len(processing[0]))]
    limits = [0] * (len(stages) - 1)
    return deapsched.HybridFlowShop(
        processing, stages=stages, stage=stages, max_wait=limits, **fields
    )


@kernel
def screened(tables, line, screen, first, value):
    return _screening.screen_jobs(tables, line, screen, first, value)


def assert_screens(shop, order, first, in_lanes, setup=lambda machine, previous, job: 0):
    tables, processing = in_whole_numbers(encoding_of(shop).tables), shop.processing.tolist()
    line = _line.new_line(tables)
    screen = _screening.new_screen(tables, _screening.setups_in_lanes(tables))
    line.jobs[: len(order)], line.status["length"] = order, len(order)
    best = {
        lane: min(
            max(line_ends(processing, moved(order, order.index(job), place), setup).values())
            for place in range(len(order))
            if order[place] != job
        )
        for lane, job in enumerate(in_lanes[first : first + WIDTH])
        if job in order
    }
    for value in best.values():
        assert screened(tables, line, screen, first, float(value)) == tuple(
            sum(1 << lane for lane, own in best.items() if own < value + margin)
            for margin in (-1e-6, 1e-6)
        )


@pytest.mark.parametrize(("jobs", "first", "scale"), [(5, 0, 1), (36, 3, 1), (36, 20, 0.37)])
def test_a_screening_finds_the_jobs_that_have_a_better_place(jobs, first, scale):
    shop = deapsched.GroupFlowShop(times(jobs, jobs, 3, low=0) * scale)
    assert_screens(shop, list(range(jobs)), first, range(jobs))


@given(seeds, st.sampled_from([3, 6, 36]), st.sampled_from([1, 0.37]), st.data())
def test_a_screening_counts_setups_and_passes_over_jobs_that_are_out(seed, jobs, scale, data):
    chance = np.random.default_rng(seed)
    given = {"setup": (3, jobs, jobs), "first_setup": (3, jobs)}
    tables = {name: chance.integers(1, 99, shape) * scale for name, shape in given.items()}
    absent = data.draw(st.sampled_from([None, *given]))
    stated = {name: table for name, table in tables.items() if name != absent}
    shop = deapsched.GroupFlowShop(times(seed, jobs, 3) * scale, **stated)

    def setup(machine, previous, job):
        if previous is None:
            return 0 if absent == "first_setup" else tables["first_setup"][machine, job]
        return 0 if absent == "setup" else tables["setup"][machine, previous, job]

    order = chance.permutation(jobs)[seed % 2 :].tolist()
    assert_screens(
        shop, order, data.draw(st.sampled_from(range(0, jobs, WIDTH))), range(jobs), setup
    )


def test_long_setups_do_not_overflow_the_lanes():
    setup = np.random.default_rng(0).integers(9000, 20000, (2, 8, 8))
    shop = deapsched.GroupFlowShop(times(0, 8, 2), setup=setup)
    tables = in_whole_numbers(encoding_of(shop).tables)
    assert _screening.setups_in_lanes(tables).dtype == np.int32


@kernel
def swept(line, space, jobs, origin, first, swaps, limit):
    annealing.retime(line, space, jobs, 0)
    return annealing.sweep(line, space, jobs, origin, first, swaps, limit)


@given(seeds, st.sampled_from([7, 70]), st.booleans(), st.booleans(), st.data())
def test_a_sweep_prices_each_move_as_the_builder_does(seed, jobs, in_parallel, swaps, data):
    given = dates(seed, jobs, 30 * jobs, start=seed % 3 * 10**9)
    shop = deapsched.GroupFlowShop(times(seed, jobs, 3), **given)
    if in_parallel:
        shop = deapsched.ParallelShop(times(seed, jobs, 1).repeat(3, axis=1), **given)
        if given["release"].any():  # There the builder may break a tie more cleverly.
            shop = shop.replace(release=None, due=given["due"] % 10**9)
    objective = data.draw(st.sampled_from(["total_tardiness", "total_completion_time"]))
    own, order = encoding_of(shop, objective, "order"), list(range(jobs))
    line = encoding_of(shop, objective).sweeps.line._replace(end_price=0.0)
    origin, first = data.draw(st.tuples(st.integers(0, jobs - 1), st.integers(0, jobs - 7)))
    changes = {
        lane: own.evaluate(moved(order, origin, target, swaps))[0] - own.evaluate(order)[0]
        for lane, target in enumerate(order[first : first + WIDTH])
        if target != origin
    }
    limit, unit = sorted(changes.values())[2] + 0.5, shop.weight.mean() or 1
    space = annealing.new_workspace(line)
    passed = swept(line, space, np.array(order), origin, first, swaps, limit / unit)
    assert passed == sum(1 << lane for lane, change in changes.items() if change <= limit)
    for lane, change in changes.items():
        assert space.reals[2, lane] * unit == pytest.approx(change, abs=0.2)


@numba.njit
def of_ends(timetable):
    total = 3 * timetable.machine_end[1]
    for job, end in enumerate(timetable.completion):
        total += abs(end - 40 * job) * (1 + job % 3)
    return total


@numba.njit
def of_tasks(timetable):
    total = timetable.completion[0] % 64 + timetable.machine_end[1] % 64
    for task in timetable.tasks:
        times = task.setup_start + 2 * task.setup_end + 3 * task.start + 5 * task.end
        total += (times * (1 + task.job + task.machine) + task.worker) % 101
    return total


@numba.njit
def first_ends_late(timetable):
    return max(0.0, timetable.completion[1:4].max() - timetable.completion[0])


@kernel
def asked(goal, line, space, trial, jobs, origin, first, swaps, lane):
    annealing.retime(line, space, jobs, 0)
    own_annealing.time_lanes(line, space, trial, jobs, origin, first, swaps, 0.0, False)
    show_lane(line, space, trial, jobs, origin, first, swaps, lane)
    return own_terms.value(goal.own[0], goal.former, trial.timetable)


@given(seeds, st.sampled_from([7, 70]), st.sampled_from([of_ends, of_tasks]), st.data())
def test_a_sweep_shows_a_function_each_move_as_the_builder_does(seed, jobs, function, data):
    release = dates(seed, jobs, 30 * jobs, start=seed % 3 * 10**9)["release"]
    own = encoding_of(
        deapsched.GroupFlowShop(times(seed, jobs, 3), release=release), function, "order"
    )
    order, line = np.random.RandomState(seed).permutation(jobs), own.sweeps.line
    sweeps = st.tuples(st.integers(0, jobs - 1), st.integers(0, jobs - 7), st.booleans())
    space, trial = annealing.new_workspace(line), own.sweeps.new_trial()
    for origin, first, swaps in data.draw(st.lists(sweeps, min_size=2, max_size=2)):
        for lane in range(min(WIDTH, jobs - first)):
            worth = asked(own.goals[0], line, space, trial, order, origin, first, swaps, lane)
            assert (worth,) == own.evaluate(moved(order.tolist(), origin, first + lane, swaps))


@kernel
def promising(line, space, trial, jobs, origin, first, swaps, limit):
    annealing.retime(line, space, jobs, 0)
    return own_annealing.time_lanes(line, space, trial, jobs, origin, first, swaps, limit, True)[0]


@given(seeds, st.integers(0, 69), st.integers(0, 70 - WIDTH), st.booleans(), st.integers(0, 300))
def test_true_slopes_rule_out_just_the_moves_that_are_too_dear(seed, origin, first, swaps, limit):
    shop = deapsched.GroupFlowShop(times(seed, 70, 3))
    sweeps = encoding_of(shop, of_ends, "order").sweeps
    line, order = sweeps.line, list(range(70))
    line.weight[:], line.due[:] = 1, 0
    (base,), *others = map(
        encoding_of(shop, "total_completion_time", "order").evaluate,
        [order] + [moved(order, origin, first + lane, swaps) for lane in range(WIDTH)],
    )
    cheap = [lane for lane, (worth,) in enumerate(others) if worth - base <= limit]
    space = annealing.new_workspace(line), sweeps.new_trial()
    lanes = promising(line, *space, np.array(order), origin, first, swaps, limit + 0.5)
    assert lanes == sum(1 << lane for lane in cheap if first + lane != origin)


def test_a_function_of_tasks_sees_only_whole_plans_of_a_group_line():
    shop, seen = sample("group_flow/line"), []

    def last_ends(timetable):
        seen.append(timetable)
        return timetable.tasks["end"].sum()

    toolbox = deapsched.make_toolbox(shop, objective=last_ends)
    toolbox.improve(toolbox.individual(), evaluations=2000)
    assert len(seen) > 2000
    for timetable in seen[-200:]:  # At first, moves are measured, and so always timed in full.
        tasks = toolbox._encoding.tasks_of(timetable)
        assert deapsched.check(shop, deapsched.Plan(tasks=tuple(tasks))) == []
        ends = timetable.tasks[timetable.tasks["machine"] == len(shop.machines) - 1]
        assert ends["end"] == pytest.approx(timetable.completion[ends["job"]])


@numba.njit
def late_past_65(timetable):
    if timetable.completion.max() > timetable.machine_end[-1]:
        return math.nan
    return 3 * np.maximum(0.0, timetable.completion - 65).sum()


@kernel
def measure_slopes(goal, control, line, space, trial, jobs):
    annealing.retime(line, space, jobs, 0)
    show_order(line, space, trial, jobs)
    for job in jobs[:-1]:
        own_annealing._measure_slope(
            goal, control, line, trial, job, own_annealing._cost(goal, control, trial)
        )


def test_sweeps_find_where_a_function_begins_to_charge_a_job():
    own = encoding_of(deapsched.GroupFlowShop(np.full((20, 2), 10)), late_past_65, "order")
    goal, line, jobs = own.goals[0], own.sweeps.line, np.arange(20)
    space = control_of([], 20, goal), line, annealing.new_workspace(line), own.sweeps.new_trial()
    measure_slopes(goal, *space, jobs)
    assert line.due[:6] == pytest.approx([65] * 5 + [0])  # The sixth job is late already.
    measure_slopes(goal, *space, np.roll(jobs, 10))
    assert line.due[:5] == pytest.approx([65] * 5) and line.weight[:19] == pytest.approx(3)


@pytest.mark.parametrize("rules", [[], [first_ends_late]])
@pytest.mark.parametrize("objective", [of_ends, of_tasks, "total_completion_time"])
def test_sweeps_reach_the_optimum_of_compiled_functions(objective, rules):
    shop, goal = (
        deapsched.GroupFlowShop(times(0, 6, 3)),
        {"objective": objective, "constraints": rules},
    )
    toolbox = deapsched.make_toolbox(shop, encoding="order", **goal)
    assert toolbox._encoding.sweeps
    best = min(toolbox.evaluate(list(order))[0] for order in itertools.permutations(range(6)))
    assert deapsched.solve(shop, evaluations=50_000, seed=0, **goal).value == best


def test_sweeps_take_neither_a_plain_function_nor_a_rule_beside_the_makespan():
    shop = deapsched.GroupFlowShop(times(0, 7, 3))
    for objective, rules in ((of_ends.py_func, []), ("makespan", [first_ends_late])):
        toolbox = deapsched.make_toolbox(shop, objective=objective, constraints=rules)
        assert not toolbox._encoding.sweeps


@pytest.mark.parametrize("objective", ["makespan", "total_completion_time"])
@pytest.mark.parametrize("seed", range(4))
def test_a_beam_that_drops_nothing_is_exact(objective, seed):
    processing, weight = times(seed, 6, 1 + seed, low=0) * 0.7, times(seed, 6)
    shop = deapsched.GroupFlowShop(processing, weight=weight, objective=objective)
    orders = [line_ends(processing, order) for order in itertools.permutations(range(6))]
    best = min(
        max(ends.values()) if objective == "makespan" else sum(weight[j] * ends[j] for j in ends)
        for ends in orders
    )
    toolbox = deapsched.make_toolbox(shop)
    assert toolbox.evaluate(toolbox.beam_search(width=720)) == pytest.approx((best,))
    plan = deapsched.solve(shop, algorithm="beam", parameters={"width": 720})
    assert plan.value == pytest.approx(best)


def test_a_beam_keeps_its_budget_and_its_sequence_in_any_number_of_threads():
    shop = deapsched.GroupFlowShop(times(1, 70, 20))
    for objective in ("makespan", "total_completion_time"):
        one, three = (
            deapsched.solve(
                shop, algorithm="beam", objective=objective, evaluations=10**7, seed=1, threads=n
            )
            for n in (1, 3)
        )
        assert one == three and 0.8 * 10**7 < one.evaluations <= 10**7
        assert one.value < deapsched.solve(shop, algorithm="neh", objective=objective).value


def test_a_stopped_beam_gives_nothing():
    own = encoding_of(deapsched.GroupFlowShop(times(1, 40, 5)), "total_completion_time")
    run = Run(stop=lambda run: run.evaluations > 1000)
    assert list(beams(own.tables.processing, own.goals[0], math.inf, run, 10)) == []
    assert run.evaluations < 1500


@given(seeds)
def test_a_tour_is_as_long_as_the_no_wait_plan(seed):
    shop = no_wait(times(seed, 8, 4) * 0.3)
    own, order = encoding_of(shop), np.random.RandomState(seed).permutation(8).tolist()
    distance = distances.distances(shop.processing)
    assert distance[[8, *order], [*order, 8]].sum() == pytest.approx(
        own.evaluate(own._plain(order, 0.0, _route_decoder.JOB_BY_JOB))[0]
    )
    assert sorted(own.no_wait.patched) == list(range(8))


@pytest.mark.parametrize("seed", range(4))
def test_no_wait_lines_reach_the_best_order_for_each_objective(seed):
    shop = no_wait(times(seed, 6, 3), **dates(seed, 6, 400))
    for objective in ("makespan", "total_tardiness", "tardy_jobs", "max_lateness"):
        own = encoding_of(shop, objective, "general-routes")
        orders = itertools.permutations(range(6))
        best = min(own.evaluate(own.genes_in_order(list(order)))[0] for order in orders)
        assert encoding_of(shop, objective).no_wait is not None
        plan = deapsched.solve(shop, objective=objective, evaluations=30_000, seed=1)
        assert plan.value == best


def test_the_tour_search_stands_alone_and_is_bounded_closely():
    shop = no_wait(times(1, 80, 8))
    plan = deapsched.solve(shop, algorithm="tour", evaluations=10**6, seed=1)
    toolbox = deapsched.make_toolbox(shop)
    assert plan.gap < 0.01 and toolbox.evaluate(toolbox.tour_search())[0] < 1.015 * plan.lower_bound


def test_a_run_of_no_length_lets_jobs_pass_so_it_is_no_tour():
    assert encoding_of(no_wait([[1, 0], [2, 3]])).no_wait is None


@given(seeds)
def test_column_generation_reaches_the_linear_programs_optimum(seed):
    work = times(seed, 30, 6) * np.array([1.0, 1, 2, 3, 8, 20])
    loads = np.hstack([np.hstack([np.diag(row) for row in work]), -np.ones((6, 1))])
    once = np.hstack([np.eye(30).repeat(6, axis=1), np.zeros((30, 1))])
    optimum = linprog([0] * 180 + [1], loads, np.zeros(6), once, np.ones(30)).fun
    assert _loads.priced_load(work, _loads.optimal_prices(work)) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(8))
def test_sharing_reaches_the_best_assignment(seed):
    work = times(seed, 8, 3, low=0) * np.array([1, 1.5, 1 + seed])
    work[seed, seed % 3] = np.inf
    homes = np.array(list(itertools.product(range(3), repeat=8)))
    loads = [np.where(homes == m, work[:, m], 0).sum(axis=1) for m in range(3)]
    plan = deapsched.solve(deapsched.ParallelShop(work), evaluations=50_000, seed=1)
    assert plan.value == np.max(loads, axis=0).min()


def test_lp_rounding_is_near_the_bound_on_machines_of_very_different_speeds():
    shop = deapsched.ParallelShop(times(1, 400, 5) // 5 + np.array([5, 10, 30, 60, 90]))
    assert deapsched.solve(shop, algorithm="lp-rounding").gap < 0.05
    assert deapsched.solve(shop, evaluations=200_000, seed=1).gap < 0.005


@pytest.mark.parametrize(
    ("shop", "algorithm", "component", "cause"),
    [
        (sample("parallel/crew"), "lp-rounding", "lp_rounding", "cannot honour the shop's"),
        (sample("group_flow/line"), "beam", "beam_search", "cannot honour the shop's"),
        (sample("hybrid_flow/wafers"), "tour", "tour_search", "cannot honour the shop's"),
        (
            deapsched.GroupFlowShop([[1], [2]], families=["F"], family=["F", "F"]),
            "beam",
            "beam_search",
            "cannot keep families in blocks",
        ),
        (
            deapsched.GroupFlowShop([[1]], due=[1], objective="tardy_jobs"),
            "beam",
            "beam_search",
            "not tardy_jobs",
        ),
        (no_wait([[1, 2], [3, 4]]).replace(max_wait=[1]), "tour", "tour_search", "limits of 0"),
    ],
)
def test_a_specialist_refuses_by_name(shop, algorithm, component, cause):
    with pytest.raises(deapsched.InputError, match=cause):
        deapsched.solve(shop, algorithm=algorithm)
    with pytest.raises(deapsched.InputError, match=cause):
        getattr(deapsched.make_toolbox(shop), component)()


@kernel
def resumed(tables, goal, space, accepted, state, trial):
    _resuming.accept(space, accepted)
    return _resuming.resume(tables, goal, space, accepted, state, trial, math.inf)


@given(seeds)
def test_resuming_job_by_job_equals_decoding_anew(seed):
    shop = deapsched.generate("hybrid", jobs=12, capacity="high", seed=seed)
    own = encoding_of(shop.replace(max_wait=[5, 0]))
    origin, target = np.random.RandomState(seed).choice(12, 2, replace=False)
    state, trial = (
        own._plain(order, 1.0, _route_decoder.JOB_BY_JOB)
        for order in (list(range(12)), moved(range(12), origin, target))
    )
    plans = []
    for genes in (trial, state):
        own.evaluate(genes)
        plans.append(own.space.batches[own.space.batch_of][["machine", "start"]].tolist())
    arguments = own.tables, own.goals[0], own.space, _resuming.new_accepted(own.tables)
    assert resumed(*arguments, own.routes_of(state), own.routes_of(trial))
    assert own.space.batches[own.space.batch_of][["machine", "start"]].tolist() == plans[0]


@pytest.mark.parametrize("limit", [0, 30, None])
def test_windows_add_up_to_a_valid_plan(limit):
    shop = deapsched.generate("hybrid", jobs=70, capacity="high", downtime="high", seed=3)
    shop = shop.replace(max_wait=[limit] * 2, **dates(1, 70, 900))
    run, search = Run(evaluations=3000), encoding_of(shop, "total_tardiness")._search_window
    tasks = _rolling.rolled(shop, list(range(70)), 15, search, run)
    assert deapsched.check(shop, deapsched.Plan(tasks=tasks)) == [] and run.evaluations <= 3000


@pytest.mark.parametrize(
    ("objective", "limit", "has_windows"),
    [("total_tardiness", None, False), ("total_tardiness", 400, True), ("makespan", None, True)],
)
def test_windows_give_way_where_reinsertion_follows(objective, limit, has_windows):
    shop = deapsched.generate("hybrid", jobs=120).replace(**dates(1, 120, 300))
    own = encoding_of(shop.replace(max_wait=limit and [limit] * 2), objective)
    assert (next(own._openings(Run(evaluations=100_000)), None) is not None) == has_windows


def test_windows_see_the_downtime_that_lies_far_ahead():
    shop = deapsched.generate("hybrid", jobs=40, seed=3).replace(max_wait=None)
    shop = shop.replace(downtime=[[(start, start + 1) for start in range(0, 40_000, 120)]] * 9)
    search = encoding_of(shop)._search_window
    tasks = _rolling.rolled(shop, list(range(40)), 3, search, Run(evaluations=500))
    assert deapsched.check(shop, deapsched.Plan(tasks=tasks)) == []
    assert max(task.end for task in tasks) < 5000


def test_constructions_give_up_once_they_are_overdue(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(clock, "now", lambda: next(ticks))
    shop = deapsched.generate("hybrid", jobs=40, seed=3)
    search = encoding_of(shop)._search_window
    assert len(_rolling.rolled(shop, list(range(40)), 3, search, Run(time_limit=5))) < 20
    own = encoding_of(deapsched.GroupFlowShop(times(1, 40, 5)), "total_completion_time")
    assert not list(beams(own.tables.processing, own.goals[0], math.inf, Run(time_limit=5), 9))


def test_a_tour_of_repeated_products_is_no_worse_than_any_order_of_their_blocks():
    products = times(2, 5, 4)
    shop = no_wait(products.repeat(12, axis=0))
    distance = distances.distances(shop.processing)
    blocks = np.arange(60).reshape(5, 12)
    tours = (blocks[list(order)].ravel() for order in itertools.permutations(range(5)))
    best = min(distance[[60, *tour], [*tour, 60]].sum() for tour in tours)
    assert deapsched.solve(shop, evaluations=500_000, seed=1).value <= best
    twins = deapsched.make_toolbox(no_wait([[1, 2], [1, 2]]))
    assert twins.evaluate(twins.tour_search(100)) == (5,)


def test_a_sweep_is_made_even_in_the_shortest_epoch():
    shop = deapsched.GroupFlowShop(np.arange(40, 0, -1)[:, None], objective="total_completion_time")
    toolbox = deapsched.make_toolbox(shop, encoding="order")
    order = list(range(40))
    assert toolbox.evaluate(toolbox.improve(list(order), 5)[0]) < toolbox.evaluate(order)


def test_sums_beyond_the_largest_number_are_no_fault_of_the_user():
    shop = no_wait(times(1, 5, 9) * 1e10, objective="total_completion_time")
    assert deapsched.solve(shop, evaluations=200).tasks
