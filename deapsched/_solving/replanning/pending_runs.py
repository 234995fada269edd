"""Runs that are still to come although their setup has begun. Their times are no facts yet."""

import math
from collections import defaultdict
from dataclasses import replace

from deapsched._model.plan import Plan
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, batch_of, setup_span, share_of
from deapsched._model.times import after, allowance
from deapsched._model.working_time import earliest_span


class PendingRuns:
    """The shop may have changed since the plan was made. Downtime is not looked at here."""

    def __init__(self, shop: Shop, plan: Plan, now: float) -> None:
        self._shop, self._margin = shop._unchecked(downtime=None), plan._rounding + allowance(now)
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self._release = dict(zip(shop.jobs, table_or(shop.release, 0, len(shop.jobs)).tolist()))
        self._batches: dict[object, list[Task]] = defaultdict(list)
        for task in plan.tasks:
            self._batches[batch_of(task)] += [task] * (task.job in self._job)
        tasks = sorted([*(shop.fixed or ()), *plan.tasks], key=lambda task: task.end)
        self._ends = {task.job: task.end for task in tasks}

    def refitted(self, task: Task) -> Task | str:
        """The task with its run where the shop now has it; or why it cannot simply move."""
        shop, machine = self._shop, self._machine[task.machine]
        batch = self._batches[batch_of(task)] if task.end > task.start else [task]
        if obstacle := self._obstacle(task, batch):
            return obstacle
        time = float(shop.processing[self._job[task.job], machine]) * share_of(task)
        pauses = not (shop.no_pause and shop.no_pause[machine])
        ready = max(task.start, *(self._release[own.job] for own in batch))
        if ready - task.start <= self._margin and self._fits(task, time, pauses):
            return task
        # Fixed work is not held to waiting limits, so a move could break one unseen.
        if time < math.inf and "max_wait" not in shop._features:
            start, end = earliest_span(shop, machine, ready, time, pauses=pauses)
            if end < math.inf:
                return replace(task, start=start, end=end)
        return "its run no longer fits there"

    def _obstacle(self, task: Task, batch: list[Task]) -> str | None:
        shop, machine = self._shop, self._machine[task.machine]
        # To wait longer would cost the machine more than setting it up again.
        patience = max(last - first for first, last in map(setup_span, batch))
        for job in (own.job for own in batch):
            if after(self._release[job] - self._margin, task.start + patience):
                return f"{job} is released at {shop._timeline.when(self._release[job])}"
            for other in shop.after[self._job[job]] if shop.after else ():
                if self._ends.get(other, math.inf) - self._margin > task.start:
                    return f"{job} must wait for {other}"
        times = {shop.processing[self._job[own.job], machine] for own in batch}
        return "the jobs of its batch now differ in their times" if len(times) > 1 else None

    def _fits(self, task: Task, time: float, pauses: bool) -> bool:
        calendar, margin = self._shop._calendar(self._machine[task.machine]), self._margin
        lengths = [
            calendar.open_time(task.start, task.end),
            *[task.end - task.start] * (not pauses),
        ]
        edges = (task.start + margin, task.end - margin) if time > 2 * margin else ()
        return all(abs(own - time) <= margin for own in lengths) and all(
            map(calendar.is_open, edges)
        )
