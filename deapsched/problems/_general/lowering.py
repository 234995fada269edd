"""From a shop to its `Model`."""

import math
from collections import Counter
from typing import Any

import numpy as np

from deapsched._model.calendars import Calendar, any_of, merged
from deapsched._model.measures import setup_time
from deapsched._model.plant_fields import PAUSE_FIELDS, PLANT_FIELDS
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched._model.values import Floats, Ints
from deapsched.problems._bounds import data_grain
from deapsched.problems._general.calendars import tabulated
from deapsched.problems._general.model import MACHINE, NONE, OPERATION, RESOURCE, Model
from deapsched.problems._general.openings import openings_of
from deapsched.problems._genes import numbering
from deapsched.problems._plant.validation import open_stages
from deapsched.problems._setups import Setups, setups_of

#: With these, a family's own estimate of the latest end does not hold.
PLANT_RULES = PLANT_FIELDS | {"after", "tool", "skip", "min_share"}


def lowered(shop: Shop, factor: Floats | None = None, latest_end: float | None = None) -> Model:
    """`factor` is `[machine, worker]`, where a family allows fewer pairs than the shop's table."""
    machine_count, features = len(shop.machines), shop._features
    setups = setups_of(shop)
    if shop.setup is not None and shop._keeps_blocks:
        setups.times[:, setups.row[:-1], setups.column] = 0
    if factor is None:
        factor = table_or(shop.setup_factor, 1, len(shop.workers), machine_count).T.copy()
    past = _Past(shop)
    operations, modes = _operations(shop, setups, past)
    first = np.searchsorted(operations["job"], np.arange(len(shop.jobs) + 1)).astype(np.int64)
    downtime = [merged(own) for own in shop.downtime or [()] * machine_count]
    machines = _machines(shop, setups, factor, past)
    machines["end_of_downtime"] = np.cumsum(list(map(len, downtime)))
    machines["first_downtime"][1:] = machines["end_of_downtime"][:-1]
    calendars, machines["calendar"], setup_calendar = _calendars(shop, factor)
    extra = shop.worker_setup
    return Model(
        operations,
        first,
        modes,
        _linked(shop, operations, first, past),
        shop.processing.copy(),
        machines,
        setups.times,
        factor,
        np.zeros((0, 0, 0)) if extra is None else extra.transpose(1, 2, 0).copy(),
        past.resources(),
        np.array([span for own in downtime for span in own], float).reshape(-1, 2),
        tabulated(calendars),
        openings_of(calendars),
        setup_calendar,
        past.job_end,
        past.duties(),
        setup_time(shop, past.tasks),
        impossible=2 * (latest_end or latest_end_of(shop)),
        least_work=_least_work(shop) if features & PAUSE_FIELDS else 0.0,
        stages=len(shop._stages()),
        queues_empty_runs=shop._queues_empty_runs,
        has_delays=bool(features & {"max_wait", "capacity"}),
        has_batches="capacity" in features,
        has_calendars=bool(features & (PAUSE_FIELDS | {"downtime"})),
        has_links=bool(features & {"after", "tool"}),
        fills_gaps=bool(
            shop.operator or (shop.workers and (features & PLANT_RULES or shop.stages))
        ),
    )


def latest_end_of(shop: Shop) -> float:
    """After the last date in the shop, every task runs alone, as slowly as it can."""
    stages, times = shop._stages(), np.where(np.isinf(shop.processing), 0, shop.processing)
    tasks = len(shop.jobs) * (len(shop.machines) if shop.splits_jobs else len(stages))
    factor = table_or(shop.setup_factor, 1, 1, 1)
    setup = max(table_or(own, 0, 1).max() for own in (shop.setup, shop.first_setup))
    setup = setup * factor.max(where=np.isfinite(factor), initial=1)
    work = sum(times[:, own].max(axis=1).sum() for own in stages)
    work += tasks * (setup + table_or(shop.worker_setup, 0, 1).max())
    closed = [shop.holidays or (), *(shop.downtime or ()), *(shop.absence or ())]
    dates = [span[1] for spans in closed for span in spans] + [t.end for t in shop.fixed or ()]
    start = max(shop.now or 0.0, table_or(shop.release, 0, 1).max(), *dates)
    if shop.period is not None:
        pairs = _calendars(shop, np.ones((len(shop.machines), len(shop.workers))))[0]
        work /= min((own.open_share for own in pairs if own.open_share), default=1.0)
        work += 4 * tasks * shop.period
    return float(start + work + 1)


