"""By how much estimated times break precedence and share tools.

A search on estimates cannot make a job wait for another machine. It pays for the overlap instead.
"""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._model.values import Ints
from deapsched.problems._general import estimates
from deapsched.problems._general.dispatching import Queues
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.queue_moves import Current

# `mate` leads round all operations that share its tool.
_TIMES = record(whole=("mate", "machine"), real=("setup_start", "start", "end"))


@by_reference
class Conflicts(NamedTuple):
    #: `[operation]`: as accepted, and in the trial.
    times: Any
    trial: Any
    #: The operations with links that the trial moves, and a single number that counts them.
    moved: Ints
    moved_count: Ints
    #: Estimates drift apart, so linked jobs on two machines had better be this far apart.
    margin: float


def new_conflicts(model: Model, margin: float) -> Conflicts:
    tools = model.operations["tool"]
    times = np.zeros(len(tools), _TIMES)
    times["mate"] = np.arange(len(tools))
    for tool in np.unique(tools[tools != NONE]):
        users = np.flatnonzero(tools == tool)
        times["mate"][users] = np.roll(users, 1)
    return Conflicts(
        times, times.copy(), np.zeros(len(tools), np.int64), np.zeros(1, np.int64), margin
    )


@inline
def _overlap(model: Model, conflicts: Conflicts, operation: int) -> float:
    times = conflicts.trial
    own, placed, total = model.operations[unsigned(operation)], times[unsigned(operation)], 0.0
    for link in range(own.first_predecessor, own.end_of_successors):
        other = times[unsigned(model.links[unsigned(link)])]
        is_predecessor = link < own.first_successor
        overlap = other.end - placed.start if is_predecessor else placed.end - other.start
        total += max(0.0, overlap + conflicts.margin * (other.machine != placed.machine))
    mate = placed.mate
    while mate != operation:
        other = times[unsigned(mate)]
        if other.machine != placed.machine:
            overlap = min(placed.end - other.setup_start, other.end - placed.setup_start)
            total += max(0.0, overlap + conflicts.margin)
        mate = other.mate
    return total


@helper
def retime(
    model: Model, current: Current, queues: Queues, conflicts: Conflicts, machine: int, first: int
) -> float:
    """Time a changed queue from a position on. Returns by how much the overlaps grow."""
    free, row, growth = model.machines[machine].ready, model.machines[machine].row, 0.0
    if first:
        free, row = current.entries[machine, first - 1].end, current.entries[machine, first - 1].row
    for position in range(first, queues.length[machine]):
        operation = queues.operations[machine, position]
        own, place = model.operations[operation], current.places[operation]
        entry = current.entries[place.machine, place.position]
        (setup, free, _), row = estimates.in_isolation(model, entry, machine, row, free), own.row
        if own.tool != NONE or own.end_of_successors > own.first_predecessor:
            growth -= _overlap(model, conflicts, operation)
            placed = conflicts.trial[operation]
            placed.end, placed.start = free, free - model.time[own.job, machine]
            placed.setup_start, placed.machine = placed.start - setup, machine
            growth += _overlap(model, conflicts, operation)
            conflicts.moved[conflicts.moved_count[0]] = operation
            conflicts.moved_count[0] += 1
    return growth


@inline
def settle(conflicts: Conflicts, keep: bool) -> None:
    for operation in conflicts.moved[: conflicts.moved_count[0]]:
        if keep:
            conflicts.times[operation] = conflicts.trial[operation]
        else:
            conflicts.trial[operation] = conflicts.times[operation]
    conflicts.moved_count[0] = 0
