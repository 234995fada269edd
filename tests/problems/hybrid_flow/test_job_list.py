"""The list search, against the decoders, the check and brute force."""

import contextlib
import itertools
import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched._kernels.chance import Cooling, stream
from deapsched.algorithms._walk import Epoch, Walk
from deapsched.problems._general.control import new_control
from deapsched.problems._general.model import with_predecessors_first
from deapsched.problems.hybrid_flow import _tuning
from deapsched.problems.hybrid_flow._job_list.annealing import Window, anneal_list
from deapsched.problems.hybrid_flow._job_list.placing import new_plans
from deapsched.problems.hybrid_flow._job_list.sweeping import Choices, new_workspace
from tests.support import plant

OBJECTIVES = ["total_tardiness", "tardy_jobs", "total_completion_time", "max_lateness"]
_UNSUPPORTED = [
    "workers",
    "setup_factor",
    "worker_shifts",
    "absence",
    "capacity",
    "max_wait",
    "no_pause",
]


def line_with_rules(draw, jobs, unit=1):
    """Any rules that the search takes; some of the work may be fixed."""
    while True:
        with contextlib.suppress(deapsched.InputError):
            shop = plant.larger_shop("hybrid_flow", draw, jobs=jobs, unit=unit)
            times = shop.processing.copy()
            times[draw.randrange(jobs), 0] = np.inf
            weight = draw.choices([0, 1, 4], k=jobs)
            shop = shop.replace(processing=times, weight=weight, **dict.fromkeys(_UNSUPPORTED))
            if draw.random() < 0.6:
                return shop
            tasks, now = deapsched.solve(shop, algorithm="edd").tasks, 6 * unit
            return shop.replace(fixed=[task for task in tasks if task.start < now], now=now)


def plain_line(jobs, width=2, **fields):
    draw = np.random.default_rng(jobs)
    fields = {"due": draw.integers(0, 12 * jobs // width, jobs), **fields}
    times = draw.integers(1, 30, (jobs, 2)).repeat(width, axis=1)
    return deapsched.HybridFlowShop(times, stages=["A", "B"], stage=sorted("AB" * width), **fields)


def encoding_of(shop, objective="total_tardiness"):
    return deapsched.make_toolbox(shop, objective=objective)._encoding


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), unit=st.sampled_from([1, 0.25, 900]), has_window=st.booleans())
def test_the_accepted_lanes_end_each_job_when_the_decoder_does(seed, unit, has_window):
    draw = random.Random(seed)
    shop = line_with_rules(draw, draw.choice([30, 45]), unit)
    own = encoding_of(shop)
    search = own.list_search
    line, jobs = search.line, search._jobs
    order = jobs.searchsorted(with_predecessors_first(search._model, jobs.tolist()))
    state, best = (Choices(order.copy(), np.zeros((len(jobs), 3), np.uint16)) for _ in range(2))
    space, count = new_workspace(line, own.goals[0]), float(len(jobs))
    window = Window(9.0, count - 2, 20, 0.5) if has_window else Window(count, count, len(jobs), 1.0)
    walk = new_control(len(jobs), 1), Cooling(300, 0.5, 0.1), window, stream(seed)
    anneal_list(line, new_plans(line), space, space.slope.copy(), state, best, *walk)
    assert sorted(state.order) == list(range(len(jobs))) and (state.order != order).any()
    assert len(anneal_list.signatures) == 1

    finished = np.setdiff1d(range(len(shop.jobs)), jobs)
    genes = own.genes_for_list(np.append(finished, jobs[state.order]), search._machine_genes(state))
    assert deapsched.check(shop, own.decode(genes)) == []
    ends = line.calendar_time[space.end] if len(line.calendar_time) else space.end
    # The clocks differ in their zero and their unit.
    decoded = own.timetable(genes).completion[jobs]
    assert (ends - ends.min()) / np.ptp(ends) == pytest.approx(
        (decoded - decoded.min()) / np.ptp(decoded), abs=1e-5
    )


def one_order_value(shop, order, objective):
    """In plain Python, with one machine a stage. Infinite if the order breaks a link."""
    free, end, last = [0.0] * len(shop.machines), {}, None
    for job in order:
        time = max([0, *(end.get(shop.jobs.index(name), np.inf) for name in shop.after[job])])
        for machine, run in enumerate(shop.processing[job]):
            setup = 0 if last is None else shop.setup[machine, last, job]
            time = free[machine] = max(time, free[machine] + setup) + run
        end[job], last = time, job
    ends = np.array([end[job] for job in range(len(order))])
    return {
        "total_tardiness": shop.weight @ (ends - shop.due).clip(min=0),
        "tardy_jobs": shop.weight @ (ends > shop.due) if np.isfinite(ends).all() else np.inf,
        "total_completion_time": shop.weight @ ends,
        "max_lateness": (ends - shop.due).max(),
        "makespan": ends.max(),
    }[objective]


