"""The sheets of setups and of the workers who do them."""

from typing import Any

from deapsched._errors import shown
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import Names, Table

FIRST, EVERY_MACHINE = "(first)", "(all)"


def read_setups(grid: Grid, numbers: Numbers, machines: Names, families: Names) -> Document:
    """A row for each machine and previous family. A row without a machine serves all others."""
    table = Table(grid, "from", ["machine"], open_ended=True, any_key=True)
    columns, count = table.columns_for(families), len(families.names)
    given: dict[tuple[int | None, int | None], list[float]] = {}
    for row in table.rows:
        cells = grid.rows[row]
        shared = keyword(cells.get(table.field.get("machine", -1), EVERY_MACHINE)) == EVERY_MACHINE
        machine = None if shared else table.lookup(row, "machine", machines)
        origin = (
            None
            if keyword(cells.get(table.field["from"])) == FIRST
            else table.lookup(row, "from", families)
        )
        if (machine, origin) in given:
            raise grid.error(
                row,
                None,
                "these setups are given twice. Keep one row, or name the machine in every row; a "
                "row without one serves all machines.",
            )
        given[machine, origin] = _times(grid, numbers, row, columns, origin)

    def row_for(machine: int, origin: int | None) -> list[float]:
        found = given.get((machine, origin), given.get((None, origin)))
        if found is None:
            start = FIRST if origin is None else shown(families.names[origin])
            raise grid.error(
                table.header,
                None,
                f"no row gives the setups from {start} on {shown(machines.names[machine])}. Add "
                "one.",
            )
        return found

    document: Document = {}
    every = range(len(machines.names))
    if any(origin is None for _, origin in given):
        document["first_setup"] = [row_for(machine, None) for machine in every]
    if any(origin is not None for _, origin in given):
        limits.require_at_most(len(every) * count**2, limits.TABLE_CELLS, "setups")
        document["setup"] = [
            [row_for(machine, origin) for origin in range(count)] for machine in every
        ]
    return document


def _times(
    grid: Grid, numbers: Numbers, row: int, columns: list[int], optional: int | None = None
) -> list[float]:
    times = [numbers.time(grid, row, column) for column in columns]
    for position, time in enumerate(times):
        if time is None and position != optional:
            raise grid.error(
                row, columns[position], "the setup time is missing. Type 0 if there is none."
            )
    return [time or 0.0 for time in times]


def read_workers(grid: Grid, numbers: Numbers, machines: Names) -> Document:
    """Each worker's factor on each machine; an empty cell means not qualified."""
    table = Table(grid, "worker", [], open_ended=True)
    document: Document = {"workers": table.unique("worker")}
    limits.require_at_most(len(table.rows), limits.WORKERS, "workers")
    if table.named:
        columns = table.columns_for(machines)
        document["setup_factor"] = [
            [numbers.number(grid, row, column) for column in columns] for row in table.rows
        ]
    return document


def read_worker_setups(
    grid: Grid, numbers: Numbers, workers: Names, jobs: Names, machines: Names
) -> Document:
    table = Table(grid, "worker", ["job"], open_ended=True)
    table.require("job")
    columns, given = table.columns_for(machines), dict[tuple[int, int], Any]()
    for row in table.rows:
        pair = table.lookup(row, "worker", workers), table.lookup(row, "job", jobs)
        if pair in given:
            raise grid.error(row, None, "this worker and job are given twice. Keep one row.")
        given[pair] = _times(grid, numbers, row, columns)
    for w, worker in enumerate(workers.names):
        for j, job in enumerate(jobs.names):
            if (w, j) not in given:
                raise grid.error(
                    table.header, None, f"no row is for {shown(worker)} and {shown(job)}. Add one."
                )
    return {
        "worker_setup": [
            [given[w, j] for j in range(len(jobs.names))] for w in range(len(workers.names))
        ]
    }
