"""What the table says about each job beside its times: family, dates, weight, links and setup."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from deapsched._errors import InputError, listing, shown
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets.cells import is_date, is_nothing, is_numeric, roughly
from deapsched._files.sheets.column import Column, with_role
from deapsched._files.sheets.dates import clock_of, may_be_swapped
from deapsched._files.sheets.details import detail_in
from deapsched._files.sheets.grid import letters
from deapsched._files.sheets.headings import is_quoted
from deapsched._files.sheets.name_lists import names_in, parts_of
from deapsched._files.sheets.numbers import NO_START, Numbers
from deapsched._files.sheets.routes import Operation
from deapsched._files.sheets.table import Names, labels, loosely

_DEFAULTS = {"release": 0, "due": None, "weight": 1, "min_share": 0}


class OrderColumns(NamedTuple):
    #: Each job's value, by the column's heading.
    values: dict[str, list[Any]]
    #: The heading of the column that says what a job makes, if there is one.
    kind: str | None


def read_job_fields(
    columns: list[Column],
    operations: list[Operation],
    numbers: Numbers,
    reading: Reading,
    families: Names | None,
) -> Document:
    document: Document = {}
    for column in columns:
        with reading.faults.collecting():
            if column.role == "family":
                document["family"] = _families(column, operations, families)
            elif column.role in _DEFAULTS:
                values = _by_job(column, operations, _reader(column, numbers))
                if column.role in ("release", "due"):
                    jobs = list(dict.fromkeys(own.job for own in operations))
                    values = _from_the_start(column, values, jobs, reading)
                    _doubt_clock_times(column, numbers, reading)
                    _doubt_numbers_among_dates(column, numbers, reading)
                default = _DEFAULTS[column.role]
                document[column.role] = [default if value is None else value for value in values]
    return document


def read_links(
    columns: list[Column], operations: list[Operation], reading: Reading, stages: list[str]
) -> Document:
    """Each job's tool, the jobs that it comes after, and the stages that it skips."""
    jobs, document = list(dict.fromkeys(own.job for own in operations)), Document()
    known = {"after": Names("job", jobs), "skip": Names("stage", stages)}
    for column in columns:
        grid, index = column.grid, column.index
        with reading.faults.collecting():
            if column.role == "tool":
                rows = [row for row in column.rows if not is_nothing(grid.rows[row].get(index))]
                tools = dict(zip(rows, labels(grid, rows, index, "tool")))
                _require_single_tools(column, tools, reading)
                document["tool"] = _by_job(column, operations, tools.get)
            elif column.role in known:
                lists: dict[str, list[str]] = {job: [] for job in jobs}
                for own in operations:
                    lists[own.job] += names_in(grid, own.row, index, known[column.role])
                document[column.role] = list(lists.values())
    return document


def _require_single_tools(column: Column, tools: dict[int, str], reading: Reading) -> None:
    """A list would pass for one more tool, and jobs that share a part of it could run together."""
    parts = {
        tool: set(map(loosely, parts_of(tool)))
        for row, tool in tools.items()
        if not is_quoted(column.grid.rows[row][column.index])
    }
    single = {part for own in parts.values() if len(own) == 1 for part in own}
    uses = Counter(part for own in parts.values() for part in own)
    for row, tool in tools.items():
        if len(own := parts.get(tool, set())) > 1 and any(uses[part] > 1 for part in own):
            error = column.grid.error(
                row,
                column.index,
                f"{shown(tool)} seems to list several tools, and a job can have one. Keep the "
                "scarcest. If this is one name, put it in double quotes.",
            )
            if own & single:
                raise error
            reading.doubt(error)
            return


def _reader(column: Column, numbers: Numbers) -> Callable[[int], float | None]:
    grid, index, unit = column.grid, column.index, column.heading.unit
    if column.role in ("weight", "min_share"):
        return lambda row: numbers.number(grid, row, index)
    for row in () if numbers.timeline.start else column.rows:
        if is_date(grid.rows[row].get(index)):
            advice = NO_START.format(grid.place(row, index), grid.rows[row][index])
            raise InputError(f"{advice} To plan without it, give {column.flag('ignore')}.")
    return lambda row: numbers.moment(grid, row, index, unit, ends_day=column.role == "due")


def _from_the_start(
    column: Column, times: list[Any], jobs: list[str], reading: Reading
) -> list[Any]:
    """A shop has no time before its start."""
    past = [job for job, time in zip(jobs, times) if time is not None and time < 0]
    if past and column.role == "due":
        column.is_also_a_detail = True
        reading.doubt(
            column.error(
                f"{listing(past, 5)}: due before the plan starts, so lateness counts from the "
                "start. To count it in full, give an earlier start date, and the present as now."
            )
        )
    if may_be_swapped(column.values):
        reading.doubt(
            column.error(
                "only the dates with a day above 12 are text, so a spreadsheet may have swapped "
                "day and month in the others. Check them, and write all as 2027-03-21."
            )
        )
    return [time and max(0.0, time) for time in times]


