"""Trials share their first steps with the accepted schedule, and resume from there."""

from typing import Any

from deapsched._kernels.jit import helper, inline, unsigned
from deapsched.problems._general.builder import book, unbook
from deapsched.problems._general.model import Model
from deapsched.problems._general.schedule import Schedule, Slot


@inline
def resume(model: Model, schedule: Schedule, kept: Any, steps: int) -> None:
    """Go to the checkpoint after the first `steps` of the `kept` bookings."""
    status = schedule.status[0]
    unbook(model, schedule, min(steps, status.untouched))
    for step in range(status.steps, steps):
        old = kept[unsigned(step)]
        slot = Slot(old.worker, old.setup_start, old.setup_end, old.setup_time, old.start, old.end)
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
