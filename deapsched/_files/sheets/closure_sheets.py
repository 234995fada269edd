"""Reads the sheets of downtime, absence and holidays."""

from datetime import datetime, timedelta

from deapsched._errors import shown
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets.cells import is_date
from deapsched._files.sheets.dates import DAY, clock_of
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

    def _span(self, table: Table, row: int) -> list[list[float]]:
        """Empty if it is over before the plan starts. A day alone is that whole day."""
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
        end = numbers.moment(grid, row, last, table.unit(last), ends_day=ends_day)
        if stamp and start is not None and (clock := clock_of(cells.get(last))) is not None:
            length = (clock - (stamp.clock or timedelta())) % DAY or DAY
            end = numbers.timeline.time_of(stamp.moment() + length)
        if start is None or end is None or end < start or (has_clock and last == first):
            if self._reading.faults and start is not None and end is not None:
                return []  # A cell that could not be read has been reported.
            raise grid.error(row, None, "this needs a start, and an end that is not before it.")
        return [] if start < 0 and end <= 0 else [[max(0.0, start), end]]

    def _span_table(self, grid: Grid, key: str) -> Table:
        table = self._table(
            _with_span_headings(grid, key), key, ["start", "end"], {"operator": key}
        )
        table.require("start")
        if self._numbers.timeline.start is None:
            table.require("end")
        return table

    def spans_by(self, grid: Grid, kind: str) -> list[list[list[float]]]:
        table, names = self._span_table(grid, kind), self._names[kind]
        spans: list[list[list[float]]] = [[] for _ in names.names]
        for row in table.rows:
            with self._reading.faults.collecting():
                own = self._span(table, row)
                is_for_all = keyword(table.grid.rows[row].get(table.field[kind])) == EVERYONE
                for owner in spans if is_for_all else [spans[table.lookup(row, kind, names)]]:
                    owner += own
        return spans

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
        return {"holidays": [span for row in table.rows for span in self._span(table, row)]}


def _with_span_headings(grid: Grid, key: str) -> Grid:
    """ "Who", "Start date" and "End date"; and "Date" or "Day" for a single day."""

    def plain(cell: str) -> str | None:
        meanings = {heading_of(word).meaning for word in words_of(cell)}
        if joined(cell) == "who":
            return key
        if "date" in meanings or joined(cell) in DAY_HEADINGS:
            return "end" if "end" in meanings else "start"
        if meanings in ({"start"}, {"end"}) and heading_of(cell).unit is None:
            return meanings.pop()
        return None

    return reheaded(grid, plain)
