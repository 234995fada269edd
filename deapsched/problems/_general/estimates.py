"""An operation's times as far as its own machine shows them, without booking it."""

from typing import Any

from deapsched._kernels.jit import inline, unsigned
from deapsched._kernels.scoring import slack
from deapsched.problems._general import calendars
from deapsched.problems._general.builder import run_from, span
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.schedule import Slot


@inline
def _usual_setup(model: Model, machine: int, free: float, setup: float, wait: float) -> float:
    """When a setup ends that waits for this much of the time in which it could be done."""
    if not model.has_calendars or setup == 0:
        return free + max(0.0, setup + wait)
    number = model.setup_calendar[unsigned(machine), -1]
    calendar, spans = model.calendars.records[unsigned(number)], model.calendars.spans
    if wait > 0 and calendar.longest > 0:
        work = calendars.work_until(calendar, spans, free) + wait
        free = calendars.time_of(calendar, spans, work, slack(work))
    return span(model, machine, number, free, max(0.0, setup + min(0.0, wait)), True)[1]


@inline
def wait_of(model: Model, booking: Any, row: int, free: float) -> float:
    """The `wait` with which `in_isolation` comes nearest to the booking's setup."""
    machine, column = booking.machine, model.operations[unsigned(booking.operation)].column
    setup = model.setup[machine, row, column] * model.machines[machine].usual_factor
    usual = _usual_setup(model, machine, free, setup, 0.0)
    if not model.has_calendars or setup == 0:
        return booking.setup_end - usual
    calendar = model.calendars.records[model.setup_calendar[machine, -1]]
    actual = calendars.work_until(calendar, model.calendars.spans, booking.setup_end)
    return actual - calendars.work_until(calendar, model.calendars.spans, usual)


@inline
def in_isolation(
    model: Model, entry: Any, machine: int, row: int, free: float
) -> tuple[float, float, bool]:
    """An estimate that looks at no other machine: the setup time, the end, and whether it idles.

    The entry's `wait` and `arrival` stand for all that other machines cost it. Where they share
    nothing, the estimate is exact.
    """
    base = model.setup[unsigned(machine), unsigned(row), unsigned(entry.column)]
    setup = base * model.machines[unsigned(machine)].usual_factor
    ready = _usual_setup(model, machine, free, setup, entry.wait)
    start, end = run_from(
        model,
        machine,
        max(ready, entry.arrival),
        model.time[unsigned(entry.job), unsigned(machine)],
    )
    return setup, end, start > ready


@inline
def slot_in_isolation(model: Model, entry: Any, machine: int, row: int, free: float) -> Slot:
    """`in_isolation`, with all of the task's times."""
    base = model.setup[unsigned(machine), unsigned(row), unsigned(entry.column)]
    setup = base * model.machines[unsigned(machine)].usual_factor
    ready = _usual_setup(model, machine, free, setup, entry.wait)
    begins = max(free, ready - setup)
    if model.has_calendars and entry.wait == 0:
        begins = span(model, machine, model.setup_calendar[machine, -1], free, setup, True)[0]
    time = model.time[unsigned(entry.job), unsigned(machine)]
    start, end = run_from(model, machine, max(ready, entry.arrival), time)
    return Slot(NONE, begins, ready, setup, start, end)
