"""Machine queues that moves can change, price and take back."""

import math
from typing import NamedTuple

import numpy as np

from deapsched._kernels.jit import inline, unsigned
from deapsched._model.values import Floats, Ints
from deapsched.problems.parallel._estimates import Estimates


class Queues(NamedTuple):
    #: `[machine, position]`; the second half of the rows saves the machines that a move touches.
    jobs: Ints
    size: Ints
    load: Floats
    home: Ints
    #: The touched machines, followed at the very end by their number.
    touched: Ints
    #: Jobs that have been taken out.
    pool: Ints


class Tariff(NamedTuple):
    """A machine costs its load, plus `surcharge` for each unit beyond `limit`."""

    limit: float
    surcharge: float


def new_queues(jobs: int, machines: int) -> Queues:
    return Queues(
        np.zeros((2 * machines, jobs + 1), np.int64),
        np.full(2 * machines, -1, np.int64),
        np.zeros(2 * machines),
        np.zeros(jobs, np.int64),
        np.zeros(machines + 1, np.int64),
        np.zeros(jobs, np.int64),
    )


@inline
def price(tariff: Tariff, load: float) -> float:
    return load + tariff.surcharge * max(0.0, load - tariff.limit)


@inline
def arc(costs: Estimates, machine: int, previous: int, job: int) -> float:
    return np.float64(costs.leaving[machine, costs.row[previous], costs.column[job]])


@inline
def before(queues: Queues, machine: int, position: int) -> int:
    return queues.jobs[machine, position - 1] if position else -1


@inline
def position_of(queues: Queues, job: int) -> int:
    machine, position = queues.home[job], 0
    while queues.jobs[machine, position] != job:
        position += 1
    return position


@inline
def is_touched(queues: Queues, machine: int) -> bool:
    return queues.size[len(queues.size) // 2 + machine] >= 0


@inline
def touch(queues: Queues, machine: int) -> None:
    """Save a machine before its first change in this move."""
    spare = len(queues.size) // 2 + machine
    if queues.size[spare] < 0:
        queues.size[spare], queues.load[spare] = queues.size[machine], queues.load[machine]
        for position in range(queues.size[machine]):
            queues.jobs[spare, position] = queues.jobs[machine, position]
        queues.touched[queues.touched[-1]] = machine
        queues.touched[-1] += 1


@inline
def settle(queues: Queues, keep: bool) -> None:
    """End a move by keeping it or taking it back."""
    for i in range(queues.touched[-1]):
        machine = queues.touched[i]
        spare = len(queues.size) // 2 + machine
        if not keep:
            queues.size[machine], queues.load[machine] = queues.size[spare], queues.load[spare]
            for position in range(queues.size[machine]):
                job = queues.jobs[machine, position] = queues.jobs[spare, position]
                queues.home[job] = machine
        queues.size[spare] = -1
    queues.touched[-1] = 0


@inline
def change(queues: Queues, tariff: Tariff) -> float:
    """What the move so far has added to the price."""
    total = 0.0
    for i in range(queues.touched[-1]):
        machine = queues.touched[i]
        old = queues.load[len(queues.size) // 2 + machine]
        total += price(tariff, queues.load[machine]) - price(tariff, old)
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
    touch(queues, machine)
    job = queues.jobs[machine, position]
    queues.load[machine] -= _detour(costs, queues, machine, job, position, position + 1)
    queues.size[machine] -= 1
    for i in range(position, queues.size[machine]):
        queues.jobs[machine, i] = queues.jobs[machine, i + 1]
    return job


@inline
def put(costs: Estimates, queues: Queues, machine: int, position: int, job: int) -> None:
    touch(queues, machine)
    queues.load[machine] += _detour(costs, queues, machine, job, position, position)
    for i in range(queues.size[machine], position, -1):
        queues.jobs[machine, i] = queues.jobs[machine, i - 1]
    queues.jobs[machine, position] = job
    queues.size[machine] += 1
    queues.home[job] = machine


@inline
def cheapest_position(
    costs: Estimates, queues: Queues, machine: int, job: int
) -> tuple[int, float]:
    """Where the job adds least to a machine's load, and how much."""
    own_row, own_column = costs.row[job], costs.column[job]
    row = costs.row[-1]
    best, lowest = 0, np.float32(math.inf)
    for position in range(queues.size[machine]):
        following = unsigned(queues.jobs[machine, position])
        column = costs.column[following]
        added = (
            costs.entering[machine, own_column, row]
            + costs.leaving[machine, own_row, column]
            - costs.leaving[machine, row, column]
        )
        if added < lowest:
            best, lowest = position, added
        row = costs.row[following]
    if costs.entering[machine, own_column, row] < lowest:
        best, lowest = queues.size[machine], costs.entering[machine, own_column, row]
    return best, costs.work[job, machine] + lowest
