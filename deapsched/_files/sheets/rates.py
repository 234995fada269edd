"""The sheet of rates: how fast each machine makes each product."""

from collections import defaultdict
from typing import Any, NamedTuple

from deapsched._errors import shown
from deapsched._files import limits
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import may_count_thousands
from deapsched._files.sheets.column import Column, chosen_role
from deapsched._files.sheets.grid import Grid
from deapsched._files.sheets.headings import (
    Heading,
    corner_parts,
    heading_of,
    is_machine_name,
    mass_in,
    without_unit,
)
from deapsched._files.sheets.jobs_notes import doubt_hidden_rows
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import Names, Table, labels

_CANNOT = set(vocabulary.CANNOT.split(", "))
_PRODUCT = dict.fromkeys(("item", "family", "number"), "product")
# What else is said about a product, but could be taken for a machine's rate.
_NO_MACHINES = ("other", "weight", "cavities", "quantity", "setup", "total", "number", "capacity")


class Speed(NamedTuple):
    """So many pieces take that time. Without pieces, it is the time of any order."""

    time: float
    pieces: float | None

    def time_for(self, quantity: float) -> float:
        time = self.time if self.pieces is None else quantity * self.time / self.pieces
        return float(f"{time:.15g}")  # As many digits as a spreadsheet keeps.


class Rates:
    """A column for each machine; or a list of product, machine and rate; or machines in rows."""

    def __init__(self, grid: Grid, numbers: Numbers, reading: Reading, listed: Names | None):
        self._numbers, self._reading = numbers, reading
        table = _table(grid)
        self._grid, self._header = table.grid, table.header
        above = [
            cell for row in grid.rows if row < table.header for cell in grid.rows[row].values()
        ]
        corner = self._grid.rows[self._header].get(table.field["product"])
        self._titles = [str(text) for text in (corner, *above, grid.title)]
        #: The units of mass that the rates are in.
        self.masses = set(filter(None, map(mass_in, self._titles)))
        self._speeds: dict[str, dict[str, Speed]] = defaultdict(dict)
        columns = [Column(table.grid, table.header, c, table.rows) for c in table.named.values()]
        naming = next((c for c in columns if c.meaning == "machine" and c.is_text), None)
        columns = [c for c in columns if c is not naming and self._holds_rates(c, listed)]
        if not columns or not table.rows:
            raise grid.error(
                table.header, None, "there are no rates. Add a column for each machine's."
            )
        if naming is not None and len(columns) == 1:
            self.machines = self._read_list(table, naming, columns[0], listed)
        else:
            self.machines = self._read_columns(table, columns, listed)
        limits.require_at_most(len(self.machines), limits.MACHINES, "machines")
        self.products = Names("product", list(dict.fromkeys(table.labels("product"))))
        doubt_hidden_rows(table.grid, table.rows, reading)

    def speeds(self, product: int) -> dict[str, Speed]:
        """By machine, for those that can make it."""
        return self._speeds[self.products.names[product]]

    def _holds_rates(self, column: Column, listed: Names | None) -> bool:
        role, reading = chosen_role(column.name, None, self._reading), self._reading
        is_listed = listed is not None and listed.get(column.name) is not None
        if role == "machine" or (role is None and (is_listed or is_machine_name(column.name))):
            return True
        if role is None and not column.is_text and column.meaning not in _NO_MACHINES:
            return column.meaning != "tool" or not column.has_unique_names or self._doubt(column)
        if role is None and column.meaning in ("tool", "setup", "cavities"):
            return self._doubt(column)
        reading.note("skipped", f"{column.name} on sheet {self._grid.title}")
        return False

    def _doubt(self, column: Column) -> bool:
        self._reading.doubt(
            column.error(
                f"{shown(column.name)} is no machine and was skipped. Tools go in a column of the "
                "orders, and setups on a sheet called changeovers. To accept that, give "
                f"{column.flag('ignore')}; if it is a machine, {column.flag('machine')}."
            )
        )
        return False

    def _read_columns(self, table: Table, columns: list[Column], listed: Names | None) -> list[str]:
        machines = listed or Names(
            "machine", [*dict.fromkeys(without_unit(c.name) for c in columns)]
        )
        places = machines.columns({c.name: c.index for c in columns}, self._grid, self._header)
        at = {column.index: column for column in columns}
        for machine, column in zip(machines.names, map(at.__getitem__, places)):
            self._read(table, column, [machine] * len(table.rows))
        return machines.names

    def _read_list(
        self, table: Table, naming: Column, rates: Column, listed: Names | None
    ) -> list[str]:
        names = labels(self._grid, table.rows, naming.index, "machine")
        machines = listed or Names("machine", list(dict.fromkeys(names)))
        found = (
            machines.find(own, self._grid, r, naming.index) for own, r in zip(names, table.rows)
        )
        self._read(table, rates, [machines.names[number] for number in found])
        return machines.names

    def _read(self, table: Table, column: Column, machines: list[str]) -> None:
        heading, seen = self._measure(column), dict[tuple[str, str], int]()
        self.masses |= set(filter(None, [mass_in(column.name)]))
        for row, product, machine in zip(table.rows, table.labels("product"), machines):
            if seen.setdefault((product, machine), row) != row:
                above = self._grid.place(seen[product, machine], None)
                raise self._grid.error(row, None, f"{shown(product)} is in {above} too. Keep one.")
            if speed := self._speed(row, column.index, heading):
                self._speeds[product][machine] = speed

    def _measure(self, column: Column) -> Heading:
        """Pieces an hour, unless the heading, the corner or a title says otherwise."""
        headings = [column.heading, *map(heading_of, self._titles)]
        measure = next((own.measure for own in headings if own.measure not in (None, "mass")), None)
        unit = next((own.unit for own in headings if own.unit), None)
        stated = next((own for own in headings if own.unit), None)
        is_unclear = stated is not None and stated.measure is None and measure != "piece_time"
        if is_unclear or (measure not in (None, "rate") and unit is None):
            raise column.error(
                f"{shown(column.name)} could hold pieces in a time, or the time for a piece. Say "
                "which in its heading, as in (pcs/min), (s/pc) or (min/batch)."
            )
        return Heading(None, unit=unit or "hours", measure=measure or "rate")

    def _speed(self, row: int, column: int, heading: Heading) -> Speed | None:
        grid, numbers = self._grid, self._numbers
        cell: Any = grid.rows[row].get(column)
        if isinstance(cell, str) and cell.lower() in _CANNOT:
            return None
        if heading.measure != "rate":
            time = numbers.time(grid, row, column, heading.unit)
            return Speed(time, 1 if heading.measure == "piece_time" else None) if time else None
        pieces = numbers.number(grid, row, column)
        if doubt := may_count_thousands(cell, pieces):
            self._reading.doubt(grid.error(row, column, doubt))
        unit = numbers.converted(1.0, heading.unit, grid, row, column)
        return Speed(unit, pieces) if pieces else None


def _table(grid: Grid) -> Table:
    table = Table(grid, "product", (), open_ended=True, any_key=True, synonyms=_PRODUCT)
    corner = grid.rows[table.header].get(table.field["product"])
    if heading_of((corner_parts(corner) or [str(corner)])[0]).meaning != "machine":
        return table
    turned = grid.transposed(table.header)
    turned.rows[table.field["product"]][table.header] = "product"
    return Table(turned, "product", (), open_ended=True)
