"""The actual starts and ends that a planner has typed into a plan."""

from dataclasses import replace

from deapsched._errors import InputError, shown
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span, share_of
from deapsched._model.times import after
from deapsched._model.working_time import earliest_end


class ActualTimes:
    """The plan's tasks with the times that were typed in, and the positions that have such."""

    def __init__(self, shop: Shop, plan: Plan, now: float) -> None:
        self._shop, self._plan, self._now, self._when = shop, plan, now, shop._timeline.when
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self.tasks = [self._actual(*entry) for entry in enumerate(plan.tasks)]
        self.typed = self._share_with_batches()

    def needed(self, task: Task) -> float:
        """The time that its run takes by the shop as it is now."""
        return float(
            self._shop.processing[self._job[task.job], self._machine[task.machine]]
        ) * share_of(task)

    def _actual(self, position: int, task: Task) -> Task:
        start, end = self._plan._actuals.get(position, (None, None))
        where, length = f"{shown(task.job)} on {shown(task.machine)}", task.end - task.start
        if start is not None and after(start, self._now):
            raise InputError(
                f"{where} has its actual start at {self._when(start)}, which is after now. "
                "Correct one of them."
            )
        if start is None and end is not None:
            start = task.start if end > task.start else max(0.0, end - length)
            start = min(start, self._now)
        if start is not None and end is None:
            end = start + length
            if task.job in self._job and task.machine in self._machine:
                fitted = earliest_end(
                    self._shop._unchecked(downtime=None),
                    self._machine[task.machine],
                    start,
                    self.needed(task),
                    pauses=True,
                )
                end = fitted if fitted < float("inf") else end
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
        old, typed = self._plan.tasks, set(self._plan._actuals)
        leaders = {(old[p].machine, old[p].start, old[p].end): p for p in typed}
        for position, task in enumerate(old if typed else ()):
            leader = leaders.get((task.machine, task.start, task.end))
            if leader is not None and position not in self._plan._actuals and task.end > task.start:
                own = replace(task, start=self.tasks[leader].start, end=self.tasks[leader].end)
                self.tasks[position] = self._actual(position, own)
                typed.add(position)
        return typed
