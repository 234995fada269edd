"""Whether a downtime interrupts a run, how much was made, and what is said about the rest."""

import math

from deapsched._model.calendars import Span, merged, overlap
from deapsched._model.quantities import quantities
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched._model.working_time import earliest_end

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


def _running_time(shop: Shop, task: Task, until: float) -> float:
    """From its start until then, without closed time and downtime."""
    machine = shop.machines.index(task.machine)
    return shop._uptime(machine).open_time(task.start, max(task.start, until))


def _expected_end(shop: Shop, task: Task, needed: float) -> float:
    """Of a run that has begun, and goes on after any downtime."""
    machine = shop.machines.index(task.machine)
    stops = (*(shop.holidays or ()), *(shop.downtime[machine] if shop.downtime else ()))
    pausing = shop._unchecked(downtime=None, holidays=stops)
    end = earliest_end(pausing, machine, task.start, needed, pauses=True)
    return end if end < math.inf else task.end


def planned_work(shop: Shop, task: Task, needed: float, known_until: float) -> float:
    """The time that its run was given. That may allow for a downtime from before `known_until`."""
    machine = shop.machines.index(task.machine)
    planned = shop._calendar(machine).open_time(task.start, task.end)
    stops = shop.downtime[machine] if shop.downtime else ()
    was_known = any(task.start < start < min(task.end, known_until) for start, _ in stops)
    return min(planned, needed) if was_known else planned


def share_made(shop: Shop, task: Task, until: float, planned: float) -> float:
    return min(1.0, _running_time(shop, task, until) / planned) if planned else 0.0


def about_the_rest(
    shop: Shop, task: Task, done: float, planned: float, needed: float, is_last: bool
) -> str:
    """Goes on from the cause. `needed` is the time that the shop now gives the whole run.

    A lower quantity would shorten all of the job's tasks, so it is advised only for the last.
    """
    # Against that time, since its quantity may have been lowered.
    share_left = planned * (1 - done) / (needed or planned or 1)
    if done > LEAST_MADE and share_left > 1 - _ROUNDED_UP * done:
        return f". About {done:.0%} was made, and the rest is planned with a new setup."
    quantity = quantities(shop).get(task.job)
    left = shop._timeline.length(planned * (1 - done))
    advice = f"to plan only the rest, lower its time to {left}"
    if quantity is not None:
        pieces = math.ceil(round(quantity * share_left, 6))
        advice += f", or its quantity to {pieces} if the time comes from that"
    if not is_last:
        advice = "if it goes on after the downtime, type when it will end as its actual end"
    made = f" About {done:.0%} was made; {advice}."
    again = ", so it is planned again in full, as though its setup and run had not begun."
    return again + made * (done > LEAST_MADE)


def about_its_end(shop: Shop, task: Task, needed: float, margin: float) -> str | None:
    """For a run under way whose time no longer agrees with the shop."""
    given, timeline = _running_time(shop, task, task.end), shop._timeline
    if not margin < abs(given - needed) < math.inf:
        return None
    return (
        f"It has begun on {task.machine}, and keeps its end at {timeline.when(task.end)}. It takes "
        f"{timeline.length(needed)}, but has {timeline.length(given)} until then. By the shop's "
        "present times and calendar it would end at "
        f"{timeline.when(_expected_end(shop, task, needed))}. To change that, type its actual end "
        "into the plan."
    )
