import pytest

import deapsched
from tests.support import sample

SHOP = deapsched.ParallelShop(
    [[4, 3], [5, 4], [2, 9]], first_setup=[[0, 0, 0], [0, 3, 0]], horizon=10
)


@pytest.mark.parametrize(
    ("encoding", "machines"), [("dispatch-p", "221"), ("dispatch-c", "211"), ("dispatch-s", "112")]
)
def test_the_three_dispatching_rules(encoding, machines):
    plan = deapsched.make_toolbox(SHOP, encoding=encoding).decode([0, 1, 2])
    assert "".join(task.machine[1] for task in sorted(plan.tasks, key=lambda t: t.job)) == machines


@pytest.mark.parametrize(
    ("name", "order"), [("spt", ["J2", "J3", "J1"]), ("lpt", ["J1", "J3", "J2"])]
)
def test_rules(name, order):
    plan = deapsched.solve(deapsched.ParallelShop([[5], [1], [3]]), algorithm=name)
    assert [task.job for task in plan.tasks] == order


def test_default_budgets_are_the_papers():
    shop = sample("parallel/crew-4x3x2")
    assert deapsched.solve(shop, algorithm="hga50", seed=1).evaluations == 10_000
    assert deapsched.solve(shop, algorithm="ga-dr-p", seed=1).logbook[-1]["gen"] == 1000


def test_a_population_that_cannot_change_still_ends():
    frozen = {"cxpb": 0, "mutpb": 0, "population_size": 4}
    assert (
        deapsched.solve(
            sample("parallel/crew"), algorithm="pga", evaluations=50, parameters=frozen
        ).evaluations
        == 50
    )
