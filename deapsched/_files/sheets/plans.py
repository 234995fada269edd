"""Plans as tables: to print, to edit, and to read back for checking."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from deapsched._errors import InputError, shown
from deapsched._files.json_files import Document
from deapsched._files.sheets.grid import Grid, keyword, quoted
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import Table
from deapsched._files.sheets.workbooks import Sheet

_TASK = ("machine", "job", "worker", "setup_start", "setup_end", "start", "end", "share")
_HEADER = (
    "format",
    "problem",
    "objective",
    "value",
    "values",
    "lower_bound",
    "status",
    "reason",
    "algorithm",
    "seed",
    "evaluations",
    "seconds",
)
_TEXTS = {"machine", "job", "worker", "problem", "objective", "status", "reason", "algorithm"}
_FOR_PEOPLE = ("note", "notes", "comment", "comments", "remarks")
_NEEDED = ("machine", "job", "start", "end")


def table_of(plan: Document) -> list[list[Any]]:
    """One table: the tasks machine by machine, with the plan's own fields beside the first."""
    head, *rows = _task_rows(plan["tasks"])
    fields = [name for name in _HEADER if name in plan]
    first, *rest = rows or [[None] * len(head)]
    return [
        head + fields,
        first + [_cell(plan[name]) for name in fields],
        *(row + [None] * len(fields) for row in rest),
    ]


def sheets_of(plan: Document, operators: Mapping[str, str]) -> list[Sheet]:
    """The plan, its summary, and a locked work list for each machine and person."""
    lists: dict[tuple[str, str], list[Document]] = defaultdict(list)
    for task in plan["tasks"]:
        lists["Machine", task["machine"]].append(task)
    for task in sorted(plan["tasks"], key=lambda task: task.get("setup_start", task["start"])):
        if "worker" in task:
            lists["Worker", task["worker"]].append(task)
        if task["machine"] in operators:
            lists["Operator", operators[task["machine"]]].append(task)
    # A seed may have more digits than a spreadsheet's numbers keep.
    summary = [
        [name, str(plan[name]) if name == "seed" else _cell(plan[name])]
        for name in _HEADER
        if name in plan
    ]
    return [
        Sheet("plan", _task_rows(plan["tasks"])),
        Sheet("summary", [["setting", "value"], *summary]),
        *(
            Sheet(
                name if name.strip().isalnum() or name[:1].isalpha() else kind,
                [[f"{kind}: {quoted(name)}"], *_task_rows(tasks)],
                headings=2,
                locked=True,
            )
            for (kind, name), tasks in lists.items()
        ),
    ]


def _task_rows(tasks: Sequence[Document]) -> list[list[Any]]:
    fields = [name for name in _TASK if name in _NEEDED or any(name in task for task in tasks)]
    return [fields, *([_cell(task.get(name)) for name in fields] for task in tasks)]


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return "; ".join(f"{name} = {number!r}" for name, number in value.items())
    return quoted(value) if isinstance(value, str) else value


def read_plan(grids: list[Grid], path: Path) -> Document:
    named = {keyword(grid.title): grid for grid in reversed(grids)}
    main = grids[0] if len(grids) == 1 else named.get("plan")
    if main is None:
        raise InputError(
            "has no sheet called plan. Name a plan file, as written by solve --output."
        )
    numbers = Numbers(grids)
    plan = _read_table(main, numbers)
    for grid in grids:
        if grid is main:
            continue
        if grid is named.get("summary"):
            table = Table(grid, "setting", ["value"])
            table.require("value")
            for row in table.rows:
                name = keyword(table.text(row, "setting"))
                plan[name] = _value(name, grid, numbers, row, table.field["value"])
        elif not _repeats(grid, numbers, plan["tasks"]):
            warnings.warn(
                f"{path}: sheet {shown(grid.title)} does not agree with sheet 'plan'. Only that is "
                "read, so make all changes there.",
                stacklevel=2,
            )
    return plan


def _read_table(grid: Grid, numbers: Numbers) -> Document:
    table = Table(grid, "job", (*_TASK, *_HEADER, *_FOR_PEOPLE))
    table.require(*_NEEDED)
    plan: Document = {"tasks": []}
    for row in table.rows:
        values = {
            name: _value(name, grid, numbers, row, column)
            for name, column in table.field.items()
            if name not in _FOR_PEOPLE
        }
        task = {
            name: value for name, value in values.items() if name in _TASK and value is not None
        }
        setup = ("setup_start", "setup_end") if task.keys() & {"setup_start", "setup_end"} else ()
        for name in (*_NEEDED, *setup) if task else ():
            if name not in task:
                raise grid.error(row, table.field.get(name), f"the {name} is missing. Fill it in.")
        plan["tasks"] += [task] if task else []
        for name in _HEADER:
            if values.get(name) is not None and plan.setdefault(name, values[name]) != values[name]:
                raise grid.error(
                    row, table.field[name], f"the plan has another {name} above. Keep one."
                )
    return plan


def _value(name: str, grid: Grid, numbers: Numbers, row: int, column: int) -> Any:
    if name in _TEXTS:
        return grid.name(row, column)
    if name == "values" and (text := grid.name(row, column)):
        try:
            pairs = (part.split("=") for part in text.split(";"))
            return {objective.strip(): float(number) for objective, number in pairs}
        except ValueError:
            raise grid.error(
                row, column, "write this as NAME = NUMBER; ..., or clear it."
            ) from None
    if name in ("setup_start", "setup_end", "start", "end"):
        return numbers.time(grid, row, column)
    cell = grid.rows[row].get(column)
    if (
        name in ("seed", "evaluations")
        and isinstance(cell, str)
        and cell.isdecimal()
        and len(cell) < 4000
    ):
        return int(cell)
    value = numbers.number(grid, row, column, signed=True)
    return (
        int(value)
        if name in ("format", "seed", "evaluations") and value is not None and value.is_integer()
        else value
    )


def _repeats(grid: Grid, numbers: Numbers, tasks: list[Document]) -> bool:
    """Whether a work list holds nothing but tasks of the plan."""
    try:
        listed = _read_table(grid, numbers)["tasks"]
    except InputError:
        return False
    jobs = {task["job"] for task in listed}
    known = [task for task in tasks if task["job"] in jobs]
    return {frozenset(task.items()) for task in listed} <= {
        frozenset(task.items()) for task in known
    }
