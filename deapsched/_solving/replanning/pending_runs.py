"""Runs that are still to come although their setup has begun. Their times are no facts yet."""

import math
from collections import defaultdict
from dataclasses import replace

from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, batch_of, share_of
from deapsched._model.times import after, allowance
from deapsched._model.working_time import earliest_span


class PendingRuns:
    """The shop may have changed since the plan was made. Downtime is not looked at here."""

    def __init__(self, shop: Shop, plan: Plan, now: float) -> None:
        self._shop, self._margin = shop._unchecked(downtime=None), plan._rounding + allowance(now)
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self._batches: dict[object, list[Task]] = defaultdict(list)
        for task in plan.tasks:
            self._batches[batch_of(task)] += [task] * (task.job in self._job)

    def refitted(self, task: Task) -> Task | str:
        """The task with its run where the shop now has it; or why it cannot simply move."""
        shop, machine, batch = (
            self._shop,
            self._machine[task.machine],
            self._batches[batch_of(task)],
        )
        for own in batch:
            release = 0.0 if shop.release is None else float(shop.release[self._job[own.job]])
            if after(release - self._margin, task.start):
                return f"{own.job} is released at {shop._timeline.when(release)}"
        times = {float(shop.processing[self._job[own.job], machine]) for own in batch}
        if len(times) > 1:
            return "the jobs of its batch now differ in their times"
        time, calendar = times.pop() * share_of(task), shop._calendar(machine)
        if abs(calendar.open_time(task.start, task.end) - time) <= self._margin:
            return task
        start = end = math.inf
        if time < math.inf:
            pauses = not (shop.no_pause and shop.no_pause[machine])
            start, end = earliest_span(shop, machine, task.start, time, pauses=pauses)
        # Fixed work is not held to waiting limits, so a move could break one unseen.
        if end == math.inf or (shop.max_wait is not None and after(start, task.start)):
            return "its run no longer fits there"
        return replace(task, start=start, end=end)
