"""What a single cell looks like: a number, a time with its unit, a date or nothing."""

import datetime
import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

from deapsched._files.sheets import dates, vocabulary
from deapsched._files.sheets.headings import unit_named

_NOTHING = set(vocabulary.NOTHING.split(", "))
PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
# One mark before exactly three digits: decimals, or thousands?
DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
# Also what is no day of the calendar, or has no clear clock time.
_LIKE_A_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*")
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_WITH_UNIT = re.compile(r"(\d[\d.,]*)\s*([^\W\d_]+)\.?\s*")


def is_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, bool)
    text = plain_digits(cell)
    return bool(
        PLAIN.fullmatch(text.replace(",", "."))
        or GROUPED.fullmatch(text)
        or _DURATION.fullmatch(text)
    )


def may_count_thousands(cell: Any, pieces: float | None) -> str | None:
    """A doubt about a number of pieces that was typed like 1.200, and read with decimals."""
    if not (pieces and pieces < 1000 and isinstance(cell, str) and DOUBTFUL.fullmatch(cell)):
        return None
    return f"{cell} was read as {pieces:g}. If it means {1000 * pieces:g}, write that."


def is_date(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime.date)
    return not is_numeric(cell) and (dates.is_date(cell) or bool(_LIKE_A_DATE.fullmatch(cell)))


@lru_cache(maxsize=65_536, typed=True)
def is_amount(cell: Any) -> bool:
    """A number, or a time with its unit, such as "45 min"."""
    return (is_numeric(cell) and not isinstance(cell, datetime.date)) or bool(amounts_in(cell))


@lru_cache(maxsize=65_536, typed=True)
def roughly(cell: Any) -> float | None:
    """A cell's number for judging a column or row by; None if it has none."""
    if type(cell) in (int, float):
        return float(cell) if abs(cell) < 1e300 else None
    if isinstance(cell, str) and PLAIN.fullmatch(
        text := plain_digits(cell).replace(",", ".").replace(" ", "")
    ):
        return float(text) if math.isfinite(float(text)) else None
    return minutes_in(cell)


def amounts_in(cell: Any) -> list[tuple[str, str]]:
    """The numbers and units of "1 h 30 min"; none if the cell holds anything else."""
    if not isinstance(cell, str) or len(cell) > 40 or _WITH_UNIT.sub("", cell):
        return []
    parts = [(amount, unit_named(unit)) for amount, unit in _WITH_UNIT.findall(cell)]
    # "5 m" may be a length, and "3D" a name.
    is_clear = all(unit for _, unit in parts) and not re.fullmatch(r"[\d.,\s]+[mMSD]", cell)
    return [(amount, str(unit)) for amount, unit in parts] if is_clear else []


def is_nothing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _NOTHING)


def plain_digits(text: str) -> str:
    if text.isascii():
        return text.removeprefix("'")
    # Only digits and spaces are normalised: "2½" or "2²" must not turn into another number.
    plain = (
        str(unicodedata.decimal(c)) if c.isdecimal() else " " if c.isspace() else c for c in text
    )
    return "".join(plain).replace("−", "-").replace("．", ".").replace("٫", ".").removeprefix("'")


def counted_day(cell: Any, start: datetime.datetime) -> datetime.date | None:
    """The day that a spreadsheet would show for a number, if it is within two years of `start`."""
    count = roughly(cell) if is_numeric(cell) and minutes_in(cell) is None else None
    if count is None or abs(count - (start - _DAY_ZERO).days) > 731:
        return None
    return (_DAY_ZERO + datetime.timedelta(days=count)).date()


def minutes_in(cell: Any) -> float | None:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.time):
        return cell.hour * 60 + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, str) and ":" in cell and (parts := _DURATION.fullmatch(plain_digits(cell))):
        return int(parts[1]) * 60 + int(parts[2]) + float((parts[3] or "0").replace(",", ".")) / 60
    return None
