"""Setups just before their jobs, in shops with plant rules or operators. No job moves."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from deapsched._model.calendars import Span, merged
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched.problems._checks import Inspection

# A setup looks for a place in this many periods before its job.
_LOOK_BACK = 2


def with_late_setups(shop: Shop, tasks: Sequence[Task]) -> tuple[Task, ...]:
    """Each setup keeps its worker, and goes to the last stretch in which it need not pause."""
    inspection, result = Inspection(shop, tasks), list(tasks)
    operator = dict(zip(shop.machines, shop.operator or ()))
    people = [operator.get(task.machine, task.worker) for task in tasks]
    duties: dict[str | None, dict[tuple[int, str], Span]] = defaultdict(dict)
    for position, (task, person) in enumerate(zip(tasks, people)):
        if person is not None:
            duties[person][position, "setup"] = setup_span(task)
        if operator:
            duties[person][position, "run"] = task.start, task.end
    for position in sorted(range(len(tasks)), key=lambda position: -tasks[position].start):
        task, (start, end) = tasks[position], setup_span(tasks[position])
        if inspection.is_fixed(task) or not (after(end, start) and after(task.start, end)):
            continue
        machine = inspection.machine[task.machine]
        calendar = shop._calendar(machine, inspection.worker.get(task.worker or ""))
        length, since = (
            calendar.open_time(start, end),
            max(start, task.start - _LOOK_BACK * calendar.period),
        )
        busy = duties[people[position]]
        busy.pop((position, "setup"), None)
        spans = chain(busy.values(), shop.downtime[machine] if shop.downtime else ())
        taken = [(a, b) for a, b in spans if b > since and a < task.start]
        latest = task.start
        for a, b in reversed(merged([*taken, *calendar.closed_spans(since, task.start)])):
            if b <= latest - length:
                break
            latest = a
        if latest > end and latest - length >= since:
            result[position] = replace(task, setup_start=latest - length, setup_end=latest)
        if people[position] is not None:
            busy[position, "setup"] = setup_span(result[position])
    return tuple(result)
