"""Changeovers by attribute: a change costs the sum over the attributes that differ."""

import difflib
import re
from dataclasses import replace
from typing import Any

import numpy as np

from deapsched._errors import listing, shown, unknown
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_nothing
from deapsched._files.sheets.grid import Grid
from deapsched._files.sheets.headings import (
    direction_of,
    heading_of,
    is_quoted,
    joined,
    unit_in,
    word_set,
)
from deapsched._files.sheets.job_fields import OrderColumns
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.side_sheets import SideSheets
from deapsched._files.sheets.table import Names, loosely

_HEADINGS, _ANY = word_set(vocabulary.ATTRIBUTE_HEADINGS), word_set(vocabulary.ANY)
_PRODUCTS = word_set(vocabulary.PRODUCTS)
_SPELLINGS = {"colour": "color", "mould": "mold", "flavour": "flavor"}
_JOINT, _BLANK = " / ", "(none)"
# In place of a value: whatever it is; and nothing, before a machine's first job.
_EVERY, _START = "\0any", "\0first"
# A row's ends and time, by the machine that it is for. None serves all machines.
_Rows = dict[int | None, dict[tuple[str, str], float]]


def names_a_table(cell: Any) -> bool:
    """Whether this heading makes a sheet of setups one of attributes."""
    return isinstance(cell, str) and not is_quoted(cell) and joined(cell) in _HEADINGS


def with_attributes(grid: Grid) -> Grid | None:
    """The sheet with that column headed attribute, if it has one."""
    for row, cells in list(grid.rows.items())[:10]:
        has_ends = {"from", "to"} <= set(map(direction_of, cells.values()))
        for column in (c for c, cell in cells.items() if has_ends and names_a_table(cell)):
            below = [own[column] for at, own in grid.rows.items() if at > row and column in own]
            # Above times, it is the name of a family in a matrix.
            if not below or any(isinstance(cell, str) for cell in below):
                return replace(grid, rows=grid.rows | {row: cells | {column: "attribute"}})
    return None


