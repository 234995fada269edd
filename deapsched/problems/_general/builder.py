"""The schedule builder. It places work for every decoder that honours all rules.

It has two steps: `earliest` says when an operation could run on a machine, and `book` places it
there. Bookings form a trail. Each remembers what it replaced, so `unbook` returns to any earlier
step.
"""

import math
from typing import Any

from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import slack
from deapsched.problems._general import calendars, duties, openings
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.schedule import Schedule, Slot


@inline
def span(
    model: Model, machine: int, calendar: int, ready: float, time: float, pauses: bool
) -> tuple[float, float]:
    if not model.has_calendars or time == 0 or not time < model.impossible:
        return ready, ready + time
    own = model.machines[unsigned(machine)]
    start, end = openings.fitted(model.openings, calendar, ready, time, pauses)
    if end == math.inf or calendars.next_downtime(model.downtime, own, start)[0] < end:
        record, spans = model.calendars.records[unsigned(calendar)], model.calendars.spans
        start, end = calendars.fitted(record, spans, model.downtime, own, ready, time, pauses)
    return start, min(end, start + model.impossible)


@inline
def run_from(model: Model, machine: int, ready: float, time: float) -> tuple[float, float]:
    """The start and end of a run that can begin at `ready`."""
    own = model.machines[unsigned(machine)]
    return span(model, machine, own.calendar, ready, time, own.pauses)


@inline
def start_to_end_from(model: Model, machine: int, end: float, time: float) -> float:
    """The earliest start of a run that must not end before `end`."""
    own = model.machines[unsigned(machine)]
    if end <= time or time == 0 or not (model.least_work and own.pauses):
        return end - time
    calendar = model.calendars.records[unsigned(own.calendar)]
    return calendars.start_to_end_from(calendar, model.calendars.spans, end, time, model.least_work)


@inline
def _ring(schedule: Schedule, person: int) -> int:
    return 2 * len(schedule.bookings) + person


@inline
def _in_a_gap(
    model: Model,
    schedule: Schedule,
    machine: int,
    person: int,
    calendar: int,
    ready: float,
    time: float,
    pauses: bool,
    limit: float,
) -> tuple[float, float]:
    """The first start and end of work between a person's duties. It gives up at `limit`."""
    number = duties.first_after(schedule.duties, _ring(schedule, person), ready)
    start, end, is_fitted = ready, ready + time, False
    while end < limit:
        duty = schedule.duties[unsigned(number)]
        if duty.start < end - slack(end):
            if duty.end > start:
                start, end, is_fitted = duty.end, duty.end + time, False
            number = duty.following
        elif is_fitted:
            break
        else:  # Calendars are dearer to ask, so only gaps that are long enough get this far.
            (start, end), is_fitted = span(model, machine, calendar, start, time, pauses), True
    return start, end


@inline
def _setup(
    model: Model, schedule: Schedule, job: int, machine: int, base: float, ready: float, wanted: int
) -> tuple[int, float, float, float]:
    """The worker, start, end and time of a setup: by the `wanted` one, or by who ends it first."""
    first, stop, has_extra = 0, model.factor.shape[1], len(model.worker_setup) > 0
    if stop == 0 or (base == 0 and not has_extra):
        start, end = span(
            model, machine, model.machines[unsigned(machine)].calendar, ready, base, True
        )
        return NONE, start, end, base
    if wanted >= 0 and model.factor[machine, wanted] < math.inf:
        first, stop = wanted, wanted + 1
    chosen, chosen_start, chosen_end = NONE, ready, ready + model.impossible
    chosen_time = model.impossible
    for worker in range(first, stop):
        # For an unqualified worker this is infinite or NaN, and loses the comparisons below.
        time = base * model.factor[unsigned(machine), unsigned(worker)]
        if has_extra:
            time += model.worker_setup[job, machine, worker]
        start = max(ready, schedule.resources[unsigned(worker)].free) if time > 0 else ready
        end = start + time
        if model.fills_gaps and time > 0 and end < chosen_end:
            calendar = model.setup_calendar[unsigned(machine), unsigned(worker)]
            start, end = _in_a_gap(
                model, schedule, machine, worker, calendar, ready, time, True, chosen_end
            )
        if end < chosen_end:
            chosen, chosen_start, chosen_end, chosen_time = worker, start, end, time
    return chosen, chosen_start, chosen_end, chosen_time


