"""Compiled decoders: from genes to a timetable whose tasks stand in dispatching order."""

import math
from typing import NamedTuple

import numpy as np

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import inline, kernel
from deapsched._kernels.scoring import SETUPS, Timetable, slack
from deapsched._model.values import Floats, Ints
from deapsched.problems.parallel._tables import Tables

# How a job picks its machine: earliest end, least setup plus processing, first within the horizon.
EARLIEST_END, LEAST_WORK, FIRST_FIT = range(3)


class Floor(NamedTuple):
    """A decoder's work space."""

    worker_free: Floats
    last_job: Ints
    position: Ints
    turn: Floats


def new_floor(tables: Tables) -> Floor:
    machines, workers = tables.factor.shape
    whole = np.zeros(machines, np.int64)
    return Floor(np.zeros(workers), whole, whole.copy(), np.zeros(machines))


@inline
def _setup(
    tables: Tables, floor: Floor, job: int, machine: int, ready: float, wanted: int
) -> tuple[int, float, float]:
    """The worker, start and end of a setup: by the `wanted` worker, or by who ends it first."""
    base = tables.setup[machine, tables.row[floor.last_job[machine]], tables.column[job]]
    first, last = 0, len(floor.worker_free)
    has_extra = len(tables.extra) > 0
    if last == 0 or (base == 0 and not has_extra):
        return -1, ready, ready + base
    if wanted >= 0 and tables.factor[machine, wanted] < math.inf:
        first, last = wanted, wanted + 1
    chosen, chosen_start, chosen_end = -1, ready, ready + 2 * tables.latest_end
    for worker in range(first, last):
        # For an unqualified worker this is infinite or NaN, and loses the comparison below.
        duration = base * tables.factor[machine, worker]
        if has_extra:
            duration += tables.extra[job, machine, worker]
        start = max(ready, floor.worker_free[worker]) if duration > 0 else ready
        if start + duration < chosen_end:
            chosen, chosen_start, chosen_end = worker, start, start + duration
    return chosen, chosen_start, chosen_end


@inline
def _open(floor: Floor, timetable: Timetable) -> None:
    fill(floor.worker_free, 0.0)
    fill(floor.last_job, -1)
    fill(timetable.machine_end, 0.0)
    timetable.totals[SETUPS] = 0.0


@inline
def _book(
    tables: Tables,
    floor: Floor,
    timetable: Timetable,
    step: int,
    job: int,
    machine: int,
    wanted: int,
) -> None:
    ready = timetable.machine_end[machine]
    worker, setup_start, setup_end = _setup(tables, floor, job, machine, ready, wanted)
    start = max(setup_end, tables.release[job])
    end = start + tables.processing[job, machine]
    if worker >= 0 and setup_end > setup_start:
        floor.worker_free[worker] = setup_end
    floor.last_job[machine] = job
    timetable.machine_end[machine] = timetable.completion[job] = end
    timetable.totals[SETUPS] += setup_end - setup_start
    task = timetable.tasks[step]
    task.job, task.machine, task.worker = job, machine, worker
    task.setup_start, task.setup_end, task.start, task.end = setup_start, setup_end, start, end


@kernel
def decode_order(
    tables: Tables,
    floor: Floor,
    order: Ints,
    machines: Ints,
    workers: Ints,
    rule: int,
    horizon: float,
    timetable: Timetable,
) -> None:
    """Place the jobs in order. `machines[job]` and `workers[job]` count from 1.

    Zero, an ineligible machine or an unqualified worker leaves that choice to the rule.
    """
    _open(floor, timetable)
    for step in range(len(order)):
        job = order[step]
        chosen, wanted = machines[job] - 1, workers[job] - 1
        if chosen < 0 or tables.processing[job, chosen] == math.inf:
            lowest = math.inf
            for machine in range(len(floor.last_job)):
                ready, run = timetable.machine_end[machine], tables.processing[job, machine]
                if (run if rule == LEAST_WORK else ready + run) >= lowest:
                    continue
                _, setup_start, setup_end = _setup(tables, floor, job, machine, ready, wanted)
                end = max(setup_end, tables.release[job]) + run
                cost = setup_end - setup_start + run if rule == LEAST_WORK else end
                if cost < lowest:
                    chosen, lowest = machine, cost
                if rule == FIRST_FIT and end <= horizon + slack(horizon):
                    break
        _book(tables, floor, timetable, step, job, chosen, wanted)


@kernel
def decode_queues(
    tables: Tables,
    floor: Floor,
    queues: Ints,
    sizes: Ints,
    workers: Ints,
    patience: Floats,
    timetable: Timetable,
) -> None:
    """Work through each machine's queue. The machine that is ready first gets a worker first.

    A job's `patience` is added to that time when turns are compared, so it can let others by.
    """
    _open(floor, timetable)
    if len(floor.worker_free) == 0:
        step = 0
        for machine in range(len(sizes)):
            for position in range(sizes[machine]):
                _book(tables, floor, timetable, step, queues[machine, position], machine, -1)
                step += 1
        return
    for machine in range(len(sizes)):
        floor.position[machine] = 0
        floor.turn[machine] = patience[queues[machine, 0]] if sizes[machine] else math.inf
    for step in range(len(patience)):
        machine, soonest = 0, floor.turn[0]
        for other in range(1, len(sizes)):
            if floor.turn[other] < soonest:
                machine, soonest = other, floor.turn[other]
        position = floor.position[machine]
        job = queues[machine, position]
        _book(tables, floor, timetable, step, job, machine, workers[job] - 1)
        floor.position[machine] = position + 1
        floor.turn[machine] = math.inf
        if position + 1 < sizes[machine]:
            following = queues[machine, position + 1]
            floor.turn[machine] = timetable.machine_end[machine] + patience[following]
