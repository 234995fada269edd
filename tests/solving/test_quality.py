"""With a fixed seed and budget, a weaker search fails here. Each limit is a little above what
several seeds reach, and far below what a broken move or temperature gives."""

import numpy as np
import pytest

import deapsched
from tests.support import DATA


def dated(shop, span):
    draw = np.random.RandomState(1)
    due, weight = (
        draw.uniform(0.25 * span, span, len(shop.jobs)),
        draw.randint(1, 6, len(shop.jobs)),
    )
    return shop.replace(due=due.round(), weight=weight, objective="total_tardiness")


def stored(name):
    return deapsched.load(DATA / "quality" / f"{name}.json")


def times(*shape):
    return np.random.RandomState(1).randint(1, 100, shape)


SHOPS = {
    "crew": lambda: stored("crew-100x10x6"),
    "dated crew": lambda: dated(stored("crew-100x10x6"), 170),
    "no crew": lambda: stored("crew-100x10x6").replace(workers=None, setup_factor=None),
    "one machine": lambda: dated(
        deapsched.ParallelShop(times(50, 1), setup=times(1, 50, 50) // 2), 2500
    ),
    "group": lambda: stored("group-8x3"),
    "dated group": lambda: dated(stored("group-8x3"), 700),
    "flow line": lambda: deapsched.GroupFlowShop(times(50, 10)),
    "hybrid": lambda: stored("hybrid-50x3x5"),
    "splitting": lambda: deapsched.generate("beverage", jobs=30, machines=6, seed=1),
}
LIMITS = [
    ("crew", True, 3_000_000, 191),
    ("crew", False, 3_000_000, 188),
    ("dated crew", True, 2_000_000, 3924),
    ("no crew", True, 2_000_000, 195),
    ("one machine", True, 2_000_000, 282),
    ("group", True, 300_000, 716),
    ("group", False, 100_000, 720),
    ("dated group", True, 300_000, 8873),
    ("flow line", True, 3_000_000, 3001),
    ("hybrid", True, 100_000, 146),
    ("hybrid", False, 100_000, 205),
    ("splitting", True, 300_000, 292),
]


@pytest.mark.parametrize(("name", "specialists", "evaluations", "limit"), LIMITS)
def test_a_fixed_budget_reaches_a_good_plan(name, specialists, evaluations, limit):
    parameters = {"specialists": specialists}
    plan = deapsched.solve(SHOPS[name](), evaluations=evaluations, seed=1, parameters=parameters)
    assert plan.value <= limit
