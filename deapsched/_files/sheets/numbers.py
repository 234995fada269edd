"""Numbers as people type them. What could mean two things is refused, never guessed."""

import math
import re
from collections.abc import Sequence
from typing import Any

from deapsched._errors import Faults, InputError, located, shown
from deapsched._files import limits
from deapsched._files.sheets import dates
from deapsched._files.sheets.cells import (
    DOUBTFUL,
    GROUPED,
    PLAIN,
    amounts_in,
    counted_day,
    is_amount,
    is_date,
    is_nothing,
    is_numeric,
    minutes_in,
    plain_digits,
)
from deapsched._files.sheets.grid import Grid, Uncalculated
from deapsched._files.sheets.headings import MINUTES_IN
from deapsched._files.timeline import DEFAULT_UNIT, Timeline

# 14:00 among plain numbers may be a time of day, so even a stated unit does not settle it.
_UNCLEAR_MIXTURES = (
    ("duration", "bare", "durations"),
    ("duration", "headed", "durations"),
    ("with unit", "bare", "times with a unit"),
)
NO_START = (
    "{}: {} is a date, and nothing says when the plan starts. Give --start-date, or a row "
    "'start date' on a sheet called shop."
)


def _is_time(text: str) -> bool:
    return is_amount(text) or minutes_in(text) is not None or not text[:1].isalpha()


