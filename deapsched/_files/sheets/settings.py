"""The sheet called shop: a row for each setting."""

import re
from datetime import date, datetime
from typing import Any

from deapsched._errors import InputError, located, shown, unknown
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_amount
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.headings import (
    Lexicon,
    joined,
    unit_in,
    unit_named,
    without_unit,
    word_set,
    words_of,
)
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.timeline import DEFAULT_UNIT, SECONDS_IN, Timeline

#: Settings that are times.
TIMES = ("horizon", "now", "period")
_NAMES, _VALUE_HEADINGS = Lexicon(vocabulary.SETTINGS), word_set(vocabulary.VALUE_HEADINGS)


class Settings:
    def __init__(self, grid: Grid | None, numbers: Numbers, reading: Reading) -> None:
        self._grid, self._numbers, self._reading = grid or Grid(None, {}), numbers, reading
        #: The row of each setting that has a value, the column of its name, and that of the value.
        self._places = self._located()

    def _located(self) -> dict[str, tuple[int, int, int]]:
        grid, places, seen = self._grid, dict[str, tuple[int, int, int]](), set[str]()
        header = next((r for r, cells in grid.rows.items() if "setting" in _words(cells)), -1)
        headed = _words(grid.rows.get(header, {}))
        for row, cells in ((row, cells) for row, cells in grid.rows.items() if row > header):
            left = headed.get("setting", min(cells))
            right = headed.get("value", left + 1)
            name = _NAMES.exactly(words_of(without_unit(str(cells.get(left, "")))))
            value = cells.get(right)
            is_heading = value is None or joined(str(value)) in _VALUE_HEADINGS
            if name is None and header < 0 and not seen and is_heading:
                continue  # A title, or a header in other words.
            if name is None:
                names = [own.replace("_", " ") for own in vocabulary.SETTINGS]
                raise grid.error(row, left, str(unknown("setting", cells.get(left, ""), names)))
            if name in seen:
                raise grid.error(row, left, f"{shown(cells[left])} is repeated. Keep one row.")
            seen.add(name)
            places |= {} if value is None else {name: (row, left, right)}
        return places

    def about_the_shop(self) -> Document:
        grid, document = self._grid, Document()
        for name, (row, _, column) in self._places.items():
            if name == "objective":
                ranks = re.split("[,;]", str(grid.name(row, column)))
                document[name] = list(map(keyword, ranks))
            elif name == "format":
                document[name] = self._numbers.number(grid, row, column)
            elif name in ("name", "problem"):
                document[name] = (str if name == "name" else keyword)(grid.name(row, column))
        return document

    def timeline(self, *, needs_unit: bool) -> Timeline:
        """The user's choices count before the sheet."""
        choices = self._reading.choices
        start, unit = (
            self._read(name, getattr(choices, name), read)
            for name, read in (("start_date", self._start), ("unit", unit_from))
        )
        is_implied = needs_unit or (start is not None and "format" not in self._places)
        return Timeline(start, unit or (DEFAULT_UNIT if is_implied else None))

    def _read(self, name: str, choice: Any, read: Any) -> Any:
        if choice is not None:
            with located(f"--{name.replace('_', '-')}"):
                return read(choice)
        if name not in self._places:
            return None
        row, _, column = self._places[name]
        with located(self._grid.place(row, column)):
            return read(self._grid.rows[row][column])

    def _start(self, cell: Any) -> datetime:
        if is_amount(cell) and not isinstance(cell, date):
            raise InputError(f"{shown(cell)} is a number. Write the start as 2027-03-21 06:00.")
        return self._numbers.dates.read(cell).moment()

    def times(self) -> Document:
        """To be read after the jobs' times, which set the unit if the sheet does not."""
        grid, document = self._grid, Document()
        for name in self._places.keys() & TIMES:
            row, left, column = self._places[name]
            unit = unit_in(grid.rows[row][left])
            time = (
                self._numbers.time(grid, row, column, unit)
                if name == "period"
                else self._numbers.moment(grid, row, column, unit, ends_day=name == "horizon")
            )
            document[name] = time and max(0.0, time)
        return document


def _words(cells: dict[int, Any]) -> dict[str, int]:
    return {keyword(cell): column for column, cell in cells.items()}


def unit_from(cell: Any) -> str:
    name = (unit_named(str(cell)) or "").removesuffix("s")
    if name not in SECONDS_IN:
        raise unknown("unit", cell, SECONDS_IN)
    return name
