"""A schedule while it is being built, and the timetable that it gives."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import copy, record
from deapsched._kernels.jit import helper
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import BREACH, SETUPS, Timetable, slack
from deapsched._model.values import Ints
from deapsched.problems._general import duties
from deapsched.problems._general.model import NONE, Model

# `members` counts the jobs of the batch that it opened, and `earlier_batch` is the step that opened
# its family's batch before that on the machine.
_BOOKING = record(
    whole=(
        "operation", "machine", "worker", "batch", "rewound_to", "members",
        "earlier_batch", "earlier_row",
    ),
    real=(
        "setup_start", "setup_end", "setup_time", "start", "end", "least_end", "cost",
        "earlier_free", "earlier_end", "earlier_person_free",
    ),
)  # fmt: skip
# What a booking replaced, in a shop with tools.
_TOOL_CHANGE = record(whole=("machine_job", "machine_tool", "tool_job"), real=("tool_free",))
# `end` counts runs of no length too.
_MACHINE = record(whole=("row", "job", "tool", "booked"), real=("free", "end"))
# `least_end` and `rewound_to` come from the later operations that it has to wait for, or wait on.
_OPERATION = record(whole=("step", "rewound_to"), real=("end", "least_end"))
# `untouched` is the number of bookings that are still those of the kept schedule.
_STATUS = record(whole=("steps", "untouched"))


class Slot(NamedTuple):
    """When an operation could run. `setup_time` leaves out the pauses."""

    worker: int
    setup_start: float
    setup_end: float
    setup_time: float
    start: float
    end: float


@by_reference
class Schedule(NamedTuple):
    """A schedule that is being built."""

    bookings: Any
    tool_changes: Any
    machines: Any
    operations: Any
    resources: Any
    duties: Any
    #: `[family, machine]`: the step that opened its latest batch there.
    latest_batch: Ints
    #: `[job]`
    next_operation: Ints
    status: Any


def new_schedule(model: Model, bookings: int | None = None) -> Schedule:
    """By default it has room for one booking of each operation."""
    bookings = len(model.operations) if bookings is None else bookings
    machines = np.zeros(len(model.machines), _MACHINE)
    for field in ("row", "job", "tool"):
        machines[field] = model.machines[field]
    machines["free"], machines["end"] = model.machines["ready"], model.machines["fixed_end"]
    families = (model.operations["family"].max(initial=0) + 1) * model.has_batches
    return Schedule(
        np.zeros(bookings, _BOOKING),
        np.zeros(bookings * model.has_links, _TOOL_CHANGE),
        machines,
        np.zeros(len(model.operations), _OPERATION),
        model.resources.copy(),
        duties.new_duties(2 * bookings, len(model.resources), model.fixed_duties),
        np.full((families, len(machines)), NONE),
        model.first_operation[:-1].copy(),
        np.zeros(1, _STATUS),
    )


@helper
def publish(model: Model, schedule: Schedule, timetable: Timetable) -> None:
    """Fill the timetable. Tasks are written only if there is room for them."""
    setups, late = model.fixed_setups, 0.0
    copy(model.fixed_end, timetable.completion)
    for step in range(schedule.status[0].steps):
        booking = schedule.bookings[step]
        job, latest = (
            model.operations[booking.operation].job,
            model.operations[booking.operation].latest_start,
        )
        timetable.completion[job] = max(timetable.completion[job], booking.end)
        setups += booking.setup_time
        late += booking.start - latest if booking.start - latest > slack(booking.start) else 0.0
        if len(timetable.tasks):
            task = timetable.tasks[step]
            task.job, task.machine, task.worker = job, booking.machine, booking.worker
            task.setup_start, task.setup_end = booking.setup_start, booking.setup_end
            task.start, task.end = booking.start, booking.end
    timetable.totals[SETUPS], timetable.totals[BREACH] = setups, late
    for machine in range(len(schedule.machines)):
        timetable.machine_end[machine] = schedule.machines[machine].end
