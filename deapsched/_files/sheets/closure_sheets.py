"""Reads the sheets of downtime, absence and holidays."""

from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise

from deapsched._errors import shown
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets.cells import is_date
from deapsched._files.sheets.dates import clock_of, clock_text, lacks_year
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.header_row import reheaded
from deapsched._files.sheets.headings import heading_of, joined, words_of
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.shift_sheet import DAY_HEADINGS, EVERYONE, OWNERS
from deapsched._files.sheets.side_sheets import SideSheets
from deapsched._files.sheets.table import Names, Table


class ClosureSheets:
    def __init__(self, numbers: Numbers, reading: Reading, names: dict[str, Names]) -> None:
        self._numbers, self._reading, self._names = numbers, reading, names
        self._table = SideSheets(numbers, reading).table

    def _span(self, table: Table, row: int, *, is_yearly: bool = False) -> list[list[float]]:
        """Empty if it is over before the plan starts."""
        grid, timeline, first = table.grid, self._numbers.timeline, table.field["start"]
        cell = grid.rows[row].get(first)
        span = self._edges(table, row)
        if span and span[1] <= 0 and is_yearly and self._is_of_last_year(table, row):
            with self._numbers.dates.looking_ahead():
                span = self._edges(table, row)
        if span and timeline.start and clock_of(cell) is not None:
            message = (
                f"{cell} has no date, and was read as {timeline.when(span[0])} alone. Add the "
                "date. For a stop on every day, leave a gap in the shifts."
            )
            self._reading.doubt(grid.error(row, first, message))
        if span and span[0] < 0 and span[1] <= 0:
            self._reading.note("skipped", f"what is over before the start on sheet {grid.title}")
            return []
        return [[max(0.0, span[0]), span[1]]] if span else []

    def _is_of_last_year(self, table: Table, row: int) -> bool:
        """A list of holidays without years is one for the coming months."""
        dates, cells = self._numbers.dates, table.grid.rows[row]
        days = [cells[column] for column in table.field.values() if is_date(cells.get(column))]
        if dates.near is None or not days or not all(map(lacks_year, days)):
            return False
        return all(dates.read(day).day.year < dates.near.year for day in days)

    def _edges(self, table: Table, row: int) -> tuple[float, float] | None:
        """A day alone is that whole day. None where a cell that is at fault has been reported."""
        grid, numbers, first = table.grid, self._numbers, table.field["start"]
        last, cells = table.field.get("end", first), table.grid.rows[row]
        start = numbers.moment(grid, row, first, table.unit(first))
        stamp = None
        if numbers.timeline.start and is_date(cells.get(first)) and not self._reading.faults:
            stamp = numbers.dates.read(cells[first])
        has_clock = stamp is not None and stamp.clock is not None
        last = first if stamp and not has_clock and last not in cells else last
        # Beside a clock time, a cell that shows midnight means it.
        ends_day = not (has_clock and isinstance(cells.get(last), datetime))
        end = numbers.moment(grid, row, last, table.unit(last), ends_day=ends_day, since=start)
        if start is not None and end is not None:
            # The day before ends when a day starts.
            is_reversed = end < start or (end == start and stamp is not None and not has_clock)
            if not is_reversed and not (has_clock and last == first):
                return start, end
            if self._reading.faults:
                return None
        raise grid.error(row, None, "this needs a start, and an end that is not before it.")

    def _span_table(self, grid: Grid, key: str) -> Table:
        grid = _with_span_headings(_with_clocks_on_their_days(grid), key)
        table = self._table(grid, key, ["start", "end"], {"operator": key})
        table.require("start")
        if self._numbers.timeline.start is None:
            table.require("end")
        return table

    def spans_by(self, grid: Grid, kind: str) -> list[list[list[float]]]:
        table = self._span_table(grid, kind)
        spans: list[list[list[float]]] = [[] for _ in self._names[kind].names]
        for row in table.rows:
            with self._reading.faults.collecting():
                own = self._span(table, row)
                is_for_all = keyword(table.grid.rows[row].get(table.field[kind])) == EVERYONE
                for owner in spans if is_for_all else [spans[self._owner(table, row, kind)]]:
                    owner += own
        return spans

    def _owner(self, table: Table, row: int, kind: str) -> int:
        name, names = table.text(row, kind), self._names[kind]
        if names.get(name) is None and self._names["operator"].get(name) is not None:
            raise table.grid.error(
                row,
                table.field[kind],
                f"{shown(name)} is an operator. For that time, give each of their machines a row "
                "on a sheet called downtime.",
            )
        return table.lookup(row, kind, names)

    def holidays(self, grid: Grid) -> Document:
        for row, cells in list(grid.rows.items())[:5]:
            # Columns of text are skipped as remarks, which these must not be.
            for column in (column for column, cell in cells.items() if keyword(cell) in OWNERS):
                raise grid.error(
                    row,
                    column,
                    f"{shown(cells[column])} is not read here. Holidays close every machine. One "
                    "worker's go on a sheet called absence, and one machine's on a sheet called "
                    "downtime.",
                )
        table = self._span_table(grid, "start")
        return {
            "holidays": [
                span for row in table.rows for span in self._span(table, row, is_yearly=True)
            ]
        }


def _day_edge(heading: str) -> str | None:
    """The edge whose day stands under "Start date" or "End date", or under "Date" or "Day"."""
    meanings = {heading_of(word).meaning for word in words_of(heading)}
    if "date" in meanings or joined(heading) in DAY_HEADINGS:
        return "end" if "end" in meanings else "start"
    return None


def _clock_edge(heading: str) -> str | None:
    """The same for "From" or "End time"."""
    meanings = {heading_of(word).meaning for word in words_of(heading)} - {"time"}
    return meanings.pop() if meanings in ({"start"}, {"end"}) else None


def _with_span_headings(grid: Grid, key: str) -> Grid:
    def plain(cell: str) -> str | None:
        meanings = {heading_of(word).meaning for word in words_of(cell)}
        is_edge = meanings in ({"start"}, {"end"}) and heading_of(cell).unit is None
        return key if joined(cell) == "who" else meanings.pop() if is_edge else _day_edge(cell)

    return reheaded(grid, plain)


def _with_clocks_on_their_days(grid: Grid) -> Grid:
    """ "Date" and "From" become one column, and so do "End date" and "End time"."""
    for header, first in pairwise(list(grid.rows)[:6]):
        texts = {c: cell for c, cell in grid.rows[header].items() if isinstance(cell, str)}
        days = {edge: c for c, cell in texts.items() if (edge := _day_edge(cell))}
        clocks = {edge: c for c, cell in texts.items() if (edge := _clock_edge(cell))}
        if days.keys() & clocks and any(is_date(grid.rows[first].get(c)) for c in days.values()):
            break
    else:
        return grid
    rows = {row: dict(cells) for row, cells in grid.rows.items()}
    for edge, column in clocks.items():
        for cells in (rows[row] for row in rows if row > header and column in rows[row]):
            clock = clock_of(cells[column], is_expected=True)
            cells[column] = cells[column] if clock is None else clock_text(clock)
            if edge in days:
                day = cells.get(days[edge], "")
                day = f"{day:%Y-%m-%d}" if isinstance(day, date) else day
                cells[days[edge]] = f"{day} {cells.pop(column)}".strip()
        if edge in days:
            del rows[header][column]
    return replace(grid, rows=rows)
