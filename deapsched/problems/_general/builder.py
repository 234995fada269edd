"""The schedule builder. Every rule about when work can run is here.

It has two steps: `earliest` says when an operation could run on a machine, and `book` places it
there. Bookings form a trail. Each remembers what it replaced, so `unbook` returns to any earlier
step.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import SETUPS, Timetable, slack
from deapsched._model.values import Floats, Ints
from deapsched.problems._general.model import NONE, Model

_BOOKING = record(
    whole=(
        "operation", "machine", "worker", "batch", "rewound_to",
        "earlier_batch", "earlier_row", "earlier_members",
    ),
    real=(
        "setup_start", "setup_end", "start", "end", "least_end", "cost",
        "earlier_free", "earlier_end", "earlier_person_free",
    ),
)  # fmt: skip
# `batch` is the step that opened its latest run, and `end` counts runs of no length too.
_MACHINE = record(whole=("row", "batch", "members", "booked"), real=("free", "end"))
# `least_end` and `rewound_to` come from the later operations that it has to wait for, or wait on.
_OPERATION = record(whole=("step", "rewound_to"), real=("end", "least_end"))
# `untouched` is the number of bookings that are still those of the kept schedule.
_STATUS = record(whole=("steps", "untouched"))


class Slot(NamedTuple):
    """When an operation could run."""

    worker: int
    setup_start: float
    setup_end: float
    start: float
    end: float


class Schedule(NamedTuple):
    """A schedule that is being built."""

    bookings: Any
    machines: Any
    operations: Any
    #: `[worker]`, and then `[operator]`
    person_free: Floats
    #: `[job]`
    next_operation: Ints
    status: Any


def new_schedule(model: Model) -> Schedule:
    machines = np.zeros(len(model.machines), _MACHINE)
    machines["row"], machines["batch"] = model.setup.shape[1] - 1, NONE
    return Schedule(
        np.zeros(len(model.operations), _BOOKING),
        machines,
        np.zeros(len(model.operations), _OPERATION),
        np.zeros(max(model.factor.shape[1], model.machines["operator"].max() + 1)),
        model.first_operation[:-1].copy(),
        np.zeros(1, _STATUS),
    )


@inline
def clear_start(downtime: Floats, first: int, stop: int, start: float, time: float) -> float:
    """The first start from `start` on at which a run of `time` meets none of these downtimes."""
    for span in range(first, stop if time > 0 else first):
        if downtime[span, 0] >= start + time - slack(start + time):
            break
        start = max(start, downtime[span, 1])
    return start


@inline
def run_from(model: Model, machine: int, ready: float, time: float) -> tuple[float, float]:
    """The start and end of a run that can begin at `ready`."""
    own = model.machines[unsigned(machine)]
    start = clear_start(model.downtime, own.first_downtime, own.end_of_downtime, ready, time)
    return start, start + time


@inline
def _setup(
    model: Model, schedule: Schedule, job: int, machine: int, base: float, ready: float, wanted: int
) -> tuple[int, float, float]:
    """The worker, start and end of a setup: by the `wanted` worker, or by who ends it first."""
    first, stop, has_extra = 0, model.factor.shape[1], len(model.worker_setup) > 0
    if stop == 0 or (base == 0 and not has_extra):
        return NONE, ready, ready + base
    if wanted >= 0 and model.factor[machine, wanted] < math.inf:
        first, stop = wanted, wanted + 1
    chosen, chosen_start, chosen_end = NONE, ready, ready + model.impossible
    for worker in range(first, stop):
        # For an unqualified worker this is infinite or NaN, and loses the comparison below.
        duration = base * model.factor[unsigned(machine), unsigned(worker)]
        if has_extra:
            duration += model.worker_setup[job, machine, worker]
        start = max(ready, schedule.person_free[unsigned(worker)]) if duration > 0 else ready
        if start + duration < chosen_end:
            chosen, chosen_start, chosen_end = worker, start, start + duration
    return chosen, chosen_start, chosen_end


@inline
def arrival(model: Model, schedule: Schedule, operation: int) -> float:
    """When the job is there for the operation."""
    own = model.operations[unsigned(operation)]
    return own.release if own.previous == NONE else schedule.operations[unsigned(own.previous)].end


@inline
def earliest(model: Model, schedule: Schedule, operation: int, machine: int, wanted: int) -> Slot:
    """When the operation could run after all that is booked on the machine."""
    own, state = model.operations[unsigned(operation)], schedule.machines[unsigned(machine)]
    time, ready = (
        model.time[unsigned(own.job), unsigned(machine)],
        arrival(model, schedule, operation),
    )
    if model.has_delays:
        ready = max(ready, schedule.operations[unsigned(operation)].least_end - time)
    if time == 0 and not model.queues_empty_runs:
        return Slot(NONE, ready, ready, ready, ready)
    free, operator = state.free, model.machines[unsigned(machine)].operator
    if operator != NONE:
        free = max(free, schedule.person_free[operator])
    base = model.setup[unsigned(machine), unsigned(state.row), unsigned(own.column)]
    worker, setup_start, setup_end = _setup(model, schedule, own.job, machine, base, free, wanted)
    start, end = run_from(model, machine, max(setup_end, ready), time)
    return Slot(worker, setup_start, setup_end, start, end)


@inline
def in_isolation(
    model: Model, operation: int, machine: int, row: int, free: float, wait: float
) -> tuple[float, float, bool]:
    """An estimate that looks at no other machine: the setup time, the end, and whether it idles.

    `wait` stands for all that other machines cost it. Where they share nothing, it is exact.
    """
    own = model.operations[unsigned(operation)]
    base = model.setup[unsigned(machine), unsigned(row), unsigned(own.column)]
    setup = base * model.machines[unsigned(machine)].usual_factor
    ready = free + max(0.0, setup + wait)
    start, end = run_from(
        model, machine, max(ready, own.release), model.time[unsigned(own.job), unsigned(machine)]
    )
    return setup, end, start > ready


@inline
def open_batch(model: Model, schedule: Schedule, operation: int, machine: int) -> int:
    """The step that opened the machine's latest run, if the operation may join that; or NONE."""
    state = schedule.machines[machine]
    if state.batch == NONE or state.members >= model.machines[machine].capacity:
        return NONE
    own, leader = (
        model.operations[operation],
        model.operations[schedule.bookings[state.batch].operation],
    )
    is_alike = (
        own.family == leader.family
        and model.time[own.job, machine] == model.time[leader.job, machine]
    )
    return state.batch if is_alike else NONE


