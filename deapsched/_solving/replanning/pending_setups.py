"""Setups whose run is still to come, and for which the shop's calendars no longer have room."""

from itertools import pairwise

from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, batch_of, setup_span
from deapsched._model.times import after, allowance
from deapsched.problems._genes import numbering


class PendingSetups:
    def __init__(self, shop: Shop, plan: Plan, now: float) -> None:
        self._shop, self._margin = shop, plan._rounding + allowance(now)
        self._job, self._machine = numbering(shop.jobs), numbering(shop.machines)
        self._worker = numbering(shop.workers)
        self._left_mounted = plan.mounted or {}
        runs = {batch_of(t): t for t in plan.tasks if t.end > t.start or shop._queues_empty_runs}
        queues = sorted(runs.values(), key=lambda task: (task.machine, task.start, task.end))
        self._before = {
            batch_of(later): earlier.job
            for earlier, later in pairwise(queues)
            if earlier.machine == later.machine
        }

    def obstacle(self, task: Task) -> str | None:
        """Why it cannot be made at its time, after a new absence, holiday or shift."""
        (start, end), machine = setup_span(task), self._machine[task.machine]
        margin, worker = self._margin, self._worker.get(task.worker or "")
        if end - start <= 2 * margin:
            return None
        causes = (None, f"{task.machine} is closed"), (worker, f"{task.worker} is away")
        for person, cause in causes:
            calendar = self._shop._calendar(machine, person)
            needed = min(end - start, self._least_time(task))
            is_short = after(needed - margin, calendar.open_time(start, end))
            if is_short or not all(map(calendar.is_open, (start + margin, end - margin))):
                return f"{cause} during its setup"
        return None

    def _least_time(self, task: Task) -> float:
        """Its changeover by the shop; 0 where the family before it is not known."""
        shop, machine = self._shop, self._machine[task.machine]
        before, family = self._before.get(batch_of(task)), shop.family_index
        if before is None and task.machine in self._left_mounted:
            return 0.0
        mounted = shop.mounted[machine] if shop.mounted and before is None else None
        own, time = family[self._job[task.job]], 0.0
        if shop.setup is not None and before in self._job:
            time = shop.setup[machine, family[self._job[str(before)]], own]
        elif shop.setup is not None and mounted is not None:
            time = shop.setup[machine, (shop.families or shop.jobs).index(mounted), own]
        elif shop.first_setup is not None and before is None and mounted is None:
            time = shop.first_setup[machine, own]
        if time and shop.setup_factor is not None and task.worker in self._worker:
            time *= shop.setup_factor[self._worker[str(task.worker)], machine]
        return float(time)
