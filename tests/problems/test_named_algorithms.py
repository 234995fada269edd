import pytest
from deap import tools

import deapsched
from deapsched.problems._registry import family_named
from tests.support import sample
from tests.support.families import NOT_FOR_SAMPLES, REFERENCES, SAMPLES

every_heuristic = pytest.mark.parametrize(
    ("problem", "name"),
    [
        (p, name)
        for p in SAMPLES
        for name in family_named(p).algorithms
        if name not in NOT_FOR_SAMPLES
    ],
)


@every_heuristic
def test_repeatable_within_budget_and_logged(problem, name):
    shop = sample(SAMPLES[problem])
    first, second = (
        deapsched.solve(shop, algorithm=name, evaluations=700, seed=3) for _ in range(2)
    )
    assert first == second and first.tasks and first.evaluations <= 700
    assert isinstance(first.logbook, tools.Logbook)
    best = [value for value in first.logbook.select("best") if value is not None]
    assert best == sorted(best, reverse=True) and best[-1] >= first.value - 1e-6


@every_heuristic
def test_odd_shops_and_budgets_end_cleanly(problem, name):
    for seed in range(12):
        shop = REFERENCES[problem].tiny_shop(seed)
        plan = deapsched.solve(shop, algorithm=name, evaluations=(1, 35, 160)[seed % 3], seed=seed)
        assert plan.status in ("infeasible", "unknown") or deapsched.check(shop, plan) == []
