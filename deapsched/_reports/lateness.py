"""Why a job is late: whether it would be even alone, and what it waited for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from deapsched._errors import listing
from deapsched._model.calendars import Span, merged
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched._reports.alone import Alone

#: What the time from a job's release to its end is made of.
CAUSES = (
    "machine", "setter", "operator", "tool", "predecessor", "closed time", "downtime", "batch",
    "before now", "other", "setup", "run",
)  # fmt: skip
_WORK = ("setup", "run")
_MOST_AHEAD = 3


class Delay(NamedTuple):
    #: When it would end without any other job, if that is late too.
    alone: float | None
    #: By cause. From the job's release, they add up to its end.
    times: dict[str, float]
    #: By cause: the machines, people, tools or jobs that it waited for.
    names: dict[str, list[str]]
    #: The last few jobs that ran on its machines while it waited for them.
    ahead: list[str]


class Lateness:
    def __init__(self, shop: Shop, tasks: Sequence[Task]) -> None:
        self._shop = shop
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self._worker = {name: i for i, name in enumerate(shop.workers)}
        self._downtime = [merged(own) for own in shop.downtime or [()] * len(shop.machines)]
        self._of_job: dict[str, list[Task]] = defaultdict(list)
        self._of_machine: dict[str, list[Task]] = defaultdict(list)
        self._batches: dict[tuple[str, float], list[Task]] = defaultdict(list)
        #: The ends of the work of each machine, tool and person, in order.
        self._ends: dict[tuple[str, str | None], list[float]] = defaultdict(list)
        for task in sorted(tasks, key=lambda task: (task.end, task.start)):
            self._of_job[task.job].append(task)
            self._of_machine[task.machine].append(task)
            self._batches[task.machine, task.start].append(task)
            for kind in ("machine", "tool", "operator"):
                self._ends[kind, self._held(task, kind)].append(task.end)
            if task.setup_end is not None:
                self._ends["setter", task.worker].append(task.setup_end)
                self._ends["operator", self._held(task, "operator")].append(task.setup_end)
        for ends in self._ends.values():
            ends.sort()
        self._begun = {task.job for task in shop.fixed or ()}
        self._alone, self._facts_of = Alone(shop), cache(self._held_by_facts)

    def _held(self, task: Task, kind: str) -> str | None:
        shop = self._shop
        if kind == "tool":
            return shop.tool[self._job[task.job]] if shop.tool else None
        if kind == "operator":
            return shop.operator[self._machine[task.machine]] if shop.operator else None
        return task.machine

    def _free(self, kind: str, name: str | None, before: float) -> float:
        """When its latest work up to then ended."""
        ends = self._ends[kind, name] if name is not None else []
        count = bisect_right(ends, before + 1e-6)
        return ends[count - 1] if count else 0.0

    def delay(self, name: str) -> Delay:
        shop, job, tasks = self._shop, self._job[name], self._of_job[name]
        assert shop.due is not None
        times, names = dict.fromkeys(CAUSES, 0.0), defaultdict[str, list[str]](list)
        route = [t for t in tasks if t.machine == tasks[-1].machine or not shop.splits_jobs]
        ready = min(route[0].start, 0.0 if shop.release is None else float(shop.release[job]))
        others = [
            (self._of_job[o][-1].end, o) for o in (shop.after or {job: ()})[job] if self._of_job[o]
        ]
        if others and max(others)[0] > ready:
            times["predecessor"] = min(max(others)[0], route[0].start) - ready
            names["predecessor"], ready = [max(others)[1]], ready + times["predecessor"]
        ahead: list[str] = []
        for task in route:
            ahead += self._ahead_of(task, ready)
            for cause, time, owner in self._parts(task, min(ready, task.start)):
                times[cause] += time
                if owner and time > 1e-6 and owner not in names[cause]:
                    names[cause].append(owner)
            ready = task.end
        due = float(shop.due[job])
        alone = min(tasks[-1].end, self._alone.end(job, due, tasks[-1].end))
        times = {cause: time for cause, time in times.items() if time > 1e-6}
        ahead = list(dict.fromkeys(ahead))[-_MOST_AHEAD:] if "machine" in times else []
        return Delay(alone if after(alone, due) else None, times, names, ahead)

    def _ahead_of(self, task: Task, ready: float) -> list[str]:
        queue = self._of_machine[task.machine]
        count = bisect_right(queue, task.start + 1e-6, key=lambda own: own.end)
        last = queue[max(0, count - _MOST_AHEAD) : count]
        return [own.job for own in last if after(own.end, ready) and own.job != task.job]

    def _parts(self, task: Task, ready: float) -> Iterator[tuple[str, float, str | None]]:
        """From `ready` to the task's end, in pieces. Closed time counts before other causes."""
        shop, machine, batch = (
            self._shop,
            self._machine[task.machine],
            self._batches[task.machine, task.start],
        )
        calendar = shop._calendar(machine)
        leader = min(batch, key=lambda own: setup_span(own)[0])
        setup_start, setup_end = setup_span(leader)
        setter = self._worker.get(leader.worker or "")
        waits = [
            (k, self._held(task, k), self._free(k, self._held(task, k), setup_start))
            for k in ("machine", "tool")
        ]
        # What else kept it in the past is not in the plan: it may be new, or have been interrupted.
        waits.append(("before now", None, min(shop.now or 0.0, setup_start)))
        of_run = self._last_obstacle(task, task.start)
        of_setup = self._last_obstacle(leader, setup_start, is_setup=setup_end > setup_start)
        # A setup is put off until its run can follow, so the setter may have been free sooner.
        of_setup = of_run if of_run[0] == "downtime" or of_setup[0] == "other" else of_setup
        waits += [(*of_setup, setup_start), ("setup", None, setup_end), (*of_run, task.start)]
        for cause, owner, until in (*waits, ("run", None, task.end)):
            until = max(ready, min(until, task.end))
            is_open = calendar.open_time(ready, until)
            down = sum(
                calendar.open_time(max(first, ready), min(last, until))
                for first, last in self._downtime[machine]
                if first < until and last > ready
            )
            if cause == "run" and task.job in self._begun:
                is_open += sum(last - first for first, last in calendar.overtime(ready, until))
            yield "closed time", until - ready - is_open, None
            yield "downtime", down, task.machine
            absent = 0.0
            if cause == "setup" and setter is not None:
                absent = is_open - shop._calendar(machine, setter).open_time(ready, until)
                absent = min(absent, is_open - down)
                yield "setter", absent, leader.worker
            idle = 0.0
            if cause in ("machine", "tool"):
                idle = min(
                    is_open - down, self._idle_before_now(cause, owner, machine, ready, until)
                )
                yield "before now", idle, None
            yield cause, is_open - down - absent - idle, owner
            ready = until

    def _idle_before_now(
        self, kind: str, name: str | None, machine: int, first: float, last: float
    ) -> float:
        """The machine's open time from `first` to `last` in which no fact held that resource."""
        last, open_time = min(last, self._shop.now or 0.0), self._shop._calendar(machine).open_time
        if last <= first:
            return 0.0
        busy = ((max(first, a), min(last, b)) for a, b in self._facts_of(kind, name))
        down = ((max(first, a), min(last, b)) for a, b in self._downtime[machine])
        taken = merged(span for span in (*busy, *down) if span[1] > span[0])
        return max(0.0, open_time(first, last) - sum(open_time(*span) for span in taken))

    def _held_by_facts(self, kind: str, name: str | None) -> list[Span]:
        own = (task for task in self._shop.fixed or () if self._held(task, kind) == name)
        return merged((setup_span(task)[0], task.end) for task in own)

    def _last_obstacle(
        self, task: Task, time: float, is_setup: bool = False
    ) -> tuple[str, str | None]:
        """What kept a free machine from beginning this sooner."""
        shop, machine, just_before = self._shop, self._machine[task.machine], time - 1e-5
        if is_setup and task.worker is not None:
            is_there = shop._calendars[len(shop.machines) + self._worker[task.worker]].is_open
            if not is_there(just_before) or not after(
                time, self._free("setter", task.worker, time)
            ):
                return "setter", task.worker
        if any(first < time and last > just_before for first, last in self._downtime[machine]):
            return "downtime", task.machine
        if not shop._calendar(machine).is_open(just_before):
            return "closed time", None
        operator = self._held(task, "operator")
        if operator is not None and not after(time, self._free("operator", operator, time)):
            return "operator", operator
        if len(self._batches[task.machine, task.start]) > 1:
            return "batch", task.machine
        if shop.max_wait is not None and task is not self._of_job[task.job][-1]:
            return "machine", "a later stage"
        return "other", None


def in_words(shop: Shop, delay: Delay) -> str:
    timeline, waits = shop._timeline, []
    for cause, time in sorted(delay.times.items(), key=lambda entry: -entry[1]):
        names = listing(delay.names.get(cause, ()), 3)
        words = {
            "machine": f"for {names}",
            "setter": f"for a setter ({names})",
            "closed time": "through closed time",
            "downtime": f"because of the downtime of {names}",
            "batch": f"for its batch on {names}",
            "before now": "before this plan was made",
            "other": "for nothing in particular",
        }
        if cause not in _WORK:
            waits.append(f"{timeline.length(time)} {words.get(cause, f'for the {cause} {names}')}")
    waited = f"waited {', '.join(waits)}." if waits else "waited for nothing but its setup."
    waited += f" Just ahead of it ran {', '.join(delay.ahead)}." if delay.ahead else ""
    if delay.alone is None:
        return f"From its release to its end, it {waited}"
    alone = f"Late even alone: it would end at {timeline.when(delay.alone)}."
    return f"{alone} It also {waited}" if waits else alone
