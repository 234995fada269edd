"""Reading a plan back from a table that people may have edited, extended and saved again."""

import json
import math
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from deapsched._errors import InputError, located, shown
from deapsched._files.json_files import Document
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_date, is_nothing
from deapsched._files.sheets.dates import DAY, clock_of
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.headings import joined, word_set
from deapsched._files.sheets.lot_sizes import read_quantities
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.settings import unit_from
from deapsched._files.sheets.table import Table, field_of
from deapsched._files.timeline import Timeline

TIMES = ("setup_start", "setup_end", "start", "end")
TASK = ("machine", "job", "worker", *TIMES, "share")
ACTUALS = ("actual_start", "actual_end")
#: The actual start of a task that is said not to have begun.
NOT_BEGUN = math.inf
_NOT_BEGUN_WORDS = word_set(vocabulary.NOT_BEGUN)
NEEDED = ("machine", "job", "start", "end")
HEADER = (
    "format", "problem", "objective", "value", "values", "lower_bound", "status", "reason",
    "algorithm", "seed", "evaluations", "seconds", "start_date", "unit", "now", "mounted",
    "own_objectives",
)  # fmt: skip
#: All that has a meaning in a plan's table. Other columns are for people.
HEADINGS = (*TASK, *ACTUALS, "family", *HEADER)
#: The sheets that are only for people. On a long plan they would take a while to read.
REPORTS = ("orders", "why late", "load")
_TEXTS = {*TASK[:3], "family", "problem", "objective", "status", "reason", "algorithm"}
_REMARKS = ("finish", "setup_time", "late_jobs")


class StoredPlan(NamedTuple):
    document: Document
    #: The step to which its times seem to be rounded.
    rounding: float = 0.0
    #: By a task's position: the start and the end that were typed in as actual.
    actuals: Mapping[int, Any] = {}


def read_plan(grids: list[Grid], path: Path) -> StoredPlan:
    named = {keyword(grid.title): grid for grid in reversed(grids)}
    main = grids[0] if len(grids) == 1 else named.get("plan")
    if main is None:
        raise InputError(
            "has no sheet called plan. Name a plan file, as written by solve --output."
        )
    numbers, summary = Numbers(grids), named.get("summary")
    table = Table(main, "job", HEADINGS, open_ended=True)
    table.require(*NEEDED)
    has_summary = summary is not None and summary is not main
    plan = _summary(summary, numbers) if summary and has_summary else _beside(table, numbers)
    numbers.count_from(timeline := _timeline(plan, table, numbers))
    plan |= {"start_date": timeline.start} if timeline.start else {}
    stored = _tasks(table, numbers, path)
    plan |= stored.document | _changes(named.get("changes"))
    for grid in grids:
        if _is_work_list(grid) and not _repeats(grid, numbers, plan["tasks"]):
            warnings.warn(
                f"{path}: sheet {shown(grid.title)} does not agree with sheet 'plan'. Only that is "
                "read, so make all changes there.",
                stacklevel=2,
            )
    return stored._replace(document=plan)


def _summary(grid: Grid, numbers: Numbers) -> Document:
    table = Table(grid, "setting", ["value"], open_ended=True)
    table.require("value")
    rows = {keyword(table.text(row, "setting")): row for row in table.rows}
    return {
        name: _value(name, grid, numbers, row, table.field["value"])
        for name, row in rows.items()
        if name not in _REMARKS
    }


def _changes(grid: Grid | None) -> Document:
    """As the sheet was written. It is for people, so a row that they have reshaped is no fault."""
    if grid is None:
        return {}
    header, *rows = [[grid.name(row, c) for c in range(3)] for row in grid.rows] or [[]]
    rows = rows if header == ["order", "change", "note"] else []
    return {
        "changes": [dict(zip(("job", "kind", "note"), row)) for row in rows if all(row)] or None
    }


def _beside(table: Table, numbers: Numbers) -> Document:
    """The plan's own fields. Without `format`, a column such as status may be the user's own."""
    plan, grid = Document(), table.grid
    for name in (name for name in HEADER if name in table.field):
        column = table.field[name]
        rows = [row for row in table.rows if column in grid.rows[row]]
        if "format" not in table.field and not _is_the_plans(name, grid, rows, column):
            continue
        for row in rows:
            value = _value(name, grid, numbers, row, column)
            if plan.setdefault(name, value) != value:
                raise grid.error(row, column, f"the plan has another {name} above. Keep one.")
    return plan


def _is_the_plans(name: str, grid: Grid, rows: list[int], column: int) -> bool:
    values = {grid.rows[row][column] for row in rows}
    if name == "status":
        return values <= {"optimal", "feasible", "infeasible", "unknown"}
    return len(values) == 1 and name not in ("start_date", "unit", "now", "mounted")


def _timeline(plan: Document, table: Table, numbers: Numbers) -> Timeline:
    """A table of dates that names no start counts from its first day."""
    start, grid, column = plan.get("start_date"), table.grid, table.field["start"]
    if start is None:
        days = []
        for row in (row for row in table.rows if is_date(grid.rows[row].get(column))):
            with located(grid.place(row, column)):
                days.append(numbers.dates.read(grid.rows[row][column]).day)
        start = datetime.combine(min(days), time()) if days else None
    return Timeline(start, plan.get("unit"))


