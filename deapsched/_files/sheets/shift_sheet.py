"""Reads the sheet of shifts."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import product
from typing import Any, NamedTuple

from deapsched._errors import located, shown, unknown
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_date
from deapsched._files.sheets.dates import DAY, clock_of
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.header_row import reheaded
from deapsched._files.sheets.headings import heading_of, joined, word_set
from deapsched._files.sheets.name_lists import parts_of
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.side_sheets import SideSheets
from deapsched._files.sheets.table import Names, Table, field_of
from deapsched._files.sheets.weekly_shifts import (
    WEEK,
    Weekdays,
    clock_in,
    clock_range,
    repeating_spans,
)

OWNERS = ("machine", "worker", "who")
EVERYONE, DAY_HEADINGS = "(all)", word_set(vocabulary.DAY_HEADINGS)
_PEOPLE = ("worker", "operator")
_ANY = word_set(vocabulary.ANY)
# A kind, such as "machine", and a number among those.
_Owner = tuple[str, int]


class _Row(NamedTuple):
    number: int
    #: Whether it is for `(all)`.
    is_shared: bool
    #: The days on which it starts a shift, and those shifts. A row without times has none.
    days: Sequence[int]
    spans: dict[int, list[float]]


class ShiftSheet:
    def __init__(
        self, numbers: Numbers, reading: Reading, shop: Document, names: dict[str, Names]
    ) -> None:
        self._numbers, self._reading, self._shop, self._names = numbers, reading, shop, names

    def read(self, grid: Grid) -> Document:
        """Whoever has no row is always open."""
        table = self._table(grid)
        grid, edges = table.grid, {table.field["start"], table.field["end"]}
        has_clocks = any(clock_of(grid.rows[r].get(c)) for r in table.rows for c in edges)
        is_by_clock = "days" in table.field or bool(
            self._numbers.timeline.start and (has_clocks or "period" not in self._shop)
        )
        cycle = self._cycle(table) if is_by_clock else None
        days = self._days(table, cycle or DAY)
        rows: dict[_Owner, list[_Row]] = defaultdict(list)
        for row in table.rows:
            with self._reading.faults.collecting():
                own, spans = days(row), {}
                if grid.rows[row].keys() & edges and cycle:
                    clocks = self._clocks(table, row)
                    spans = repeating_spans(own, *clocks, self._numbers.timeline, cycle)
                elif grid.rows[row].keys() & edges:
                    spans = {0: self._within_period(table, row)}
                for owner, is_shared in self._owners(table, row):
                    rows[owner].append(_Row(row, is_shared, own, spans))
        shifts: dict[str, list[Any]] = {
            kind: [None] * len(self._names[kind].names) for kind in ("machine", *_PEOPLE)
        }
        for (kind, number), its_rows in rows.items():
            name = shown(self._names[kind].names[number])
            shifts[kind][number] = self._joined(grid, name, its_rows, cycle or DAY)
        self._attend(table, shifts)
        fields = {"shifts": shifts["machine"], "worker_shifts": shifts["worker"]}
        found: Document = {k: own for k, own in fields.items() if any(s is not None for s in own)}
        return found | ({"period": self._length(cycle)} if cycle and found else {})

    def _table(self, grid: Grid) -> Table:
        grid = _with_edges(
            reheaded(grid, lambda cell: "days" if joined(cell) in DAY_HEADINGS else None)
        )
        top = {field_of(cell) for cells in list(grid.rows.values())[:5] for cell in cells.values()}
        key = next((field for field in OWNERS if field in top), "start")
        synonyms = {"machine": "machine", "worker": "who", "operator": "who", "item": "who"}
        sheets = SideSheets(self._numbers, self._reading)
        table = sheets.table(grid, key, ["start", "end", "days", *OWNERS], synonyms)
        table.require("start", "end")
        return table

    def _length(self, cycle: timedelta) -> float:
        return cycle.total_seconds() / self._numbers.timeline.seconds

    def _cycle(self, table: Table) -> timedelta:
        """After which shifts by the clock repeat."""
        grid, column = table.grid, table.field.get("days")
        if self._numbers.timeline.start is None:
            raise grid.error(
                table.header,
                column,
                "weekdays need a start date. Give --start-date, or a row 'start date' on a sheet "
                "called shop.",
            )
        period = self._shop.get("period", self._length(WEEK))
        if column is None and period == self._length(DAY):
            return DAY
        if period != self._length(WEEK):
            message = "shifts by the clock repeat each week. Remove the period from sheet shop."
            raise grid.error(table.header, None, message)
        return WEEK

    def _days(self, table: Table, cycle: timedelta) -> Callable[[int], Sequence[int]]:
        grid, column = table.grid, table.field.get("days")
        if column is None:
            return lambda _: range(cycle.days)
        for row in (row for row in table.rows if is_date(grid.rows[row].get(column))):
            raise grid.error(
                row,
                column,
                f"{shown(grid.rows[row][column])} is a date, but shifts repeat each week. Write "
                "the days as in Mon-Fri. For one extra shift, give it every week, and close the "
                "other weeks with holidays, absence or downtime.",
            )
        texts = {row: grid.name(row, column) for row in table.rows}
        weekdays = Weekdays(list(filter(None, texts.values())))

        def days(row: int) -> Sequence[int]:
            if texts[row] is None and table.field["start"] not in grid.rows[row]:
                return range(cycle.days)
            with located(grid.place(row, column)):
                return weekdays.read(texts[row] or "")

        return days

    def _within_period(self, table: Table, row: int) -> list[float]:
        columns = table.field["start"], table.field["end"]
        start, end = (self._numbers.time(table.grid, row, c, table.unit(c)) for c in columns)
        if start is None or end is None or end < start:
            raise table.grid.error(
                row, None, "this needs a start, and an end that is not before it."
            )
        return [start, end]

    def _clocks(self, table: Table, row: int) -> tuple[timedelta, timedelta]:
        grid, edges = table.grid, []
        for edge in (table.field["start"], table.field["end"]):
            with located(grid.place(row, edge)):
                edges.append(clock_in(grid.rows[row].get(edge, "")))
        opens, closes = edges
        if closes < opens < min(DAY / 2, closes + DAY / 2) and not self._reading.is_versioned:
            hours = (closes + DAY - opens) / timedelta(hours=1)
            hour, minute = divmod(round((closes + DAY / 2) / timedelta(minutes=1)), 60)
            message = (
                f"this shift ends on the next morning, after {hours:g} hours. If the afternoon "
                f"is meant, write it as {hour}:{minute:02}."
            )
            self._reading.doubt(grid.error(row, table.field["end"], message))
        return opens, closes

    def _joined(self, grid: Grid, name: str, rows: list[_Row], cycle: timedelta) -> list[Any]:
        """One owner's shifts. Its rows add up, but its days without times count before `(all)`."""
        timed, blank = [row for row in rows if row.spans], [row for row in rows if not row.spans]
        if not timed and len({day for row in blank for day in row.days}) < cycle.days:
            message = f"{name} is closed on these days, and no row says when it is open. Add one."
            raise grid.error(blank[0].number, None, message)
        for closed, other in product(blank, timed):
            if closed.is_shared == other.is_shared and other.spans.keys() & set(closed.days):
                raise grid.error(
                    closed.number,
                    None,
                    f"a row without times closes {name}, but row {other.number + 1} gives it a "
                    "shift then. Fill in the times, or make the rows agree.",
                )
        days_off = {day for row in blank if not row.is_shared for day in row.days}
        spans = [
            (row, span)
            for row in timed
            for day, span in row.spans.items()
            if not (row.is_shared and day in days_off)
        ]
        shared = [span for row, span in spans if row.is_shared]
        for row, (start, end) in spans if shared else ():
            if not row.is_shared and any(
                start < last and first < end and (first < start or end < last)
                for first, last in shared
            ):
                self._reading.doubt(
                    grid.error(
                        row.number,
                        None,
                        f"rows add up, so {name} also has the shifts of {EVERYONE}, which this one "
                        f"overlaps. If not, list the others in place of {EVERYONE}, as in 'A, B'.",
                    )
                )
                break
        return [span for _, span in spans]

    def _attend(self, table: Table, shifts: dict[str, list[Any]]) -> None:
        """A machine runs only while its operator is there, so those shifts are the machine's."""
        for machine, name in enumerate(self._shop.get("operator", ())):
            own = shifts["operator"][self._names["operator"].names.index(name)]
            if own is not None and shifts["machine"][machine] is not None:
                raise table.grid.error(
                    table.header,
                    None,
                    f"{shown(self._names['machine'].names[machine])} and its operator "
                    f"{shown(name)} both have shifts. Keep those of one.",
                )
            shifts["machine"][machine] = shifts["machine"][machine] if own is None else own

    def _owners(self, table: Table, row: int) -> Iterator[tuple[_Owner, bool]]:
        """Each with whether the row names it only as one of all."""
        grid, cells = table.grid, table.grid.rows[row]
        filled = [field for field in OWNERS if table.field.get(field) in cells]
        if not filled:
            message = "this shift is nobody's. Name its owner, in a column machine or worker."
            raise grid.error(row, None, message)
        for field in filled:
            column, text = table.field[field], table.text(row, field)
            kinds = {"who": ("machine", *_PEOPLE), "worker": _PEOPLE}.get(field, (field,))
            is_name = bool(self._called(text, kinds))
            if keyword(cells[column]) == EVERYONE or (not is_name and joined(text) in _ANY):
                for kind in (kind for kind in kinds if kind != "operator"):
                    yield from (((kind, k), True) for k in range(len(self._names[kind].names)))
                continue
            for name in [text] if is_name else parts_of(text) or [text]:
                if len(found := self._called(name, kinds)) > 1:
                    both = "is a machine and a worker. Use a column machine or worker."
                    raise grid.error(row, column, f"{shown(name)} {both}")
                if not found:
                    wanted = " or ".join(kind for kind in kinds if kind != "operator")
                    choices = [own for kind in kinds for own in self._names[kind].names]
                    raise grid.error(row, column, str(unknown(wanted, name, choices)))
                yield found[0], False

    def _called(self, name: str, kinds: Sequence[str]) -> list[_Owner]:
        return [(kind, k) for kind in kinds if (k := self._names[kind].get(name)) is not None]


def _with_edges(grid: Grid) -> Grid:
    """A column of "06:00-14:00" becomes one of starts, and a new last one of ends."""
    ranged = [(r, c) for r, cells in grid.rows.items() for c in cells if clock_range(cells[c])]
    above = [row for row in grid.rows if ranged and row < ranged[0][0]]
    if not above or "end" in (heading_of(c).meaning for c in grid.rows[above[-1]].values()):
        return grid
    column, spare = ranged[0][1], 1 + max(map(max, grid.rows.values()))
    rows = {row: dict(cells) for row, cells in grid.rows.items()}
    rows[above[-1]] |= {column: "start", spare: "end"}
    for row in (row for row, own in ranged if own == column):
        rows[row] |= dict(zip((column, spare), clock_range(rows[row][column])))
    return replace(grid, rows=rows)