def _least_work(shop: Shop) -> float:
    times = shop.processing[np.isfinite(shop.processing) & (shop.processing > 0)]
    return data_grain(shop) or (0.01 * float(times.min()) if times.size else 1.0)


class _Past:
    """What the fixed tasks leave behind."""

    def __init__(self, shop: Shop) -> None:
        # Both orders here are the check's, which takes times within rounding as equal.
        self._shop = shop
        self.tasks = sorted(shop.fixed or (), key=lambda t: (round(t.start, 6), round(t.end, 6)))
        self.job, self.machine = numbering(shop.jobs), numbering(shop.machines)
        self.job_end, self.machine_end = np.zeros(len(shop.jobs)), np.zeros(len(shop.machines))
        for task in self.tasks:
            job, machine = self.job[task.job], self.machine[task.machine]
            self.job_end[job] = max(self.job_end[job], task.end)
            self.machine_end[machine] = max(self.machine_end[machine], task.end)
        # Operators are numbered after the workers, and tools after them.
        # One who has a single machine is no constraint.
        names = [("operator", own) for own, count in Counter(shop.operator).items() if count > 1]
        names += [("tool", own) for own in shop.tool or () if own is not None]
        self._number = {own: len(shop.workers) + i for i, own in enumerate(dict.fromkeys(names))}
        self.operator = self._numbers("operator", shop.operator or [None] * len(shop.machines))
        self.tool = self._numbers("tool", shop.tool or [None] * len(shop.jobs))

    def _numbers(self, kind: str, names: Any) -> Ints:
        return np.array([self._number.get((kind, name), NONE) for name in names], np.int64)

    def last_runs(self) -> dict[int, Task]:
        takes_all = self._shop._queues_empty_runs
        return {
            self.machine[t.machine]: t for t in self.tasks if takes_all or after(t.end, t.start)
        }

    def resources(self) -> Any:
        resources = np.zeros(len(self._shop.workers) + len(self._number), RESOURCE)
        resources["job"] = NONE
        for task in sorted(self.tasks, key=lambda t: (round(setup_span(t)[0], 6), round(t.end, 6))):
            job = self.job[task.job]
            if (tool := self.tool[job]) != NONE:
                resources[tool] = job, max(task.end, resources[tool]["free"])
        return resources

    def duties(self) -> Floats:
        worker = numbering(self._shop.workers)
        spans = [(*setup_span(task), worker[task.worker]) for task in self.tasks if task.worker]
        for task in self.tasks:
            if (operator := self.operator[self.machine[task.machine]]) != NONE:
                spans += [(*setup_span(task), operator), (task.start, task.end, operator)]
        return np.array([(who, a, b) for a, b, who in sorted(spans) if b > a], float).reshape(-1, 3)


def _operations(shop: Shop, setups: Setups, past: _Past) -> tuple[Any, Ints]:
    (jobs, machine_count), stages = shop.processing.shape, shop._stages()
    is_open = np.ones((jobs, len(stages)), bool)
    if shop._features & {"fixed", "skip"}:
        is_open[:] = [[stage in own for stage in range(len(stages))] for own in open_stages(shop)]
    job, stage = np.nonzero(is_open)
    operations = np.zeros(len(job), OPERATION)
    of_job = {
        "family": shop.family_index,
        "row": setups.row[:-1],
        "column": setups.column,
        "tool": past.tool,
        "release": table_or(shop.release, 0, jobs),
        "due": table_or(shop.due, math.inf, jobs),
        "weight": table_or(shop.weight, 1, jobs),
    }
    for field, values in of_job.items():
        operations[field] = values[job]
    is_first = np.diff(job, prepend=NONE) != 0
    operations["job"], operations["stage"] = job, stage
    operations["previous"] = np.where(is_first, NONE, np.arange(len(job)) - 1)
    operations["is_last"] = np.diff(job, append=NONE) != 0
    limits = np.append(table_or(shop.max_wait, math.inf, len(stages) - 1), math.inf)
    operations["max_wait"] = np.where(is_first, math.inf, limits[np.roll(stage, 1)])
    operations["latest_start"] = math.inf
    if past.tasks and len(stages) > 1:
        stage_of = {shop.machines[m]: s for s, own in enumerate(stages) for m in own}
        reached = np.full(jobs, NONE)
        for task in past.tasks:
            reached[past.job[task.job]] = max(reached[past.job[task.job]], stage_of[task.machine])
        operations["release"] = np.maximum(operations["release"], past.job_end[job])
        operations["latest_start"][is_first] = (past.job_end + limits[reached])[job[is_first]]
    modes = np.hstack([np.take(m, shop.processing[:, m].argsort(kind="stable")) for m in stages])
    eligible = np.array([np.isfinite(shop.processing[:, own]).sum(axis=1) for own in stages]).T
    operations["first_mode"] = np.cumsum([0, *map(len, stages[:-1])])[stage] + machine_count * job
    operations["end_of_modes"] = operations["first_mode"] + eligible[is_open]
    quickest = np.array([shop.processing[:, own].min(axis=1) for own in stages]).T
    quickest[~is_open] = 0
    operations["tail"] = (quickest[:, ::-1].cumsum(axis=1)[:, ::-1] - quickest)[is_open]
    return operations, modes.astype(np.int64).ravel()


