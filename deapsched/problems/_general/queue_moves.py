"""Moves on machine queues. A move is only described, as pieces of the queues as they are.

That lets it be priced in a few steps whatever its size, and most moves never get further.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.chance import Stream, below, exponential, uniform
from deapsched._kernels.jit import inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._model.values import Ints
from deapsched.problems._general import tuning
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, job_cost

_MOST_MACHINES, _MOST_PIECES = 4, 5
# `cost`, `slope` and `idles` add up from the start of the queue.
_ENTRY = record(
    whole=("operation", "job", "row", "column", "idles"),
    real=("end", "wait", "arrival", "cost", "slope", "setups"),
)
_PLACE = record(whole=("machine", "position", "step"))
# The block from `start` to `stop` leaves the machine.
_EDIT = record(whole=("machine", "start", "stop", "pieces"))
_PIECE = record(whole=("machine", "start", "stop"))


@by_reference
class Current(NamedTuple):
    """The accepted plan, and the move that is being tried on it."""

    #: `[machine, position]`
    entries: Any
    length: Ints
    #: `[operation]`
    places: Any
    edits: Any
    #: `[edit, piece]`: what its machine's queue would be made of.
    pieces: Any


def new_current(operations: int, machines: int) -> Current:
    return Current(
        np.zeros((machines, operations + 1), _ENTRY),
        np.zeros(machines, np.int64),
        np.zeros(operations, _PLACE),
        np.zeros(_MOST_MACHINES, _EDIT),
        np.zeros((_MOST_MACHINES, _MOST_PIECES), _PIECE),
    )


@inline
def _append(current: Current, edit: int, machine: int, start: int, stop: int) -> None:
    if stop > start:
        own = current.edits[unsigned(edit)]
        piece = current.pieces[unsigned(edit), unsigned(own.pieces)]
        piece.machine, piece.start, piece.stop = machine, start, stop
        own.pieces += 1


@inline
def _describe(
    current: Current, edit: int, source: int, first: int, last: int, position: int
) -> None:
    """The edit's queue loses its block, and gains `first` to `last` of `source` at `position`."""
    own = current.edits[unsigned(edit)]
    machine, start, stop, own.pieces = own.machine, own.start, own.stop, 0
    _append(current, edit, machine, 0, min(start, position))
    _append(current, edit, machine, stop, position)
    _append(current, edit, source, first, last)
    _append(current, edit, machine, position, start)
    _append(current, edit, machine, max(stop, position), current.length[unsigned(machine)])


@inline
def _block(current: Current, machine: int, position: int, rng: Stream) -> tuple[int, int]:
    """Mostly one operation; else the run of its family, or some that follow it."""
    start, stop, length = position, position + 1, current.length[unsigned(machine)]
    kind, queue = uniform(rng), current.entries[unsigned(machine)]
    if kind < tuning.BLOCK_MOVES / 2:
        while start and queue[start - 1].column == queue[position].column and position - start < 30:
            start -= 1
        while (
            stop < length and queue[stop].column == queue[position].column and stop - position < 30
        ):
            stop += 1
    if kind < tuning.BLOCK_MOVES and (stop - start == 1 or stop - start == length):
        return position, min(length, position + 2 + int(exponential(rng, tuning.BLOCK_LENGTH)))
    return start, stop


@inline
def _loose_block(model: Model, current: Current, edit: Any, position: int, rng: Stream) -> None:
    """Make the edit's block one that has an end at `position`, and leaves little setup behind."""
    machine, length = unsigned(edit.machine), current.length[unsigned(edit.machine)]
    queue, setup, lowest = current.entries[machine], model.setup[machine], math.inf
    least, is_onward = 1 + int(exponential(rng, tuning.BLOCK_LENGTH)), below(rng, 2) == 0
    for size in range(least, least + tuning.BLOCK_SIZES_TRIED):
        start, stop = (
            (position, position + size) if is_onward else (position + 1 - size, position + 1)
        )
        if start < 0 or stop > length:
            break
        row = unsigned(queue[unsigned(start - 1)].row if start else model.machines[machine].row)
        added = -setup[row, unsigned(queue[unsigned(start)].column)]
        if stop < length:
            column = unsigned(queue[unsigned(stop)].column)
            added += setup[row, column] - setup[unsigned(queue[unsigned(stop - 1)].row), column]
        if added < lowest:
            edit.start, edit.stop, lowest = start, stop, added


