"""Giving the runs that stay the setter, and the time of the setup, that they had."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from deapsched._model.task import Task, setup_span
from deapsched._model.times import after


def with_old_setups(tasks: Sequence[Task], old: Sequence[Task]) -> tuple[Task, ...]:
    """Only where the machine comes from the same job, and it and the setter are free.

    The shop's other rules are not looked at, so the result must be checked.
    """
    former = {(task.job, task.machine): (task, before) for task, before in _with_previous(old)}
    result, restored = list(tasks), set()
    for position, (task, before) in enumerate(_with_previous(tasks)):
        own, its_before = former.get((task.job, task.machine), (task, before))
        stays = not after(abs(own.start - task.start) + abs(own.end - task.end), 0)
        is_same_change = (before and before.job) == (its_before and its_before.job)
        is_free = before is None or not after(before.end, setup_span(own)[0])
        if own != task and stays and is_same_change and is_free:
            result[position] = own
            restored.add(position)
    while clashing := restored.intersection(_clashes(result)):
        for position in clashing:
            result[position] = tasks[position]
        restored -= clashing
    return tuple(result)


def _with_previous(tasks: Sequence[Task]) -> Iterator[tuple[Task, Task | None]]:
    """Each machine's tasks must stand in their order."""
    latest: dict[str, Task] = {}
    for task in tasks:
        yield task, latest.get(task.machine)
        latest[task.machine] = task


def _clashes(tasks: Sequence[Task]) -> Iterator[int]:
    """Positions of setups that overlap their setter's next or last one."""
    duties = defaultdict(list)
    for position, task in enumerate(tasks):
        if task.worker is not None and after(*reversed(span := setup_span(task))):
            duties[task.worker].append((*span, position))
    for own in duties.values():
        for (_, end, first), (start, _, second) in pairwise(sorted(own)):
            yield from (first, second) if after(end, start) else ()
