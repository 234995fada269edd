"""Routes through the builder, for hybrid shops with any rule.

Jobs enter in their order, and operations are booked as their jobs arrive. That order is settled as
it goes. Where a job would wait too long, or a batch is held for it, the earlier operation gets a
later end, and the settled order is booked again from there.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, kernel, unsigned
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import BREACH, Timetable, slack
from deapsched._model.values import Ints
from deapsched.problems._general import builder
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.schedule import Schedule, Slot, publish
from deapsched.problems.hybrid_flow._route_decoder import APART, HOLD, JOB_BY_JOB, Routes

# `queued_at` is the number of steps that were settled when it joined the queue.
_OPERATION = record(whole=("queued_at",), real=("arrival", "key"))
# `entered` counts the jobs of the order that have had their turn, and the next waits until the
# operation `awaited` is booked.
_PROGRESS = record(whole=("entered", "awaited"))
_STATUS = record(whole=("settled", "queued", "patience", "entered", "awaited"), flags=("by_rank",))


@by_reference
class Agenda(NamedTuple):
    #: The operations whose steps are settled, and then those that wait, by their keys.
    queue: Ints
    operations: Any
    #: `[step]`: how far the order had come before it.
    progress: Any
    #: `[job]`: its position in the order.
    position: Ints
    #: `[stage, gene]`: the machine that a gene names, or NONE.
    machine: Ints
    status: Any


def new_agenda(model: Model, stages: list[list[int]]) -> Agenda:
    count, widest = len(model.operations), max(map(len, stages))
    machine = np.array([[NONE, *own] + [NONE] * (widest - len(own)) for own in stages], np.int64)
    queue, position = np.zeros(count, np.int64), np.zeros(len(model.time), np.int64)
    tables = np.zeros(count, _OPERATION), np.zeros(count + 1, _PROGRESS)
    return Agenda(queue, *tables, position, machine, np.zeros(1, _STATUS))


@inline
def _enqueue(model: Model, agenda: Agenda, routes: Routes, operation: int, arrival: float) -> None:
    status, own = agenda.status[0], model.operations[unsigned(operation)]
    key = routes.delay[unsigned(own.stage), unsigned(own.job)] + (
        0.0 if status.by_rank else arrival
    )
    if routes.style[0] == JOB_BY_JOB and own.previous != NONE:
        key = -math.inf
    place, queue = status.queued, agenda.queue
    while (
        place > status.settled and agenda.operations[unsigned(queue[unsigned(place - 1)])].key > key
    ):
        queue[unsigned(place)] = queue[unsigned(place - 1)]
        place -= 1
    entry = agenda.operations[unsigned(operation)]
    queue[unsigned(place)], entry.queued_at, entry.arrival, entry.key = (
        operation,
        status.settled,
        arrival,
        key,
    )
    status.queued += 1


@inline
def _is_under_way(model: Model, job: int) -> bool:
    """Such a job needs no turn to enter."""
    return model.fixed_end[unsigned(job)] > 0


@inline
def _enter_next(model: Model, schedule: Schedule, agenda: Agenda, routes: Routes) -> None:
    """The next job queues for when a machine is free. It is passed over if it comes after one
    that has yet to enter, and then queues once that has ended."""
    status = agenda.status[0]
    status.awaited = NONE
    while status.awaited == NONE and status.entered < len(routes.order):
        job, status.entered = routes.order[unsigned(status.entered)], status.entered + 1
        operation = model.first_operation[unsigned(job)]
        if _is_under_way(model, job) or operation == model.first_operation[job + 1]:
            continue
        own, status.awaited = model.operations[unsigned(operation)], operation
        for link in range(own.first_predecessor, own.first_successor):
            other = model.operations[model.links[link]].job
            if schedule.next_operation[other] == model.first_operation[other]:
                status.awaited = NONE
        if builder.is_cleared(model, schedule, operation):
            free = math.inf
            for mode in range(own.first_mode, own.end_of_modes):
                machine = model.modes[unsigned(mode)]
                ready = schedule.machines[unsigned(machine)].free
                if ready < free:
                    time = model.time[unsigned(job), unsigned(machine)]
                    free = min(free, builder.run_from(model, machine, ready, time)[0])
            ready = builder.arrival(model, schedule, operation)
            _enqueue(model, agenda, routes, operation, max(free, ready))


@inline
def _follow(
    model: Model, schedule: Schedule, agenda: Agenda, routes: Routes, operation: int
) -> None:
    """Queue what the operation's first booking makes possible."""
    own, status = model.operations[unsigned(operation)], agenda.status[0]
    if not own.is_last:
        _enqueue(model, agenda, routes, operation + 1, schedule.operations[unsigned(operation)].end)
    for link in range(own.first_successor, own.end_of_successors):
        successor = model.links[link]
        job = model.operations[successor].job
        has_had_turn = _is_under_way(model, job) or agenda.position[job] < status.entered
        if has_had_turn and builder.is_cleared(model, schedule, successor):
            _enqueue(model, agenda, routes, successor, builder.arrival(model, schedule, successor))
    if operation == status.awaited:
        _enter_next(model, schedule, agenda, routes)
    progress = agenda.progress[unsigned(status.settled)]
    progress.entered, progress.awaited = status.entered, status.awaited


