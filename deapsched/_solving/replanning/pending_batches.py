"""Batches whose run is still to come. They have one setup, so they stay or go as one."""

from collections import defaultdict
from dataclasses import replace

from deapsched._model.shop import Shop
from deapsched._model.task import Task, batch_of, setup_span
from deapsched._model.times import after


def pending_batches(shop: Shop, tasks: list[Task], now: float) -> dict[int, list[int]]:
    """For each position in such a batch, those of the jobs that the shop still has.

    The first has the setup. If that was on an order that is gone, it is moved there in `tasks`.
    """
    jobs, batches = set(shop.jobs), defaultdict[object, list[int]](list)
    for position, task in enumerate(tasks):
        if task.end > task.start and not after(now, task.start):
            batches[batch_of(task)].append(position)
    result: dict[int, list[int]] = {}
    for batch in (own for own in batches.values() if len(own) > 1):
        batch.sort(key=lambda position: setup_span(tasks[position])[0])
        if members := [position for position in batch if tasks[position].job in jobs]:
            tasks[members[0]] = replace(tasks[batch[0]], job=tasks[members[0]].job)
            result |= dict.fromkeys(members, members)
    return result
