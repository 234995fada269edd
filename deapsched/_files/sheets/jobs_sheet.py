"""The table of jobs: alone a parallel shop, and the first sheet of every full workbook."""

import difflib
import math
import re
from typing import Any

from deapsched._errors import InputError, shown
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.numbers import Numbers, is_nothing, is_numeric
from deapsched._files.sheets.table import Names, Table, loosely

FIELDS = ("family", "release", "due", "weight")
_TOTAL = re.compile(
    r"((grand|sub)_?)?(totals?|sum|summe|gesamt|totale|totaal|suma|average|итого|всего)(_\D*)?"
    r"|合计|合計|합계"
)
# Words that make a heading something other than a machine: anywhere in it, or at its end.
_NOT_A_MACHINE = re.compile(
    r"(^|_)(due|release|total|setup|changeover|deadline|delivery|start|prio|priority|qty|quantity"
    r"|pieces|pcs|amount|size|price|cost|customer|notes?|comments?|remarks?|description)([_.]|$)"
    r"|(^|_)(id|no|nr|#|index|pos|order|item|date|status|horizon|unnamed:?_\d+)\.?$"
)
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hours", "std"), "hours"),
    **dict.fromkeys(("d", "day", "days"), "days"),
}


def read_jobs(grid: Grid, numbers: Numbers, machines: list[str] | None) -> Document:
    """Without a list of `machines`, every other column is one, unless it looks otherwise."""
    table = Table(grid, "job", FIELDS, open_ended=True, any_key=True)
    limits.require_at_most(len(table.rows), limits.JOBS, "jobs")
    limits.require_at_most(len(table.named), limits.MACHINES, "machines")
    _require_one_unit(table)
    if machines is None:
        _refuse_other_columns(table)
        machines = list(table.named)
    columns = table.columns_for(Names("machine", machines))
    for row in table.rows:
        if is_total(grid.rows[row].get(table.field["job"])):
            raise grid.error(
                row,
                table.field["job"],
                "this totals row would be read as a job. Remove it or, if it is one, write its "
                "name in quotes.",
            )
    times = [[numbers.time(grid, row, column) for column in columns] for row in table.rows]
    document: Document = {"jobs": table.unique("job"), "machines": machines, "processing": times}
    for row, job, own in zip(table.rows, document["jobs"], times):
        if own.count(None) == len(own):
            raise grid.error(
                row,
                None,
                f"no machine has a time for {shown(job)}. Give one, or remove the row if it is a "
                "note.",
            )
    if is_sum_of_the_rest(times) and not _is_quoted(grid.rows[table.rows[-1]][table.field["job"]]):
        raise grid.error(
            table.rows[-1],
            None,
            "this row is the sum of those above. Remove it or, if it is a job, move it up.",
        )
    if "family" in table.field:
        document["family"] = labels(table, "family")
    for field, default in (("release", 0), ("due", None), ("weight", 1)):
        if field in table.field:
            read = numbers.number if field == "weight" else numbers.time
            values = [read(grid, row, table.field[field]) for row in table.rows]
            document[field] = [default if value is None else value for value in values]
    return document


def labels(table: Table, field: str) -> list[str]:
    """A column of repeating names. Spellings that differ in case or spacing alone are one name."""
    spelling: dict[str, str] = {}
    names = [table.text(row, field) for row in table.rows]
    exact = [_is_quoted(table.grid.rows[row][table.field[field]]) for row in table.rows]
    return [
        name if keep else spelling.setdefault(loosely(name), name)
        for name, keep in zip(names, exact)
    ]


def _is_quoted(cell: Any) -> bool:
    return isinstance(cell, str) and cell.startswith('"')


def is_total(cell: Any) -> bool:
    return bool(_TOTAL.fullmatch(keyword(cell)))


def is_sum_of_the_rest(times: list[list[float | None]]) -> bool:
    columns = [[time or 0 for time in column] for column in zip(*times)]
    return (
        len(times) > 3
        and sum(c[-1] > 0 for c in columns) > 1
        and all(math.isclose(c[-1], sum(c[:-1])) for c in columns)
    )


def _refuse_other_columns(table: Table) -> None:
    grid = table.grid
    if not table.named:
        raise InputError(
            f"{grid.prefix}there is no machine column. Add one for each machine, with its times."
        )
    for name, column in table.named.items():
        heading = grid.rows[table.header][column]
        word, consequence = keyword(heading), f"the column {shown(name)} would be read as a machine"
        cells = [cell for row in table.rows if not is_nothing(cell := grid.rows[row].get(column))]
        if cells and not any(map(is_numeric, cells)):
            raise grid.error(
                table.header,
                column,
                f"{consequence}, but holds no times; it has {shown(str(cells[0]))}. Remove it.",
            )
        if _is_quoted(heading):
            continue
        if near := difflib.get_close_matches(word, FIELDS, n=1, cutoff=0.8):
            raise grid.error(
                table.header,
                column,
                f"{consequence}. Did you mean {near[0]!r}? If not, write its name in quotes.",
            )
        if is_total(heading) or _NOT_A_MACHINE.search(word) or column < table.field["job"]:
            raise grid.error(
                table.header,
                column,
                f"{consequence}. Remove it, call it one of {', '.join(FIELDS)}, or, if it is a "
                "machine, write its name in quotes.",
            )


def _require_one_unit(table: Table) -> None:
    units: dict[str, Any] = {}
    for column, heading in table.grid.rows[table.header].items():
        bracket = re.search(r"[(\[]\s*(?:in )?(\w+)\.?\s*[)\]]$", str(heading).lower())
        unit = bracket[1] if bracket else ""
        if column == table.field.get("weight") and unit in ("g", "kg", "t", "lb", "lbs"):
            raise table.grid.error(
                table.header,
                column,
                "weight is a job's priority here, not its mass. Remove the column.",
            )
        if unit in _UNITS and units.setdefault(_UNITS[unit], heading) and len(units) > 1:
            first, second = units.values()
            raise table.grid.error(
                table.header,
                column,
                f"{shown(first)} and {shown(second)} differ in unit, and units are not converted. "
                "Give all times in one.",
            )
