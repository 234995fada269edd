"""When a job could end if it had the shop to itself."""

import math
from collections import defaultdict
from functools import cache

import numpy as np

from deapsched._model.calendars import merged
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, share_of
from deapsched._model.working_time import earliest_end


class Alone:
    def __init__(self, shop: Shop) -> None:
        self._shop, self._stages = shop, shop._stages()
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self._downtime = [merged(own) for own in shop.downtime or [()] * len(shop.machines)]
        self._fixed: dict[str, list[Task]] = defaultdict(list)
        families = {name: i for i, name in enumerate(shop.families or shop.jobs)}
        self._mounted = [
            families.get(own or "") for own in shop.mounted or [None] * len(self._machine)
        ]
        for task in sorted(shop.fixed or (), key=lambda task: task.end):
            self._fixed[task.job].append(task)
            self._mounted[self._machine[task.machine]] = int(shop.family_index[self._job[task.job]])
        self._factor = table_or(shop.setup_factor, 1, len(shop.workers), len(shop.machines))
        self._setup_end = cache(self._earliest_setup_end)

    def end(self, job: int, due: float, planned: float) -> float:
        """Its earliest end, or any end that is on time. Its own fixed tasks stay."""
        shop, fixed = self._shop, self._fixed[self._shop.jobs[job]]
        begun = max((task.end for task in fixed), default=0.0)
        ready = max(shop.now or 0.0, 0.0 if shop.release is None else shop.release[job])
        if shop.splits_jobs:
            left = 1 - sum(map(share_of, fixed))
            return max(begun, self._in_lots(job, ready, left, due, planned) if left > 1e-6 else 0.0)
        done, end = {self._machine[task.machine] for task in fixed}, begun
        for name, machines in zip(shop.stages or [None] * len(self._stages), self._stages):
            if done.intersection(machines) or (shop.skip and name in shop.skip[job]):
                continue
            ready, end = max(ready, end), math.inf
            for machine in sorted(machines, key=shop.processing[job].__getitem__):
                time = float(shop.processing[job, machine])
                if ready + time >= end or (len(self._stages) == 1 and end <= due):
                    break
                end = min(end, self._run_end(job, machine, ready, time))
        return end

    def _run_end(self, job: int, machine: int, ready: float, time: float) -> float:
        shop = self._shop
        if time > 0 or shop._queues_empty_runs:
            ready = max(ready, self._setup_end(machine, int(shop.family_index[job])))
        pauses = not (shop.no_pause and shop.no_pause[machine])
        return (
            ready if ready == math.inf else earliest_end(shop, machine, ready, time, pauses=pauses)
        )

    def _earliest_setup_end(self, machine: int, family: int) -> float:
        shop, origin, now = self._shop, self._mounted[machine], self._shop.now or 0.0
        table = shop.first_setup if origin is None else shop.setup
        if table is None or (shop._keeps_blocks and origin == family):
            return now
        time = float(table[machine, family] if origin is None else table[machine, origin, family])
        setters = np.flatnonzero(self._factor[:, machine] < math.inf).tolist()
        options = [(setter, time * self._factor[setter, machine]) for setter in setters]
        return min(
            (
                earliest_end(shop, machine, now, own, setter=setter, pauses=True)
                for setter, own in (options if shop.workers and time else [(None, time)])
            ),
            default=math.inf,
        )

    def _in_lots(self, job: int, ready: float, left: float, due: float, planned: float) -> float:
        """No later than it could end on all its machines at once; an operator serves one."""
        shop, family = self._shop, int(self._shop.family_index[job])
        machines = np.flatnonzero(shop.processing[job] < math.inf).tolist()

        def made(end: float) -> float:
            shares: dict[object, list[tuple[float, float, float]]] = defaultdict(list)
            for machine in machines:
                start, calendar = (
                    max(ready, self._setup_end(machine, family)),
                    shop._calendar(machine),
                )
                if start <= end:
                    down = [(max(a, start), min(b, end)) for a, b in self._downtime[machine]]
                    lost = sum(calendar.open_time(a, b) for a, b in down if b > a)
                    own = (
                        max(shop.processing[job, machine], 1e-12),
                        calendar.open_time(start, end) - lost,
                        start,
                    )
                    shares[shop.operator[machine] if shop.operator else machine].append(own)
            return sum(_attended(own, end) for own in shares.values())

        low, high = ready, planned
        if made(due) >= left - 1e-9:
            return due
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (low, middle) if made(middle) >= left else (middle, high)
        return high


def _attended(machines: list[tuple[float, float, float]], end: float) -> float:
    """The share that one operator can make, from each machine's time, open time and start."""
    hours, share = end - min(start for _, _, start in machines), 0.0
    for time, is_open, _ in sorted(machines):
        share, hours = share + min(hours, is_open) / time, hours - min(hours, is_open)
    return share
