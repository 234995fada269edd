"""The builder and the general search, against brute force; the specialists, against the builder."""

import math
import os
import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, stream
from deapsched._kernels.jit import kernel
from deapsched.problems import Field, _genes
from deapsched.problems._general.control import new_control
from deapsched.problems._registry import family_of
from deapsched.problems.group_flow import _line, _line_annealing
from deapsched.problems.hybrid_flow._dispatch_search import Window, anneal_dispatch, new_workspace
from deapsched.problems.hybrid_flow._general_routes import GeneralRoutes
from deapsched.problems.parallel._loads import annealing, queues
from deapsched.problems.parallel._loads.common_queues import common_queues
from tests.support import ROOT, objectives_of, optimum, sample
from tests.support.families import REFERENCES

ALONE = {"parameters": {"specialists": False}, "seed": 1}


def default_encoding(shop, objective):
    return family_of(shop).encoding(None)(shop, (objective,))


@pytest.mark.parametrize("problem", ["parallel", "group_flow", "hybrid_flow"])
def test_the_general_search_alone_finds_the_optimum(problem):
    for seed in range(20):
        shop = REFERENCES[problem].tiny_shop(seed)
        for objective in objectives_of(shop):
            best = optimum(REFERENCES[problem].outcomes(shop), objective)
            if best < math.inf:
                plan = deapsched.solve(
                    shop, objective=objective, target=best, evaluations=10**6, **ALONE
                )
                assert plan.value == pytest.approx(best), (seed, objective)


def test_the_general_search_splits_jobs_among_operators():
    shop = deapsched.SplittingShop([[time] * 3 for time in (9, 1, 3)], operator=["P", "P", "Q"])
    assert deapsched.solve(shop, evaluations=5000, **ALONE).value == pytest.approx(6.5)


@pytest.mark.parametrize("seed", range(6))
def test_resuming_from_a_checkpoint_equals_building_anew(seed):
    """The search keeps each job's end, from bookings that it has resumed hundreds of times."""
    shop = deapsched.generate("bakery", jobs=12, seed=seed).replace(max_wait=[3 * seed, None])
    own = GeneralRoutes(shop, ("total_tardiness",))
    state, timetable = own.routes_of(own.construct()), scoring.new_timetable(shop, 0)
    own.decode_routes(state, timetable)
    space = new_workspace(own.model, own.tables, own.stages, state, timetable, Window())
    settings = new_control(12, 1), Cooling(1000, 300.0, 30.0), own.unit, own.mix(0, state), False
    best = own.routes_of(own.construct())
    anneal_dispatch(
        own.model, own.tables, own.goals[0], space, state, best, *settings, stream(seed)
    )
    own.decode_routes(state, timetable := own.new_timetable())
    assert space.completion.tolist() == timetable.completion.tolist()


def test_an_epoch_without_a_plan_gives_up_most_of_its_moves():
    """A build that fails costs many times a usual move, and would overrun the time limit."""
    hours = {"period": 10, "shifts": [[[0, 2]], None, [[7, 9]]], "max_wait": [0, 0]}
    shop = deapsched.HybridFlowShop([[2, 2, 2]] * 2, stages=[*"ABC"], stage=[*"ABC"], **hours)
    own, rng, moves = GeneralRoutes(shop, ("makespan",)), stream(0), 2000
    state, best = (own.routes_of(own.construct()) for _ in range(2))
    timetable = scoring.new_timetable(shop, 0)
    space = new_workspace(own.model, own.tables, own.stages, state, timetable, Window())
    settings = new_control(2, 1), Cooling(moves, 1.0, 1.0), own.unit, own.mix(0, state), False
    anneal_dispatch(own.model, own.tables, own.goals[0], space, state, best, *settings, rng)
    # Each move draws at least three numbers, and SplitMix64 adds this constant for each.
    draws = int(rng[0]) * pow(0x9E3779B97F4A7C15, -1, 2**64) % 2**64
    assert 0 < draws < 3 * moves / 2


@kernel
def weigh(costs, state):
    annealing.weigh(costs, state)


@given(st.integers(0, 10**4))
def test_machine_loads_equal_the_builders_ends(seed):
    shop = REFERENCES["parallel"].tiny_shop(seed)
    shop = shop.replace(release=None, workers=None, setup_factor=None, worker_setup=None)
    own = default_encoding(shop, "makespan")
    timetable = own.timetable(own.individual())
    jobs = [
        timetable.tasks["job"][timetable.tasks["machine"] == m] for m in range(own.machine_count)
    ]
    sizes = np.array(list(map(len, jobs)))
    state = queues.new_queues(_genes.padded(np.concatenate(jobs), sizes, own.job_count + 1), sizes)
    weigh(own.loads.costs, state)
    assert state.load == pytest.approx(timetable.machine_end)


def long_jobs(seed, jobs=9):
    draw = np.random.RandomState(seed)
    processing = draw.randint(200, 230, (jobs, 3)).astype(float)
    processing[range(3), range(3)] = math.inf
    return deapsched.ParallelShop(processing, setup=draw.randint(1, 30, (3, jobs, jobs)))


@given(st.integers(0, 10**4))
def test_exchanges_keep_the_loads_that_the_builder_finds(seed):
    own = default_encoding(long_jobs(seed), "makespan")
    assert own.loads.costs.share_of_exchanges > 0
    tasks = own.timetable(own.individual()).tasks
    start = own.queues_of(tasks["machine"], tasks["job"])
    state, best = queues.new_queues(*start[:2]), (start.operations.copy(), start.length.copy())
    walk = own.loads.costs, own.goals[0], state, common_queues(*start[:2]), False, *best
    annealing.anneal_loads(
        *walk, Cooling(500, 90.0, 90.0), math.inf, 1.0, 3.0, math.inf, stream(seed)
    )
    timetable = scoring.new_timetable(own.shop, own.job_count)
    own.decode_queues(start, timetable)
    assert state.load == pytest.approx(timetable.machine_end)
    assert sorted(timetable.tasks["job"]) == list(range(own.job_count))


