"""The search over shares, and the plan without splits that it starts from."""

import pytest

import deapsched


def weekdays(start, end):
    return [[24 * day + start, 24 * day + end] for day in range(5)]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_no_lot_makes_next_to_nothing_where_no_changeover_gains_by_it(seed):
    shop = deapsched.SplittingShop(
        [[5, 6, 5], [7, 6, 5], [3, 4, 5], [9, 9, 5], [4, 4, 5], [6, 5, 5]],
        operator=["Ann", "Ann", "Bob"],
        period=168,
        shifts=[weekdays(6, 14), weekdays(6, 22), weekdays(22, 30)],
        holidays=[[24, 48]],
    )
    plan = deapsched.solve(shop, evaluations=50_000, seed=seed)
    assert min(task.share for task in plan.tasks) > 1e-5


def test_a_sliver_stays_where_it_shortens_a_changeover():
    """On M1, A to C takes 9, and 0 by way of B, which is far too slow there."""
    setup = [[[0, 0, 9], [9, 0, 0], [9, 9, 0]], [[0] * 3] * 3]
    shop = deapsched.SplittingShop([[2, None], [50, 3], [2, None]], setup=setup, now=1)
    assert deapsched.solve(shop, evaluations=20_000, seed=1).value == pytest.approx(5, abs=1e-5)
