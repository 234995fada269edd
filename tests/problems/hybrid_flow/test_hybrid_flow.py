import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched import HybridFlowShop, InputError
from deapsched._kernels.jit import kernel
from deapsched.problems.hybrid_flow import _identical, _route_decoder
from deapsched.problems.hybrid_flow._routes import RouteEncoding
from tests.support import sample

WORKED = sample("hybrid_flow/hybrid-3x2")
ORDER = deapsched.make_toolbox(WORKED, encoding="order")
STAGE_ORDERS = deapsched.make_toolbox(WORKED, encoding="stage-orders")


@pytest.fixture
def best_plan():
    return STAGE_ORDERS.decode([[2, 1, 0], [1, 2, 0]])


def test_the_worked_example(best_plan):
    unlimited = deapsched.make_toolbox(WORKED.replace(max_wait=None), encoding="order")
    assert unlimited.evaluate([1, 2, 0]) == (10,)
    assert ORDER.evaluate([1, 2, 0], repairs=0) == (320,)
    assert ORDER.evaluate([1, 2, 0], repairs=1) == pytest.approx((75.9,), abs=0.05)
    assert ORDER.evaluate([1, 2, 0]) == (12,) and ORDER.feasible([1, 2, 0])
    assert best_plan.value == 10 and deapsched.check(WORKED, best_plan) == []


@pytest.mark.parametrize(
    ("job", "machine", "changes", "words"),
    [
        ("J3", "M1", {"machine": "M3"}, "J3 is missing at S1"),
        (
            "J3",
            "M1",
            {"start": 3, "end": 6},
            "J3 on M1 lies from 3 to 6, in the machine's downtime from 5 to 6",
        ),
        ("J3", "M1", {"start": 6, "end": 9}, "J3 starts on M4 at 5, before it leaves M1 at 9"),
        ("J1", "M2", {"start": 3, "end": 5}, "J1 waits 3 between M2 and M3, and may wait 2"),
        ("J1", "M2", {"start": 5, "end": 7}, "M2 has two things at once"),
        ("J3", "M1", {"machine": "M2", "start": 6, "end": 8}, "M2 has two things at once"),
        (
            "J3",
            "M1",
            {"setup_start": 0, "setup_end": 1},
            "setup for J3 on M1 is given 1, but takes 0",
        ),
    ],
)
def test_each_broken_rule_is_named(job, machine, changes, words, best_plan):
    tasks = tuple(
        replace(t, **changes) if (t.job, t.machine) == (job, machine) else t
        for t in best_plan.tasks
    )
    assert words in " ".join(deapsched.check(WORKED, replace(best_plan, tasks=tasks)))


def test_an_overfull_batch_is_named(best_plan):
    assert "but holds only 1" in deapsched.check(WORKED.replace(capacity=None), best_plan)[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"processing": [[4, 2, 2, 10]] * 2 + [[3, 2, None, None]]},
            "no machine of stage 'S2' can run job 'J3'",
        ),
        ({"stage": ["S1"] * 4}, "stage 'S2' has no machine"),
        ({"downtime": [[[6, 5]], [], [], []]}, "'M1'\\] ends at 5, before it starts at 6"),
        ({"downtime": [[5, 6], [], [], []]}, "list of \\[start, end\\] pairs"),
        ({"capacity": [1, 1.5, 1, 1]}, "'M2'\\] is 1.5"),
        ({"max_wait": [1, 2]}, "max_wait has 2 entries"),
        ({"stage": None, "stages": None, "max_wait": None}, "needs stages"),
    ],
)
def test_impossible_shops_name_the_cause(changes, words):
    with pytest.raises(InputError, match=words):
        WORKED.replace(**changes)


@given(st.integers(0, 10**6), st.sampled_from([0, 0.3, 40]))
def test_any_routes_keep_the_waiting_limits_and_survive_encoding(seed, limit):
    shop = deapsched.generate("hybrid", jobs=12, downtime="high", seed=seed)
    shop = shop.replace(max_wait=[limit, limit], processing=shop.processing * 1.1)
    toolbox = deapsched.make_toolbox(shop)
    random.seed(seed)
    individual = toolbox.individual()
    for _ in range(60):
        toolbox.mutate(individual)
    plan = toolbox.decode(individual)
    assert deapsched.check(shop, plan) == []
    assert toolbox.evaluate(toolbox.encode(plan))[0] <= plan.value + 1e-6


def test_memetic_holds_a_job_back_to_fill_a_batch():
    shop = HybridFlowShop(
        [[1, 10]] * 2,
        stages=["Fill", "Bake"],
        stage=["Fill", "Bake"],
        family=["A", "A"],
        capacity=[1, 2],
    )
    assert deapsched.make_toolbox(shop, encoding="order").evaluate([0, 1]) == (21,)
    assert deapsched.solve(shop, evaluations=5000, seed=1).value == 12


def test_a_paper_algorithm_with_only_penalised_plans_says_unknown():
    shop = deapsched.generate("hybrid", jobs=40, downtime="high").replace(max_wait=[0, 0])
    assert deapsched.solve(shop, algorithm="deme80", evaluations=300, seed=1).status == "unknown"
    assert deapsched.solve(shop, evaluations=1, seed=1).status == "feasible"


@kernel
def fast_price(shop, order, mirrored, space, cutoff, unit):
    return _identical._price(shop, order, mirrored, space, cutoff, unit)


@given(st.integers(0, 10**6), st.sampled_from([0, 2]))
def test_the_fast_search_prices_orders_as_the_decoder_does(seed, style):
    draw = np.random.RandomState(seed)
    widths = draw.randint(1, 5, 3)
    times = draw.randint(1, 6, (draw.randint(1, 9), 3)).repeat(widths, axis=1) / 2
    shop = HybridFlowShop(times, stages=list("abc"), stage=np.repeat(list("abc"), widths).tolist())
    encoding, order = RouteEncoding(shop, ("makespan",)), draw.permutation(len(times))
    space = np.zeros((6, len(order)), np.int64)
    fast, _ = fast_price(encoding.classic, order, style == 2, space, np.inf, 1.0)
    individual = encoding.individual()
    individual[0], individual[5] = order.tolist(), [style]
    assert encoding.evaluate(individual) == (fast,)


def test_the_generator_follows_its_levels():
    shop = deapsched.generate(
        "hybrid", jobs=50, stages=5, machines_per_stage=5, types=7, capacity="high", wait="high"
    )
    assert shop.processing.shape == (50, 25) and len(shop.families) == 7
    assert (
        set(shop.capacity) == {3, 4, 5} and 500 <= shop.max_wait.min() <= shop.max_wait.max() <= 600
    )
    assert max(map(len, shop.downtime)) == 2


@kernel
def built(tables, space, routes):
    return _route_decoder.build(tables, space, routes, 10_000, np.inf)


def test_jobs_that_delay_each_other_in_a_circle_are_given_up_at_once():
    shop = HybridFlowShop([[2, 3], [2, 3]], stages=["A", "B"], stage=["A", "B"], max_wait=[1])
    own = RouteEncoding(shop, ("makespan",))
    routes = own.routes_of(own.genes_in_order([0, 1]))
    assert built(own.tables, own.space, routes)
    routes.delay[1, 0] = 10  # The second job overtakes the first, which then waits at least 5.
    assert not built(own.tables, own.space, routes) and own.space.batches["start"].max() < 30
