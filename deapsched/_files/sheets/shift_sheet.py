"""Reads the sheet of shifts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from deapsched._errors import located, shown, unknown
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.dates import DAY, clock_of
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.header_row import reheaded
from deapsched._files.sheets.headings import heading_of, joined, word_set
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.side_sheets import SideSheets
from deapsched._files.sheets.table import Names, Table, field_of
from deapsched._files.sheets.weekly_shifts import (
    WEEK,
    Weekdays,
    clock_in,
    clock_range,
    weekly_spans,
)

OWNERS = ("machine", "worker", "who")
EVERYONE, DAY_HEADINGS = "(all)", word_set(vocabulary.DAY_HEADINGS)
_PEOPLE = ("worker", "operator")
_ANY = word_set(vocabulary.ANY)


class ShiftSheet:
    def __init__(
        self, numbers: Numbers, reading: Reading, shop: Document, names: dict[str, Names]
    ) -> None:
        self._numbers, self._reading, self._shop, self._names = numbers, reading, shop, names
        self._table = SideSheets(numbers, reading).table

    def read(self, grid: Grid) -> Document:
        """Whoever has no row is always open, and a row without times says never."""
        grid = _with_edges(
            reheaded(grid, lambda cell: "days" if joined(cell) in DAY_HEADINGS else None)
        )
        top = {field_of(cell) for cells in list(grid.rows.values())[:5] for cell in cells.values()}
        key = next((field for field in OWNERS if field in top), "start")
        synonyms = {"machine": "machine", "worker": "who", "operator": "who", "item": "who"}
        table = self._table(grid, key, ["start", "end", "days", *OWNERS], synonyms)
        table.require("start", "end")
        edges = {table.field["start"], table.field["end"]}
        has_clocks = any(clock_of(grid.rows[r].get(c)) for r in table.rows for c in edges)
        is_weekly = "days" in table.field or bool(
            self._numbers.timeline.start and (has_clocks or "period" not in self._shop)
        )
        spans = self._weekly(table) if is_weekly else partial(self._within_period, table)
        shifts: dict[str, list[Any]] = {
            kind: [None] * len(self._names[kind].names) for kind in ("machine", *_PEOPLE)
        }
        for row in table.rows:
            with self._reading.faults.collecting():
                own = spans(row) if grid.rows[row].keys() & edges else []
                for kind, number in self._owners(table, row):
                    shifts[kind][number] = (shifts[kind][number] or []) + own
        self._attend(table, shifts)
        fields = {"shifts": shifts["machine"], "worker_shifts": shifts["worker"]}
        found: Document = {k: own for k, own in fields.items() if any(s is not None for s in own)}
        return found | ({"period": self._week} if is_weekly and found else {})

    @property
    def _week(self) -> float:
        return WEEK.total_seconds() / self._numbers.timeline.seconds

    def _within_period(self, table: Table, row: int) -> list[list[float]]:
        columns = table.field["start"], table.field["end"]
        start, end = (self._numbers.time(table.grid, row, c, table.unit(c)) for c in columns)
        if start is None or end is None or end < start:
            raise table.grid.error(
                row, None, "this needs a start, and an end that is not before it."
            )
        return [[start, end]]

    def _weekly(self, table: Table) -> Callable[[int], list[list[float]]]:
        grid, timeline, column = table.grid, self._numbers.timeline, table.field.get("days")
        if timeline.start is None:
            raise grid.error(
                table.header,
                column,
                "weekdays need a start date. Give --start-date, or a row 'start date' on a sheet "
                "called shop.",
            )
        if self._shop.get("period", self._week) != self._week:
            message = "shifts by the clock repeat each week. Remove the period from sheet shop."
            raise grid.error(table.header, None, message)
        texts = {} if column is None else {row: grid.name(row, column) for row in table.rows}
        weekdays = Weekdays(list(filter(None, texts.values())))

        def spans(row: int) -> list[list[float]]:
            with located(grid.place(row, column)):
                days = range(7) if column is None else weekdays.read(texts[row] or "")
            edges = []
            for edge in (table.field["start"], table.field["end"]):
                with located(grid.place(row, edge)):
                    edges.append(clock_in(grid.rows[row].get(edge, "")))
            if edges[1] < edges[0] < DAY / 2 and edges[0] < edges[1] + DAY / 2:
                hours = (edges[1] + DAY - edges[0]) / timedelta(hours=1)
                message = (
                    f"this shift ends on the next morning, after {hours:g} hours. If the afternoon "
                    "is meant, write it as 16:00 or 4 pm."
                )
                self._reading.doubt(grid.error(row, table.field["end"], message))
            return weekly_spans(days, edges[0], edges[1], timeline)

        return spans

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

    def _owners(self, table: Table, row: int) -> Iterator[tuple[str, int]]:
        cells = table.grid.rows[row]
        filled = [field for field in OWNERS if table.field.get(field) in cells]
        if not filled:
            raise table.grid.error(
                row,
                None,
                "this shift is nobody's. Name its owner, in a column machine or worker.",
            )
        for field in filled:
            column, name = table.field[field], table.text(row, field)
            kinds = {"who": ("machine", *_PEOPLE), "worker": _PEOPLE}.get(field, (field,))
            found = [(kind, k) for kind in kinds if (k := self._names[kind].get(name)) is not None]
            if keyword(cells[column]) == EVERYONE or (not found and joined(name) in _ANY):
                kinds = tuple(kind for kind in kinds if kind != "operator")
                found = [(kind, k) for kind in kinds for k in range(len(self._names[kind].names))]
            elif len(found) != 1:
                choices = [own for kind in kinds for own in self._names[kind].names]
                both = f"{shown(name)} is a machine and a worker. Use a column machine or worker."
                message = (
                    both
                    if found
                    else str(
                        unknown(" or ".join(kinds[:2]).removesuffix(" or operator"), name, choices)
                    )
                )
                raise table.grid.error(row, column, message)
            yield from found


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