class Numbers:
    """Reads the numbers of one file, which must agree on their decimal mark and on durations.

    Times with a stated unit are converted to the `timeline`'s, or else to the first such unit.
    With `faults`, a bad cell is noted there and reads as 1, so that reading goes on.
    """

    def __init__(self, grids: Sequence[Grid], faults: Faults | None = None) -> None:
        self._grids, self._faults = grids, faults
        self._marks: set[str] | None = None
        #: An example of each way in which times are written.
        self._styles: dict[str, str] = {}
        self._reported: set[tuple[int, int, str]] = set()
        #: The stated units, each with the first cell that is in it.
        self.units: dict[str, str] = {}
        self.timeline = Timeline()
        self.dates = dates.Dates(c for g in grids for row in g.rows.values() for c in row.values())

    def count_from(self, timeline: Timeline) -> None:
        self.timeline, self.dates.near = timeline, timeline.start and timeline.start.date()

    @property
    def has_durations(self) -> bool:
        return "duration" in self._styles

    @property
    def unit(self) -> str | None:
        if self.timeline.symbol:
            return f"{self.timeline.unit or DEFAULT_UNIT}s"
        return next(iter(self.units), None)

    def moment(
        self,
        grid: Grid,
        row: int,
        column: int,
        unit: str | None = None,
        *,
        ends_day: bool = False,
        since: float | None = None,
    ) -> float | None:
        """A date, or a time from the start. A date before the start gives a negative time.

        With `ends_day`, a date without a clock time means the end of that day. A clock time without
        a date is the next such time from `since` on, or else from the start.
        """
        cell, timeline = grid.rows[row].get(column), self.timeline
        if timeline.start and unit is None and (day := counted_day(cell, timeline.start)):
            message = (
                f"{shown(cell)} looks like the date {day} without its format. Format the cell as "
                f"a date. If it is a time from the start, write {cell} {timeline.symbol}."
            )
            return self._failed(grid.error(row, column, message), grid, row, column)
        if type(cell) in (int, float) or not (timeline.start or is_date(cell)):
            return self.time(grid, row, column, unit)
        if timeline.start and (clock := dates.clock_of(cell)) is not None:
            origin = (since and timeline.moment_of(since)) or timeline.start
            wait = (dates.Stamp(origin.date(), clock).moment() - origin) % dates.DAY
            return timeline.time_of(origin + (wait or dates.DAY * ends_day))
        if type(cell) is str and not (is_date(cell) or is_nothing(cell) or _is_time(cell)):
            message = f"{shown(cell)} is no date. Type one, as in 2027-03-21 14:30, or clear it."
            return self._failed(grid.error(row, column, message), grid, row, column)
        if not is_date(cell):
            return self.time(grid, row, column, unit)
        try:
            if timeline.start is None:
                raise InputError(NO_START.format(grid.place(row, column), cell))
            with located(grid.place(row, column)):
                return timeline.time_of(self.dates.read(cell).moment(ends_day=ends_day))
        except InputError as error:
            return self._failed(error, grid, row, column)

    def time(self, grid: Grid, row: int, column: int, unit: str | None = None) -> float | None:
        """A time, or None for an empty cell. `unit` is the one that its heading states."""
        cell: Any = grid.rows[row].get(column)
        if (
            type(cell) in (int, float)
            and unit is None
            and "bare" in self._styles
            and 0 <= cell <= limits.LARGEST_NUMBER
        ):
            return float(cell)
        try:
            return None if is_nothing(cell) else self._time(grid, row, column, unit)
        except InputError as error:
            return self._failed(error, grid, row, column)

    def number(self, grid: Grid, row: int, column: int, *, signed: bool = False) -> float | None:
        """A number that is no time, or None for an empty cell."""
        cell = grid.rows[row].get(column)
        if is_nothing(cell):
            return None
        try:
            value = self._number(cell, grid, row, column, "a number", percent=True)
            if value < 0 and not signed:
                raise grid.error(row, column, f"{shown(cell)} is negative. Give 0 or more.")
        except InputError as error:
            return self._failed(error, grid, row, column)
        return value

    def converted(self, value: float, unit: str | None, grid: Grid, row: int, column: int) -> float:
        if unit is None or not value:
            return value
        if unit not in self.units:
            self.units[unit] = grid.place(row, column)
        return (
            value if unit == self.unit else value * MINUTES_IN[unit] / MINUTES_IN[self.unit or unit]
        )

    def _failed(self, error: InputError, grid: Grid, row: int, column: int) -> float:
        if self._faults is None:
            raise error
        # A column of dates or of formulas is one problem, and must not crowd out the others.
        cell = grid.rows[row][column]
        kind = "date" if is_date(cell) else repr(cell)
        if (key := (id(grid), column, kind)) not in self._reported:
            self._reported.add(key)
            self._faults.add(error)
        return 1.0

    def _time(self, grid: Grid, row: int, column: int, unit: str | None) -> float:
        cell = grid.rows[row][column]
        if (minutes := minutes_in(cell)) is not None:
            style, parts = "duration", [(minutes, "minutes")]
        elif amounts := amounts_in(cell):
            style = "with unit"
            parts = [
                (self._number(text, grid, row, column, "a time"), own) for text, own in amounts
            ]
        else:
            style = "headed" if unit else "bare"
            parts = [(self._number(cell, grid, row, column, "a time"), unit or "")]
        value = sum(self.converted(part, own or None, grid, row, column) for part, own in parts)
        if not 0 <= value <= limits.LARGEST_NUMBER:
            raise grid.error(
                row,
                column,
                f"{shown(cell)} is not from 0 to {limits.LARGEST_NUMBER:.0e}, as a time must be. "
                "For a time in the past, give 0.",
            )
        if value and style not in self._styles:
            self._styles[style] = str(cell)
            for marked, plain, name in () if self.timeline.symbol else _UNCLEAR_MIXTURES:
                if style in (marked, plain) and self._styles.keys() >= {marked, plain}:
                    raise grid.error(
                        row,
                        column,
                        f"{cell} mixes {name}, like {self._styles[marked]}, with plain numbers, "
                        f"like {self._styles[plain]}. Write all times one way.",
                    )
        return value

    def _number(
        self, cell: Any, grid: Grid, row: int, column: int, what: str, *, percent: bool = False
    ) -> float:
        if type(cell) in (int, float) and abs(cell) < 1e300:
            return float(cell)
        if isinstance(cell, Uncalculated):
            raise grid.error(row, column, cell.REMEDY)
        text, scale = plain_digits(str(cell)), 1
        if percent and text.endswith("%"):
            text, scale = text[:-1].strip(), 100
        if DOUBTFUL.fullmatch(text):
            mark = text[-4]
            marks = self._decimal_marks() or (
                {"."} if grid.expects_point and mark == "." else set()
            )
            if len(marks) != 1:
                raise grid.error(
                    row,
                    column,
                    f"{text} could have decimals or thousands. Write {text.replace(mark, '')} or "
                    f"{text}0, whichever is meant.",
                )
            text = text if mark in marks else text.replace(mark, "")
        elif grouped := GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if PLAIN.fullmatch(text := text.replace(",", ".")) and math.isfinite(float(text)):
            return float(text) / scale
        if is_date(cell):
            raise grid.error(
                row,
                column,
                f"{cell} is a date, where {what} is expected. If a spreadsheet has made it from "
                "a number, format the cell as a number and type it again.",
            )
        raise grid.error(
            row,
            column,
            f"{shown(cell)} is text, where {what} is expected. Type a number, or clear the cell.",
        )

    def _decimal_marks(self) -> set[str]:
        """The marks that some number in the file can only be using for decimals."""
        if self._marks is None:
            rows = (row for grid in self._grids for row in grid.rows.values())
            # A row's first cell is a name, which shows nothing even if it looks like a number.
            texts = {
                plain_digits(cell)
                for row in rows
                for cell in list(row.values())[1:]
                if isinstance(cell, str)
            }
            self._marks = set()
            for text in texts:
                if (
                    is_numeric(text)
                    and not DOUBTFUL.fullmatch(text)
                    and (last := re.search(r"([.,])\d*$", text))
                ):
                    repeated = text.count(last[1]) > 1
                    self._marks.add(",.".replace(last[1], "") if repeated else last[1])
        return self._marks
