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


def test_mip_proves_pauses_in_minutes_as_it_does_in_hours():
    def in_units(hour):
        times = [[hour * own for own in row] for row in ([5, 7], [6, 4], [7, 8], [3, 3], [9, 6])]
        shifts = [[[6 * hour, 14 * hour]], [[8 * hour, 12 * hour]]]
        rules = {"workers": ["W"], "setup_factor": [[1, 1.5]], "first_setup": [[hour] * 5] * 2}
        shop = deapsched.ParallelShop(times, period=24 * hour, shifts=shifts, **rules)
        return deapsched.solve(shop, algorithm="mip", time_limit=60, seed=1)

    hours, minutes = in_units(1), in_units(60)
    assert minutes.status == hours.status == "optimal" and minutes.value == 60 * hours.value
