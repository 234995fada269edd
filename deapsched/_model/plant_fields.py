"""The fields that state a plant's rules: calendars, work under way, precedence and tools."""

from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from deapsched._errors import Faults, InputError, located, number, shown, unknown
from deapsched._files import limits
from deapsched._model import values
from deapsched._model.calendars import Spans
from deapsched._model.task import Task, row_of, setup_span, task_from
from deapsched._model.values import Axis, Names

#: Work pauses while these close a machine or a worker.
PAUSE_FIELDS = frozenset({"period", "shifts", "worker_shifts", "holidays", "absence", "no_pause"})
#: Where the plan starts from.
START_FIELDS = frozenset({"now", "mounted", "fixed"})
#: Every built-in family takes these.
PLANT_FIELDS = PAUSE_FIELDS | START_FIELDS | {"downtime"}
#: A feature of shops with batches that no field states.
UNEVEN_FAMILIES = "different times within a family"


def validated(given: Mapping[str, Any], axes: Mapping[str, Axis], faults: Faults) -> dict[str, Any]:
    job, machine, worker = axes["job"], axes["machine"], axes["worker"]
    known = {kind: frozenset(axes[kind][1]) for kind in ("job", "family", "stage")}
    fields: dict[str, Any] = {}

    def shifts(place: str, value: Any) -> Spans | None:
        return None if value is None else _shifts(place, value, fields.get("period"))

    def name(kind: str, place: str, value: Any) -> str:
        if values.text(place, value) not in known[kind]:
            with located(place):
                raise unknown(axes[kind][0], value, axes[kind][1])
        return str(value)

    def names(kind: str, place: str, value: Any) -> Names:
        if not values.is_list(value):
            raise InputError(f"{place} is {shown(value)}; it must be a list of {kind}s, or [].")
        return tuple(dict.fromkeys(name(kind, place, own) for own in value))

    readers: dict[str, tuple[Axis | None, Callable[[str, Any], Any]]] = {
        "period": (None, _period),
        "now": (None, values.amount),
        "holidays": (None, _spans),
        "downtime": (machine, _spans),
        "absence": (worker, _spans),
        "shifts": (machine, shifts),
        "worker_shifts": (worker, shifts),
        "no_pause": (machine, _flag),
        "mounted": (machine, lambda at, own: None if own is None else name("family", at, own)),
        "tool": (job, lambda at, own: None if own is None else values.text(at, own)),
        "after": (job, lambda at, own: names("job", at, own)),
        "skip": (job, lambda at, own: names("stage", at, own)),
        "fixed": (None, lambda at, own: _fixed(own, axes)),
    }
    for field, (axis, read) in readers.items():
        with faults.collecting():
            if field in given and axis is None:
                fields[field] = read(field, given[field])
            elif field in given and axis is not None:
                values.require_length(field, given[field], axis)
                places = (f"{field}[{axis[0]} {shown(owner)}]" for owner in axis[1])
                fields[field] = tuple(map(read, places, given[field]))
    with faults.collecting():
        if "after" in fields:
            limits.require_at_most(sum(map(len, fields["after"])), limits.LINKS, "entries in after")
            _require_no_cycle(dict(zip(job[1], fields["after"])))
    return fields


def _period(place: str, value: Any) -> float:
    if (period := values.amount(place, value)) < limits.SHORTEST_PERIOD:
        raise InputError(
            f"period is {number(period)}; it must be at least {limits.SHORTEST_PERIOD}. Give the "
            "time after which the shifts repeat, such as 24 or 168 hours."
        )
    return period


def _flag(place: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{place} is {shown(value)}; it must be true or false.")
    return bool(value)


def _spans(place: str, spans: Any) -> Spans:
    if not values.is_list(spans) or not all(values.is_list(s) and len(s) == 2 for s in spans):
        raise InputError(f"{place} must be a list of [start, end] pairs; use [] for none.")
    pairs = tuple((values.amount(place, a), values.amount(place, b)) for a, b in spans)
    if not place.startswith("downtime"):
        limits.require_at_most(len(pairs), limits.SPANS, f"entries in {place}")
    for start, end in pairs:
        if end < start:
            over = " A shift may run over the period's end, as in [22, 30]." * ("shifts" in place)
            raise InputError(
                f"{place} ends at {end:g}, before it starts at {start:g}. Write [start, end].{over}"
            )
    return pairs


def _shifts(place: str, value: Any, period: float | None) -> Spans:
    shifts = _spans(place, value)
    for start, _ in shifts:
        if period is not None and start >= period:
            raise InputError(
                f"{place} has a shift that starts at {number(start)}, but shifts repeat after "
                f"{number(period)}. Start it within the period, or lengthen that."
            )
    return shifts


def _require_no_cycle(after: Mapping[str, Names]) -> None:
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        first, *others = map(shown, error.args[1][::-1])
        rest = f"{others[0]}, and so on back to {first}" if len(others) > 6 else None
        raise InputError(
            f"after: {first} waits for {rest or ', which waits for '.join(others)}, so it could "
            "never start. Remove one of these links."
        ) from None


def _fixed(rows: Any, axes: Mapping[str, Axis]) -> tuple[Task, ...]:
    if not values.is_list(rows):
        raise InputError(f"fixed is {shown(rows)}; it must be a list of tasks, as in a plan.")
    limits.require_at_most(len(rows), limits.FIXED_TASKS, "fixed tasks")
    known = {kind: {None, *axes[kind][1]} for kind in ("job", "machine", "worker")}
    tasks = []
    with Faults() as faults:
        for position, row in enumerate(rows, 1):
            with faults.collecting(), located(f"fixed, task {position}"):
                tasks.append(task := task_from(row_of(row) if isinstance(row, Task) else row))
                for kind, names in known.items():
                    if getattr(task, kind) not in names:
                        raise unknown(kind, getattr(task, kind), axes[kind][1])
                times = [0, *setup_span(task), task.start, task.end]
                if times != sorted(times):
                    raise InputError(
                        f"the times of {shown(task.job)} are out of order. They must rise from 0, "
                        "through setup_start, setup_end and start, to end."
                    )
                values.amount("end", task.end)
    return tuple(tasks)
