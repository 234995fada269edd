"""The sheet of setups: a matrix either way round, or a list of from, to and time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from deapsched._errors import shown
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.column import Column
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.header_row import header_row
from deapsched._files.sheets.headings import (
    corner_parts,
    direction_of,
    heading_of,
    is_quoted,
    joined,
    unit_in,
    word_set,
)
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import (
    Names,
    field_of,
    repeated_heading,
    require_headings,
    required_name,
)

FIRST, EVERY_MACHINE = "(first)", "(all)"
_FIRST, _ANY = word_set(vocabulary.FIRST_SETUP), word_set(vocabulary.ANY)
# In place of a family's position: before the first job; and every family or machine.
_START, _EVERY = -1, -2


class Changeovers:
    """The sheet's layout. Its times are read once the machines and families are known."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        self._grid, self._reading = grid, reading
        self._header = header_row(grid, "from", _has_origin, any_key=True)
        self._rows = [row for row in grid.rows if row > self._header]
        headings = grid.rows[self._header]
        used = sorted(set().union(headings, *(grid.rows[row] for row in self._rows)))
        timed = [c for c in used if Column(grid, self._header, c, self._rows).is_numeric]
        self._machine = _machine_column(headings, used, timed)
        rest = [column for column in used if column != self._machine]
        if not rest:
            raise grid.error(self._header, None, "there is no column headed from. Add it.")
        self._origin = next((c for c in rest if field_of(headings.get(c)) == "from"), rest[0])
        self._times = [column for column in rest if column != self._origin]
        #: The column of the next family, if this is a list.
        self._target: int | None = None
        if ends := self._ends_of_a_list(rest, timed):
            self._origin, self._target = ends
            self._times = [column for column in timed if column in rest and column not in ends]
        require_headings(grid, self._rows, {*headings, self._origin})
        corner = headings.get(self._origin)
        down, *_ = corner_parts(corner) or [str(corner)]
        self._rows_are_targets = self._target is None and direction_of(down) == "to"
        titles = [
            cell for row in grid.rows if row < self._header for cell in grid.rows[row].values()
        ]
        self._unit = next(filter(None, map(unit_in, [corner, grid.title, *titles])), None)

    def _ends_of_a_list(self, columns: list[int], timed: list[int]) -> tuple[int, int] | None:
        """The columns from and to, unless "to" is just the name of a family in a matrix."""
        grid, headings = self._grid, self._grid.rows[self._header]
        ends = {direction_of(headings.get(column)): column for column in reversed(columns)}
        if ends.keys() >= {"from", "to"}:
            origins = {str(grid.rows[row].get(ends["from"])) for row in self._rows}
            is_family = headings[ends["to"]] in origins or origins == {FIRST}
            return None if is_family and ends["to"] in timed else (ends["from"], ends["to"])
        has_two_names = len(columns) == 3 and [c for c in columns if c in timed] == columns[2:]
        is_filled = has_two_names and Column(grid, self._header, columns[1], self._rows).is_text
        return (
            (columns[0], columns[1])
            if is_filled
            and len(self._rows) > 1
            and all(columns[1] in grid.rows[row] for row in self._rows)
            else None
        )

    def named(self) -> list[str]:
        """The families, or jobs, that the sheet speaks of."""
        if self._target is None:
            places = [(self._header, column) for column in self._times]
        else:
            places = [
                (row, column) for row in self._rows for column in (self._origin, self._target)
            ]
        cells = [
            (self._grid.rows[row].get(column), self._grid.name(row, column))
            for row, column in places
        ]
        special = _FIRST | _ANY if self._target is not None else {"first"}
        return list(
            dict.fromkeys(
                str(name)
                for cell, name in cells
                if name
                and (
                    is_quoted(cell)
                    or joined(name) not in special
                    or (self._target is None and keyword(name) != FIRST)
                )
            )
        )

    def read(self, numbers: Numbers, machines: Names, families: Names) -> Document:
        count = len(families.names)
        limits.require_at_most(len(machines.names) * count**2, limits.TABLE_CELLS, "setups")
        # A table for each machine that has its own. The last row is for the first setups.
        tables: dict[int, Any] = {}
        entries = self._listed if self._target is not None else self._matrix
        for machine, origin, target, time, place in entries(numbers, machines, families):
            if machine not in tables:
                tables[machine] = np.full((3, count + 1, count), np.nan)
            # What names both ends counts before what says "any".
            layer = tables[machine][(origin == _EVERY) + (target == _EVERY)]
            cells = (
                slice(0, count) if origin == _EVERY else origin,
                slice(None) if target == _EVERY else target,
            )
            if _EVERY not in (origin, target) and not np.isnan(layer[cells]):
                self._reading.faults.add(
                    self._grid.error(
                        place[0],
                        None,
                        "these setups are given twice. Keep one row, or name the machine in every "
                        "row; a row without one serves all machines.",
                    )
                )
            layer[cells] = time
            if origin == target >= 0 and time:
                self._reading.cells.setdefault(
                    "setup", lambda *_, own=place: self._grid.place(*own)
                )
        return self._completed(tables, machines, families)

    def _completed(self, tables: dict[int, Any], machines: Names, families: Names) -> Document:
        count, whole = len(families.names), []
        for machine in range(len(machines.names)):
            table = np.full((count + 1, count), np.nan)
            for own in (tables[key] for key in (machine, _EVERY) if key in tables):
                for depth, layer in enumerate(own):
                    if depth:
                        np.fill_diagonal(layer, np.nan)
                    table = np.where(np.isnan(table), layer, table)
            whole.append(table)
        times, document = np.array(whole), Document()
        if not np.isnan(times[:, _START]).all():
            document["first_setup"] = times[:, _START]
        if not np.isnan(times[:, :count]).all():
            document["setup"] = times[:, :count]
            diagonal = np.arange(count)
            times[:, diagonal, diagonal] = np.nan_to_num(times[:, diagonal, diagonal])
        for field, table in document.items():
            for machine, *pair in np.argwhere(np.isnan(table))[:1]:
                start = shown(families.names[pair[0]]) if field == "setup" else FIRST
                end = f" to {shown(families.names[pair[-1]])}" if self._target is not None else ""
                raise self._grid.error(
                    self._header,
                    None,
                    f"no row gives the setups from {start}{end} on "
                    f"{shown(machines.names[machine])}. "
                    + (
                        "Add one."
                        if self._target is None
                        else "Add one, or a row from (any) to (any) for all that are left."
                    ),
                )
        return document

    def _matrix(self, numbers: Numbers, machines: Names, families: Names) -> Iterator[Any]:
        grid, header = self._grid, self._header
        way = (
            "from its column to its row" if self._rows_are_targets else "from its row to its column"
        )
        self._reading.note("setups", f"a cell is the changeover {way}")
        across: dict[int, int] = {}
        for column in self._times:
            family = self._family(header, column, families, may_start=self._rows_are_targets)
            if across.setdefault(family, column) != column:
                raise repeated_heading(grid, header, column)
        for position, name in enumerate(families.names):
            if position not in across:
                raise grid.error(
                    header, None, f"the {families.kind} {shown(name)} has no column. Add one."
                )
        for row in self._rows:
            machine = self._machine_of(row, machines)
            down = self._family(row, self._origin, families, may_start=not self._rows_are_targets)
            for family, column in across.items():
                cell = grid.rows[row].get(column)
                is_crossed_out = family == down and cell in ("x", "X", "×", "*", "/", "\\")
                time = None if is_crossed_out else numbers.time(grid, row, column, self._unit)
                if time is None and family != down:
                    self._reading.faults.add(
                        grid.error(
                            row, column, "the setup time is missing. Type 0 if there is none."
                        )
                    )
                ends = (family, down) if self._rows_are_targets else (down, family)
                yield machine, *ends, time or 0.0, (row, column)

    def _listed(self, numbers: Numbers, machines: Names, families: Names) -> Iterator[Any]:
        grid, headings = self._grid, self._grid.rows[self._header]
        assert self._target is not None
        self._reading.note("setups", "a row is a changeover: from, to, time")
        for row in self._rows:
            with self._reading.faults.collecting():
                origin = self._family(row, self._origin, families, may_start=True, may_be_any=True)
                target = self._family(row, self._target, families, may_be_any=True)
                for column in self._times:
                    machine = self._machine_of(row, machines)
                    if len(self._times) > 1:
                        machine = machines.find(
                            str(grid.name(self._header, column)), grid, self._header, column
                        )
                    time = numbers.time(
                        grid, row, column, unit_in(headings.get(column)) or self._unit
                    )
                    if time is None:
                        raise grid.error(
                            row, column, "the setup time is missing. Type 0 if there is none."
                        )
                    yield machine, origin, target, time, (row, column)

    def _machine_of(self, row: int, machines: Names) -> int:
        if self._machine is None or self._machine not in self._grid.rows[row]:
            return _EVERY
        cell, name = self._grid.rows[row][self._machine], str(self._grid.name(row, self._machine))
        if keyword(cell) == EVERY_MACHINE or (joined(name) in _ANY and machines.get(name) is None):
            return _EVERY
        return machines.find(name, self._grid, row, self._machine)

    def _family(
        self,
        row: int,
        column: int,
        families: Names,
        *,
        may_start: bool = False,
        may_be_any: bool = False,
    ) -> int:
        name = required_name(self._grid, row, column, families.kind)
        is_unknown = families.get(name) is None
        if may_start and (
            keyword(self._grid.rows[row][column]) == FIRST
            or (is_unknown and joined(name) in _FIRST)
        ):
            return _START
        if may_be_any and is_unknown and joined(name) in _ANY:
            return _EVERY
        return families.find(name, self._grid, row, column)


def _machine_column(headings: dict[int, Any], used: list[int], timed: list[int]) -> int | None:
    """ "Line" may be the corner of a matrix too; as a column, it has other names beside it."""
    for column in used:
        is_named = heading_of(headings.get(column)).meaning == "machine" and column not in timed
        if field_of(headings.get(column)) == "machine" or (is_named and len(used) - len(timed) > 1):
            return column
    return None


def _has_origin(cells: list[Any]) -> bool:
    ends = {direction_of(part) for cell in cells[:3] for part in corner_parts(cell) or [cell]}
    return "from" in map(field_of, cells) or {"from", "to"} <= ends
