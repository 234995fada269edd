"""The two orders in which operations are handed to the builder. Neither computes a time.

Both go on from the schedule's present step, and give up once the cost passes a limit.
"""

import math
from typing import Any, NamedTuple

from deapsched._kernels.jit import helper, inline, kernel, unsigned
from deapsched._kernels.scoring import BREACH, Timetable, slack
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder
from deapsched.problems._general.builder import Schedule, Slot
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import NO_PRICES, Prices, job_cost, machine_cost

#: Whether an operation joins its family's batch: if that is yet to start, by holding it back,
#: never.
IF_IN_TIME, HOLD, APART = range(3)


class Queues(NamedTuple):
    """A plan for a shop of one stage: a sequence for each machine."""

    #: `[machine, position]`
    operations: Ints
    length: Ints
    #: `[operation]`: its worker or NONE; and how long it lets other machines go first.
    worker: Ints
    delay: Floats


class Sequence(NamedTuple):
    """A plan for a shop of routes. A job's k-th entry in `jobs` is its k-th operation."""

    jobs: Ints
    #: `[operation]`: its machine, or NONE for the one that ends it first; and how it is batched.
    machine: Ints
    batching: Ints
    #: `[machine]`: its own worker. Empty unless each machine keeps one.
    crew: Ints


@inline
def _charge(model: Model, schedule: Schedule, prices: Prices, booking: Any) -> float:
    """The cost so far, with that of the latest booking."""
    step, own = schedule.status[0].steps - 1, model.operations[unsigned(booking.operation)]
    cost = schedule.bookings[unsigned(step - 1)].cost if step else 0.0
    cost += prices.setup * (booking.setup_end - booking.setup_start)
    cost += machine_cost(prices, max(booking.end, booking.earlier_end))
    cost -= machine_cost(prices, booking.earlier_end)
    if own.is_last:
        cost += job_cost(prices, own, booking.end)
    booking.cost = cost
    return cost


@inline
def _turn(schedule: Schedule, queues: Queues, machine: int) -> float:
    state = schedule.machines[unsigned(machine)]
    if state.booked == queues.length[unsigned(machine)]:
        return math.inf
    return (
        state.free
        + queues.delay[unsigned(queues.operations[unsigned(machine), unsigned(state.booked)])]
    )


@helper
def dispatch_queues(
    model: Model, schedule: Schedule, queues: Queues, turn: Floats, prices: Prices, limit: float
) -> float:
    """The machine that is ready first goes first. Returns the cost, or infinity beyond `limit`."""
    for machine in range(len(turn)):
        turn[machine] = _turn(schedule, queues, machine)
    for _ in range(schedule.status[0].steps, len(model.operations)):
        machine, soonest = 0, turn[0]
        for other in range(1, len(turn)):
            if turn[other] < soonest:
                machine, soonest = other, turn[other]
        position = schedule.machines[unsigned(machine)].booked
        operation = queues.operations[unsigned(machine), unsigned(position)]
        slot = builder.earliest(
            model, schedule, operation, machine, queues.worker[unsigned(operation)]
        )
        if (
            _charge(
                model,
                schedule,
                prices,
                builder.book(model, schedule, operation, machine, slot, NONE),
            )
            > limit
        ):
            return math.inf
        turn[unsigned(machine)] = _turn(schedule, queues, machine)
    return schedule.bookings[-1].cost


@inline
def _choose(
    model: Model, schedule: Schedule, sequence: Sequence, operation: int
) -> tuple[int, Slot, int]:
    """The machine that ends the operation first, its slot, and the batch that it joins or NONE."""
    own, pinned = model.operations[operation], sequence.machine[operation]
    arrival, least_end = (
        builder.arrival(model, schedule, operation),
        schedule.operations[operation].least_end,
    )
    chosen, best, joined = NONE, Slot(NONE, 0.0, 0.0, 0.0, math.inf), NONE
    for mode in range(own.first_mode, own.end_of_modes if pinned == NONE else own.first_mode + 1):
        machine = model.modes[mode] if pinned == NONE else pinned
        time = model.time[own.job, machine]
        if arrival + time >= best.end:
            break
        wanted = sequence.crew[machine] if len(sequence.crew) else NONE
        slot, batch = builder.earliest(model, schedule, operation, machine, wanted), NONE
        if model.has_delays and sequence.batching[operation] != APART:
            batch = builder.open_batch(model, schedule, operation, machine)
        if batch != NONE:
            start = max(schedule.bookings[batch].start, arrival, least_end - time)
            if start - schedule.bookings[batch].start <= slack(start) / 4:
                start = schedule.bookings[batch].start
            elif sequence.batching[operation] != HOLD:
                batch = NONE
            slot = slot if batch == NONE else Slot(NONE, start, start, start, start + time)
        if slot.end < best.end:
            chosen, best, joined = machine, slot, batch
    return chosen, best, joined


@helper
def dispatch_sequence(
    model: Model,
    schedule: Schedule,
    sequence: Sequence,
    prices: Prices,
    limit: float,
    most_steps: int,
) -> float:
    """Book in the given order. Returns the cost, or infinity beyond `limit` or `most_steps`.

    Where a job would wait too long, or a batch is held for it, the earlier operation gets a later
    end, and building goes on from there. That always ends if each job's operations stand together
    and no batch is held.
    """
    status = schedule.status[0]
    for _ in range(most_steps):
        if status.steps == len(sequence.jobs):
            return schedule.bookings[-1].cost
        operation = schedule.next_operation[sequence.jobs[status.steps]]
        machine, slot, batch = _choose(model, schedule, sequence, operation)
        delayed, least_end = NONE, 0.0
        if batch != NONE and slot.start > schedule.bookings[batch].start:
            delayed, least_end = schedule.bookings[batch].operation, slot.end
        elif model.has_delays and builder.waits_too_long(model, schedule, operation, slot.start):
            own = model.operations[operation]
            delayed, least_end = own.previous, slot.start - own.max_wait
        if delayed != NONE:
            earlier, placed = schedule.operations[delayed], schedule.operations[operation]
            earlier.least_end, placed.rewound_to = least_end, min(placed.rewound_to, earlier.step)
            builder.unbook(model, schedule, earlier.step)
        elif (
            _charge(
                model,
                schedule,
                prices,
                builder.book(model, schedule, operation, machine, slot, batch),
            )
            > limit
        ):
            break
    return math.inf


@kernel
def decode_queues(
    model: Model, schedule: Schedule, queues: Queues, turn: Floats, timetable: Timetable
) -> None:
    builder.clear(model, schedule)
    dispatch_queues(model, schedule, queues, turn, NO_PRICES, math.inf)
    builder.publish(model, schedule, timetable)


@inline
def patient_steps(model: Model) -> int:
    """Enough steps for every job to be put back past every downtime and every other job."""
    operations = len(model.operations)
    return operations * (30 + 4 * model.first_operation[1] + 2 * len(model.downtime))


@kernel
def decode_sequence(
    model: Model, schedule: Schedule, sequence: Sequence, timetable: Timetable
) -> None:
    """If no timing of the sequence keeps the waiting limits, the timetable shows a breach."""
    builder.clear(model, schedule)
    cost = dispatch_sequence(model, schedule, sequence, NO_PRICES, math.inf, patient_steps(model))
    for job in range(len(timetable.completion)):
        timetable.completion[job] = 0.0
    builder.publish(model, schedule, timetable)
    timetable.totals[BREACH] = model.impossible if cost == math.inf else 0.0