def test_short_jobs_among_long_ones_need_no_exchanges():
    shop = long_jobs(1, jobs=12)
    mixed = shop.replace(processing=shop.processing * np.tile([1, 1, 0.2], 4)[:, None])
    assert default_encoding(mixed, "makespan").loads.costs.share_of_exchanges == 0


@kernel
def line_values(tables, goal, timing, line, state, timetable):
    _line_annealing.price(tables, goal, timing, state, 0, len(line.jobs), math.inf, timetable)
    copy(state.sequence, line.jobs)
    line.status[0].length = len(line.jobs)
    for machine in range(len(line.scale) if len(state.crew) else 0):
        line.scale[machine] = tables.factor[machine, state.crew[machine]]
    return _line.makespan(tables, line)


@given(st.integers(0, 10**4))
def test_the_line_specialists_price_as_the_builder_does(seed):
    shop = REFERENCES["group_flow"].tiny_shop(seed)
    own = default_encoding(shop, "makespan")
    individual, quick = own.individual(), scoring.new_timetable(shop, 0)
    built = own.timetable(individual)
    makespan = line_values(
        own.tables,
        own.goals[0],
        _line_annealing.new_timing(own.tables),
        _line.new_line(own.tables),
        own.state_of(individual),
        quick,
    )
    assert np.concatenate(quick[1:]) == pytest.approx(np.concatenate(built[1:]))
    assert "release" in shop._features or makespan == pytest.approx(built.completion.max())


@given(st.integers(0, 10**6), st.sampled_from([0, 5, None]))
def test_the_builder_times_a_route_plan_no_later_than_its_own_decoder(seed, limit):
    shop = deapsched.generate("hybrid", jobs=8, downtime="high", seed=seed).replace(
        max_wait=[limit] * 2
    )
    routes, operations = (
        deapsched.make_toolbox(shop, encoding=name) for name in ("routes", "general-routes")
    )
    random.seed(seed)
    individual = routes.individual()
    for _ in range(20):
        routes.mutate(individual)
    plan = routes.decode(individual)
    rebuilt = operations.decode(operations.encode(plan))
    assert deapsched.check(shop, rebuilt) == [] and rebuilt.value <= plan.value + 1e-9


SPECIALISTS = [
    ("parallel/setups-10x4", "makespan", lambda own: own.loads),
    ("group_flow/line", "makespan", lambda own: own.specialist),
    ("group_flow/line", "total_completion_time", lambda own: own.specialist),
    (None, "makespan", lambda own: own.classic),
]


@pytest.mark.parametrize(("name", "objective", "specialist_of"), SPECIALISTS)
def test_a_feature_that_a_specialist_does_not_know_turns_it_off(name, objective, specialist_of):
    shop = (
        sample(name)
        if name
        else deapsched.HybridFlowShop([[1, 2]], stages=["A", "B"], stage=["A", "B"])
    )
    own = default_encoding(shop, objective)
    assert specialist_of(own) is not None
    own = default_encoding(shop, objective)
    vars(shop)["_features"] |= {"curfew"}
    assert specialist_of(own) is None


@pytest.mark.parametrize(
    "name", ["parallel/crew", "group_flow/line", "hybrid_flow/wafers", "splitting/beverage-1"]
)
def test_a_rule_that_no_decoder_knows_is_refused_by_name(name):
    plain = sample(name)
    fields = {k: v for k, v in plain.to_dict().items() if k not in ("format", "problem")}
    stricter = type("Stricter", (type(plain),), {"own_fields": {"curfew": Field()}})
    assert deapsched.solve(stricter(**fields), evaluations=1).tasks
    with pytest.raises(deapsched.InputError, match="cannot honour the shop's curfew"):
        deapsched.solve(stricter(**fields, curfew=5), evaluations=1)


PLAIN_PYTHON = """
import pathlib, random, deapsched
from deapsched._solving import solve
solve._bound = lambda *_: (None, 0.0)  # Bounds would take most of the time.
for path in sorted(pathlib.Path("problems").glob("*/*.json"))[::2]:
    shop = deapsched.load(path)
    for specialists in (True, False)[: 1 if shop.period else 2]:  # With shifts, none runs anyway.
        parameters = {"specialists": specialists}
        print(round(deapsched.solve(shop, evaluations=25, seed=1, parameters=parameters).value, 6))
line = deapsched.HybridFlowShop(
    [[1 + job % 5, 3, 1 + job % 3] for job in range(21)], stages=["A", "B"], stage=["A", "A", "B"],
    first_setup=[[2] * 21] * 3, downtime=[[[5, 7]], [], []],
    period=9, shifts=[None, [[0, 6]], None],
)
toolbox = deapsched.make_toolbox(line, objective="total_completion_time")
random.seed(1)
print(toolbox.improve(toolbox._encoding.genes_in_order(list(range(21))), 100)[0][:2])
"""


def test_the_kernels_run_as_plain_python():
    def output(disabled):
        environment = os.environ | {"NUMBA_DISABLE_JIT": disabled}
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", PLAIN_PYTHON]
        return subprocess.check_output(command, cwd=ROOT, env=environment, text=True)

    assert output("1") == output("0")