@inline
def _position_at(current: Current, machine: int, time: float) -> int:
    """How many of the machine's operations have ended by then."""
    low, high = 0, current.length[unsigned(machine)]
    while low < high:
        middle = (low + high) >> 1
        if current.entries[unsigned(machine), unsigned(middle)].end < time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _cheapest_position(
    model: Model,
    current: Current,
    edit: Any,
    head: Any,
    tail: Any,
    centre: int,
    window: int,
    is_own: bool,
) -> int:
    """Where near `centre` a block from `head` to `tail` adds least setup."""
    machine, length = unsigned(edit.machine), current.length[unsigned(edit.machine)]
    queue, setup = current.entries[machine], model.setup[machine]
    best, lowest = NONE, math.inf
    for position in range(max(0, centre - window), min(length, centre + window) + 1):
        if edit.start < position <= edit.stop or (is_own and position == edit.start):
            continue
        row = unsigned(
            queue[unsigned(position - 1)].row if position else model.machines[machine].row
        )
        added = setup[row, unsigned(head.column)]
        following = edit.stop if position == edit.start else position
        if following < length:
            column = unsigned(queue[unsigned(following)].column)
            added += setup[unsigned(tail.row), column] - setup[row, column]
        # Among equals, the nearest to the centre.
        if added < lowest or (added == lowest and position <= centre):
            best, lowest = position, added
    return best


@inline
def _timely_position(
    model: Model, current: Current, prices: Prices, edit: Any, operation: int, centre: int
) -> int:
    """Where near `centre` the operation's own cost and the delay of the others add up to least."""
    machine, length = unsigned(edit.machine), current.length[unsigned(edit.machine)]
    queue, own = current.entries[machine], model.operations[unsigned(operation)]
    time, best, lowest = model.time[unsigned(own.job), machine], edit.start, math.inf
    saved = 0.0
    if edit.stop > edit.start:
        saved = queue[edit.stop - 1].end - (queue[edit.start - 1].end if edit.start else 0.0)
    for position in range(max(1, centre - tuning.WINDOW), min(length, centre + tuning.WINDOW) + 1):
        if not edit.start < position <= edit.stop:
            before = queue[unsigned(position - 1)]
            end = max(own.release, before.end - saved * (position > edit.stop)) + time
            cost = job_cost(prices, own, end) - time * before.slope
            if cost < lowest:
                best, lowest = position, cost
    return best


@inline
def _aim(model: Model, entry: Any, rng: Stream) -> float:
    """The time at which to look for a new place: its present end, or often its due time."""
    due = model.operations[unsigned(entry.operation)].due
    return due if due < math.inf and uniform(rng) < tuning.AIMED_MOVES else entry.end


@inline
def _within_machine(model: Model, current: Current, is_dated: bool, rng: Stream) -> int:
    """Move the first edit's block along its queue, or let it change places with another."""
    edit = current.edits[0]
    machine, start, stop = edit.machine, edit.start, edit.stop
    queue, length = current.entries[unsigned(machine)], current.length[unsigned(machine)]
    others = length - (stop - start)
    if others == 0:
        return 0
    target, kind = below(rng, others), below(rng, 8 if model.setup.shape[2] > 1 else 4)
    if is_dated and below(rng, 2):
        distance = int(exponential(rng, tuning.SHORT_DISTANCE))
        centre, time = start, _aim(model, queue[stop - 1], rng)
        if time != queue[stop - 1].end:
            centre, distance = _position_at(current, machine, time) - (stop - start), distance // 2
        target = min(others - 1, max(0, centre + (distance if below(rng, 2) else -1 - distance)))
    target += (stop - start) * (target >= start)
    if kind < 2 and (stop - start == 1 or below(rng, 3) == 0):
        first, last = _block(current, machine, target, rng)
        first, last = (first, min(last, start)) if target < start else (max(first, stop), last)
        left, left_stop = min(first, start), min(last, stop)
        right, right_stop = max(first, start), max(last, stop)
        edit.pieces = 0
        _append(current, 0, machine, 0, left)
        _append(current, 0, machine, right, right_stop)
        _append(current, 0, machine, left_stop, right)
        _append(current, 0, machine, left, left_stop)
        _append(current, 0, machine, right_stop, length)
        return 1
    position = target + (target >= stop)
    if model.setup.shape[2] > 1 and below(rng, 8):
        window = 1 + below(rng, tuning.WINDOW) if is_dated else tuning.WINDOW
        position = _cheapest_position(
            model, current, edit, queue[start], queue[stop - 1], position, window, True
        )
    _describe(current, 0, machine, start, stop, position)
    return 1


@inline
def _draw_machine(model: Model, lottery: Ints, operation: int, rng: Stream) -> int:
    """An eligible machine, usually one of the operation's quickest."""
    ticket = below(rng, lottery.shape[1] + 1)
    if ticket < lottery.shape[1]:
        return lottery[unsigned(operation), unsigned(ticket)]
    own = model.operations[operation]
    return model.modes[own.first_mode + below(rng, own.end_of_modes - own.first_mode)]


