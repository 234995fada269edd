import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from tests.support import sample
from tests.support.parallel import earliest_completion, tiny_shop

WORKED = sample("parallel/crew-4x3x2")


def steps(encoding, individual):
    plan = deapsched.make_toolbox(WORKED, encoding=encoding).decode(individual)
    return plan.value, {
        t.job: (t.machine, t.worker, t.setup_start, t.start, t.end) for t in plan.tasks
    }


def test_the_thesis_order_step_by_step():
    assert steps("order", [3, 0, 1, 2]) == (11, {
        "J4": ("M2", "W1", 0, 3, 5),
        "J1": ("M3", "W2", 0, 2, 3),
        "J2": ("M1", "W1", 3, 8, 10),
        "J3": ("M3", "W2", 3, 7, 11),
    })  # fmt: skip


def test_the_thesis_assignment_step_by_step():
    assert steps("assignment", [[3, 0, 1, 2], [0, 0, 3, 1], [1, 0, 0, 0]]) == (10, {
        "J4": ("M1", "W1", 0, 2, 7),
        "J1": ("M3", "W1", 2, 3, 4),
        "J2": ("M2", "W2", 0, 2, 7),
        "J3": ("M3", "W1", 4, 6, 10),
    })  # fmt: skip


def test_sequences_serve_the_machine_that_is_ready_first():
    assert steps("sequences", [[3], [1], [0, 2]]) == (10, {
        "J4": ("M1", "W1", 0, 2, 7),
        "J2": ("M2", "W2", 0, 2, 7),
        "J1": ("M3", "W1", 2, 3, 4),
        "J3": ("M3", "W1", 4, 6, 10),
    })  # fmt: skip


@given(st.integers(0, 10_000))
def test_the_order_decoder_equals_plain_python(seed):
    shop = tiny_shop(seed).replace(horizon=None)
    order = random.Random(seed).sample(range(len(shop.jobs)), len(shop.jobs))
    plan = deapsched.make_toolbox(shop, encoding="order").decode(order)
    assert (math.inf if plan.value is None else plan.value) == earliest_completion(
        shop.to_dict(), order
    )


def test_a_repeated_job_or_an_ineligible_machine_is_named():
    shop = deapsched.ParallelShop([[1, None], [1, 1]])
    with pytest.raises(deapsched.InputError, match="holds 1 at position 1, a second time"):
        deapsched.make_toolbox(shop, encoding="order").evaluate([1, 1])
    with pytest.raises(deapsched.InputError, match="machine 1 cannot run job 0"):
        deapsched.make_toolbox(shop, encoding="sequences").evaluate([[1], [0]])


def test_overrunning_the_horizon_ranks_behind_every_feasible_plan():
    shop = deapsched.ParallelShop(
        [[3, 50], [3, 50], [49, 50]], horizon=54, objective="total_machine_time"
    )
    toolbox = deapsched.make_toolbox(shop, encoding="sequences")
    assert toolbox.evaluate([[0, 1, 2], []]) > toolbox.evaluate([[0, 2], [1]]) == (102,)
    assert toolbox.decode([[0, 1, 2], []]).status == "unknown"
