"""The times in each row of the table of jobs, and the machines that they are for."""

import re

from deapsched._errors import shown, unknown
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_nothing, may_count_thousands
from deapsched._files.sheets.column import Column
from deapsched._files.sheets.headings import is_quoted, joined, mass_in, word_set, words_of
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.rates import Rates
from deapsched._files.sheets.routes import Operation
from deapsched._files.sheets.table import Names, labels, loosely, repeated_heading, required_name

_ANY, _CANNOT = word_set(vocabulary.ANY), set(vocabulary.CANNOT.split(", "))
_CAN, _UNDECIDED = set(vocabulary.CAN.split(", ")), word_set(vocabulary.UNDECIDED)


class Operations:
    """Reads `columns`, which have their roles. `listed` are the machines of another sheet."""

    def __init__(
        self, columns: list[Column], numbers: Numbers, reading: Reading, listed: Names | None
    ) -> None:
        self._numbers, self._reading, self._listed = numbers, reading, listed
        self._grid, self._rows = columns[0].grid, columns[0].rows
        self._one = {column.role: column for column in columns}
        self._timed = [column for column in columns if column.role in ("machine", "time")]
        self._ticked = [column for column in columns if column.role == "eligible"]
        #: The cell of each time, by job and machine.
        self.cells: dict[tuple[str, str], tuple[int, int]] = {}
        self.machines: list[str] = []

    def read(self) -> list[Operation]:
        self._judge_measures()
        jobs, stages, steps = self._jobs(), self._labels("stage"), self._steps()
        if "time" in self._one:
            places = self._places(stages, steps)
            sources = [dict.fromkeys(own, self._one["time"]) for own in places]
        else:
            sources = [self._machine_columns()] * len(self._rows)
        operations = []
        for row, job, stage, step, source in zip(self._rows, jobs, stages, steps, sources):
            times = {}
            for machine, column in source.items():
                if (time := self._time(row, column)) is not None:
                    times[machine] = time
                    if not time or time >= 999:  # Only these can be doubted.
                        self.cells[job, machine] = row, column.index
            if not times:
                self._reading.faults.add(
                    self._grid.error(
                        row,
                        None,
                        f"no machine has a time for {shown(job)}. Give one, or delete the row if "
                        "it is a note.",
                    )
                )
            operations.append(Operation(row, job, stage, step, times))
        return operations

    def read_with(self, rates: Rates) -> list[Operation]:
        """Each row is an order, whose times are its quantity at its product's rates."""
        self.machines, grid, seen = rates.machines, self._grid, dict[str, int]()
        product = self._one.get("product") or self._one.get("family") or self._one["job"]
        quantity, places = self._one.get("quantity"), [rates.machines] * len(self._rows)
        if quantity is None:
            raise grid.error(
                product.header, None, "rates need quantities. Add a column headed quantity."
            )
        if len(rates.masses | set(filter(None, [mass_in(quantity.name)]))) > 1:
            raise quantity.error("this and the rates differ in their unit of mass. Use one.")
        if "machine_name" in self._one:
            self._listed = Names("machine", rates.machines)
            places = self._places([], [])
        self._reading.note("units", "an order takes its quantity divided by its product's rate")
        operations = []
        for row, job, allowed in zip(self._rows, self._jobs(), places):
            with self._reading.faults.collecting():
                if seen.setdefault(job, row) != row:
                    raise grid.error(
                        row,
                        None,
                        f"{shown(job)} is in row {seen[job] + 1} too. Give each line of an order "
                        f"its own name, such as {shown(f'{job}-2')}.",
                    )
                name = required_name(grid, row, product.index, "product")
                if (number := rates.products.get(name)) is None:
                    error = unknown("product", name, rates.products.names)
                    raise grid.error(row, product.index, f"{error} Or add its row to the rates.")
                pieces = self._quantity(row, quantity.index)
                speeds = rates.speeds(number)
                times = {m: speeds[m].time_for(pieces) for m in allowed if m in speeds}
                if not times:
                    message = f"no machine that may run this has a rate for {shown(name)}. Add one."
                    raise grid.error(row, product.index, message)
                operations.append(Operation(row, job, None, None, times))
        self._reading.faults.raise_any()
        return operations

    def _quantity(self, row: int, column: int) -> float:
        if (pieces := self._numbers.number(self._grid, row, column)) is None:
            raise self._grid.error(row, column, "the quantity is missing. Fill it in.")
        if doubt := may_count_thousands(self._grid.rows[row][column], pieces):
            self._reading.doubt(self._grid.error(row, column, doubt))
        if not pieces:
            message = "a quantity of 0 is still set up for. If the order is done, delete its row."
            self._reading.doubt(self._grid.error(row, column, message))
        return pieces

    def _jobs(self) -> list[str]:
        if "job" not in self._one:
            self._reading.note("layout", "no column names the jobs, so they are J1, J2, ...")
            return [f"J{number + 1}" for number in range(len(self._rows))]
        column, names = self._one["job"], list[str]()
        has_routes = bool(self._one.keys() & {"stage", "step"})
        spelling: dict[str, str] = {}
        for row in self._rows:
            name = None
            with self._reading.faults.collecting():
                name = self._grid.name(row, column.index)
                # A job's later operations are often listed without its name.
                if name is None and not (has_routes and names):
                    raise self._grid.error(row, column.index, "the job is missing. Fill it in.")
            if name and has_routes and not is_quoted(self._grid.rows[row][column.index]):
                name = spelling.setdefault(loosely(name), name)
            names.append(name or (names[-1] if has_routes and names else f"row {row + 1}"))
        return names

    def _labels(self, role: str) -> list[str | None]:
        if role not in self._one:
            return [None] * len(self._rows)
        return list(labels(self._grid, self._rows, self._one[role].index, role))

    def _steps(self) -> list[float | None]:
        if "step" not in self._one:
            return [None] * len(self._rows)
        index = self._one["step"].index
        steps = [self._numbers.number(self._grid, row, index) for row in self._rows]
        for row in (row for row, step in zip(self._rows, steps) if step is None):
            raise self._grid.error(row, index, "the operation's number is missing. Fill it in.")
        return steps

    def _machine_columns(self) -> dict[str, Column]:
        named: dict[str, Column] = {}
        for column in self._timed:
            if named.setdefault(column.label, column) is not column:
                raise repeated_heading(self._grid, column.header, column.index)
        if self._listed is not None:
            at = {column.index: column for column in self._timed}
            indices = {name: column.index for name, column in named.items()}
            found = self._listed.columns(indices, self._grid, self._timed[0].header)
            named = {name: at[index] for name, index in zip(self._listed.names, found)}
        self.machines = list(named)
        return named

    def _places(self, stages: list[str | None], steps: list[float | None]) -> list[list[str]]:
        """The machines of each row, where a single column holds the times."""
        if "machine_name" in self._one:
            places = self._named_machines(self._one["machine_name"])
        elif self._ticked:
            places = [self._eligible(row) for row in self._rows]
        elif "stage" in self._one:
            places = [[str(stage)] for stage in stages]
        elif "step" in self._one:
            places = [[f"{self._one['step'].label} {step:g}"] for step in steps]
        else:
            own = self._listed.names if self._listed else [self._one["time"].label]
            places = [own] * len(self._rows)
        ticked = [column.label for column in self._ticked]
        found = dict.fromkeys(ticked + [machine for own in places for machine in own])
        self.machines = self._listed.names if self._listed else list(found)
        if not self.machines:
            raise self._one["machine_name"].error("this column names no machine. Fill it in.")
        if self._listed:
            places = [
                [self._listed_name(name, row) for name in own]
                for own, row in zip(places, self._rows)
            ]
        return [own or self.machines for own in places]

    def _eligible(self, row: int) -> list[str]:
        cells = self._grid.rows[row]
        names = [c.label for c in self._ticked if str(cells.get(c.index)).lower() in _CAN]
        if not names:
            self._reading.faults.add(self._grid.error(row, None, "no machine is ticked. Tick one."))
        return names

    def _listed_name(self, name: str, row: int) -> str:
        column = self._one.get("machine_name") or self._one.get("stage") or self._one["time"]
        assert self._listed is not None
        return self._listed.names[self._listed.find(name, self._grid, row, column.index)]

    def _named_machines(self, column: Column) -> list[list[str]]:
        """No names mean any machine."""
        texts = [self._grid.name(row, column.index) for row in self._rows]
        texts = [
            None if is_nothing(text) or joined(str(text)) in _ANY | _UNDECIDED else text
            for text in texts
        ]
        lists = [re.split(r"\s*(?:[,;|/]|\bor\b)\s*", text) if text else [] for text in texts]
        singles = [name for own in lists for name in own]
        # "M1, M2" is a choice if its parts turn up elsewhere too; "Saw 3/4" is a name.
        if len(set(singles)) == sum(len(own) for own in set(map(tuple, lists))):
            is_plural = words_of(column.name)[-1:] in (("machines",), ("maschinen",), ("maquinas",))
            lists = lists if is_plural else [[text] if text else [] for text in texts]
        for row, own in zip(self._rows, lists):
            if not own and joined(str(self._grid.rows[row].get(column.index))) not in _ANY:
                self._reading.doubt(
                    self._grid.error(
                        row,
                        column.index,
                        "no machine is named, so the job may run on any. Name one, or write any.",
                    )
                )
                break
        spelling: dict[str, str] = {}

        def machine(name: str) -> str:
            name = re.sub(r"^(\d+)[.,]0+$", r"\1", name)
            is_bare = name.isdecimal() and not (self._listed and self._listed.get(name) is not None)
            return spelling.setdefault(loosely(name), f"{column.label} {name}" if is_bare else name)

        return [[machine(name) for name in own if name] for own in lists]

    def _judge_measures(self) -> None:
        quantity = self._one.get("quantity")
        per_piece = [c for c in self._timed if c.heading.measure in ("rate", "piece_time")]
        for column in per_piece if quantity is None else ():
            if column.heading.measure == "rate":
                raise column.error(
                    f"{shown(column.name)} is a rate, which needs quantities to give a time. Add a "
                    "column quantity, or give each job's whole time under a heading without a rate."
                )
            if not column.heading.is_exact or (column.heading.unit and column.role == "machine"):
                self._reading.doubt(
                    column.error(
                        f"{shown(column.name)} is the time for one piece, and each job was taken "
                        "to be one piece. Add a column quantity if it has more."
                    )
                )
        if quantity is None:
            return
        for column in per_piece:
            if len({mass_in(quantity.name), mass_in(column.name)} - {None}) > 1:
                raise column.error(
                    f"{shown(column.name)} and {shown(quantity.name)} differ in their unit of "
                    "mass. Give both in one."
                )
        if per_piece or quantity.is_settled:
            how = (
                "divided by the rate"
                if per_piece and per_piece[0].heading.measure == "rate"
                else "times the time for one piece"
            )
            self._reading.note("units", f"a job takes its quantity {how}")
            return
        del self._one["quantity"]
        quantity.skip(self._reading, "a quantity; the times are those of whole jobs")
        if self._timed[0].role == "machine":
            self._reading.doubt(
                quantity.error(
                    f"{shown(quantity.name)} is no machine, and the times were taken as those of "
                    f"whole jobs. If they are for one piece, give {quantity.flag('quantity')}; to "
                    f"confirm, {quantity.flag('ignore')}."
                )
            )

    def _time(self, row: int, column: Column) -> float | None:
        grid, numbers, heading = self._grid, self._numbers, column.heading
        cell = grid.rows[row].get(column.index)
        if isinstance(cell, str) and cell.lower() in _CANNOT and column.is_numeric:
            return None
        if heading.measure == "rate":
            rate = numbers.number(grid, row, column.index)
            time = (
                numbers.converted(1 / rate, heading.unit, grid, row, column.index) if rate else None
            )
        else:
            time = numbers.time(grid, row, column.index, heading.unit or self._reading.title_unit)
        if time is None or "quantity" not in self._one:
            return time
        index = self._one["quantity"].index
        if (pieces := numbers.number(grid, row, index)) is None:
            self._reading.faults.add(grid.error(row, index, "the quantity is missing. Fill it in."))
        return float(f"{time * (pieces or 0):.12g}")
