"""The thesis's decoder: allocation (SJA), the waiting penalty (PFC) and the repair (SR)."""

import math

from deapsched._kernels.arrays import copy, fill
from deapsched._kernels.jit import helper, kernel
from deapsched._kernels.scoring import BREACH, Timetable, slack
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow._batches import (
    Floor,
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
def _allocate(tables: Tables, floor: Floor, orders: Ints, machines: Ints, by_arrival: bool) -> None:
    stages, jobs = floor.batch_of.shape
    clear(floor)
    copy(tables.release, floor.arrival)
    for stage in range(stages):
        if stage and by_arrival:
            for k in range(jobs):
                floor.key[k] = floor.arrival[floor.queue[k]]
            sort_queue(floor)
        else:
            copy(orders[min(stage, len(orders) - 1)], floor.queue)
        for k in range(jobs):
            job, number = floor.queue[k], stage * jobs + k
            low, high = tables.first[stage], tables.first[stage + 1]
            if stage < len(machines):
                low, high = machines[stage, job], machines[stage, job] + 1
            chosen, chosen_start, joined, soonest = -1, 0.0, -1, math.inf
            for machine in range(low, high):
                time, start = tables.processing[job, machine], floor.arrival[job]
                if start + time >= soonest:
                    continue
                mate = joinable(tables, floor, job, machine)
                if (
                    mate >= 0
                    and mate == floor.last_batch[machine]
                    and floor.batches[mate].start >= start
                ):
                    start = floor.batches[mate].start
                else:
                    mate = -1
                    if time > 0:
                        start = clear_start(tables, machine, max(start, floor.free[machine]), time)
                if start + time < soonest:
                    chosen, chosen_start, joined, soonest = machine, start, mate, start + time
            if joined >= 0:
                floor.batches[number].size = 0
                floor.batches[joined].size += 1
            else:
                open_batch(tables, floor, number, job, chosen, chosen_start)
            floor.batch_of[stage, job] = number if joined < 0 else joined
            floor.arrival[job] = soonest


@helper
def _penalty(tables: Tables, floor: Floor) -> float:
    """(1 + the sum of relative excess waits) ** 5. Against a limit of 0, the wait itself counts."""
    stages, jobs = floor.batch_of.shape
    excess = 0.0
    for stage in range(stages - 1):
        limit = tables.max_wait[stage]
        for job in range(jobs if limit < math.inf else 0):
            start = floor.batches[floor.batch_of[stage + 1, job]].start
            over = start - end_of(floor, stage, job) - limit
            if over > slack(start):
                excess += max(1e-9, over / limit if limit > 0 else over)
    return (1 + excess) ** 5


@helper
def _start_late(tables: Tables, floor: Floor, last_starts: Floats, delay: float) -> bool:
    """Delay the last stage and start the others as late as they can, in the same batches."""
    stages, jobs = floor.batch_of.shape
    final = floor.batches[(stages - 1) * jobs :]
    for k in range(jobs):
        start = last_starts[k] + delay
        if final[k].size and clear_start(tables, final[k].machine, start, final[k].time) > start:
            return False
    for k in range(jobs):
        final[k].start = last_starts[k] + delay
    fill(floor.free, math.inf)
    for stage in range(stages - 2, -1, -1):
        fill(floor.key, math.inf)
        for job in range(jobs):
            k = floor.batch_of[stage, job] - stage * jobs
            floor.key[k] = min(floor.key[k], floor.batches[floor.batch_of[stage + 1, job]].start)
        for k in range(jobs - 1, -1, -1):
            batch, end = floor.batches[stage * jobs + k], floor.key[k]
            if batch.size and batch.time > 0:
                end = min(end, floor.free[batch.machine])
                for u in range(tables.downtime.shape[1] - 2, -1, -1):
                    if end - batch.time + slack(end) < tables.downtime[batch.machine, u, 1]:
                        end = min(end, tables.downtime[batch.machine, u, 0])
                floor.free[batch.machine] = end - batch.time
            batch.start = max(0.0, end - batch.time)
    return True


@kernel
def decode(
    tables: Tables,
    floor: Floor,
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
    stages, jobs = floor.batch_of.shape
    _allocate(tables, floor, orders, machines, by_arrival)
    penalty = _penalty(tables, floor)
    last_starts, makespan = timetable.completion, 0.0
    for k in range(jobs):
        last_starts[k] = floor.batches[(stages - 1) * jobs + k].start
        makespan = max(makespan, floor.arrival[k])
    for attempt in range(repairs):
        if penalty > 1 and _start_late(tables, floor, last_starts, attempt * makespan / 100):
            penalty = _penalty(tables, floor)
    publish(tables, floor, timetable, False)
    timetable.totals[BREACH] = penalty - 1
