"""Times that a user gives as an argument: numbers, dates, or lengths with a unit."""

import math
from datetime import date, datetime, timedelta
from numbers import Real
from typing import Any

from deapsched._errors import InputError, shown
from deapsched._files.sheets.cells import is_amount, is_date, roughly
from deapsched._files.sheets.dates import Dates, clock_of
from deapsched._files.sheets.grid import Grid
from deapsched._files.sheets.headings import unit_named
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.timeline import Timeline


def time_from(value: Any, timeline: Timeline, *, ends_day: bool = False) -> float:
    """A date, or the time from the start."""
    if clock_of(value) is not None and not isinstance(value, timedelta):
        raise InputError(f"{shown(str(value))} has no date. Write it as in '2027-03-21 14:30'.")
    if not is_date(value):
        return length_from(value, timeline)
    if timeline.start is None:
        raise InputError(
            f"{shown(str(value))} is a date, but the shop has no start date. Give the time from "
            "its start as a number, or give --start-date."
        )
    if isinstance(value, datetime) and value.tzinfo is not None:
        raise InputError(f"{value} has a time zone. Give the time on the plant's own clock.")
    stamp = Dates(near=timeline.start.date()).read(value)
    return timeline.time_of(stamp.moment(ends_day=ends_day and not isinstance(value, datetime)))


def length_from(value: Any, timeline: Timeline) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = f"1 {value}" if isinstance(value, str) and unit_named(value) else value
    if isinstance(text, date) or not isinstance(text, str | timedelta) or not is_amount(text):
        raise InputError(
            f"{shown(value)} is no time. Give a number, or a date as 2027-03-21 14:30."
        )
    if isinstance(text, str) and ":" not in text and (plain := roughly(text)) is not None:
        return plain
    if not timeline.symbol:
        raise InputError(f"{shown(value)} has a unit, but the shop has none. Give a plain number.")
    numbers = Numbers([grid := Grid(None, {0: {0: text}})])
    numbers.count_from(Timeline(None, timeline.unit or "hour"))
    return numbers.time(grid, 0, 0) or 0.0
