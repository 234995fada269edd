"""The thesis's decoder: allocation (SJA), the waiting penalty (PFC) and the repair (SR)."""

import math

from deapsched._kernels.arrays import copy, fill
from deapsched._kernels.jit import helper, kernel
from deapsched._kernels.scoring import BREACH, Timetable, slack
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow._batches import (
    Workspace,
    clear,
    end_of,
    joinable,
    open_batch,
    publish,
    sort_queue,
)
from deapsched.problems.hybrid_flow._tables import Tables, clear_start

REPAIRS = 21


@helper
def _allocate(
    tables: Tables, space: Workspace, orders: Ints, machines: Ints, by_arrival: bool
) -> None:
    stages, jobs = space.batch_of.shape
    clear(space)
    copy(tables.release, space.arrival)
    for stage in range(stages):
        if stage and by_arrival:
            for k in range(jobs):
                space.key[k] = space.arrival[space.queue[k]]
            sort_queue(space)
        else:
            copy(orders[min(stage, len(orders) - 1)], space.queue)
        for k in range(jobs):
            job, number = space.queue[k], stage * jobs + k
            low, high = tables.first[stage], tables.first[stage + 1]
            if stage < len(machines):
                low, high = machines[stage, job], machines[stage, job] + 1
            chosen, chosen_start, joined, soonest = -1, 0.0, -1, math.inf
            for machine in range(low, high):
                time, start = tables.processing[job, machine], space.arrival[job]
                if start + time >= soonest:
                    continue
                mate = joinable(tables, space, job, machine)
                if (
                    mate >= 0
                    and mate == space.last_batch[machine]
                    and space.batches[mate].start >= start
                ):
                    start = space.batches[mate].start
                else:
                    mate = -1
                    if time > 0:
                        start = clear_start(tables, machine, max(start, space.free[machine]), time)
                if start + time < soonest:
                    chosen, chosen_start, joined, soonest = machine, start, mate, start + time
            if joined >= 0:
                space.batches[number].members = 0
                space.batches[joined].members += 1
            else:
                open_batch(tables, space, number, job, chosen, chosen_start)
            space.batch_of[stage, job] = number if joined < 0 else joined
            space.arrival[job] = soonest


@helper
def _penalty(tables: Tables, space: Workspace) -> float:
    """(1 + the sum of relative excess waits) ** 5. Against a limit of 0, the wait itself counts."""
    stages, jobs = space.batch_of.shape
    excess = 0.0
    for stage in range(stages - 1):
        limit = tables.max_wait[stage]
        for job in range(jobs if limit < math.inf else 0):
            start = space.batches[space.batch_of[stage + 1, job]].start
            over = start - end_of(space, stage, job) - limit
            if over > slack(start):
                excess += max(1e-9, over / limit if limit > 0 else over)
    return (1 + excess) ** 5


@helper
def _start_late(tables: Tables, space: Workspace, last_starts: Floats, delay: float) -> bool:
    """Delay the last stage and start the others as late as they can, in the same batches."""
    stages, jobs = space.batch_of.shape
    final = space.batches[(stages - 1) * jobs :]
    for k in range(jobs):
        start = last_starts[k] + delay
        if final[k].members and clear_start(tables, final[k].machine, start, final[k].time) > start:
            return False
    for k in range(jobs):
        final[k].start = last_starts[k] + delay
    fill(space.free, math.inf)
    for stage in range(stages - 2, -1, -1):
        fill(space.key, math.inf)
        for job in range(jobs):
            k = space.batch_of[stage, job] - stage * jobs
            space.key[k] = min(space.key[k], space.batches[space.batch_of[stage + 1, job]].start)
        for k in range(jobs - 1, -1, -1):
            batch, end = space.batches[stage * jobs + k], space.key[k]
            if batch.members and batch.time > 0:
                end = min(end, space.free[batch.machine])
                for u in range(tables.downtime.shape[1] - 2, -1, -1):
                    if end - batch.time + slack(end) < tables.downtime[batch.machine, u, 1]:
                        end = min(end, tables.downtime[batch.machine, u, 0])
                space.free[batch.machine] = end - batch.time
            batch.start = max(0.0, end - batch.time)
    return True


@kernel
def decode(
    tables: Tables,
    space: Workspace,
    orders: Ints,
    machines: Ints,
    by_arrival: bool,
    repairs: int,
    timetable: Timetable,
) -> None:
    """`orders[stage]`, where the last serves the remaining stages unless those go `by_arrival`.

    `machines[stage, job]` fixes the machines of the first stages. Repair attempt p delays the
    last stage by p% of the makespan.
    """
    stages, jobs = space.batch_of.shape
    _allocate(tables, space, orders, machines, by_arrival)
    penalty = _penalty(tables, space)
    last_starts, makespan = timetable.completion, 0.0
    for k in range(jobs):
        last_starts[k] = space.batches[(stages - 1) * jobs + k].start
        makespan = max(makespan, space.arrival[k])
    for attempt in range(repairs):
        if penalty > 1 and _start_late(tables, space, last_starts, attempt * makespan / 100):
            penalty = _penalty(tables, space)
    publish(tables, space, timetable, False)
    timetable.totals[BREACH] = penalty - 1
