"""Runs that keep a waiting limit only by pausing just before their end."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.times import after

# A run with less than this share left at its last pause is as good as done there.
_SLIGHT_SHARE = 0.05


def nominal_waits(shop: Shop, tasks: Sequence[Task]) -> Iterator[tuple[Task, float]]:
    """Each such task, with the time that it has left."""
    if "max_wait" not in shop._features or shop.max_wait is None:
        return
    stage_of = {m: stage for stage, machines in enumerate(shop._stages()) for m in machines}
    limits, fixed = [*shop.max_wait, math.inf], set(shop.fixed or ())
    route = sorted(tasks, key=lambda task: (task.job, task.start, task.end))
    for task, following in pairwise(route):
        machine = shop.machines.index(task.machine)
        pauses = shop._calendar(machine).closed_spans(task.start, task.end)
        if task.job != following.job or task in fixed or not pauses:
            continue
        (paused, resumed), limit = pauses[-1], limits[stage_of[machine]]
        work = shop._calendar(machine).open_time(task.start, task.end)
        if task.end - resumed < _SLIGHT_SHARE * work and after(following.start - paused, limit):
            yield task, task.end - resumed