@inline
def waits_too_long(model: Model, schedule: Schedule, operation: int, start: float) -> bool:
    wait = start - arrival(model, schedule, operation)
    return wait - model.operations[operation].max_wait > slack(start)


@inline
def book(
    model: Model, schedule: Schedule, operation: int, machine: int, slot: Slot, batch: int
) -> Any:
    """Place the operation, alone or in the `batch` that an earlier step opened."""
    step = schedule.status[0].steps
    booking, state = schedule.bookings[unsigned(step)], schedule.machines[unsigned(machine)]
    own = model.operations[unsigned(operation)]
    booking.operation, booking.machine, booking.worker, booking.batch = (
        operation,
        machine,
        slot.worker,
        batch,
    )
    booking.setup_start, booking.setup_end = slot.setup_start, slot.setup_end
    booking.start, booking.end = slot.start, slot.end
    booking.earlier_free, booking.earlier_end, booking.earlier_row = (
        state.free,
        state.end,
        state.row,
    )
    booking.earlier_batch, booking.earlier_members = state.batch, state.members
    if batch != NONE:
        state.members += 1
    elif slot.end > slot.start or model.queues_empty_runs:
        state.free, state.row, state.batch, state.members = slot.end, own.row, step, 1
    state.end, state.booked = max(state.end, slot.end), state.booked + 1
    person = _person(model, booking)
    if person != NONE:
        booking.earlier_person_free = schedule.person_free[unsigned(person)]
        schedule.person_free[unsigned(person)] = (
            slot.setup_end if person == slot.worker else slot.end
        )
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
        state.free, state.end, state.row = (
            booking.earlier_free,
            booking.earlier_end,
            booking.earlier_row,
        )
        state.batch, state.members = booking.earlier_batch, booking.earlier_members
        state.booked -= 1
        person = _person(model, booking)
        if person != NONE:
            schedule.person_free[unsigned(person)] = booking.earlier_person_free
        job = model.operations[unsigned(booking.operation)].job
        schedule.next_operation[unsigned(job)] = booking.operation
    status.steps, status.untouched = min(status.steps, steps), min(status.untouched, steps)


@inline
def resume(model: Model, schedule: Schedule, kept: Any, steps: int) -> None:
    """Go to the checkpoint after the first `steps` of the `kept` bookings."""
    status = schedule.status[0]
    unbook(model, schedule, min(steps, status.untouched))
    for step in range(status.steps, steps):
        old = kept[unsigned(step)]
        slot = Slot(old.worker, old.setup_start, old.setup_end, old.start, old.end)
        book(model, schedule, old.operation, old.machine, slot, old.batch).cost = old.cost
        if model.has_delays:
            placed = schedule.operations[old.operation]
            placed.least_end, placed.rewound_to = old.least_end, old.rewound_to
    status.untouched = steps


@helper
def keep(schedule: Schedule, kept: Any) -> None:
    """Make the finished schedule the one that later trials resume from."""
    status = schedule.status[0]
    for step in range(status.untouched, status.steps):
        booking = schedule.bookings[step]
        placed = schedule.operations[booking.operation]
        booking.least_end, booking.rewound_to = placed.least_end, placed.rewound_to
        kept[step] = booking
    status.untouched = status.steps


@helper
def clear(model: Model, schedule: Schedule) -> None:
    unbook(model, schedule, 0)
    for placed in schedule.operations:
        placed.least_end, placed.rewound_to = 0.0, len(schedule.operations)


@helper
def publish(model: Model, schedule: Schedule, timetable: Timetable) -> None:
    """Fill the timetable. Tasks are written only if there is room for them."""
    setups = 0.0
    for step in range(schedule.status[0].steps):
        booking = schedule.bookings[step]
        job = model.operations[booking.operation].job
        timetable.completion[job] = booking.end
        setups += booking.setup_end - booking.setup_start
        if len(timetable.tasks):
            task = timetable.tasks[step]
            task.job, task.machine, task.worker = job, booking.machine, booking.worker
            task.setup_start, task.setup_end = booking.setup_start, booking.setup_end
            task.start, task.end = booking.start, booking.end
    timetable.totals[SETUPS] = setups
    for machine in range(len(schedule.machines)):
        timetable.machine_end[machine] = schedule.machines[machine].end
