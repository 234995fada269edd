"""Reads the sheets of a plant's calendars and fixed work."""

from collections.abc import Callable
from datetime import timedelta

from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets.closure_sheets import ClosureSheets
from deapsched._files.sheets.dates import clock_of
from deapsched._files.sheets.grid import Grid
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.shift_sheet import ShiftSheet
from deapsched._files.sheets.side_sheets import SideSheets
from deapsched._files.sheets.table import Names, Table

TASK_NAMES = ("job", "machine", "worker")
TASK_NUMBERS = ("setup_start", "setup_end", "start", "end", "share")
# A clock time this long after the one before it is more likely a slip to just before that.
_NEARLY_A_DAY = timedelta(hours=20)


class PlantSheets:
    def __init__(self, numbers: Numbers, reading: Reading, shop: Document) -> None:
        """`shop` is what the other sheets have said."""
        self._numbers, self._reading, self._shop = numbers, reading, shop
        self._names = {kind: Names(kind, shop.get(f"{kind}s", [])) for kind in TASK_NAMES}
        self._names["operator"] = Names("operator", list(dict.fromkeys(shop.get("operator", ()))))
        self._table = SideSheets(numbers, reading).table

    def read(self, sheets: dict[str, Grid]) -> Document:
        closures = ClosureSheets(self._numbers, self._reading, self._names)
        readers: dict[str, Callable[[Grid], Document]] = {
            "downtime": lambda grid: {"downtime": closures.spans_by(grid, "machine")},
            "absence": lambda grid: {"absence": closures.spans_by(grid, "worker")},
            "holidays": closures.holidays,
            "shifts": ShiftSheet(self._numbers, self._reading, self._shop, self._names).read,
            "fixed": self._fixed,
        }
        document: Document = {}
        for name in (name for name in readers if name in sheets):
            with self._reading.faults.collecting():
                document |= readers[name](sheets[name])
        return document

    def _fixed(self, grid: Grid) -> Document:
        table = self._table(grid, "job", [*TASK_NAMES, *TASK_NUMBERS], {"order": "job"})
        table.require("machine", "start", "end")
        return {"fixed": [self._task(table, row) for row in table.rows]}

    def _task(self, table: Table, row: int) -> Document:
        grid, task, latest = table.grid, Document(), None
        for field in (field for field in (*TASK_NAMES, *TASK_NUMBERS) if field in table.field):
            column = table.field[field]
            if field in TASK_NAMES and (field != "worker" or column in grid.rows[row]):
                names = self._names[field]
                task[field] = names.names[table.lookup(row, field, names)]
            elif field == "share":
                task[field] = self._numbers.number(grid, row, column)
            elif field in TASK_NUMBERS:
                time = self._numbers.moment(grid, row, column, table.unit(column), since=latest)
                if time is None and field in ("start", "end"):
                    raise grid.error(row, column, f"the {field} is missing. Fill it in.")
                if (time or 0) < 0:
                    message = "this is before the start date. Move that back, and give now."
                    raise grid.error(row, column, message)
                if time is not None and latest is not None:
                    self._doubt_next_day(grid, row, column, time - latest)
                task[field], latest = time, latest if time is None else time
        return task

    def _doubt_next_day(self, grid: Grid, row: int, column: int, gap: float) -> None:
        cell, timeline = grid.rows[row][column], self._numbers.timeline
        is_long = gap * timeline.seconds > _NEARLY_A_DAY.total_seconds()
        if is_long and timeline.start and clock_of(cell) is not None:
            message = (
                f"{cell} was read as {timeline.length(gap)} after the time before it. Correct it, "
                "or add its date."
            )
            self._reading.doubt(grid.error(row, column, message))
