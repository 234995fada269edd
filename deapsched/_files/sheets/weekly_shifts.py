"""Shifts by weekday and clock time, as in "Mon-Fri, 06:00, 14:00"."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import groupby
from typing import Any

from deapsched._errors import InputError, shown
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.dates import DAY, clock_of, clock_text, weekday_in
from deapsched._files.sheets.headings import joined, word_set
from deapsched._files.timeline import WEEKDAYS, Timeline

WEEK = 7 * DAY
_SETS = {word: days for days, words in vocabulary.SETS_OF_DAYS.items() for word in word_set(words)}
_THROUGH = re.compile(r"\s*(?:[-–—]|\.\.+|\b(?:to|thru|through|bis|à|au|a|al|t/m|till)\b)\s*", re.I)
_AND = re.compile(r"\s*(?:[,;+&]|(?<!\bt)/|\b(?:and|und|et|y|e|en|och)\b)\s*", re.I)


class Weekdays:
    """Reads one column of days. "Do" or "Ma" depends on the language, which all cells tell."""

    def __init__(self, texts: Sequence[str]) -> None:
        known = {
            language: sum(_days(text, language) is not None for text in texts)
            for language in range(len(vocabulary.WEEKDAYS))
        }
        best = [language for language, count in known.items() if count == max(known.values())]
        self._languages = [0] if 0 in best else best

    def read(self, text: str) -> tuple[int, ...]:
        readings = {_days(text, language) for language in self._languages} - {None}
        if len(readings) != 1:
            raise InputError(
                f"{shown(text)} names no days that are clear. Write them as in Mon-Fri, or "
                "Sat, Sun."
            )
        return readings.pop() or ()


def _days(text: str, language: int) -> tuple[int, ...] | None:
    if joined(text) in _SETS:
        return _SETS[joined(text)]
    days: set[int] = set()
    for part in _AND.split(_THROUGH.sub("-", text.replace("-feira", ""))):
        for stretch in part.split():
            ends = [weekday_in(language, word) if word else None for word in stretch.split("-")]
            first, last = ends[0], ends[-1]
            if first is None or last is None or len(ends) > 2:
                return None
            days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return tuple(sorted(days)) or None


def clock_in(cell: Any) -> timedelta:
    """A shift's edge. A number is an hour of the day, or hours and minutes as in 1430."""
    text = f"{cell:g}" if isinstance(cell, float) else cell
    if re.fullmatch(r"\d{3,4}", str(text)):
        text = f"{str(text)[:-2]}:{str(text)[-2:]}"
    # A number cannot tell 6.3 hours from 6.30.
    is_fraction = isinstance(cell, float) and not cell.is_integer()
    if is_fraction or (clock := clock_of(text, is_expected=True)) is None:
        raise InputError(f"{shown(cell)} is no time of day. Write it as in 06:00 or 14:30.")
    return clock


def clock_range(cell: Any) -> list[str]:
    """The two edges in "06:00-14:00"; else none."""
    edges = _THROUGH.split(cell) if isinstance(cell, str) else []
    is_range = len(edges) == 2 and all(clock_of(e, is_expected=True) is not None for e in edges)
    return edges if is_range else []


def repeating_spans(
    days: Sequence[int], opens: timedelta, closes: timedelta, timeline: Timeline, cycle: timedelta
) -> dict[int, list[float]]:
    """By day, counted from time 0 of each cycle. A shift may end on the next day."""
    assert timeline.start is not None
    since_monday = timeline.start - datetime.combine(timeline.start, time())
    since_monday += timeline.start.weekday() * DAY
    length, unit = (closes - opens) % DAY or DAY, timedelta(seconds=timeline.seconds)
    starts = sorted(((day * DAY + opens - since_monday) % cycle, day) for day in days)
    return {day: [start / unit, (start + length) / unit] for start, day in starts}


def by_the_clock(
    spans: Sequence[Sequence[float]], timeline: Timeline, cycle: timedelta
) -> list[tuple[str, ...]] | None:
    """Rows of days, opening and closing time; or None, if such would not give these very spans."""
    rows: list[tuple[list[int], timedelta, timedelta]] = []
    for span, before in zip(spans, [[math.inf], *spans]):
        start, end = (timeline.moment_of(edge, to_seconds=60) for edge in span)
        if start is None or end is None:
            return None
        opens, closes = (timedelta(hours=own.hour, minutes=own.minute) for own in (start, end))
        if span[0] <= before[0] or rows[-1][1:] != (opens, closes or DAY):
            rows.append(([], opens, closes or DAY))
        rows[-1][0].append(start.weekday())
    read = [span for row in rows for span in repeating_spans(*row, timeline, cycle).values()]
    if read != list(map(list, spans)):
        return None
    return [(_days_text(days), *map(clock_text, clocks)) for days, *clocks in rows]


def _days_text(days: Sequence[int]) -> str:
    runs = (
        [WEEKDAYS[day] for _, day in run]
        for _, run in groupby(enumerate(sorted(days)), key=lambda entry: entry[1] - entry[0])
    )
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)
