"""The work space of the decoders: batches on machines, and each job's batch at each stage."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import fill, record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow._tables import Tables

# Its `cause` is the batch that last delayed it for the sake of a waiting limit, or -1.
_BATCH = record(
    real=("start", "time"), whole=("machine", "family", "members", "following", "cause")
)


class Workspace(NamedTuple):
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


def new_workspace(tables: Tables) -> Workspace:
    (jobs, machines), stages = tables.processing.shape, len(tables.max_wait)
    families = tables.family.max() + 1 if tables.has_batches else 1
    return Workspace(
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
def clear(space: Workspace) -> None:
    fill(space.free, 0.0)
    fill(space.last_batch, -1)
    for stage in range(len(space.last_machine)):
        fill(space.last_machine[stage], -1)


@inline
def open_batch(
    tables: Tables, space: Workspace, number: int, job: int, machine: int, start: float
) -> None:
    """A run of no length neither occupies its machine nor can be joined."""
    batch, time = space.batches[number], tables.processing[job, machine]
    batch.start, batch.time, batch.machine = start, time, machine
    batch.family, batch.members, batch.following = tables.family[job], 1, -1
    batch.cause = -1
    if time > 0:
        space.free[machine] = start + time
        if tables.has_batches:
            if space.last_batch[machine] >= 0:
                space.batches[space.last_batch[machine]].following = number
            space.last_batch[machine] = space.latest[tables.family[job], machine] = number


@inline
def joinable(tables: Tables, space: Workspace, job: int, machine: int) -> int:
    """The latest batch of the job's family on the machine, if it has room; or -1."""
    if tables.has_batches:
        number = space.latest[tables.family[job], machine]
        batch = space.batches[number]
        if (
            number <= space.last_batch[machine]
            and batch.machine == machine
            and batch.family == tables.family[job]
            and 0 < batch.members < tables.capacity[machine]
            and batch.time > 0
        ):
            return number
    return -1


@inline
def end_of(space: Workspace, stage: int, job: int) -> float:
    batch = space.batches[space.batch_of[stage, job]]
    return batch.start + batch.time


@inline
def sort_queue(space: Workspace) -> None:
    """A stable insertion sort by key; the order is nearly right already."""
    queue, key = space.queue, space.key
    for i in range(1, len(queue)):
        job, own, place = queue[i], key[i], unsigned(i)
        while place > 0 and key[place - unsigned(1)] > own:
            queue[place], key[place] = queue[place - unsigned(1)], key[place - unsigned(1)]
            place -= unsigned(1)
        queue[place], key[place] = job, own


@helper
def publish(tables: Tables, space: Workspace, timetable: Timetable, mirrored: bool) -> None:
    """Fill the timetable from the batches. Tasks are written only if there is room for them."""
    stages, jobs = space.batch_of.shape
    last = 0.0
    if mirrored:
        for job in range(jobs):
            last = max(last, end_of(space, 0, job))
    fill(timetable.machine_end, 0.0)
    for stage in range(stages):
        for job in range(jobs):
            batch = space.batches[space.batch_of[stage, job]]
            start = max(0.0, last - (batch.start + batch.time)) if mirrored else batch.start
            end, machine = start + batch.time, tables.machine[batch.machine]
            timetable.completion[job] = end
            timetable.machine_end[machine] = max(timetable.machine_end[machine], end)
            if len(timetable.tasks):
                task = timetable.tasks[stage * jobs + job]
                task.job, task.machine, task.start, task.end = job, machine, start, end