def _doubt_clock_times(column: Column, numbers: Numbers, reading: Reading) -> None:
    """They suit the plan of one day, and would otherwise stay behind on its first."""
    start, cells = numbers.timeline.start, column.grid.rows
    if start is None:
        return
    rows = [row for row in column.rows if clock_of(cells[row].get(column.index)) is not None]
    if not rows:
        return
    reading.note(
        "dates", f"clock times under {column.name} are the first after {start:%Y-%m-%d %H:%M}"
    )
    if any(map(is_date, column.values)):
        cell, time = cells[rows[0]][column.index], _reader(column, numbers)(rows[0])
        message = (
            f"{cell} has no date, unlike others in its column, and was read as "
            f"{numbers.timeline.when(time or 0.0)}. Add the date."
        )
        reading.doubt(column.grid.error(rows[0], column.index, message))


def _doubt_numbers_among_dates(column: Column, numbers: Numbers, reading: Reading) -> None:
    """A spreadsheet takes 10.3, typed for the tenth of March, as a number."""
    cells = {row: column.grid.rows[row].get(column.index) for row in column.rows}
    rows = [
        row
        for row, cell in cells.items()
        if not is_date(cell) and is_numeric(str(cell)) and roughly(cell)
    ]
    if rows and not reading.is_versioned and any(map(is_date, column.values)):
        time = _reader(column, numbers)(rows[0]) or 0.0
        message = (
            f"{cells[rows[0]]} is no date, unlike others in its column, and was read as "
            f"{numbers.timeline.when(time)}. Type the date, as in 2027-03-21."
        )
        reading.doubt(column.grid.error(rows[0], column.index, message))


def order_columns(
    columns: list[Column], operations: list[Operation]
) -> tuple[Document, OrderColumns]:
    """The details; and all columns that a changeover could be about."""
    details, values = Document(), Document()
    for column in columns:
        is_detail = column.role in ("detail", "product", "quantity") or column.is_also_a_detail
        if is_detail or column.role in ("job", "family", "tool"):
            heading = column.label
            while heading in values:
                heading += f" ({letters(column.index)})"
            values[heading] = _details(column, operations)
            details |= {heading: values[heading]} if is_detail else {}
    kinds = with_role(columns, "family") + with_role(columns, "product")
    kinds += [c for c in columns if c.names_products and (c.role == "detail" or c.is_also_a_detail)]
    full = (column.label for column in kinds if None not in values[column.label])
    return details, OrderColumns(values, next(full, None))


def _details(column: Column, operations: list[Operation]) -> list[Any]:
    """Where a job's rows differ, it has all their values."""
    found: dict[str, dict[Any, None]] = {own.job: {} for own in operations}
    for own in operations:
        if (value := detail_in(column.grid, own.row, column.index)) is not None:
            found[own.job][value] = None
    return [
        "; ".join(map(str, own)) if len(own) > 1 else next(iter(own), None)
        for own in found.values()
    ]


def _by_job(column: Column, operations: list[Operation], read: Callable[[int], Any]) -> list[Any]:
    """One value for each job, which may stand in any or all of its rows."""
    values = dict.fromkeys(operation.job for operation in operations)
    for operation in operations:
        value, earlier = read(operation.row), values[operation.job]
        if None not in (value, earlier) and value != earlier:
            raise column.grid.error(
                operation.row,
                column.index,
                f"{shown(operation.job)} has another {column.role} above. A job has one; give it "
                "once, or the same in all its rows.",
            )
        values[operation.job] = earlier if value is None else value
    return list(values.values())


def _families(column: Column, operations: list[Operation], known: Names | None) -> list[str]:
    grid, index = column.grid, column.index
    firsts = {operation.job: operation.row for operation in reversed(operations)}.values()
    rows = sorted({*firsts, *(row for row in column.rows if index in grid.rows[row])})
    names = dict(zip(rows, labels(grid, rows, index, "family")))
    if known is not None:
        names = {
            row: known.names[known.find(name, grid, row, index)] for row, name in names.items()
        }
    return _by_job(column, operations, names.get)


def read_setup_column(
    column: Column, operations: list[Operation], numbers: Numbers, shop: Document
) -> Document:
    """A setup that depends on the next job alone. Within a family there is none."""
    owners = dict(zip(shop["jobs"], shop.get("family") or shop["jobs"]))
    kinds = {
        name: i for i, name in enumerate(shop.get("families") or dict.fromkeys(owners.values()))
    }
    machines = {name: i for i, name in enumerate(shop["machines"])}
    limits.require_at_most(len(machines) * len(kinds) ** 2, limits.TABLE_CELLS, "setups")
    first = np.full((len(machines), len(kinds)), np.nan)
    for operation in operations:
        time = numbers.time(column.grid, operation.row, column.index, column.heading.unit) or 0
        for machine in operation.times:
            place = machines[machine], kinds[owners[operation.job]]
            if first[place] != time and not np.isnan(first[place]):
                raise column.grid.error(
                    operation.row,
                    column.index,
                    f"the family {shown(owners[operation.job])} has another setup above. Give one "
                    f"for each family in column {letters(column.index)}, or ignore the families.",
                )
            first[place] = time
    first = np.nan_to_num(first)
    return {"first_setup": first, "setup": first[:, None, :] * (1 - np.eye(len(kinds)))}
