import math

import pytest

import deapsched
from deapsched.problems._registry import family_named
from tests.support import objectives_of, optimum
from tests.support.families import REFERENCES


def cases(problem, seeds):
    reference = REFERENCES[problem]
    for seed in seeds:
        shop = reference.tiny_shop(seed)
        outcomes = list(reference.outcomes(shop))
        for objective in objectives_of(shop):
            yield seed, shop, objective, optimum(outcomes, objective)


@pytest.mark.parametrize("problem", REFERENCES)
def test_no_bound_exceeds_the_optimum(problem):
    family = family_named(problem)
    for seed, shop, objective, best in cases(problem, range(45)):
        if best < math.inf:
            assert family.obstacle(shop) is None, seed
            assert family.lower_bound(shop, objective) <= best + 1e-7, (seed, objective)


@pytest.mark.parametrize("problem", REFERENCES)
def test_memetic_finds_the_optimum(problem):
    for seed, shop, objective, best in cases(problem, range(30)):
        limit = (
            {"target": best, "evaluations": 400_000} if best < math.inf else {"evaluations": 500}
        )
        plan = deapsched.solve(shop, objective=objective, seed=1, **limit)
        if best == math.inf:
            assert plan.status in ("infeasible", "unknown") and not plan.tasks, seed
        else:
            assert plan.value == pytest.approx(best), (seed, objective)
