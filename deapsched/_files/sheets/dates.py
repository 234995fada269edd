"""Dates and clock times, as cells or as typed. A day is never guessed from a month."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from deapsched._errors import InputError, shown
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.headings import joined
from deapsched._files.timeline import YEARS

DAY = timedelta(days=1)
_CLOCK = re.compile(
    r"(?P<h>\d{1,2})(?:(?:[:.]|\s?h\s?)(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>h|uhr|hrs))?",
    re.IGNORECASE,
)
_SIGN, _WORD = r"\s?[-/.]\s?", r"[^\W\d_]{2,}"
_DAY_FORMS = [
    re.compile(rf"(?:(?P<weekday>{_WORD})\.?,?\s+)??{form}(?:(?:,?\s+(?:at\s+)?|T)(?P<clock>.+))?")
    for form in (
        rf"(?P<y>\d{{4}}){_SIGN}(?P<m>\d\d?){_SIGN}(?P<d>\d\d?)\.?",
        r"(?P<y>\d{4})\s?[年년]\s?(?P<m>\d\d?)\s?[月월]\s?(?P<d>\d\d?)\s?[日일]",
        rf"(?P<a>\d\d?){_SIGN}(?P<b>\d\d?){_SIGN}(?P<y>\d{{4}}|\d\d(?![:.]\d))",
        r"(?P<a>\d\d?)(?:/|\.(?=\d\d?\.))(?P<b>\d\d?)\.?",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?(?P<name>{_WORD})\.?"
        r"(?:[-/., ]*(?:de )?(?P<y>\d{4}|\d\d(?![:.]\d|\s?[apAP]\.?[mM])))?",
        rf"(?P<name>{_WORD})\.?[-/ ]*(?P<d>\d\d?)(?:st|nd|rd|th)?(?:[-/, ]+(?P<y>\d{{4}}))?",
    )
]
_ZONE = re.compile(r"\d\s*(Z|UTC|GMT|[+-]\d\d:?\d\d)$")
_MONTHS = [list(map(joined, names.split(","))) for names in vocabulary.MONTHS]
_WEEKDAYS = [list(map(joined, names.split(","))) for names in vocabulary.WEEKDAYS]


class Stamp(NamedTuple):
    day: date
    #: None where no clock time was given.
    clock: timedelta | None

    def moment(self, *, ends_day: bool = False) -> datetime:
        return datetime.combine(self.day, time()) + (
            DAY * ends_day if self.clock is None else self.clock
        )


def weekday_in(language: int, word: str) -> int | None:
    """The day, counted from Monday, whose name alone begins with the word."""
    days = [day for day, name in enumerate(_WEEKDAYS[language]) if name.startswith(joined(word))]
    return days[0] if len(days) == 1 and (len(word) > 1 or language == 0) else None


def _weekdays(word: str) -> set[int | None]:
    return {weekday_in(language, word) for language in range(len(_WEEKDAYS))} - {None}


def _month(word: str) -> int | None:
    own = joined(word).replace("mrz", "mar").replace("mrt", "maa")
    months = {i for names in _MONTHS for i, name in enumerate(names, 1) if name.startswith(own)}
    return months.pop() if len(months) == 1 and len(own) > 2 else None


@lru_cache(maxsize=65_536)
def _parts(cell: str) -> dict[str, Any] | None:
    text = " ".join(unicodedata.normalize("NFKC", cell).removeprefix("'").split())
    for form in _DAY_FORMS if len(text) < 60 and re.search(r"\d", text) else ():
        parts = found.groupdict() if (found := form.fullmatch(text)) else {}
        is_named = "name" not in parts or _month(parts["name"])
        if parts and is_named and (not parts["weekday"] or _weekdays(parts["weekday"])):
            return parts
    return None


def is_date(cell: Any) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and _parts(cell) is not None)


def lacks_year(cell: Any) -> bool:
    return isinstance(cell, str) and not (_parts(cell) or {"y": True}).get("y")


def clock_text(clock: timedelta) -> str:
    minutes, seconds = divmod(round(clock.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def clock_of(cell: Any, *, is_expected: bool = False) -> timedelta | None:
    """A time of day. Where one `is_expected`, 6 and 6.30 count too."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        return cell if timedelta() <= cell <= DAY else None
    if isinstance(cell, datetime):  # Spreadsheets store 24:00 as their first day.
        return DAY if cell.year <= 1900 and cell.time() == time() else None
    found = _CLOCK.fullmatch(unicodedata.normalize("NFKC", str(cell)).removeprefix("'"))
    if not found or not (is_expected or found["half"] or ":" in found[0]):
        return None
    hours = int(found["h"])
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].lower() == "p") if 1 <= hours <= 12 else 25
    seconds = float((found["s"] or "0").replace(",", "."))
    clock = timedelta(hours=hours, minutes=int(found["m"] or 0), seconds=seconds)
    return clock if clock <= DAY else None


