"""The table of jobs: a shop by itself, and the first sheet of every full workbook."""

from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import roles
from deapsched._files.sheets.cells import is_amount
from deapsched._files.sheets.column import Column
from deapsched._files.sheets.date_doubts import doubts_about
from deapsched._files.sheets.grid import Grid, letters
from deapsched._files.sheets.headings import stage_in
from deapsched._files.sheets.job_fields import (
    OrderColumns,
    order_columns,
    read_job_fields,
    read_links,
    read_setup_column,
)
from deapsched._files.sheets.jobs_notes import note_roles
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.operations import Operations
from deapsched._files.sheets.order_doubts import unheeded
from deapsched._files.sheets.orientation import upright
from deapsched._files.sheets.other_rows import job_rows
from deapsched._files.sheets.rates import Rates
from deapsched._files.sheets.routes import arranged
from deapsched._files.sheets.table import Names, require_headings


def read_jobs(
    grid: Grid,
    numbers: Numbers,
    reading: Reading,
    *,
    machines: Names | None,
    families: Names | None,
    set_up: Names | None,
    route: list[str],
    rates: Rates | None,
) -> tuple[Document, OrderColumns]:
    """`machines` and `families` are those of their own sheets; `set_up` what the setups name."""
    machines = Names("machine", rates.machines) if rates else machines
    grid, header = upright(grid, reading, machines, has_times=rates is None)
    columns = _columns(grid, header, reading)
    roles.assign_roles(columns, reading, machines, set_up, rates.products if rates else None)
    if not reading.faults and rates is None:
        roles.require_times(columns)
    elif not any(column.role in ("machine", "time") for column in columns):
        reading.faults.raise_any()
    reader = Operations(columns, numbers, reading, machines)
    operations = reader.read_with(rates) if rates else reader.read()
    reading.has_stated_unit = numbers.unit is not None
    reading.has_machine_columns = bool(rates) or any(c.role == "machine" for c in columns)
    shop = arranged(operations, reader.machines, grid, reading)
    limits.require_at_most(len(shop["jobs"]), limits.JOBS, "jobs")
    shop |= read_job_fields(columns, operations, numbers, reading, families)
    shop |= read_links(columns, operations, reading, route or shop.get("stages", []))
    if families is not None:
        shop["families"] = families.names
    for column in columns:
        if column.role == "setup":
            shop |= read_setup_column(column, operations, numbers, shop)
        for doubt in () if reading.faults or reading.is_versioned else doubts_about(column, shop):
            reading.doubt(column.error(doubt))
        for error in () if reading.is_versioned else unheeded(column, operations):
            reading.doubt(error)
    details, orders = order_columns(columns, operations)
    shop |= {"details": details} if details else {}
    note_roles(columns, reading)
    stages = [stage_in(name) for name in shop["machines"]]
    if machines is None and "stage" not in shop and all(stages) and len(set(stages)) > 1:
        reading.note("layout", "the headings name stages")
        reading.implied_stages = list(map(str, stages))
    reading.cells["processing"] = lambda job, machine: (
        grid.place(*reader.cells[job, machine]) if (job, machine) in reader.cells else None
    )
    return shop, orders


def _columns(grid: Grid, header: int, reading: Reading) -> list[Column]:
    rows = [row for row in grid.rows if row > header]
    headed = set(grid.rows[header])
    limits.require_at_most(len(headed) - 1, limits.MACHINES, "machines")
    if not rows:
        raise grid.error(header, None, "no job stands below this header. Add a row for each.")
    used = set().union(headed, *(grid.rows[row] for row in rows))
    # Beyond the last heading, a cell more likely comes from a separator too many than from a
    # column.
    spilled = {column for column in used if column > max(headed)}
    if not grid.is_transposed and (
        grid.is_text
        or any(
            is_amount(grid.rows[row][column])
            for row in rows
            for column in spilled & grid.rows[row].keys()
        )
    ):
        chosen = {key.upper() for key in reading.choices.columns}
        require_headings(grid, rows, {c for c in used if c not in spilled or letters(c) in chosen})
    limits.require_at_most(len(used) - 1, limits.MACHINES, "machines")
    rows = job_rows([Column(grid, header, index, rows) for index in sorted(used)], reading)
    if not rows:
        raise grid.error(header, None, "no job stands below this header. Add a row for each.")
    columns = [Column(grid, header, index, rows) for index in sorted(used)]
    return [column for column in columns if column.name or column.values]
