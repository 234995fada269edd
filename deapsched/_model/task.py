"""One piece of work: an entry of a plan, or of a shop's fixed work."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from deapsched._errors import InputError, shown, unknown
from deapsched._files import json_files
from deapsched._model import values


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One job on one machine.

    Attributes:
        job: The job's name.
        machine: The machine's name.
        worker: Who does its setup, if anybody.
        setup_start: None if it has no setup.
        setup_end: None if it has no setup.
        start: When its run begins.
        end: When its run ends.
        share: In a splitting shop, the part of the job that it makes.
    """

    job: str
    machine: str
    worker: str | None = None
    setup_start: float | None = None
    setup_end: float | None = None
    start: float
    end: float
    share: float | None = None


_FIELDS = [field.name for field in dataclasses.fields(Task)]
_NAMES = ("job", "machine", "worker")
TIMES = ("setup_start", "setup_end", "start", "end")


def setup_span(task: Task) -> tuple[float, float]:
    if task.setup_start is None or task.setup_end is None:
        return task.start, task.start
    return task.setup_start, task.setup_end


def share_of(task: Task) -> float:
    return 1.0 if task.share is None else task.share


def row_of(task: Task) -> dict[str, Any]:
    return {k: json_files.plain(v) for k in _FIELDS if (v := getattr(task, k)) is not None}


def task_from(row: object) -> Task:
    if not isinstance(row, Mapping):
        raise InputError(f"is {shown(row)}; it must be an object with job, machine, start and end.")
    given: dict[str, Any] = {}
    for name, value in row.items():
        if name not in _FIELDS:
            raise unknown("field", name, _FIELDS)
        if value is not None and name in _NAMES:
            given[name] = values.text(name, value)
        elif value is not None:
            given[name] = values.amount(name, value, signed=True)
    required = ["job", "machine", "start", "end"]
    if given.keys() & {"setup_start", "setup_end"}:
        required += ["setup_start", "setup_end"]
    for name in required:
        if name not in given:
            raise InputError(f"has no {name}. Add it.")
    return Task(**given)


def batch_of(task: Task) -> tuple[str, float, float]:
    """What the tasks of one batch have in common."""
    return task.machine, task.start, task.end
