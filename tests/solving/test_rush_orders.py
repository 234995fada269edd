"""A few very heavy jobs that are easily on time must not cost the others their plan."""

import numpy as np
import pytest

import deapsched
from deapsched._model.measures import typical_weight


def test_only_weights_far_above_the_others_are_capped():
    assert typical_weight(np.array([0.0, 1, 2, 9])) == 3
    assert typical_weight(np.array([1.0, 1, 1, 1e6])) == 13 / 4
    assert typical_weight(np.zeros(3)) == 1


_TIMES = np.random.default_rng(1).integers(1, 30, (50, 4))
SHOPS = [
    deapsched.GroupFlowShop(_TIMES),
    deapsched.HybridFlowShop(_TIMES, stages=["A", "B"], stage=["A", "A", "B", "B"]),
]


@pytest.mark.parametrize("shop", SHOPS, ids=lambda shop: shop.problem)
def test_the_other_jobs_are_no_later_for_them(shop):
    span = deapsched.solve(shop, evaluations=500, seed=1).value
    due = [9 * span] * 3 + (span * np.random.default_rng(2).uniform(0.1, 0.9, 47)).round().tolist()

    def best_with(weight):
        own = shop.replace(due=due, weight=[weight] * 3 + [1] * 47, objective="total_tardiness")
        return min(deapsched.solve(own, evaluations=30_000, seed=seed).value for seed in range(3))

    assert 0 < best_with(1e6) < 1.25 * best_with(1)