@inline
def _near(current: Current, machine: int, time: float, is_dated: bool, rng: Stream) -> int:
    """A position on the machine; where dates count, mostly one at about that time."""
    length = current.length[unsigned(machine)]
    if is_dated and below(rng, 8):
        return min(length, max(0, _position_at(current, machine, time) + below(rng, 4) - 2))
    return below(rng, length + 1)


@inline
def _exchange_tails(current: Current, machine: int, rng: Stream) -> int:
    """From the first edit's block on, two machines take over each other's queues."""
    edit, other = current.edits[0], current.edits[1]
    time = current.entries[edit.machine, edit.start - 1].end if edit.start else 0.0
    edit.stop, other.machine, other.stop = (
        current.length[edit.machine],
        machine,
        current.length[machine],
    )
    other.start = min(other.stop, _position_at(current, machine, time) + below(rng, 2))
    _describe(current, 0, machine, other.start, other.stop, edit.start)
    _describe(current, 1, edit.machine, edit.start, edit.stop, other.start)
    return 2


@inline
def _ejection_chain(
    model: Model,
    current: Current,
    prices: Prices,
    lottery: Ints,
    machine: int,
    is_dated: bool,
    rng: Stream,
) -> int:
    """Send the first edit's block to `machine`, where it may eject one that moves on in turn."""
    origin, count, is_closed = current.edits[0].machine, 1, False
    first = current.entries[unsigned(origin), unsigned(current.edits[0].start)]
    time = _aim(model, first, rng) if is_dated else first.end
    ejections = 0 if below(rng, 4) == 0 else 1 + (below(rng, 3) == 0)
    while True:
        edit, length = current.edits[unsigned(count)], current.length[unsigned(machine)]
        edit.machine, edit.start, edit.stop = machine, length, length
        count += 1
        if count > ejections + 1 or length == 0:
            break
        queue, closes = (
            current.entries[unsigned(machine)],
            count == ejections + 1 and below(rng, 2) == 0,
        )
        position, lowest = 0, math.inf
        for _ in range(3 if closes else 1):  # To go to the origin, it had better be quick there.
            rival = min(length - 1, _near(current, machine, time, is_dated, rng))
            times = model.time[unsigned(queue[unsigned(rival)].job)]
            if times[unsigned(origin)] - times[unsigned(machine)] <= lowest:
                position, lowest = rival, times[unsigned(origin)] - times[unsigned(machine)]
        edit.start, edit.stop = position, position + 1
        if current.edits[0].stop - current.edits[0].start > 1:
            edit.start, edit.stop = _block(current, machine, position, rng)
        machine = (
            origin
            if closes
            else _draw_machine(model, lottery, queue[unsigned(position)].operation, rng)
        )
        if machine == origin:
            is_closed = True
            break
        for earlier in range(1, count):
            if current.edits[earlier].machine == machine:
                return 0
    for number in range(count):
        edit, source = current.edits[number], current.edits[number - 1 if number else count - 1]
        position, stop = edit.start, source.stop if number or is_closed else source.start
        if stop > source.start:
            arriving = current.entries[unsigned(source.machine)]
            head, tail = arriving[unsigned(source.start)], arriving[unsigned(stop - 1)]
            if edit.stop == edit.start:
                position = _near(current, edit.machine, time, is_dated, rng)
            if is_dated and uniform(rng) < tuning.TIMELY_MOVES:
                position = _timely_position(model, current, prices, edit, head.operation, position)
            if model.setup.shape[2] > 1 and below(rng, 8):
                window = tuning.DATED_WINDOW if is_dated else tuning.WINDOW
                position = _cheapest_position(
                    model, current, edit, head, tail, position, window, False
                )
        _describe(current, number, source.machine, source.start, stop, position)
    return count


@inline
def propose(
    model: Model,
    current: Current,
    prices: Prices,
    lottery: Ints,
    operation: int,
    is_dated: bool,
    rng: Stream,
) -> int:
    """Describe a move of the operation. Returns the number of edits, or 0 if there is no move."""
    edit, place = current.edits[0], current.places[unsigned(operation)]
    edit.machine = machine = place.machine
    edit.start, edit.stop = _block(current, machine, place.position, rng)
    if len(current.length) > 1 and uniform(rng) >= tuning.WITHIN_MACHINE_MOVES:
        machine = _draw_machine(model, lottery, operation, rng)
        if machine == edit.machine:
            machine = _draw_machine(model, lottery, operation, rng)
    if machine == edit.machine:
        if model.setup.shape[2] > 1 and uniform(rng) < tuning.LOOSE_BLOCKS:
            _loose_block(model, current, edit, place.position, rng)
        return _within_machine(model, current, is_dated, rng)
    if is_dated and uniform(rng) < tuning.TAIL_EXCHANGES:
        return _exchange_tails(current, machine, rng)
    return _ejection_chain(model, current, prices, lottery, machine, is_dated, rng)
