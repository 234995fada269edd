"""Numbers as people type them. What could mean two things is refused, never guessed."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from deapsched._errors import shown
from deapsched._files import limits
from deapsched._files.sheets.grid import Grid

_NOTHING = {"-", "–", "—", "n/a", "na", "null", "none"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
# One mark before exactly three digits: decimals, or thousands?
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*"
    r"|\d{1,2}[-/. ]+(jan|feb|mar|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]).*|\d{1,2}/\d{1,2}",
    re.IGNORECASE,
)


def is_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, bool)
    text = _tidy(cell)
    return bool(
        _PLAIN.fullmatch(text.replace(",", "."))
        or _GROUPED.fullmatch(text)
        or _DURATION.fullmatch(text)
    )


def is_nothing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _NOTHING)


def _tidy(text: str) -> str:
    if text.isascii():
        return text.removeprefix("'")
    # Only digits and spaces are normalised: "2½" or "2²" must not turn into another number.
    plain = (
        str(unicodedata.decimal(c)) if c.isdecimal() else " " if c.isspace() else c for c in text
    )
    return "".join(plain).replace("−", "-").replace("．", ".").replace("٫", ".").removeprefix("'")


class Numbers:
    """Reads the numbers of one file, which must agree on their decimal mark and on durations."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grids = grids
        self._marks: set[str] | None = None
        #: An example of a time that is a duration (True), and of one that is a plain number.
        self._kinds: dict[bool, str] = {}

    @property
    def has_durations(self) -> bool:
        return True in self._kinds

    def time(self, grid: Grid, row: int, column: int, what: str = "a time") -> float | None:
        """A time, or None for an empty cell. Durations such as 1:30 become minutes."""
        cell: Any = grid.rows[row].get(column)
        if (
            type(cell) in (int, float)
            and False in self._kinds
            and 0 <= cell <= limits.LARGEST_NUMBER
        ):
            return float(cell)
        if is_nothing(cell):
            return None
        minutes = _minutes(cell)
        value = self._number(grid, row, column, what) if minutes is None else minutes
        if not 0 <= value <= limits.LARGEST_NUMBER:
            raise grid.error(
                row,
                column,
                f"{shown(cell)} is not from 0 to {limits.LARGEST_NUMBER:.0e}, as a time must be. "
                "For a time in the past, give 0.",
            )
        if value and (is_duration := minutes is not None) not in self._kinds:
            self._kinds[is_duration] = str(cell)
            if len(self._kinds) == 2:
                raise grid.error(
                    row,
                    column,
                    f"{cell} mixes durations, like {self._kinds[True]}, with plain numbers, like "
                    f"{self._kinds[False]}, whose unit is unknown. Write all times one way.",
                )
        return value

    def number(self, grid: Grid, row: int, column: int, *, signed: bool = False) -> float | None:
        """A number that is no time, or None for an empty cell."""
        cell = grid.rows[row].get(column)
        if is_nothing(cell):
            return None
        value = self._number(grid, row, column, "a number", percent=True)
        if value < 0 and not signed:
            raise grid.error(row, column, f"{shown(cell)} is negative. Give 0 or more.")
        return value

    def _number(
        self, grid: Grid, row: int, column: int, what: str, *, percent: bool = False
    ) -> float:
        cell = grid.rows[row][column]
        if type(cell) in (int, float) and abs(cell) < 1e300:
            return float(cell)
        text, scale = _tidy(str(cell)), 1
        if percent and text.endswith("%"):
            text, scale = text[:-1].strip(), 100
        if _DOUBTFUL.fullmatch(text):
            mark = text[-4]
            marks = self._decimal_marks() or (
                {"."} if grid.expects_point and mark == "." else set()
            )
            if len(marks) != 1:
                raise grid.error(
                    row,
                    column,
                    f"{text} could have decimals or thousands. Write {text.replace(mark, '')} or "
                    f"{text}0.",
                )
            text = text if mark in marks else text.replace(mark, "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if _PLAIN.fullmatch(text := text.replace(",", ".")) and math.isfinite(float(text)):
            return float(text) / scale
        if isinstance(cell, datetime.date) or _DATE.fullmatch(str(cell)):
            raise grid.error(
                row,
                column,
                f"{cell} is a date, where {what} is expected. Give a number, counted from the "
                "start of the plan.",
            )
        raise grid.error(
            row,
            column,
            f"{shown(cell)} is text, where {what} is expected. Type a number, without its unit, or "
            "clear the cell.",
        )

    def _decimal_marks(self) -> set[str]:
        """The marks that some number in the file can only be using for decimals."""
        if self._marks is None:
            rows = (row for grid in self._grids for row in grid.rows.values())
            # A row's first cell is a name, which shows nothing even if it looks like a number.
            texts = {
                _tidy(cell)
                for row in rows
                for cell in list(row.values())[1:]
                if isinstance(cell, str)
            }
            self._marks = set()
            for text in texts:
                if (
                    is_numeric(text)
                    and not _DOUBTFUL.fullmatch(text)
                    and (last := re.search(r"([.,])\d*$", text))
                ):
                    repeated = text.count(last[1]) > 1
                    self._marks.add(",.".replace(last[1], "") if repeated else last[1])
        return self._marks


def _minutes(cell: Any) -> float | None:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.time):
        return cell.hour * 60 + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, str) and ":" in cell and (parts := _DURATION.fullmatch(_tidy(cell))):
        return int(parts[1]) * 60 + int(parts[2]) + float((parts[3] or "0").replace(",", ".")) / 60
    return None