@inline
def _least_cost(
    model: Model, schedule: Schedule, own: Any, machine: int, arrival: float, weight: float
) -> float:
    """Of a run of its own there, were the machine and its quickest worker always at hand."""
    state, time = (
        schedule.machines[unsigned(machine)],
        model.time[unsigned(own.job), unsigned(machine)],
    )
    if time == 0:
        return arrival
    setup = model.setup[unsigned(machine), unsigned(state.row), unsigned(own.column)]
    setup *= model.machines[unsigned(machine)].least_factor
    return max(arrival, state.free + setup) + time + weight * (time + setup)


@inline
def _choose(
    model: Model, schedule: Schedule, agenda: Agenda, routes: Routes, operation: int
) -> tuple[int, Slot, int]:
    """The machine that costs least, its slot, and the batch that it joins or NONE."""
    own = model.operations[unsigned(operation)]
    stage, job = unsigned(own.stage), unsigned(own.job)
    pinned = agenda.machine[stage, unsigned(routes.machine[stage, job])]
    pinned = pinned if pinned != NONE and model.time[job, pinned] < math.inf else NONE
    arrival = builder.arrival(model, schedule, operation)
    least_end, batching = (
        schedule.operations[unsigned(operation)].least_end,
        routes.batching[stage, job],
    )
    # An operation that is put off must end as near to then as it can, or its job may never fit.
    weight, wanted = 0.0 if least_end else routes.work_weight[stage], routes.worker[stage, job] - 1
    chosen, best, joined, lowest = NONE, Slot(NONE, 0.0, 0.0, 0.0, 0.0, math.inf), NONE, math.inf
    # Placing a setup is dear, so the likeliest machine goes first, to rule the others out.
    likeliest, modes = pinned, own.end_of_modes - own.first_mode if pinned == NONE else 0
    if pinned == NONE and model.fills_gaps:
        for mode in range(own.first_mode, own.end_of_modes):
            machine = model.modes[unsigned(mode)]
            cost = _least_cost(model, schedule, own, machine, arrival, weight)
            likeliest, lowest = (machine, cost) if cost < lowest else (likeliest, lowest)
        lowest = math.inf
    for turn in range(-1 if likeliest != NONE else 0, modes):
        machine = model.modes[unsigned(own.first_mode + turn)] if turn >= 0 else likeliest
        time, batch = model.time[job, unsigned(machine)], NONE
        if arrival + time >= lowest:
            break
        if turn >= 0 and machine == likeliest:
            continue
        if model.has_batches and batching != APART:
            batch = builder.open_batch(model, schedule, operation, machine)
        if batch != NONE:
            start, end = schedule.bookings[batch].start, schedule.bookings[batch].end
            if arrival - start > slack(start) / 4 or least_end - end > slack(end) / 4:
                if batching == HOLD and routes.style[0] != JOB_BY_JOB:
                    ready = max(arrival, builder.start_to_end_from(model, machine, least_end, time))
                    start, end = builder.run_from(model, machine, ready, time)
                else:
                    batch = NONE
            if batch != NONE and end < lowest:
                chosen, joined, lowest = machine, batch, end
                best = Slot(NONE, start, start, 0.0, start, end)
        if batch == NONE and _least_cost(model, schedule, own, machine, arrival, weight) < lowest:
            slot = builder.earliest(model, schedule, operation, machine, wanted)
            cost = slot.end + weight * (time + slot.setup_time)
            if cost < lowest:
                chosen, best, joined, lowest = machine, slot, NONE, cost
    return chosen, best, joined


@helper
def begin(model: Model, schedule: Schedule, agenda: Agenda, routes: Routes) -> None:
    builder.clear(model, schedule)
    status = agenda.status[0]
    status.settled = status.queued = status.entered = 0
    for job in range(len(agenda.position)):
        agenda.position[job] = len(agenda.position)
        operation = model.first_operation[job]
        is_open = _is_under_way(model, job) and operation < model.first_operation[job + 1]
        if is_open and builder.is_cleared(model, schedule, operation):
            _enqueue(model, agenda, routes, operation, builder.arrival(model, schedule, operation))
    _enter_next(model, schedule, agenda, routes)
    agenda.progress[0].entered, agenda.progress[0].awaited = status.entered, status.awaited


