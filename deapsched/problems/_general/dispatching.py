"""The two orders in which operations are handed to the builder. Neither computes a time.

Both go on from the schedule's present step, and give up once the cost passes a limit.
"""

import math
from typing import Any, NamedTuple

from deapsched._kernels.jit import helper, inline, kernel, unsigned
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder, estimates
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import NO_PRICES, Prices, job_cost, machine_cost
from deapsched.problems._general.schedule import Schedule, Slot, publish


@by_reference
class Queues(NamedTuple):
    """A plan for a shop of one stage: a sequence for each machine."""

    #: `[machine, position]`
    operations: Ints
    length: Ints
    #: `[operation]`: its worker or NONE; and how long it lets other machines go first.
    worker: Ints
    delay: Floats


class Sequence(NamedTuple):
    """A plan for a line. A job's k-th entry in `jobs` is its k-th operation."""

    jobs: Ints
    #: `[machine]`: its own worker. Empty if the line has none.
    crew: Ints


@inline
def charge(model: Model, schedule: Schedule, prices: Prices, booking: Any) -> float:
    """The cost so far, with that of the latest booking."""
    step, own = schedule.status[0].steps - 1, model.operations[unsigned(booking.operation)]
    cost = schedule.bookings[unsigned(step - 1)].cost if step else 0.0
    cost += prices.setup * booking.setup_time
    cost += machine_cost(prices, max(booking.end, booking.earlier_end))
    cost -= machine_cost(prices, booking.earlier_end)
    if own.is_last:
        cost += job_cost(prices, own, booking.end)
    booking.cost = cost
    return cost


@inline
def base_turn(model: Model, schedule: Schedule, operation: int, machine: int) -> float:
    """When its setup could begin. With links, that is no sooner than it is needed."""
    state, own = schedule.machines[unsigned(machine)], model.operations[unsigned(operation)]
    if not model.has_links:
        return state.free
    setup = model.setup[unsigned(machine), unsigned(state.row), unsigned(own.column)]
    return max(state.free, builder.arrival(model, schedule, operation) - setup)


@inline
def _turn(model: Model, schedule: Schedule, queues: Queues, machine: int) -> float:
    position = schedule.machines[unsigned(machine)].booked
    if position == queues.length[unsigned(machine)]:
        return math.inf
    operation = queues.operations[unsigned(machine), unsigned(position)]
    if model.has_links and not builder.is_cleared(model, schedule, operation):
        return math.inf
    return base_turn(model, schedule, operation, machine) + queues.delay[unsigned(operation)]


@helper
def dispatch_queues(
    model: Model, schedule: Schedule, queues: Queues, turn: Floats, prices: Prices, limit: float
) -> float:
    """The machine that is ready first goes first.

    Returns the cost; or infinity beyond `limit`, or if the queues wait for each other.
    """
    for machine in range(len(turn)):
        turn[machine] = _turn(model, schedule, queues, machine)
    for _ in range(schedule.status[0].steps, len(model.operations)):
        machine, soonest = 0, turn[0]
        for other in range(1, len(turn)):
            if turn[other] < soonest:
                machine, soonest = other, turn[other]
        if soonest == math.inf:
            return math.inf
        position = schedule.machines[unsigned(machine)].booked
        operation = queues.operations[unsigned(machine), unsigned(position)]
        wanted = queues.worker[unsigned(operation)]
        slot = builder.earliest(model, schedule, operation, machine, wanted)
        booking = builder.book(model, schedule, operation, machine, slot, NONE)
        if charge(model, schedule, prices, booking) > limit:
            return math.inf
        own = model.operations[unsigned(operation)]
        has_successors = own.end_of_successors > own.first_successor
        for other in range(
            0 if has_successors else machine, len(turn) if has_successors else machine + 1
        ):
            turn[unsigned(other)] = _turn(model, schedule, queues, other)
    return _cost(schedule)


@inline
def _cost(schedule: Schedule) -> float:
    return schedule.bookings[-1].cost if len(schedule.bookings) else 0.0


@helper
def dispatch_sequence(
    model: Model, schedule: Schedule, sequence: Sequence, prices: Prices, limit: float
) -> float:
    """Book in the given order. Returns the cost, or infinity beyond `limit`."""
    for step in range(schedule.status[0].steps, len(sequence.jobs)):
        operation = schedule.next_operation[unsigned(sequence.jobs[unsigned(step)])]
        machine = model.modes[unsigned(model.operations[unsigned(operation)].first_mode)]
        wanted = sequence.crew[unsigned(machine)] if len(sequence.crew) else NONE
        slot = builder.earliest(model, schedule, operation, machine, wanted)
        booking = builder.book(model, schedule, operation, machine, slot, NONE)
        if charge(model, schedule, prices, booking) > limit:
            return math.inf
    return _cost(schedule)


@kernel
def decode_queues(
    model: Model, schedule: Schedule, queues: Queues, turn: Floats, timetable: Timetable
) -> bool:
    """False if the queues wait for each other."""
    builder.clear(model, schedule)
    cost = dispatch_queues(model, schedule, queues, turn, NO_PRICES, math.inf)
    publish(model, schedule, timetable)
    return cost < math.inf


@kernel
def measured_congestion(model: Model, schedule: Schedule, queues: Queues, turn: Floats) -> float:
    """The factor by which waiting lengthens these queues' setups."""
    builder.clear(model, schedule)
    dispatch_queues(model, schedule, queues, turn, NO_PRICES, math.inf)
    waits = usual = 0.0
    for booking in schedule.bookings[: schedule.status[0].steps]:
        column = model.operations[booking.operation].column
        setup = model.setup[booking.machine, booking.earlier_row, column]
        if setup > 0 and booking.end < model.impossible:
            usual += setup * model.machines[booking.machine].usual_factor
            waits += estimates.wait_of(model, booking, booking.earlier_row, booking.earlier_free)
    return 1 + waits / usual if usual > 0 else 1.0


@kernel
def calibrate(model: Model, schedule: Schedule, queues: Queues, tasks: Any) -> None:
    """Set the least delays that make the queues repeat the order in which `tasks` were booked."""
    builder.clear(model, schedule)
    turn, nudge = -math.inf, 1e-12
    for task in tasks:
        nudge = max(nudge, 1e-12 * task.end)
    for task in tasks:
        operation = model.first_operation[task.job]
        ready = base_turn(model, schedule, operation, task.machine)
        turn = max(ready, turn + nudge)
        queues.delay[operation] = turn - ready
        slot = Slot(NONE, task.start, task.start, 0.0, task.start, task.end)
        builder.book(model, schedule, operation, task.machine, slot, NONE)


@kernel
def decode_sequence(
    model: Model, schedule: Schedule, sequence: Sequence, timetable: Timetable
) -> None:
    builder.clear(model, schedule)
    dispatch_sequence(model, schedule, sequence, NO_PRICES, math.inf)
    publish(model, schedule, timetable)
