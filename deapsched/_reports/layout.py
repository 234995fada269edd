"""Where each bar of a Gantt chart goes. Nothing here draws."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

from deapsched._model.calendars import Calendar, Span, any_of
from deapsched._model.measures import late_jobs
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, batch_of, setup_span
from deapsched._model.times import after

_HEIGHT = 0.72
_SECTION_GAP = 0.5
# More periods than this would be a grey blur, and slow to draw.
_MOST_PERIODS = 2000


class Bar(NamedTuple):
    kind: Literal["run", "setup", "downtime", "closed", "pause"]
    start: float
    end: float
    middle: float
    height: float = _HEIGHT
    label: str = ""
    #: The job's family, or its own name without families.
    family: str = ""
    late: bool = False
    fixed: bool = False
    #: The task's position in the plan.
    task: int = -1


class DueMark(NamedTuple):
    """It stands on the row of the job's last task."""

    job: str
    time: float
    middle: float
    end: float
    late: bool


class Layout:
    """Rows from the top: machines, stage by stage, and then the people."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop = shop
        self.rows: list[tuple[float, str]] = []
        self.dividers: list[float] = []
        self.bars: list[Bar] = []
        self._family = dict(zip(shop.jobs, shop.family or shop.jobs))
        self._position = {id(task): position for position, task in enumerate(plan.tasks)}
        self._late = late_jobs(shop, plan.tasks)
        machine_row = self._machine_rows()
        people = shop.workers or tuple(dict.fromkeys(shop.operator or ()))
        person_row = dict(zip(people, self._section(list(people))))
        operator = dict(zip(shop.machines, shop.operator or ()))
        for machine, spans in zip(shop.machines, shop.downtime or ()):
            self.bars += [Bar("downtime", a, b, machine_row[machine], 0.92) for a, b in spans]
        self.begin, self.finish = _extent(plan, shop.now or 0.0)
        self._fixed = {(t.job, t.machine, round(t.end, 6)) for t in shop.fixed or ()}
        self._machine = {name: number for number, name in enumerate(shop.machines)}
        self._worker = {name: number for number, name in enumerate(shop.workers)}
        rows = [*map(machine_row.get, shop.machines), *map(person_row.get, shop.workers)]
        self._calendars = dict(zip(rows, shop._calendars))
        for person in people if operator else ():
            own = (shop._calendar(self._machine[m]) for m in operator if operator[m] == person)
            self._calendars[person_row[person]] = any_of(own)
        batches: dict[tuple[str, float, float], list[Task]] = defaultdict(list)
        for task in plan.tasks:
            batches[batch_of(task)].append(task)
            self._add_setup(task, machine_row[task.machine], "")
            if task.worker is not None:
                self._add_setup(task, person_row[task.worker], task.machine)
            if operator:
                self._add_setup(task, person_row[operator[task.machine]], "")
                self._add_batch([task], person_row[operator[task.machine]], task.machine)
        for (machine, _, _), batch in batches.items():
            self._add_batch(batch, machine_row[machine])
        last = {task.job: task for task in sorted(plan.tasks, key=lambda task: task.end)}
        self.marks = [
            DueMark(job, due, machine_row[last[job].machine], last[job].end, job in self._late)
            for job, due in zip(shop.jobs, () if shop.due is None else shop.due.tolist())
            if job in last and due < math.inf
        ]

    def closed_bars(self, first: float, last: float) -> list[Bar]:
        """Shifts repeat without end, so these are not among the `bars`."""
        return [
            Bar("closed", a, b, row or 0, 1)
            for row, calendar in self._calendars.items()
            for a, b in _as_drawn(calendar, last - first).closed_spans(first, last)
        ]

    def _machine_rows(self) -> dict[str, float]:
        shop = self.shop
        if shop.stages is None or shop.stage is None:
            return dict(zip(shop.machines, self._section(list(shop.machines))))
        rows: dict[str, float] = {}
        for stage in shop.stages:
            machines = [m for m, own in zip(shop.machines, shop.stage) if own == stage]
            rows.update(zip(machines, self._section([f"{stage} · {m}" for m in machines])))
        return rows

    def _section(self, labels: list[str]) -> list[float]:
        top = self.rows[-1][0] + 1 + _SECTION_GAP if self.rows else 0.0
        if self.rows and labels:
            self.dividers.append(top - (1 + _SECTION_GAP) / 2)
        self.rows += [(top + i, label) for i, label in enumerate(labels)]
        return [top + i for i in range(len(labels))]

    def _add_setup(self, task: Task, row: float, label: str) -> None:
        start, end = task.setup_start, task.setup_end
        if start is not None and end is not None and end > start:
            worker = None if task.worker is None else self._worker[task.worker]
            bar = Bar("setup", start, end, row, _HEIGHT * 0.7, label, fixed=self._is_fixed(task))
            bar = bar._replace(task=self._position[id(task)])
            self._add_work(bar, self.shop._calendar(self._machine[task.machine], worker))

    def _is_fixed(self, task: Task) -> bool:
        return (task.job, task.machine, round(task.end, 6)) in self._fixed

    def _add_work(self, bar: Bar, calendar: Calendar) -> None:
        """A bar for each stretch of work, joined across the pauses."""
        calendar = _as_drawn(calendar, self.finish - self.begin)
        overtime = calendar.overtime(bar.start, bar.end) if bar.fixed else []
        pauses = [own for own in calendar.closed_spans(bar.start, bar.end) if own not in overtime]
        edges = [bar.start, *(edge for pause in pauses for edge in pause), bar.end]
        self.bars += [bar._replace(start=a, end=b) for a, b in zip(edges[::2], edges[1::2])]
        self.bars += [Bar("pause", a, b, bar.middle, min(bar.height, 0.08)) for a, b in pauses]

    def _add_batch(self, batch: list[Task], row: float, label: str | None = None) -> None:
        """The jobs of a batch are stacked within the row. Runs of no length are left out."""
        if not after(batch[0].end, batch[0].start):
            return
        height = _HEIGHT / len(batch)
        for lane, task in enumerate(batch):
            split = task.share is not None and task.share < 1 - 1e-9
            text = label or (f"{task.job} {task.share:.0%}" if split else task.job)
            middle = row - _HEIGHT / 2 + height * (lane + 0.5)
            bar = Bar("run", task.start, task.end, middle, height, text, self._family[task.job])
            bar = bar._replace(
                late=task.job in self._late,
                fixed=self._is_fixed(task),
                task=self._position[id(task)],
            )
            self._add_work(bar, self.shop._calendar(self._machine[task.machine]))


def _extent(plan: Plan, now: float) -> Span:
    """From time 0, or else from now, unless over half of the chart would then be empty."""
    first = min(min(setup_span(task)[0], task.start) for task in plan.tasks)
    finish = max(task.end for task in plan.tasks) or 1.0
    span = finish - first or finish
    begin = 0.0 if first <= span else now if 0 < first - now <= span else first
    return max(0.0, begin - 0.01 * span), finish


def _as_drawn(calendar: Calendar, span: float) -> Calendar:
    return Calendar(closed=calendar.closed) if span > _MOST_PERIODS * calendar.period else calendar
