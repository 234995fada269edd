"""The job orders among which a large hybrid shop's first plan is chosen."""

from collections.abc import Iterator

import numpy as np

from deapsched._kernels.scoring import Goal
from deapsched._model.values import Floats
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._tables import Tables


def first_orders(tables: Tables, goal: Goal, work: Floats, order: list[int]) -> list[list[int]]:
    """Distinct variations on `order`. `work` is each job's least time through all stages."""
    return batched_orders(tables, [order, *_by_ratio(goal, work, order)])


def batched_orders(tables: Tables, orders: list[list[int]]) -> list[list[int]]:
    """Distinct variations on the `orders`, which keep more or less of each family together."""
    distinct = {
        tuple(_with_mates(tables, own, reach))
        for own in orders
        for reach in (tuning.MATE_REACHES if tables.has_batches else (0.0,))
    }
    return [list(own) for own in sorted(distinct)]


def _by_ratio(goal: Goal, work: Floats, order: list[int]) -> Iterator[list[int]]:
    """Where many jobs will be late, those that take long for their weight had better wait."""
    if goal.terms[0].of_jobs and not goal.terms[0].is_max:
        ratio = work / (goal.weight + 1e-12)
        rank, place = ratio.argsort(kind="stable").argsort(), np.argsort(order)
        for share in tuning.RATIO_SHARES:
            yield np.argsort(share * rank + (1 - share) * place, kind="stable").tolist()


def _with_mates(tables: Tables, order: list[int], reach: float) -> list[int]:
    """Each job draws enough of its family for a batch forward, by up to `reach` of the order."""
    leader: dict[int, tuple[int, int]] = {}
    place, capacity = {}, tables.capacity.max()
    for position, (job, family) in enumerate(zip(order, tables.family[order].tolist())):
        first, size = leader.get(family, (position, 0))
        if size == capacity or position - first > reach * len(order):
            first, size = position, 0
        place[job], leader[family] = first, (first, size + 1)
    return sorted(order, key=place.__getitem__)