@inline
def is_booked(model: Model, schedule: Schedule, operation: int) -> bool:
    return schedule.next_operation[unsigned(model.operations[unsigned(operation)].job)] > operation


@inline
def is_cleared(model: Model, schedule: Schedule, operation: int) -> bool:
    """Whether all jobs that it comes after are booked to their end."""
    own = model.operations[unsigned(operation)]
    for link in range(own.first_predecessor, own.first_successor):
        if not is_booked(model, schedule, model.links[unsigned(link)]):
            return False
    return True


@inline
def arrival(model: Model, schedule: Schedule, operation: int) -> float:
    """When the job is there for an operation that is cleared."""
    own = model.operations[unsigned(operation)]
    ready = own.release if own.previous == NONE else schedule.operations[unsigned(own.previous)].end
    for link in range(own.first_predecessor, own.first_successor if model.has_links else 0):
        ready = max(ready, schedule.operations[unsigned(model.links[unsigned(link)])].end)
    return ready


@inline
def earliest(model: Model, schedule: Schedule, operation: int, machine: int, wanted: int) -> Slot:
    """When the operation could run after all that is booked on the machine."""
    own, state = model.operations[unsigned(operation)], schedule.machines[unsigned(machine)]
    time, ready = (
        model.time[unsigned(own.job), unsigned(machine)],
        arrival(model, schedule, operation),
    )
    if model.has_delays:
        least_end = schedule.operations[unsigned(operation)].least_end
        ready = max(ready, start_to_end_from(model, machine, least_end, time))
    if time == 0 and not model.queues_empty_runs:
        ready = max(ready, model.machines[unsigned(machine)].ready)
        return Slot(NONE, ready, ready, 0.0, ready, ready)
    free = state.free
    base = model.setup[unsigned(machine), unsigned(state.row), unsigned(own.column)]
    if model.has_links and own.tool != NONE:
        tool = schedule.resources[unsigned(own.tool)]
        free = max(free, tool.free)
        if state.tool == own.tool and state.job != tool.job:  # It has been elsewhere since.
            base = max(base, model.setup[unsigned(machine), -1, unsigned(own.column)])
    worker, setup_start, setup_end, setup_time = _setup(
        model, schedule, own.job, machine, base, free, wanted
    )
    start, end = run_from(model, machine, max(setup_end, ready), time)
    return Slot(worker, setup_start, setup_end, setup_time, start, end)


@inline
def attended(model: Model, schedule: Schedule, operation: int, machine: int) -> Slot:
    """`earliest` for a shop with operators, who are needed for the setup and for the run."""
    own, state, kind = (
        model.operations[operation],
        schedule.machines[machine],
        model.machines[machine],
    )
    if kind.operator == NONE:
        return earliest(model, schedule, operation, machine, NONE)
    setup = model.setup[machine, state.row, own.column]
    setup_start = setup_end = state.free
    if setup > 0:
        setup_start, setup_end = _in_a_gap(
            model,
            schedule,
            machine,
            kind.operator,
            kind.calendar,
            state.free,
            setup,
            True,
            math.inf,
        )
    time, start = model.time[own.job, machine], max(setup_end, own.release)
    end = start + time
    if time > 0:
        start, end = _in_a_gap(
            model,
            schedule,
            machine,
            kind.operator,
            kind.calendar,
            start,
            time,
            kind.pauses,
            math.inf,
        )
    return Slot(NONE, setup_start, setup_end, setup, start, end)


@inline
def open_batch(model: Model, schedule: Schedule, operation: int, machine: int) -> int:
    """The step that opened the latest batch that the operation may join there; or NONE."""
    own = model.operations[unsigned(operation)]
    step = schedule.latest_batch[unsigned(own.family), unsigned(machine)]
    while step != NONE:
        leader = schedule.bookings[unsigned(step)]
        job = model.operations[unsigned(leader.operation)].job
        if model.time[own.job, machine] == model.time[job, machine]:
            return step if leader.members < model.machines[unsigned(machine)].capacity else NONE
        step = leader.earlier_batch
    return NONE


@inline
def waits_too_long(model: Model, schedule: Schedule, operation: int, start: float) -> bool:
    own = model.operations[unsigned(operation)]
    if own.previous == NONE:
        return False
    return start - schedule.operations[unsigned(own.previous)].end - own.max_wait > slack(start)