class Attributes:
    """A family is a combination of the attributes' values, after the product if there is one."""

    def __init__(
        self, grid: Grid, numbers: Numbers, reading: Reading, orders: OrderColumns, machines: Names
    ) -> None:
        self._grid, self._numbers, self._reading = grid, numbers, reading
        self._orders, self._machines = orders, machines
        synonyms = {"start": "from", "end": "to", "setup": "time", "item": "", "number": ""}
        self._table = SideSheets(numbers, reading).table(
            grid, "attribute", ["from", "to", "time", "machine"], synonyms
        )
        self._table.require("from", "to", "time")
        self._rows: dict[str, _Rows] = {}
        for row in self._table.rows:
            with reading.faults.collecting():
                self._read(row)
        self._headings = list(dict.fromkeys([*filter(None, [orders.kind]), *self._rows]))
        self._spelling: dict[tuple[str, str], str] = {}
        rows = zip(*(orders.values[heading] for heading in self._headings))
        self._families: dict[tuple[str, ...], str] = {}
        #: Each job's.
        self.family = [self._family_of(values) for values in rows]

    def _read(self, row: int) -> None:
        table, grid = self._table, self._grid
        heading, column = self._heading(row), table.field["time"]
        titles = (cell for r in grid.rows if r < table.header for cell in grid.rows[r].values())
        unit = table.unit(column) or next(filter(None, map(unit_in, [grid.title, *titles])), None)
        if (time := self._numbers.time(grid, row, column, unit)) is None:
            raise grid.error(row, column, "the setup time is missing. Type 0 if there is none.")
        name = grid.name(row, table.field["machine"]) if "machine" in table.field else None
        is_shared = name is None or (joined(name) in _ANY and self._machines.get(name) is None)
        machine = None if is_shared else table.lookup(row, "machine", self._machines)
        ends = self._end(row, "from", heading), self._end(row, "to", heading)
        own = self._rows.setdefault(heading, {}).setdefault(machine, {})
        if ends in own:
            raise grid.error(row, None, "this changeover is given twice. Keep one row.")
        own[ends] = time
        if time and ends[0] == ends[1] != _EVERY:
            self._reading.doubt(
                grid.error(row, None, "this row is not used: only what differs costs. Delete it.")
            )

    def _heading(self, row: int) -> str:
        """The column of the orders that the row is about."""
        name, orders = self._table.text(row, "attribute"), self._orders
        for heading in orders.values:
            if _plain(heading) == _plain(name):
                return heading
        meaning = heading_of(name).meaning
        same = [own for own in orders.values if heading_of(own).meaning == meaning == "tool"]
        if orders.kind and (meaning == "family" or joined(name) in _PRODUCTS):
            return orders.kind
        if not same:
            error = unknown("column of the orders", name, orders.values)
            raise self._grid.error(row, self._table.field["attribute"], str(error))
        return same[0]

    def _end(self, row: int, field: str, heading: str) -> str:
        text = self._table.text(row, field)
        key, known = _key(text), set(map(_key, set(self._orders.values[heading])))
        if key not in known and joined(text) in _ANY:
            return _EVERY
        return _START if key not in known and (field, joined(text)) == ("from", "first") else key

    def _family_of(self, values: tuple[Any, ...]) -> str:
        keys = tuple(map(_key, values))
        if keys not in self._families:
            name = _JOINT.join(
                self._spelling.setdefault((heading, key), _BLANK if key == _BLANK else str(value))
                for heading, key, value in zip(self._headings, keys, values)
            )
            # Values that hold the joint themselves could give two families one name.
            is_taken = name in self._families.values()
            self._families[keys] = f"{name} ({len(self._families)})" if is_taken else name
        return self._families[keys]

    def mounted(self, jobs: Names, grid: Grid, row: int, column: int) -> str | None:
        """An order, or a combination; this need not be one that an order has."""
        text = grid.name(row, column)
        if text is None or is_nothing(text):
            return None
        if (job := jobs.get(text)) is not None:
            return self.family[job]
        for name in self._families.values():
            if joined(name) == joined(text):
                return name
        values = [text] if len(self._headings) == 1 else re.split(r"\s+/\s+|\s*[,;]\s+", text)
        if len(values) != len(self._headings):
            raise grid.error(
                row,
                column,
                f"{shown(text)} is no order, and does not say all that is mounted. Name an order "
                f"that is listed, or give the {_JOINT.join(self._headings)}, as in "
                f"{shown(self.family[0])}.",
            )
        for heading, value in zip(self._headings, values):
            known = [key for own, key in self._spelling if own == heading]
            if _key(value) not in known and (near := _misspelt(_key(value), known)):
                message = (
                    f"no order has the {heading} {shown(value)}. If "
                    f"{shown(self._spelling[heading, near])} is meant, write that."
                )
                self._reading.doubt(grid.error(row, column, message))
        return self._family_of(tuple(values))

    def setups(self) -> Document:
        count, machines = len(self._families), len(self._machines.names)
        limits.require_at_most(machines * count**2, limits.TABLE_CELLS, "setups")
        times = np.zeros((machines, count + 1, count))
        for heading, rows in self._rows.items():
            keys = [own[self._headings.index(heading)] for own in self._families]
            values, at = np.unique(keys, return_inverse=True)
            shared = _layers(rows.get(None, {}), values.tolist())
            tables = {
                machine: _first_given(_layers(own, values.tolist()), shared)
                for machine, own in rows.items()
            }
            for machine in range(machines):
                table = tables.get(machine, shared)
                self._doubt_gaps(
                    heading, values.tolist(), table, machine if rows.keys() - {None} else None
                )
                times[machine] += np.nan_to_num(table)[np.ix_(np.append(at, -1), at)]
            self._doubt_spelling(heading, values.tolist())
        self._reading.note("setups", f"a change costs the sum over {listing(self._rows)}")
        document = {"families": list(self._families.values()), "family": self.family}
        first = {"first_setup": times[:, -1]} if times[:, -1].any() else {}
        if not first:
            self._reading.note("setups", "a machine with nothing mounted starts without one")
        return document | first | {"setup": times[:, :-1]}

    def _doubt_gaps(self, heading: str, values: list[str], table: Any, machine: int | None) -> None:
        gaps = np.argwhere(np.isnan(table[:-1]))
        if len(gaps):
            place = "" if machine is None else f" on {self._machines.names[machine]}"
            names = [self._spelling[heading, value] for value in values]
            pairs = listing((f"{names[a]} to {names[b]}" for a, b in gaps[:1000]), 4)
            self._reading.doubt(
                self._grid.error(
                    self._table.header,
                    None,
                    f"no row gives the change of {heading} from {pairs}{place}, so it takes "
                    "no time. "
                    "Add rows, or one from (any) to (any) for all that are left.",
                )
            )

    def _doubt_spelling(self, heading: str, values: list[str]) -> None:
        named = {end for own in self._rows[heading].values() for ends in own for end in ends}
        unnamed = sorted(set(values) - named)
        for stray in sorted(named - {*values, _EVERY, _START}):
            if near := _misspelt(stray, unnamed):
                message = f"no order has the {heading} {stray!r}. If {near!r} is meant, write that."
                self._reading.doubt(self._grid.error(self._table.header, None, message))


def _misspelt(value: str, known: list[str]) -> str | None:
    """The known value that this may be a slip for. Another number makes another value."""
    alike = [own for own in known if re.findall(r"\d+", own) == re.findall(r"\d+", value)]
    shuffled = [own for own in alike if sorted(own) == sorted(value)]
    return next(iter(difflib.get_close_matches(value, alike, 1, 0.75) or shuffled), None)


def _plain(heading: str) -> str:
    return _SPELLINGS.get(joined(heading), joined(heading))


def _key(value: Any) -> str:
    text = loosely(str(value))
    is_number = re.fullmatch(r"\d+[.,]\d+", text)
    text = text.replace(",", ".").rstrip("0").rstrip(".") if is_number else text
    return _BLANK if is_nothing(value) else text


def _layers(rows: dict[tuple[str, str], float], values: list[str]) -> Any:
    """`[from, to]`, with a last row for the first setup, and NaN where no row applies.

    A row that names both ends counts before one that names one. Of two such, the longer counts.
    """
    layers = np.full((3, len(values) + 1, len(values)), np.nan)
    place: dict[str, Any] = {value: i for i, value in enumerate([*values, _START])}
    place[_EVERY] = slice(len(values))
    for (origin, target), time in rows.items():
        if origin in place and target in place:
            cells = (origin == _EVERY) + (target == _EVERY), place[origin], place[target]
            layers[cells] = np.fmax(layers[cells], time)
    table = _first_given(*layers)
    np.fill_diagonal(table, 0)
    return table


def _first_given(first: Any, *others: Any) -> Any:
    return np.where(np.isnan(first), _first_given(*others), first) if others else first