@pytest.mark.parametrize("objective", [*OBJECTIVES, "makespan"])
def test_it_finds_the_best_order_of_a_line_with_links_and_setups(objective, monkeypatch):
    monkeypatch.setattr(_tuning, "SMALL_SHOP", 0)
    draw = np.random.default_rng(len(objective))
    rules = {"setup": draw.integers(0, 9, (2, 6, 6)), "weight": draw.integers(1, 5, 6)}
    shop = plain_line(6, width=1, due=draw.integers(40, 130, 6), **rules)
    shop = shop.replace(after=[[shop.jobs[4]], [], [shop.jobs[0]], [], [], []])
    own = encoding_of(shop, objective)
    assert own.list_search is not None
    (found,) = own.improve(own.wrap(own.genes_in_order([2, 0, 5, 4, 3, 1])), 20_000)
    orders = itertools.permutations(range(6))
    assert own.decode(found).value == min(one_order_value(shop, one, objective) for one in orders)


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6))
def test_times_that_are_no_whole_ticks_still_give_valid_plans(seed):
    shop = line_with_rules(random.Random(seed), 30, unit=np.pi)
    own = encoding_of(shop, "total_completion_time")
    first = own.individual()
    before = own.evaluate(first)
    assert own.improve(first, 5000)[0].fitness.values < before
    assert deapsched.check(shop, own.decode(first)) == []


def test_a_walk_that_starts_cool_tunes_a_long_list_from_its_first_job():
    shop = plain_line(300)
    own = encoding_of(shop, "total_completion_time")
    start = own.wrap(own.genes_in_order(list(range(300))))
    start.fitness.values = own.evaluate(start)
    walk = own.anneal((Walk(start, start), Epoch(20_000, 0.6, 0.62, np.inf, 1)))
    order = walk.current[0]
    assert order[:10] != list(range(10)) and order[100:] == list(range(100, 300))
    assert pickle.loads(pickle.dumps(walk)).current.began == 0.6


def test_a_holiday_just_behind_a_first_plan_is_on_the_clock():
    shop = plain_line(30)
    end = deapsched.solve(shop, objective="makespan", evaluations=1).value
    line = encoding_of(shop.replace(holidays=[[1.2 * end, 50 * end]])).list_search.line
    assert np.diff(line.calendar_time).max() > 20 * len(line.calendar_time)


def test_a_far_origin_and_long_overdue_jobs_change_no_choice():
    shop, far = plain_line(30, due=[0] * 30), 1.7e9
    plans = []
    for own in map(encoding_of, (shop, shop.replace(release=[far] * 30))):
        random.seed(1)
        plans += own.improve(own.wrap(own.genes_in_order(list(range(30)))), 5000)
    assert plans[0][:2] == plans[1][:2]


@pytest.mark.parametrize(
    "rule",
    [
        {"max_wait": [5]},
        {"horizon": 10_000},
        {"capacity": [2] * 4, "families": ["F"], "family": ["F"] * 30},
        {"workers": ["W"], "first_setup": [[1] * 30] * 4},
        {"period": 100, "shifts": [[[0, 50]]] * 4, "no_pause": [True] * 4},
        {"release": [0] * 29 + [1e7]},  # A tick would be longer than a run.
    ],
    ids=lambda rule: next(iter(rule)),
)
def test_it_leaves_other_rules_to_other_searches(rule):
    assert encoding_of(plain_line(30)).list_search is not None
    assert encoding_of(plain_line(30, **rule)).list_search is None


@pytest.mark.parametrize("has_links", [False, True])
def test_memetic_gains_by_it_on_identical_machines(has_links):
    shop = plain_line(40, width=3)
    first, *_, last = np.array(shop.jobs)[shop.due.argsort()].tolist()
    shop = shop.replace(after=[[first] * (has_links and job == last) for job in shop.jobs])
    options = {"objective": "total_tardiness", "seed": 1}
    listed = deapsched.solve(shop, evaluations=100_000, **options)
    general = deapsched.solve(
        shop, evaluations=20_000, parameters={"specialists": False}, **options
    )
    assert listed.value < general.value


def test_chains_of_links_are_interleaved_from_the_start():
    shop = plain_line(120)
    shop = shop.replace(after=[[shop.jobs[job - 1]] * (job % 10 > 0) for job in range(120)])
    own = encoding_of(shop)
    start = own.individual()
    before = own.evaluate(start)
    assert own.improve(start, 20_000)[0].fitness.values < before