@inline
def book(
    model: Model, schedule: Schedule, operation: int, machine: int, slot: Slot, batch: int
) -> Any:
    """Place the operation, alone or in the `batch` that an earlier step opened."""
    step = schedule.status[0].steps
    booking, state = schedule.bookings[unsigned(step)], schedule.machines[unsigned(machine)]
    own = model.operations[unsigned(operation)]
    booking.operation, booking.machine = operation, machine
    booking.worker, booking.batch = slot.worker, batch
    booking.setup_start, booking.setup_end = slot.setup_start, slot.setup_end
    booking.setup_time, booking.start, booking.end = slot.setup_time, slot.start, slot.end
    booking.earlier_free, booking.earlier_end = state.free, state.end
    booking.earlier_row, booking.members = state.row, 0
    if batch != NONE:
        schedule.bookings[unsigned(batch)].members += 1
    elif slot.end > slot.start or model.queues_empty_runs:
        state.free, state.row, booking.members = slot.end, own.row, 1
        if model.has_batches:
            booking.earlier_batch = schedule.latest_batch[unsigned(own.family), unsigned(machine)]
            schedule.latest_batch[unsigned(own.family), unsigned(machine)] = step
    state.end, state.booked = max(state.end, slot.end), state.booked + 1
    person = _person(model, booking)
    if person != NONE and model.fills_gaps:
        ring = _ring(schedule, person)
        duties.add(schedule.duties, ring, 2 * step, slot.setup_start, slot.setup_end)
        if person != slot.worker:
            duties.add(schedule.duties, ring, 2 * step + 1, slot.start, slot.end)
    elif person != NONE:
        held = schedule.resources[unsigned(person)]
        booking.earlier_person_free = held.free
        held.free = slot.setup_end
    if model.has_links:
        change = schedule.tool_changes[unsigned(step)]
        change.machine_job, change.machine_tool = state.job, state.tool
        state.job, state.tool = own.job, own.tool
        if own.tool != NONE:
            tool = schedule.resources[unsigned(own.tool)]
            change.tool_job, change.tool_free = tool.job, tool.free
            tool.job, tool.free = own.job, slot.end
    placed = schedule.operations[unsigned(operation)]
    placed.step, placed.end = step, slot.end
    schedule.next_operation[unsigned(own.job)] = operation + 1
    schedule.status[0].steps = step + 1
    return booking


@inline
def _person(model: Model, booking: Any) -> int:
    """Who is busy with a booking. A setup of no length occupies nobody."""
    if booking.worker != NONE and booking.setup_end > booking.setup_start:
        return booking.worker
    return model.machines[unsigned(booking.machine)].operator


@inline
def unbook(model: Model, schedule: Schedule, steps: int) -> None:
    """Take bookings back until only the first `steps` are left."""
    status = schedule.status[0]
    for step in range(status.steps - 1, steps - 1, -1):
        booking = schedule.bookings[unsigned(step)]
        state = schedule.machines[unsigned(booking.machine)]
        own = model.operations[unsigned(booking.operation)]
        state.free, state.end = booking.earlier_free, booking.earlier_end
        state.row, state.booked = booking.earlier_row, state.booked - 1
        if model.has_batches and booking.batch != NONE:
            schedule.bookings[unsigned(booking.batch)].members -= 1
        elif model.has_batches and booking.members:
            schedule.latest_batch[own.family, booking.machine] = booking.earlier_batch
        person = _person(model, booking)
        if person != NONE and model.fills_gaps:
            if person != booking.worker:
                duties.remove(schedule.duties, 2 * step + 1)
            duties.remove(schedule.duties, 2 * step)
        elif person != NONE:
            schedule.resources[unsigned(person)].free = booking.earlier_person_free
        if model.has_links:
            change = schedule.tool_changes[unsigned(step)]
            state.job, state.tool = change.machine_job, change.machine_tool
            if own.tool != NONE:
                tool = schedule.resources[unsigned(own.tool)]
                tool.job, tool.free = change.tool_job, change.tool_free
        schedule.next_operation[unsigned(own.job)] = booking.operation
    status.steps, status.untouched = min(status.steps, steps), min(status.untouched, steps)


@helper
def clear(model: Model, schedule: Schedule) -> None:
    unbook(model, schedule, 0)
    for placed in schedule.operations:
        placed.least_end, placed.rewound_to = 0.0, len(schedule.operations)