def _tasks(table: Table, numbers: Numbers, path: Path) -> StoredPlan:
    grid, tasks, family, actuals = table.grid, dict[int, Document](), {}, dict[int, Any]()
    fields = {name: column for name, column in table.field.items() if name in TASK}
    has_dates = any(is_date(grid.rows[row].get(table.field["start"])) for row in table.rows)
    for row in table.rows:
        task = {}
        for name, column in fields.items():
            read = _time if name in TIMES and has_dates else _value
            if (value := read(name, grid, numbers, row, column)) is not None:
                task[name] = value
        if not task:
            continue
        setup = ("setup_start", "setup_end") if task.keys() & {"setup_start", "setup_end"} else ()
        for name in (name for name in (*NEEDED, *setup) if name not in task):
            raise grid.error(row, table.field.get(name), f"the {name} is missing. Fill it in.")
        typed = [_actual(table, numbers, row, name, task, has_dates) for name in ACTUALS]
        actuals |= {len(tasks): tuple(typed)} if typed != [None, None] else {}
        if "family" in table.field and (name := grid.name(row, table.field["family"]) or ""):
            family[task["job"]] = name
        tasks[row] = task
    times = [task[name] for task in tasks.values() for name in TIMES if name in task]
    rounding = _rounding(times, numbers.timeline if has_dates else Timeline())
    quantity = read_quantities(table, tasks, str(path))
    document = {"tasks": [*tasks.values()], "family": family or None, "quantity": quantity or None}
    return StoredPlan(document, rounding, actuals)


def _time(name: str, grid: Grid, numbers: Numbers, row: int, column: int) -> float | None:
    """In a plan of dates."""
    cell = grid.rows[row].get(column)
    if not is_nothing(cell) and not is_date(cell):
        message = f"{cell} has no date, as the other times have. Write it as 2027-03-21 14:30."
        raise grid.error(row, column, message)
    return numbers.moment(grid, row, column)


def _actual(
    table: Table, numbers: Numbers, row: int, name: str, task: Document, has_dates: bool
) -> float | None:
    """A clock time alone is the one nearest to the planned time."""
    grid, timeline = table.grid, numbers.timeline
    if (column := table.field.get(name)) is None:
        return None
    cell = grid.rows[row].get(column)
    if name == "actual_start" and joined(str(cell)) in _NOT_BEGUN_WORDS:
        if not is_nothing(grid.rows[row].get(table.field.get("actual_end", -1))):
            raise grid.error(row, column, "this has not begun, but has an end. Clear one of them.")
        return NOT_BEGUN
    if not has_dates:
        return numbers.time(grid, row, column)
    if type(cell) is date:
        raise grid.error(row, column, f"{cell} has no clock time. Add it.")
    clock, planned = clock_of(cell), timeline.moment_of(task[name.removeprefix("actual_")])
    if clock is None or planned is None:
        if not is_nothing(cell) and not is_date(cell):
            message = f"{cell} is no clock time. Write it as 14:30, or as 2027-03-21 14:30."
            hint = " If it has not begun, write 'not started'." * (name == "actual_start")
            raise grid.error(row, column, message + hint)
        return numbers.moment(grid, row, column)
    lead = (datetime.combine(planned, time()) + clock - planned + DAY / 2) % DAY - DAY / 2
    return timeline.time_of(planned + lead)


def _rounding(times: list[float], timeline: Timeline) -> float:
    """The step to which the times seem to be rounded, in the plan's unit."""
    if timeline.start is None:
        steps, scale, offset = [10.0**-decimals for decimals in range(2, 6)], 1, 0.0
    else:
        since_midnight = timeline.start - datetime.combine(timeline.start, time())
        steps, scale, offset = [60.0, 1.0], timeline.seconds, since_midnight / timedelta(seconds=1)
    for step in steps:
        counts = ((own * scale + offset) / step for own in times)
        if all(abs(count - round(count)) < 1e-5 for count in counts):
            return step / scale
    return 0.004 / scale if timeline.start else 0.0  # Date cells keep milliseconds.


def _value(name: str, grid: Grid, numbers: Numbers, row: int, column: int) -> Any:
    cell = grid.rows[row].get(column)
    if cell is None or name in _TEXTS:
        return grid.name(row, column)
    if name in ("start_date", "unit"):
        with located(grid.place(row, column)):
            return unit_from(cell) if name == "unit" else numbers.dates.read(cell).moment()
    if name in ("values", "mounted", "own_objectives"):
        text = str(grid.name(row, column))
        with suppress(ValueError):
            if name != "values":
                return json.loads(text)
            pairs = (part.rsplit("=", 1) for part in text.split(";"))
            return {objective.strip(): float(number) for objective, number in pairs}
        raise grid.error(row, column, "this has been changed, and cannot be read. Clear it.")
    if name in TIMES:
        return numbers.time(grid, row, column)
    is_whole = name in ("format", "seed", "evaluations")
    if is_whole and isinstance(cell, str) and cell.isdecimal() and len(cell) < 4000:
        return int(cell)
    value = numbers.number(grid, row, column, signed=True)
    return int(value) if is_whole and value is not None and value.is_integer() else value


def _is_work_list(grid: Grid) -> bool:
    title, *_ = next(iter(grid.rows.values())).values()
    return str(title).startswith(("Machine: ", "Worker: ", "Operator: "))


def _repeats(grid: Grid, numbers: Numbers, tasks: list[Document]) -> bool:
    """Whether a work list says nothing but what the plan does."""
    of_job = defaultdict(list)
    for task in tasks:
        of_job[task["job"]].append(task)
    _, header, *rows = [*grid.rows, *grid.rows][: max(2, len(grid.rows))]
    fields = {field_of(cell): c for c, cell in grid.rows[header].items() if field_of(cell) in TASK}
    try:
        for row in rows:
            listed = {
                name: numbers.moment(grid, row, c)
                if name in TIMES
                else _value(name, grid, numbers, row, c)
                for name, c in fields.items()
            }
            if not any(
                all(own.get(k) == v for k, v in listed.items()) for own in of_job[listed.get("job")]
            ):
                return False
    except InputError:
        return False
    return True
