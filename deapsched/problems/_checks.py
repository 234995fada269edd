"""The parts of the plan check that families share. They read the shop and the tasks only."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from deapsched._errors import number
from deapsched._model.plan import Task
from deapsched._model.shop import Shop
from deapsched._model.times import after

Findings = Iterator[str]
# A stretch of time, and the words for what fills it.
Span = tuple[float, float, str]


def lasts(start: float, end: float, duration: float) -> bool:
    return not after(end, start + duration) and not after(start + duration, end)


def setup_span(task: Task) -> tuple[float, float]:
    if task.setup_start is None or task.setup_end is None:
        return task.start, task.start
    return task.setup_start, task.setup_end


def clashes(owner: str, spans: Iterable[Span]) -> Findings:
    """Overlaps among the spans of one machine or person."""
    latest: Span | None = None
    for span in sorted(span for span in spans if after(span[1], span[0])):
        if latest is not None and after(latest[1], span[0]):
            yield f"{owner} has two things at once: {_during(latest)} and {_during(span)}."
        if latest is None or span[1] > latest[1]:
            latest = span


def _during(span: Span) -> str:
    return f"{span[2]} ({number(span[0])} to {number(span[1])})"


def unknown_names(shop: Shop, tasks: Sequence[Task]) -> Findings:
    known: dict[str, set[str | None]] = {
        "job": set(shop.jobs),
        "machine": set(shop.machines),
        "worker": {None, *shop.workers},
    }
    for position, task in enumerate(tasks, 1):
        for kind, names in known.items():
            if (name := getattr(task, kind)) not in names:
                near = [n for n in names if n and n.casefold() == str(name).strip().casefold()]
                hint = f" It has {near[0]!r}." if near else ""
                yield f"Task {position} names the {kind} {name!r}, which the shop lacks.{hint}"
        times = (task.setup_start, task.setup_end, task.start, task.end, task.share)
        if not all(time is None or math.isfinite(time) for time in times):
            yield f"Task {position}, for {task.job}, has a time that is not a number."
        if (task.setup_start is None) != (task.setup_end is None):
            yield f"Task {position}, for {task.job}, has only one of setup_start and setup_end."


class Inspection:
    """A plan's tasks, whose names the shop knows, sorted by machine and by job."""

    def __init__(self, shop: Shop, tasks: Sequence[Task]) -> None:
        self.shop = shop
        self.tasks = tasks
        self.job = {name: i for i, name in enumerate(shop.jobs)}
        self.machine = {name: i for i, name in enumerate(shop.machines)}
        self.worker = {name: i for i, name in enumerate(shop.workers)}
        self.on_machine: dict[str, list[Task]] = defaultdict(list)
        self.of_job: dict[str, list[Task]] = defaultdict(list)
        # The sort is stable, so tasks of no length at one instant keep the plan's order.
        for task in sorted(tasks, key=lambda task: (round(task.start, 6), round(task.end, 6))):
            self.on_machine[task.machine].append(task)
            self.of_job[task.job].append(task)

    def family(self, task: Task) -> int:
        return int(self.shop.family_index[self.job[task.job]])

    def times(self) -> Findings:
        """Eligibility, durations, release times and the horizon."""
        shop = self.shop
        for task in self.tasks:
            job, where = self.job[task.job], f"{task.job} on {task.machine}"
            share = 1.0 if task.share is None else task.share
            needed = shop.processing[job, self.machine[task.machine]]
            if share != 1 and not shop.splits_jobs:
                yield f"{where} has a share, but jobs cannot be split in this shop."
            if needed == math.inf:
                yield f"{task.machine} cannot run {task.job}."
            elif not lasts(task.start, task.end, needed * share):
                given = number(task.end - task.start)
                yield f"{where} is given {given} to run, but takes {number(needed * share)}."
            setup_start, setup_end = setup_span(task)
            if after(0, min(setup_start, task.start)):
                yield f"{where} begins before time 0."
            if after(setup_end, task.start):
                yield f"{where} starts at {number(task.start)}, before its setup has ended."
            if shop.release is not None and after(shop.release[job], task.start):
                release = number(shop.release[job])
                yield f"{where} starts at {number(task.start)}, before its release at {release}."
            if shop.horizon is not None and after(task.end, shop.horizon):
                horizon = number(shop.horizon)
                yield f"{where} ends at {number(task.end)}, after the horizon of {horizon}."

    def visits(self, machines: Iterable[str], place: str) -> Findings:
        """Each job must run exactly once among these machines."""
        counts = dict.fromkeys(self.shop.jobs, 0)
        for machine in machines:
            for task in self.on_machine[machine]:
                counts[task.job] += 1
        for job, count in counts.items():
            if count == 0:
                yield f"{job} is missing{place}."
            elif count > 1:
                yield f"{job} runs {count} times{place}, and must run once."

    def queues(self, *, within_family: bool = True) -> Findings:
        """One task at a time on each machine, each after the setup that it needs."""
        shop = self.shop
        for name, queue in self.on_machine.items():
            machine = self.machine[name]
            for previous, task in zip([None, *queue], queue):
                needed, family = 0.0, self.family(task)
                if previous is None:
                    if shop.first_setup is not None:
                        needed = shop.first_setup[machine, family]
                else:
                    if after(previous.end, setup_span(task)[0]):
                        yield (
                            f"{name} is busy with {previous.job} until {number(previous.end)}, but "
                            f"work for {task.job} begins there at {number(setup_span(task)[0])}."
                        )
                    origin = self.family(previous)
                    if shop.setup is not None and (within_family or origin != family):
                        needed = shop.setup[machine, origin, family]
                yield from self._setup(task, needed)

    def _setup(self, task: Task, needed: float) -> Findings:
        shop, machine = self.shop, self.machine[task.machine]
        what = f"The setup for {task.job} on {task.machine}"
        if task.worker is not None:
            worker = self.worker[task.worker]
            factor = 1.0 if shop.setup_factor is None else shop.setup_factor[worker, machine]
            if factor == math.inf:
                yield f"{task.worker} is not qualified for {task.machine}, to set up {task.job}."
                return
            needed *= factor
            if shop.worker_setup is not None:
                needed += shop.worker_setup[worker, self.job[task.job], machine]
        elif shop.workers and (needed > 0 or shop.worker_setup is not None):
            yield f"{what} has no worker."
            return
        start, end = setup_span(task)
        if not lasts(start, end, needed):
            yield f"{what} is given {number(end - start)}, but takes {number(needed)}."
