"""Calendars for kernels. Shifts are kept by their period, so a year of them costs what a week does.

Work is counted from time 0. A task that pauses ends where that count has grown by its length.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import slack
from deapsched._model import times
from deapsched._model.calendars import Calendar
from deapsched._model.values import Floats

allowance = inline(times.allowance)

# A period of 0 stands for no shifts. `opening` is the open time in each period.
_CALENDAR = record(
    whole=("first_stretch", "first_closed", "end_of_closed"), real=("period", "opening", "longest")
)
# The columns of a span: its edges; the work before it; and the shift time lost up to its end.
_START, _END, _WORK, _LOST = range(4)
# Far more obstacles than a task can meet, unless rounding stops it from getting on.
_MOST_ATTEMPTS = 1_000_000


@by_reference
class Calendars(NamedTuple):
    records: Any
    #: For each calendar: the stretches of one period, and then the spans that are closed once.
    spans: Floats


def tabulated(calendars: Sequence[Calendar]) -> Calendars:
    records, rows = np.zeros(len(calendars), _CALENDAR), list[tuple[float, ...]]()
    for own, calendar in zip(records, map(Calendar.folded, calendars)):
        own.first_stretch, own.longest = len(rows), calendar.longest
        if calendar.stretches is not None:
            own.period = calendar.period
            for start, end in calendar.stretches:
                rows.append((start, end, own.opening, 0.0))
                own.opening += end - start
        own.first_closed, lost = len(rows), 0.0
        for start, end in calendar.closed:
            work = calendar.shift_time(start) - lost
            lost = calendar.shift_time(end) - work
            rows.append((start, end, work, lost))
        own.end_of_closed = len(rows)
    return Calendars(records, np.array(rows, float).reshape(-1, 4))


@inline
def _last_up_to(table: Floats, first: int, stop: int, column: int, value: float) -> int:
    """The last row from `first` to `stop` that is not above `value`; or the one before `first`."""
    while first < stop:
        middle = (first + stop) >> 1
        if table[unsigned(middle), column] <= value:
            first = middle + 1
        else:
            stop = middle
    return first - 1


@inline
def work_until(own: Any, spans: Floats, time: float) -> float:
    lost, row = 0.0, _last_up_to(spans, own.first_closed, own.end_of_closed, _START, time)
    if row >= own.first_closed:
        if time < spans[row, _END]:
            return spans[row, _WORK]
        lost = spans[row, _LOST]
    if own.period == 0:
        return time - lost
    turns = np.floor(time / own.period)
    work, rest = turns * own.opening - lost, time - turns * own.period
    row = _last_up_to(spans, own.first_stretch, own.first_closed, _START, rest)
    if row >= own.first_stretch:
        work += spans[row, _WORK] + min(rest, spans[row, _END]) - spans[row, _START]
    return work


@inline
def time_of(own: Any, spans: Floats, work: float, bias: float) -> float:
    """When that much work is done. Where a pause follows, a `bias` above 0 gives its end."""
    reopens, row = 0.0, _last_up_to(spans, own.first_closed, own.end_of_closed, _WORK, work + bias)
    if row >= own.first_closed:
        work, reopens = work + spans[row, _LOST], spans[row, _END]
    if own.period == 0:
        return max(work, reopens)
    turns = np.floor((work + bias) / own.opening)
    rest = work - turns * own.opening
    row = _last_up_to(spans, own.first_stretch + 1, own.first_closed, _WORK, rest + bias)
    time = turns * own.period + spans[row, _START] + max(0.0, rest - spans[row, _WORK])
    return max(time, reopens)


@inline
def _open_until(own: Any, spans: Floats, time: float) -> float:
    """The next closing, or the period's end; no later than `time` if it is closed then."""
    closes, row = math.inf, _last_up_to(spans, own.first_closed, own.end_of_closed, _END, time) + 1
    if row < own.end_of_closed:
        closes = spans[row, _START]
    if own.period == 0:
        return closes
    offset = np.floor(time / own.period) * own.period
    row = _last_up_to(spans, own.first_stretch, own.first_closed, _START, time - offset)
    return min(closes, offset + spans[row, _END]) if row >= own.first_stretch else time


@inline
def next_downtime(downtime: Floats, machine: Any, time: float) -> tuple[float, float]:
    """The start and end of the machine's first one that is not over by then."""
    row = _last_up_to(downtime, machine.first_downtime, machine.end_of_downtime, _END, time) + 1
    if row == machine.end_of_downtime:
        return math.inf, math.inf
    return downtime[unsigned(row), _START], downtime[unsigned(row), _END]


@helper
def fitted(
    own: Any, spans: Floats, downtime: Floats, machine: Any, ready: float, time: float, pauses: bool
) -> tuple[float, float]:
    """The earliest start and end of work that lasts above 0; the end is infinite if it never fits.

    It neither meets the machine's downtime nor pauses across it.
    """
    if own.longest == 0 or not (pauses or time <= own.longest + slack(time)):
        return ready, math.inf
    for _ in range(_MOST_ATTEMPTS):
        start, end, bias = ready, ready + time, slack(ready + time)
        if _open_until(own, spans, ready) < end - bias:
            # Work on either side of a pause must be long enough for the check to see it.
            work, sliver = work_until(own, spans, ready), 3 * allowance(end)
            opens = time_of(own, spans, work, sliver)
            if opens > ready + bias:
                start, work = opens, work_until(own, spans, opens)
            end, bias = start + time, slack(start + time)
            ends = time_of(own, spans, work + time, -bias)
            if ends > end + bias and not pauses:
                ready = max(start + 2 * bias, _open_until(own, spans, start + bias))
                continue
            if (
                ends > end + bias
                and ends - time_of(own, spans, work + time - sliver, -bias) > 2 * sliver
            ):
                ready = start + sliver
                continue
            end = ends if ends > end + bias else end
        goes_down, ready = next_downtime(downtime, machine, start)
        if goes_down == math.inf or goes_down >= end - bias:
            return start, end
    return ready, math.inf


@helper
def start_to_end_from(own: Any, spans: Floats, end: float, time: float, step: float) -> float:
    """The earliest start of work that may pause, and must not end before `end`.

    If that falls into a pause, there is no earliest: the work then ends `step` after the pause.
    """
    work, bias = work_until(own, spans, end), slack(end)
    if own.longest == 0 or work + step <= time:
        return 0.0
    if time_of(own, spans, work, -bias) < end - bias:
        work += min(step, time)
    return time_of(own, spans, max(0.0, work - time), bias)
