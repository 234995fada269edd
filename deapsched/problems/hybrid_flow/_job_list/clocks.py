"""Ticks: 16-bit times on a clock that runs while any machine of the line is open.

Durations are rounded up to whole ticks. That can only blur the search's choices, since a decoder
times its plans again.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from deapsched._model.calendars import Calendar, any_of
from deapsched._model.values import Floats, Ints
from deapsched.problems._general.model import NONE
from deapsched.problems.hybrid_flow._job_list import tuning

#: The time of what cannot be done, or not within the ticks.
NEVER = 2**16 - 1
# With more shifts within a plan, listing them would take too long.
_MOST_SHIFTS = 20_000


class _OpenTime:
    """That of one calendar, between two times."""

    def __init__(self, calendar: Calendar, begin: float, end: float) -> None:
        self._edges = np.array([begin, *np.ravel(calendar.closed_spans(begin, end)), end])
        lengths = np.diff(self._edges)
        lengths[1::2] = 0
        self._open = np.append(0.0, lengths.cumsum())

    def by(self, times: Any) -> Floats:
        return np.interp(times, self._edges, self._open)

    def reached_at(self, open_times: Floats) -> Floats:
        # Rounding must not carry the last tick of a shift over into the next.
        after = np.searchsorted(self._open, open_times * (1 - 1e-12)).clip(1, len(self._open) - 1)
        return self._edges[after] - (self._open[after] - open_times)


class Clocks:
    """The line's clock, and one for each machine that is open for less of the time."""

    def __init__(
        self, calendars: Sequence[Calendar], begin: float, plan_end: float, end: float, rate: float
    ) -> None:
        self.begin, self.end, self.rate = begin, end, rate
        self._calendars, self._hours = calendars, any_of(calendars)
        self._open = {own: _OpenTime(own, begin, end) for own in {self._hours, *calendars}}
        line = self._open[self._hours]
        self._moments = line.reached_at(np.arange(int(line.by(end) * rate) + 1) / rate)
        #: The ticks in a unit of calendar time, on average.
        self.mean_rate = rate * float(line.by(plan_end)) / (plan_end - begin)

    def ticks(self, durations: Any) -> Any:
        whole = np.ceil(np.asarray(durations) * (self.rate * (1 - 1e-9)))
        return np.ascontiguousarray(whole.clip(0, NEVER), np.uint16)

    def on_line(self, times: Any) -> Any:
        return self.ticks(self._open[self._hours].by(times))

    def on_machine(self, machine: int, times: Any) -> Any:
        return self.ticks(self._open[self._calendars[machine]].by(times))

    def calendar_time(self) -> Any:
        """`[tick]`: the time since the beginning, at the `mean_rate`; empty if that is the tick."""
        times = (self._moments - self.begin) * self.mean_rate
        return times[: 0 if self._hours == Calendar() else None].astype(np.float32)

    def machine_tables(self) -> tuple[Ints, Any, Any]:
        """Each machine's row or NONE; and by row, its tick for each of the line's, and back."""
        distinct = [own for own in dict.fromkeys(self._calendars) if own != self._hours]
        count = len(self._moments)
        forth, back = np.full((2, len(distinct), count + 1), NEVER, np.uint16)
        for row, calendar in enumerate(distinct):
            forth[row, :count] = own = self.ticks(self._open[calendar].by(self._moments))
            back[row, : int(own[-1]) + 1] = np.searchsorted(own, np.arange(int(own[-1]) + 1))
        rows = [NONE if own == self._hours else distinct.index(own) for own in self._calendars]
        return np.array(rows, np.int64), forth, back


def _end_after(calendar: Calendar, begin: float, open_time: float) -> float:
    """A time by which it has been open for that long, and not for much longer."""
    short = long = open_time
    while calendar.open_time(begin, begin + long) < open_time:
        short, long = long, 2 * long
    while long - short > max(open_time / 8, 1e-12 * long):
        middle = (short + long) / 2
        is_enough = calendar.open_time(begin, begin + middle) >= open_time
        short, long = (short, middle) if is_enough else (middle, long)
    return begin + long


def clocks_for(
    calendars: Sequence[Calendar], begin: float, plan_end: float, mean_run: float, step: float
) -> Clocks | None:
    """All times are multiples of `step`, unless it is 0. None if ticks would be too coarse."""
    hours = any_of(calendars)
    length = tuning.ROOM * hours.open_time(begin, plan_end)
    if not length * mean_run > 0:
        return None
    end = _end_after(hours, begin, length)
    shifts = sum((end - begin) / own.period * len(own.stretches or ()) for own in set(calendars))
    most = (NEVER - 1) / hours.open_time(begin, end)
    rate = min(most, tuning.FINE_RUN / mean_run)
    if most * step >= 1:
        rate = min(math.floor(most * step), math.ceil(tuning.EXACT_RUN * step / mean_run)) / step
    if shifts > _MOST_SHIFTS or rate * mean_run < tuning.COARSE_RUN:
        return None
    return Clocks(calendars, begin, plan_end, end, rate)
