"""Machine queues that moves can change, price and take back."""

import math
from typing import NamedTuple

import numpy as np

from deapsched._kernels.jit import inline, unsigned
from deapsched._model.values import Floats, Ints
from deapsched.problems.parallel._loads.estimates import Estimates


class Queues(NamedTuple):
    #: `[machine, position]`
    jobs: Ints
    size: Ints
    load: Floats
    #: `[job]`: its machine.
    home: Ints
    #: The same three before the present move. A size of -1 marks a machine that it has not touched.
    saved_jobs: Ints
    saved_size: Ints
    saved_load: Floats
    #: The touched machines, and a single number that counts them.
    touched: Ints
    touched_count: Ints
    #: A single number: by how much the present move has changed the jobs' rebates.
    rebates: Floats
    #: Jobs that have been taken out.
    pool: Ints
    #: `[machine]`: the version of the common queue that this one is a copy of.
    version: Ints


class LoadPenalty(NamedTuple):
    """A machine costs its load, plus `rate` for each unit beyond `limit`."""

    limit: float
    rate: float


def new_queues(jobs: Ints, size: Ints) -> Queues:
    """Queues that change `jobs` and `size` in place."""
    machines, count = len(size), int(size.sum())
    return Queues(
        jobs,
        size,
        np.zeros(machines),
        np.zeros(count, np.int64),
        np.zeros_like(jobs),
        np.full(machines, -1, np.int64),
        np.zeros(machines),
        np.zeros(machines, np.int64),
        np.zeros(1, np.int64),
        np.zeros(1),
        np.zeros(count, np.int64),
        np.zeros(machines, np.int64),
    )


@inline
def price(penalty: LoadPenalty, load: float) -> float:
    return load + penalty.rate * max(0.0, load - penalty.limit)


@inline
def arc(costs: Estimates, machine: int, previous: int, job: int) -> float:
    machine, column = unsigned(machine), costs.column[unsigned(job)]
    return costs.scale[machine] * costs.leaving[machine, costs.row[previous], column]


@inline
def before(queues: Queues, machine: int, position: int) -> int:
    return queues.jobs[machine, position - 1] if position else -1


@inline
def position_of(queues: Queues, job: int) -> int:
    machine, position = unsigned(queues.home[job]), 0
    while queues.jobs[machine, unsigned(position)] != job:
        position += 1
    return position


@inline
def is_touched(queues: Queues, machine: int) -> bool:
    return queues.saved_size[machine] >= 0


@inline
def touch(queues: Queues, machine: int) -> None:
    """Save a machine before its first change in this move."""
    if queues.saved_size[machine] < 0:
        queues.saved_size[machine], queues.saved_load[machine] = (
            queues.size[machine],
            queues.load[machine],
        )
        for position in range(queues.size[machine]):
            queues.saved_jobs[machine, position] = queues.jobs[machine, position]
        queues.touched[queues.touched_count[0]] = machine
        queues.touched_count[0] += 1


@inline
def settle(queues: Queues, keep: bool) -> None:
    """End a move by keeping it or taking it back."""
    for i in range(queues.touched_count[0]):
        machine = unsigned(queues.touched[i])
        if not keep:
            queues.size[machine], queues.load[machine] = (
                queues.saved_size[machine],
                queues.saved_load[machine],
            )
            for position in range(queues.size[machine]):
                job = queues.jobs[machine, position] = queues.saved_jobs[machine, position]
                queues.home[unsigned(job)] = machine
        queues.saved_size[machine] = -1
    queues.touched_count[0], queues.rebates[0] = 0, 0.0


@inline
def change(queues: Queues, penalty: LoadPenalty) -> float:
    """What the move so far has added to the price."""
    total = -queues.rebates[0]
    for i in range(queues.touched_count[0]):
        machine = unsigned(queues.touched[i])
        old = queues.saved_load[machine]
        total += price(penalty, queues.load[machine]) - price(penalty, old)
    return total


@inline
def _detour(
    costs: Estimates, queues: Queues, machine: int, job: int, left: int, right: int
) -> float:
    """The load that `job` adds between position `left` - 1 and position `right`."""
    previous = before(queues, machine, left)
    added = costs.work[job, machine] + arc(costs, machine, previous, job)
    if right < queues.size[machine]:
        following = queues.jobs[machine, right]
        added += arc(costs, machine, job, following) - arc(costs, machine, previous, following)
    return added


@inline
def take(costs: Estimates, queues: Queues, machine: int, position: int) -> int:
    machine = unsigned(machine)
    touch(queues, machine)
    job = queues.jobs[machine, unsigned(position)]
    queues.load[machine] -= _detour(costs, queues, machine, job, position, position + 1)
    queues.rebates[0] -= costs.rebate * costs.work[job, machine]
    queues.size[machine] -= 1
    for i in range(position, queues.size[machine]):
        queues.jobs[machine, unsigned(i)] = queues.jobs[machine, unsigned(i + 1)]
    return job


@inline
def put(costs: Estimates, queues: Queues, machine: int, position: int, job: int) -> None:
    machine = unsigned(machine)
    touch(queues, machine)
    queues.load[machine] += _detour(costs, queues, machine, job, position, position)
    queues.rebates[0] += costs.rebate * costs.work[job, machine]
    for i in range(queues.size[machine], position, -1):
        queues.jobs[machine, unsigned(i)] = queues.jobs[machine, unsigned(i - 1)]
    queues.jobs[machine, position] = job
    queues.size[machine] += 1
    queues.home[job] = machine


@inline
def cheapest_position(
    costs: Estimates, queues: Queues, machine: int, job: int
) -> tuple[int, float]:
    """Where the job adds least to a machine's load, and how much."""
    machine, job = unsigned(machine), unsigned(job)
    own_row, own_column = costs.row[job], costs.column[job]
    row = costs.row[-1]
    best, lowest = 0, np.float32(math.inf)
    for position in range(queues.size[machine]):
        following = unsigned(queues.jobs[machine, position])
        column = costs.column[following]
        added = (
            np.float32(costs.entering[machine, own_column, row])
            + np.float32(costs.leaving[machine, own_row, column])
            - np.float32(costs.leaving[machine, row, column])
        )
        if added < lowest:
            best, lowest = position, added
        row = costs.row[following]
    if costs.entering[machine, own_column, row] < lowest:
        best, lowest = queues.size[machine], np.float32(costs.entering[machine, own_column, row])
    return best, costs.work[job, machine] + costs.scale[machine] * lowest
