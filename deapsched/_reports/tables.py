"""The tables that people want beside a plan, apart from how they are written."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from deapsched._errors import listing
from deapsched._files.listings import Kind, Listing
from deapsched._files.sheets.grid import keyword
from deapsched._files.sheets.plan_reading import HEADINGS
from deapsched._files.sheets.table import field_of
from deapsched._model.as_of import as_of
from deapsched._model.calendars import merged
from deapsched._model.measures import late_jobs, setup_time
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched._reports.lateness import CAUSES, Lateness, in_words

_OWN_HEADINGS = {*HEADINGS, "changeover", "batch", "due", "lateness", "slack", "finish", "order"}
Columns = dict[str, tuple[Kind, Sequence[Any]]]


class Report:
    """The plan must name only what the shop has."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop, self.plan = as_of(shop, plan)
        self.timeline = self.shop._timeline
        self._job = {name: number for number, name in enumerate(shop.jobs)}
        self.late = late_jobs(self.shop, self.plan.tasks)
        self.finish = max((task.end for task in self.plan.tasks), default=0.0)

    def headline(self) -> list[tuple[str, str]]:
        shop, timeline = self.shop, self.timeline
        lines = [("now", timeline.when(shop.now))] if shop.now else []
        lines.append(("finish", timeline.when(self.finish)))
        count = sum(after(*reversed(setup_span(task))) for task in self.plan.tasks)
        if count or shop._features & {"setup", "first_setup"}:
            total = timeline.length(setup_time(shop, self.plan.tasks))
            lines.append(("setup time", f"{total} in {count} setup{'s' * (count != 1)}"))
        if shop.due is not None:
            delays = [f"{job} by {timeline.length(delay)}" for job, delay in self.late.items()]
            lines.append(("late jobs", f"{len(delays)}: {listing(delays)}" if delays else "none"))
        return lines

    def remark_on(self, objective: str) -> str:
        """So that nobody expects the value to be a plain sum over the jobs."""
        own, weight = OBJECTIVES.get(objective), self.shop.weight
        is_sum = own is not None and own.subject == "jobs" and not own.is_max
        return ", with weights" if is_sum and weight is not None and (weight != 1).any() else ""

    def _about(self, jobs: Sequence[str]) -> Columns:
        """The family and the orders' own columns, under headings that mean nothing else."""
        shop, columns = self.shop, Columns()
        numbers = [self._job[job] for job in jobs]
        given = {"family": shop.family, "tool": shop.tool}
        taken = _OWN_HEADINGS | ({"lot_size"} if shop.splits_jobs else set())
        for heading, values in (shop.details or {}).items():
            while {keyword(heading), field_of(heading)} & taken or heading in given:
                heading = f"order's {heading}"
            given[heading] = values  # type: ignore[assignment]
        for heading, own in given.items():
            columns |= {heading: ("text", [own[number] for number in numbers])} if own else {}
        return columns

    def _dates(self, jobs: Sequence[str]) -> Columns:
        if self.shop.due is None:
            return {}
        due = [float(self.shop.due[self._job[job]]) for job in jobs]
        return {
            "due": ("deadline", [None if own == math.inf else own for own in due]),
            "lateness": ("length", [self.late.get(job) for job in jobs]),
        }

    @cached_property
    def task_columns(self) -> Columns:
        """What there is to say of each task, beside its own fields."""
        jobs, about = (
            [task.job for task in self.plan.tasks],
            self._about([t.job for t in self.plan.tasks]),
        )
        family = {"family": about.pop("family")} if "family" in about else {}
        own = family | self._changeovers() | self._batches()
        return own | self._dates(jobs) | about

    def _changeovers(self) -> Columns:
        shop, tasks = self.shop, self.plan.tasks
        family = dict(zip(shop.jobs, shop.family or shop.jobs))
        mounted = dict(zip(shop.machines, shop.mounted or ()))
        begun = {task.machine for task in shop.fixed or ()} if self.plan.mounted else set()
        origins: list[str | None] = [None] * len(tasks)
        latest: dict[str, str | None] = {m: own for m, own in mounted.items() if m not in begun}
        for i in sorted(range(len(tasks)), key=lambda i: (setup_span(tasks[i])[0], tasks[i].end)):
            task = tasks[i]
            if after(*reversed(setup_span(task))):
                origins[i] = latest.get(task.machine) or "(first)"
            if shop._queues_empty_runs or after(task.end, task.start):
                latest[task.machine] = family[task.job]
        targets = [origin and family[task.job] for origin, task in zip(origins, tasks)]
        columns: Columns = {
            "changeover from": ("text", origins),
            "changeover to": ("text", targets),
        }
        return columns if any(origins) else {}

    def _batches(self) -> Columns:
        shop, tasks = self.shop, self.plan.tasks
        rooms = zip(shop.machines, () if shop.capacity is None else shop.capacity)
        batching = {machine for machine, room in rooms if room > 1}
        keys = [(round(task.start, 6), task.machine) for task in tasks]
        used = {key for key, t in zip(keys, tasks) if t.machine in batching and t.end > t.start}
        number = {key: count for count, key in enumerate(sorted(used), 1)}
        return {"batch": ("text", [number.get(key) for key in keys])} if number else {}

    @cached_property
    def listings(self) -> list[Listing]:
        if not self.plan.tasks:
            return []
        own = [self._changes(), self._orders(), self._why_late(), self._load()]
        return [table for table in own if table.rows]

    def _orders(self) -> Listing:
        tasks: dict[str, list[Task]] = defaultdict(list)
        for task in sorted(self.plan.tasks, key=lambda task: task.start):
            tasks[task.job].append(task)
        jobs = [job for job in self.shop.jobs if job in tasks]
        ends = [max(task.end for task in tasks[job]) for job in jobs]
        about = self._about(jobs)
        if sum(own == about.get("family") for own in about.values()) > 1:
            del about["family"]  # One of the orders' own columns says the same.
        machines = [listing(dict.fromkeys(task.machine for task in tasks[job]), 6) for job in jobs]
        columns: Columns = {"order": ("text", jobs)}
        columns["machines"] = "text", machines
        columns["start"] = "moment", [tasks[job][0].start for job in jobs]
        columns["finish"] = "moment", ends
        if dates := self._dates(jobs):
            slack = [
                None if due is None else max(0.0, due - end)
                for due, end in zip(dates["due"][1], ends)
            ]
            lateness = [
                None if due is None else late or 0.0
                for due, late in zip(dates["due"][1], dates["lateness"][1])
            ]
            columns |= dates | {"lateness": ("length", lateness), "slack": ("length", slack)}
        return Listing.of("orders", columns | about, jobs, self.late)

    @cached_property
    def _lateness(self) -> Lateness:
        return Lateness(self.shop, self.plan.tasks)

    def reasons(self, most: int) -> list[tuple[str, str]]:
        """Why the latest jobs are late, in words."""
        latest = list(self.late)[:most]
        return [(job, in_words(self.shop, self._lateness.delay(job))) for job in latest]

    def _why_late(self) -> Listing:
        jobs = list(self.late)
        delays = [self._lateness.delay(job) for job in jobs]
        columns: Columns = {"order": ("text", jobs), **self._dates(jobs)}
        columns["late even alone"] = "text", ["no" if d.alone is None else "yes" for d in delays]
        columns["why"] = "prose", [in_words(self.shop, delay) for delay in delays]
        for cause in CAUSES:
            times = [delay.times.get(cause) for delay in delays]
            columns |= {cause: ("length", times)} if any(times) else {}
        return Listing.of("why late", columns, jobs, ())

    def _load(self) -> Listing:
        """From now until the plan ends."""
        shop, now, rows = self.shop, self.shop.now or 0.0, []
        worker = {name: number for number, name in enumerate(shop.workers)}
        queues: dict[str, list[Task]] = defaultdict(list)
        fixed = {(task.job, task.machine) for task in shop.fixed or ()}
        for task in self.plan.tasks:
            queues[task.machine] += [task] if task.end > now or not shop.now else []
        for number, machine in enumerate(shop.machines):
            calendar, own = shop._calendar(number), queues[machine]

            def open_time(
                first: float, last: float, setter: int | None = None, at: int = number
            ) -> float:
                first, last = max(first, now), min(last, self.finish)
                return shop._calendar(at, setter).open_time(first, last) if last > first else 0.0

            run = sum(open_time(*span) for span in merged((t.start, t.end) for t in own))
            setups = [open_time(*setup_span(t), worker.get(t.worker or "")) for t in own]
            facts = (t for t in own if (t.job, t.machine) in fixed)
            extra = merged(span for t in facts for span in calendar.overtime(t.start, t.end))
            run += sum(max(0.0, last - max(first, now)) for first, last in extra)
            down = sum(
                open_time(*span) for span in merged(shop.downtime[number] if shop.downtime else ())
            )
            available = max(
                calendar.open_time(now, max(now, self.finish)) - down, run + sum(setups)
            )
            busy, last = run + sum(setups), max((task.end for task in own), default=None)
            share = busy / available if available else None
            rows.append(
                (
                    machine,
                    len(own),
                    sum(map(bool, setups)),
                    run,
                    sum(setups),
                    available - busy,
                    available,
                    share,
                    last,
                )
            )
        kinds: dict[str, Kind] = {"machine": "text", "tasks": "text", "setups": "text"}
        kinds |= dict.fromkeys(("run time", "setup time", "idle", "open"), "length")
        return Listing("load", kinds | {"load": "share", "last end": "moment"}, rows)

    def _changes(self) -> Listing:
        rows = [(own.job, own.kind, own.note) for own in self.plan.changes or ()]
        kinds: dict[str, Kind] = {"order": "text", "change": "text", "note": "prose"}
        return Listing("changes", kinds, rows, [row[0] for row in rows])
