"""Whether a downtime interrupts a run, how much was made, and what is said about the rest."""

import math

from deapsched._model.calendars import Span, merged, overlap
from deapsched._model.quantities import quantities
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after

# Planners round a lowered quantity up. This times the share that was made is the room for that.
_ROUNDED_UP = 0.1
# A smaller share of a run counts as nothing.
LEAST_MADE = 0.005


def downtime_met(
    shop: Shop, task: Task, needed: float, known_until: float, margin: float
) -> Span | None:
    """The first that overlaps its setup or its run by more than `margin`.

    The task's times may allow for one that began before `known_until`.
    """
    if not shop.downtime:
        return None
    machine = shop.machines.index(task.machine)
    downtime, calendar = tuple(merged(shop.downtime[machine])), shop._calendar(machine)
    lost = sum(
        calendar.open_time(max(a, task.start), min(b, task.end))
        for a, b in downtime
        if a < task.end and b > task.start
    )
    has_room = not after(needed + lost, calendar.open_time(task.start, task.end) + margin)
    spans = (setup_span(task), (task.start, task.end))
    stops = (overlap(downtime, a + margin, b - margin) for a, b in spans if b - a > 2 * margin)
    stop = next(filter(None, stops), None)
    is_typed_over = stop is not None and stop[0] < known_until and lost > margin and has_room
    return None if is_typed_over else stop


def share_made(shop: Shop, task: Task, until: float) -> float:
    calendar = shop._calendar(shop.machines.index(task.machine))
    planned = calendar.open_time(task.start, task.end)
    return calendar.open_time(task.start, max(task.start, until)) / planned if planned else 0.0


def about_the_rest(shop: Shop, task: Task, done: float, needed: float, is_last: bool) -> str:
    """Goes on from the cause. `needed` is the time that the shop now gives the whole run.

    A lower quantity would shorten all of the job's tasks, so it is advised only for the last.
    """
    planned = shop._calendar(shop.machines.index(task.machine)).open_time(task.start, task.end) or 1
    # Against that time, since its quantity may have been lowered.
    share_left = planned * (1 - done) / (needed or planned)
    if done > LEAST_MADE and share_left > 1 - _ROUNDED_UP * done:
        return f". About {done:.0%} was made, and the rest is planned with a new setup."
    quantity = quantities(shop).get(task.job)
    rest = "" if quantity is None else f" to {math.ceil(round(quantity * share_left, 6))}"
    advice = f"to plan only the rest, lower its quantity{rest}"
    if not is_last:
        advice = "if it goes on after the downtime, type when it will end as its actual end"
    made = f" About {done:.0%} was made; {advice}."
    again = ", so it is planned again in full, as though its setup and run had not begun."
    return again + made * (done > LEAST_MADE)