class Dates:
    """Reads the dates of one file, whose `cells` must agree on the order of day and month."""

    def __init__(self, cells: Iterable[Any] = (), near: date | None = None) -> None:
        self._cells = cells
        #: A date without a year is the one nearest to this.
        self.near = near

    @contextmanager
    def looking_ahead(self) -> Iterator[None]:
        """Meanwhile, a date without a year is one in the twelve months from `near`."""
        near, self.near = self.near, self.near and self.near + 182 * DAY
        try:
            yield
        finally:
            self.near = near

    def read(self, cell: Any) -> Stamp:
        """Programs write midnight where there is only a date, so that is no clock time."""
        if isinstance(cell, datetime):
            stamp = Stamp(cell.date(), clock_of(cell.time()) or None)
        elif isinstance(cell, date):
            stamp = Stamp(cell, None)
        elif isinstance(cell, str) and (parts := _parts(cell)):
            stamp = Stamp(self._day(cell, parts), _typed_clock(cell, parts["clock"]))
        else:
            raise InputError(
                f"{shown(cell)} is no date. Write it as 2027-03-21 or 2027-03-21 14:30."
            )
        if stamp.day.year not in YEARS:
            raise InputError(
                f"{cell} is a number in a date's format, or too far off. Type it again."
            )
        return stamp

    def _day(self, cell: str, parts: dict[str, Any]) -> date:
        month, day = parts.get("m") or _month(parts.get("name", "")), parts.get("d")
        if "a" in parts:
            day, month = self._day_and_month(cell, int(parts["a"]), int(parts["b"]))
        if parts.get("y"):
            years = [int(parts["y"]) + 2000 * (len(parts["y"]) == 2)]
        elif self.near is None:
            raise InputError(f"{shown(cell)} has no year. Add it.")
        else:
            years = [self.near.year - 1, self.near.year, self.near.year + 1]
        days = list(_existing(years, int(month or 0), int(day or 0)))
        if not days:
            raise InputError(f"{shown(cell)} is no day of the calendar. Correct it.")
        chosen = min(days, key=lambda own: abs(own - (self.near or own)))
        if parts["weekday"] and chosen.weekday() not in _weekdays(parts["weekday"]):
            raise InputError(f"{shown(cell)} is a {chosen:%A}. Correct the date or the weekday.")
        return chosen

    def _day_and_month(self, cell: str, first: int, second: int) -> tuple[int, int]:
        if first == second or min(first, second) > 12 or not min(first, second):
            return first, second
        examples = self._examples | _order_in(cell)
        if len(examples) == 2:
            raise InputError(
                f"{shown(examples['day'])} has the day first, and {shown(examples['month'])} the "
                "month. Write all dates one way, best as 2027-03-21."
            )
        if not examples:
            raise InputError(
                f"{shown(cell)} could have the day or the month first, and no other date shows "
                "which. Write it as year-month-day, or with the month's name."
            )
        return (first, second) if "day" in examples else (second, first)

    @cached_property
    def _examples(self) -> dict[str, str]:
        texts = dict.fromkeys(cell for cell in self._cells if isinstance(cell, str))
        return {first: cell for text in reversed(texts) for first, cell in _order_in(text).items()}


def _order_in(cell: str) -> dict[str, str]:
    """What stands first in a typed date, if it can be only the day or only the month."""
    parts = _parts(cell) or {}
    first, second = int(parts.get("a") or 0), int(parts.get("b") or 0)
    if 0 < min(first, second) <= 12 < max(first, second) <= 31:
        return {"day" if first > 12 else "month": cell}
    return {}


def _existing(years: list[int], month: int, day: int) -> Iterator[date]:
    for year in years:
        try:
            yield date(year, month, day)
        except ValueError:
            continue


def _typed_clock(cell: str, text: str | None) -> timedelta | None:
    if text is None or re.fullmatch(r"0?0:00:00([.,]0+)?|12:00:00 ?[aA][mM]", text):
        return None
    if _ZONE.search(text) and ":" in _ZONE.sub("0", text):
        raise InputError(f"{shown(cell)} has a time zone. Give the time on the plant's own clock.")
    if (clock := clock_of(text, is_expected=True)) is None:
        raise InputError(f"{shown(cell)} has no clear clock time. Write it as in 14:30.")
    return clock


def may_be_swapped(cells: list[Any]) -> bool:
    """Whether a spreadsheet took for dates just those that it could read the wrong way round."""
    days = [cell.day for cell in cells if isinstance(cell, date)]
    typed = [cell for cell in cells if isinstance(cell, str) and is_date(cell)]
    return bool(days and typed) and max(days) <= 12 and all(map(_order_in, typed))