def _linked(shop: Shop, operations: Any, first: Ints, past: _Past) -> Ints:
    """Fill in who waits for whom. Waiting for fixed work is a release."""
    if "after" not in shop._features:
        return np.zeros(0, np.int64)
    before: list[list[int]] = [[] for _ in operations]
    behind: list[list[int]] = [[] for _ in operations]
    for job, names in enumerate(shop.after or ()):
        for other in map(past.job.__getitem__, names if first[job] < first[job + 1] else ()):
            own = operations[first[job]]
            own.release = max(own.release, past.job_end[other])
            if first[other] < first[other + 1]:
                before[first[job]].append(first[other + 1] - 1)
                behind[first[other + 1] - 1].append(first[job])
    links: list[int] = []
    for own, predecessors, successors in zip(operations, before, behind):
        own.first_predecessor, own.first_successor = len(links), len(links) + len(predecessors)
        links += predecessors + successors
        own.end_of_successors = len(links)
    return np.array(links, np.int64)


def _machines(shop: Shop, setups: Setups, factor: Floats, past: _Past) -> Any:
    machines = np.zeros(len(shop.machines), MACHINE)
    machines["capacity"] = table_or(shop.capacity, 1, len(machines)).clip(max=len(shop.jobs))
    machines["operator"], machines["pauses"] = past.operator, np.logical_not(shop.no_pause or False)
    qualified = np.isfinite(factor)
    total, count = factor.sum(axis=1, where=qualified), qualified.sum(axis=1)
    machines["usual_factor"] = np.where(count > 0, total / count.clip(min=1), 1)
    machines["least_factor"] = np.where(count > 0, factor.min(axis=1, initial=math.inf), 1)
    machines["fixed_end"] = past.machine_end
    machines["ready"] = past.machine_end.clip(min=shop.now or 0.0)
    machines["row"], machines["job"], machines["tool"] = setups.row[-1], NONE, NONE
    families = numbering(shop.families or shop.jobs)
    for own, name in zip(machines, shop.mounted or ()):
        own.row = own.row if name is None else min(families[name], setups.row[-1] - 1)
    for machine, task in past.last_runs().items():
        own, job = machines[machine], past.job[task.job]
        own.row, own.job, own.tool = setups.row[job], job, past.tool[job]
    return machines


def _calendars(shop: Shop, factor: Floats) -> tuple[list[Calendar], list[int], Ints]:
    """The distinct calendars, and their numbers for each machine and for each setup."""
    machines, workers = factor.shape
    if not shop._features & PAUSE_FIELDS:
        return [Calendar()], [0] * machines, np.zeros((machines, workers + 1), np.int64)
    number: dict[Calendar, int] = {}
    table = np.zeros((machines, workers + 1), np.int64)
    for machine, row in enumerate(table):
        joint = [shop._calendar(machine, worker) for worker in range(workers)]
        able = [own for own, its in zip(joint, factor[machine]) if its < math.inf and own.longest]
        joint.append(any_of(able) if able else shop._calendar(machine))
        row[:] = [number.setdefault(own, len(number)) for own in joint]
    own = [number.setdefault(shop._calendar(m), len(number)) for m in range(machines)]
    return list(number), own, table
