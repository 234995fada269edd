"""The actual starts and ends that a planner has typed into a plan."""

import math
from dataclasses import replace

from deapsched._errors import InputError, shown
from deapsched._files.sheets.plan_reading import NOT_BEGUN
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, batch_of, setup_span, share_of
from deapsched._model.times import after
from deapsched._model.working_time import earliest_end


class ActualTimes:
    """The plan's tasks with the times that were typed in, and the positions that have such."""

    def __init__(self, shop: Shop, plan: Plan, now: float) -> None:
        self._shop, self._plan, self._now, self._when = shop, plan, now, shop._timeline.when
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self._without_downtime = shop._unchecked(downtime=None)
        actuals = plan._actuals.items()
        self._actuals = {position: own for position, own in actuals if own[0] != NOT_BEGUN}
        batches = {
            batch_of(plan.tasks[position]) for position, own in actuals if own[0] == NOT_BEGUN
        }
        #: The positions of those that are said not to have begun, and of their batches.
        self.unstarted = {
            position
            for position, task in enumerate(plan.tasks)
            if batch_of(task) in batches and position not in self._actuals
        }
        self.tasks = [self._actual(*entry) for entry in enumerate(plan.tasks)]
        self.typed = self._share_with_batches()

    def needed(self, task: Task) -> float:
        """The time that its run takes by the shop as it is now."""
        return float(
            self._shop.processing[self._job[task.job], self._machine[task.machine]]
        ) * share_of(task)

    def is_listed(self, task: Task) -> bool:
        return task.job in self._job and task.machine in self._machine

    def _end_from(self, task: Task, start: float) -> float:
        """When it ends by the shop as it is now, if no downtime stops it."""
        end = math.inf
        if self.is_listed(task):
            shop, machine = self._without_downtime, self._machine[task.machine]
            end = earliest_end(shop, machine, start, self.needed(task), pauses=True)
        return end if end < math.inf else start + task.end - task.start

    def _actual(self, position: int, task: Task) -> Task:
        start, end = self._actuals.get(position, (None, None))
        where, length = f"{shown(task.job)} on {shown(task.machine)}", task.end - task.start
        if start is not None and after(start, self._now):
            raise InputError(
                f"{where} has its actual start at {self._when(start)}, which is after now. "
                "Correct one of them; if it has not begun, write 'not started' there."
            )
        if start is None and end is not None:
            start = task.start if end > task.start else max(0.0, end - length)
            start = min(start, self._now)
        if start is not None and end is None:
            end = self._end_from(task, start)
        if start is not None and end is not None:
            task = replace(task, start=start, end=end)
        if after(task.start, task.end) or task.start < 0:
            raise InputError(
                f"{where} runs from {self._when(task.start)} to {self._when(task.end)}. "
                "Correct these times in the plan."
            )
        first, last = setup_span(task)
        if last > task.start:
            task = replace(
                task, setup_start=max(0.0, task.start - (last - first)), setup_end=task.start
            )
        return task

    def _share_with_batches(self) -> set[int]:
        """Times that are typed for one job of a batch hold for all. Returns who has such times."""
        old, typed = self._plan.tasks, set(self._actuals)
        leaders = {batch_of(old[p]): p for p in typed}
        for position, task in enumerate(old if typed else ()):
            leader = leaders.get(batch_of(task))
            if leader is not None and position not in self._actuals and task.end > task.start:
                own = replace(task, start=self.tasks[leader].start, end=self.tasks[leader].end)
                self.tasks[position] = self._actual(position, own)
                typed.add(position)
        return typed
