"""A shop is planned alike wherever time 0 lies, and whatever its unit is."""

import random

import pytest

import deapsched
from tests.support import random_table

YEAR = 525_600


def value(shop, evaluations=20_000):
    return deapsched.solve(shop, evaluations=evaluations, seed=1).value


@pytest.mark.parametrize("field", ["now", "release"])
@pytest.mark.parametrize("kind", [deapsched.ParallelShop, deapsched.SplittingShop])
def test_an_idle_machine_is_used_although_its_last_end_is_long_past(kind, field):
    start = YEAR if field == "now" else [YEAR] * 12
    times = random_table(random.Random(1), range(10, 19), 12, 12)
    rules = {"min_share": [1] * 12} if kind.splits_jobs else {}
    near = kind(times, **{field: 1 if field == "now" else [1] * 12}, **rules)
    assert value(near.replace(**{field: start})) - YEAR == value(near) - 1


def test_lateness_on_a_line_whose_releases_are_far_off():
    draw = random.Random(1)
    times, due = random_table(draw, range(1, 99), 30, 5), random_table(draw, range(400, 1500), 30)
    near, far = (
        deapsched.GroupFlowShop(
            times, release=[start] * 30, due=[start + own for own in due], objective="max_lateness"
        )
        for start in (1, YEAR)
    )
    assert value(far) == value(near)