@helper
def go_on(
    model: Model, schedule: Schedule, agenda: Agenda, routes: Routes, jobs: int, cutoff: float
) -> bool:
    """Book until `jobs` more have ended. False if one must end after `cutoff`, or patience does."""
    status, booked = agenda.status[0], schedule.status[0]
    for position in range(len(routes.order) if model.has_links else 0):
        agenda.position[routes.order[position]] = position
    while jobs > 0 and booked.steps < status.queued:
        status.patience -= 1
        operation = agenda.queue[unsigned(booked.steps)]
        own = model.operations[unsigned(operation)]
        machine, slot, batch = _choose(model, schedule, agenda, routes, operation)
        if status.patience < 0 or slot.end + own.tail > cutoff:
            return False
        delayed, least_end = NONE, 0.0
        if batch != NONE and slot.start > schedule.bookings[batch].start:
            delayed, least_end = schedule.bookings[batch].operation, slot.end
        elif builder.waits_too_long(model, schedule, operation, slot.start):
            delayed, least_end = own.previous, slot.start - own.max_wait
        if delayed != NONE:
            earlier, placed = schedule.operations[delayed], schedule.operations[operation]
            earlier.least_end, placed.rewound_to = least_end, min(placed.rewound_to, earlier.step)
            builder.unbook(model, schedule, earlier.step)
            continue
        builder.book(model, schedule, operation, machine, slot, batch)
        if booked.steps > status.settled:
            status.settled, jobs = booked.steps, jobs - own.is_last
            _follow(model, schedule, agenda, routes, operation)
    return True


@inline
def patience_for(model: Model, routes: Routes) -> int:
    """Job by job, there are steps enough to put each back past every obstacle in the calendars."""
    rounds = 20
    if routes.style[0] == JOB_BY_JOB:
        rounds += 4 * model.stages + 2 * (len(model.downtime) + len(model.calendars.spans))
    return rounds * len(model.operations) + 500


@helper
def build(model: Model, schedule: Schedule, agenda: Agenda, routes: Routes) -> bool:
    agenda.status[0].patience = patience_for(model, routes)
    begin(model, schedule, agenda, routes)
    return go_on(
        model,
        schedule,
        agenda,
        routes,
        len(agenda.position),
        2 * model.impossible * len(agenda.queue),
    )


@inline
def _hurry_overdue(model: Model, schedule: Schedule, agenda: Agenda, routes: Routes) -> bool:
    """Queue sooner what has missed a waiting limit after fixed work. False if none can be.

    Each call at least doubles an operation's lead, until all such queue first, by their limits.
    """
    has_hurried = False
    for booking in schedule.bookings[: schedule.status[0].steps]:
        own = model.operations[unsigned(booking.operation)]
        if booking.start - own.latest_start > slack(booking.start):
            delay = routes.delay[own.stage, own.job]
            foremost = -agenda.operations[booking.operation].arrival - 1 / (1 + own.latest_start)
            sooner = max(foremost, 2 * min(0.0, delay) - (booking.end - own.latest_start))
            routes.delay[own.stage, own.job] = min(delay, sooner)
            has_hurried |= sooner < delay
    return has_hurried


@kernel
def decode(
    model: Model, schedule: Schedule, agenda: Agenda, routes: Routes, timetable: Timetable
) -> None:
    """Changes the delays and the style where they fail. If that fails too, there is a breach."""
    while True:
        has_failed = not build(model, schedule, agenda, routes)
        if has_failed and routes.style[0] != JOB_BY_JOB:
            routes.style[0] = JOB_BY_JOB
            continue
        publish(model, schedule, timetable)
        may_hurry = timetable.totals[BREACH] > 0 and not (has_failed or agenda.status[0].by_rank)
        if not (may_hurry and _hurry_overdue(model, schedule, agenda, routes)):
            break
    if has_failed:
        timetable.totals[BREACH] += model.impossible * (
            len(agenda.queue) - agenda.status[0].settled
        )


def calibrate(
    model: Model, schedule: Schedule, agenda: Agenda, routes: Routes, timetable: Timetable
) -> None:
    """Turn ranks in `delay` into the least delays that book in that order."""
    agenda.status["by_rank"] = True
    decode(model, schedule, agenda, routes, timetable)
    agenda.status["by_rank"], routes.delay[:], key = False, 0.0, -1.0
    for operation in agenda.queue[: agenda.status[0].settled].tolist():
        own, arrival = model.operations[operation], float(agenda.operations[operation].arrival)
        key = max(arrival, key + 1e-11 + 1e-15 * abs(key))
        routes.delay[own.stage, own.job] = key - arrival
