"""The work space of the decoders: batches on machines, and each job's batch at each stage."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow._tables import Tables

_BATCH = np.dtype(
    [("start", np.float64), ("time", np.float64)]
    + [(name, np.int32) for name in ("machine", "family", "size", "following")]
)


class Floor(NamedTuple):
    #: A batch is numbered `stage * jobs + k` by the k-th job dispatched there, if that opened it.
    batches: Any
    #: `[stage, job]`
    batch_of: Ints
    #: `[family, machine]`: its latest batch, unless that number has been reused.
    latest: Ints
    #: `[stage, family]`: where it last went.
    last_machine: Ints
    #: `[machine]`
    last_batch: Ints
    free: Floats
    #: `[job]`: dispatching order, its keys, and arrival times.
    queue: Ints
    key: Floats
    arrival: Floats
    #: `[stage]`: one job's tentative route.
    route: Any


def new_floor(tables: Tables) -> Floor:
    (jobs, machines), stages = tables.processing.shape, len(tables.max_wait)
    families = tables.family.max() + 1 if tables.has_batches else 1
    return Floor(
        np.zeros(jobs * stages, _BATCH),
        np.zeros((stages, jobs), np.int64),
        np.zeros((families, machines), np.int64),
        np.zeros((stages, families), np.int64),
        np.zeros(machines, np.int64),
        np.zeros(machines),
        np.zeros(jobs, np.int64),
        np.zeros(jobs),
        np.zeros(jobs),
        np.zeros((stages, 4)),
    )


@inline
def clear(floor: Floor) -> None:
    fill(floor.free, 0.0)
    fill(floor.last_batch, -1)
    for stage in range(len(floor.last_machine)):
        fill(floor.last_machine[stage], -1)


@inline
def open_batch(
    tables: Tables, floor: Floor, number: int, job: int, machine: int, start: float
) -> None:
    """A run of no length neither occupies its machine nor can be joined."""
    batch, time = floor.batches[number], tables.processing[job, machine]
    batch.start, batch.time, batch.machine = start, time, machine
    batch.family, batch.size, batch.following = tables.family[job], 1, -1
    if time > 0:
        floor.free[machine] = start + time
        if tables.has_batches:
            if floor.last_batch[machine] >= 0:
                floor.batches[floor.last_batch[machine]].following = number
            floor.last_batch[machine] = floor.latest[tables.family[job], machine] = number


@inline
def joinable(tables: Tables, floor: Floor, job: int, machine: int) -> int:
    """The latest batch of the job's family on the machine, if it has room; or -1."""
    if tables.has_batches:
        number = floor.latest[tables.family[job], machine]
        batch = floor.batches[number]
        if (
            number <= floor.last_batch[machine]
            and batch.machine == machine
            and batch.family == tables.family[job]
            and 0 < batch.size < tables.capacity[machine]
            and batch.time > 0
        ):
            return number
    return -1


@inline
def end_of(floor: Floor, stage: int, job: int) -> float:
    batch = floor.batches[floor.batch_of[stage, job]]
    return batch.start + batch.time


@inline
def sort_queue(floor: Floor) -> None:
    """A stable insertion sort by key; the order is nearly right already."""
    queue, key = floor.queue, floor.key
    for i in range(1, len(queue)):
        job, own, place = queue[i], key[i], unsigned(i)
        while place > 0 and key[place - unsigned(1)] > own:
            queue[place], key[place] = queue[place - unsigned(1)], key[place - unsigned(1)]
            place -= unsigned(1)
        queue[place], key[place] = job, own


@helper
def publish(tables: Tables, floor: Floor, timetable: Timetable, mirrored: bool) -> None:
    """Fill the timetable from the batches. Tasks are written only if there is room for them."""
    stages, jobs = floor.batch_of.shape
    last = 0.0
    if mirrored:
        for job in range(jobs):
            last = max(last, end_of(floor, 0, job))
    fill(timetable.machine_end, 0.0)
    for stage in range(stages):
        for job in range(jobs):
            batch = floor.batches[floor.batch_of[stage, job]]
            start = max(0.0, last - (batch.start + batch.time)) if mirrored else batch.start
            end, machine = start + batch.time, tables.machine[batch.machine]
            timetable.completion[job] = end
            timetable.machine_end[machine] = max(timetable.machine_end[machine], end)
            if len(timetable.tasks):
                task = timetable.tasks[stage * jobs + job]
                task.job, task.machine, task.start, task.end = job, machine, start, end
