"""Finding the table of jobs in a sheet, and turning it so that each job or operation is a row."""

import shlex
from typing import Any

from deapsched._errors import shown
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_amount, is_numeric, roughly
from deapsched._files.sheets.column import chosen_role
from deapsched._files.sheets.grid import Grid, letters
from deapsched._files.sheets.header_row import header_row, join_second_line
from deapsched._files.sheets.headings import (
    corner_parts,
    direction_of,
    heading_of,
    is_machine_name,
    mentions_a_rate,
    series_of,
    words_of,
)
from deapsched._files.sheets.table import Names, field_of, loosely

_NAMING = ("job", "order", "item")
_JOB_FIELDS = ("time", "due", "release", "weight")


def upright(
    grid: Grid, reading: Reading, machines: Names | None, *, has_times: bool
) -> tuple[Grid, int]:
    """The sheet with its jobs in rows, and the number of its header's row."""

    def has_key(cells: list[Any]) -> bool:
        first = heading_of(cells[0])
        return (
            "job" in map(field_of, cells)
            or (first.meaning in ("job", "order", "item") and first.is_exact)
            or (not has_times and "quantity" in (heading_of(cell).meaning for cell in cells))
            or any(chosen_role(str(cell), None, reading) == "job" for cell in cells)
        )

    header = header_row(grid, "job", has_key, any_key=True)
    if not has_times:
        return grid, header
    for row in grid.rows:
        for column, cell in grid.rows[row].items() if row < header else ():
            reading.title_unit = reading.title_unit or heading_of(cell).unit
            if isinstance(cell, str) and mentions_a_rate(cell):
                reading.doubt(
                    grid.error(
                        row,
                        column,
                        "this speaks of a rate, but the table was read as times. Give times, or "
                        "add (pcs/h) to the machines' headings and a column quantity.",
                    )
                )
    join_second_line(grid, header)
    rows = [row for row in grid.rows if row > header]
    left = min(min(grid.rows[row]) for row in [header, *rows])
    corner = grid.rows[header].get(left)
    across = [cell for column, cell in grid.rows[header].items() if column != left]
    down = [grid.rows[row][left] for row in rows if left in grid.rows[row]]
    if chosen_role(str(corner or ""), left, reading):
        return grid, header
    is_unnamed = not down or (_are_jobs([corner]) and all(map(is_amount, down)))
    if rows and is_unnamed and _are_jobs(across) and "machine" not in map(field_of, across):
        raise grid.error(
            header,
            left,
            "the columns are jobs, but the rows have no names. Name their machines in a first "
            "column, headed machine.",
        )
    if not across or not down:
        return grid, header
    if machines is None and _is_changeovers(grid, rows, corner, across, down):
        raise grid.error(
            header,
            None,
            "this is a table of setups, not of jobs. Put it on a sheet called setups, in a "
            "workbook that has the jobs and their times on a sheet called jobs.",
        )
    if not _has_jobs_in_columns(corner, across, down, machines):
        return grid, header
    for column, cell in grid.rows[header].items():
        if column != left and field_of(cell) == "machine":
            raise grid.error(
                header, column, "the machines' names must come first. Move this column to the left."
            )
    for row in (row for row in rows if set(grid.rows[row]) == {left}):
        name = shown(grid.rows[row][left])
        message = f"{name} was read as a machine that can run no job. If it is a note, delete it."
        reading.doubt(grid.error(row, left, message))
    reading.note("layout", "each job is a column")
    if heading_of(corner).meaning in ("stage", "step"):
        reading.implied_problem = "group_flow"
    turned = grid.transposed(header)
    turned.rows[left] = {header: "job"} | {
        k: v for k, v in turned.rows[left].items() if k != header
    }
    is_plain = _are_jobs(across) or _are_fields(down) or corner_parts(corner)
    if (
        not is_plain
        and field_of(corner) not in ("machine", "stage")
        and not _are_machines(down, corner)
    ):
        flag = shlex.quote(f"{corner or letters(left)}=job")
        reading.doubt(
            grid.error(
                header,
                left,
                f"the rows were read as machines, and the columns as jobs. If {shown(down[0])} is "
                f"a job, give --column {flag}.",
            )
        )
    return turned, left


def _is_changeovers(
    grid: Grid, rows: list[int], corner: Any, across: list[Any], down: list[Any]
) -> bool:
    ends = [direction_of(part) for part in corner_parts(corner) or [corner, *across][:3]]
    if {"from", "to"} <= set(ends) and heading_of(corner).meaning not in ("job", "order", "item"):
        return True
    if [loosely(str(cell)) for cell in across] != [
        loosely(str(cell)) for cell in down[-len(across) :]
    ]:
        return False
    # Jobs A to C on machines A to C are square too, but have no zeros all along the diagonal.
    diagonal = [grid.rows[row].get(min(grid.rows[row]) + i) for i, row in enumerate(rows, 1)]
    may_be_jobs = all(map(is_numeric, across)) or heading_of(corner).meaning in _NAMING
    return len(across) > 1 and not (may_be_jobs and any(map(roughly, diagonal)))


def _has_jobs_in_columns(
    corner: Any, across: list[Any], down: list[Any], machines: Names | None
) -> bool:
    if machines is not None:
        is_listed = [
            any(machines.get(str(cell)) is not None for cell in own) for own in (across, down)
        ]
        return is_listed == [False, True]
    if any(
        heading_of(cell).meaning in ("job", "order", *_JOB_FIELDS) or is_machine_name(str(cell))
        for cell in across
    ):
        return False
    meaning = heading_of((corner_parts(corner) or [corner])[0]).meaning
    are_counted = _is_counted(across) or _are_jobs(across)
    if meaning in ("machine", "stage", "step"):
        # "Saw" over 5, 8, 6 is itself a machine; "Operation" over names may well be the jobs.
        are_names = _is_counted(down) or _are_jobs(across) or not all(map(is_amount, down))
        is_clear = meaning == "machine" or field_of(corner) == "stage" or are_counted
        return is_clear and are_names and len(set(map(str, down))) == len(down)
    if _are_fields(down) or (_are_jobs(across) and not _are_jobs(down)):
        return True
    has_first_machine = is_machine_name(str(down[0])) and words_of(str(down[0]))[-1] == "1"
    return has_first_machine and (are_counted or _are_machines(down, corner))


def _are_machines(cells: list[Any], corner: Any) -> bool:
    """Names such as "Press 1", under a corner that does not call them jobs."""
    return heading_of(corner).meaning not in _NAMING and all(is_machine_name(str(c)) for c in cells)


def _is_counted(cells: list[Any]) -> bool:
    return list(map(roughly, cells)) == list(range(1, len(cells) + 1))


def _are_jobs(cells: list[Any]) -> bool:
    """ "J1" or "Order 7". Two letters, as in "OT1", could stand for anything."""
    stems = [series_of(str(cell)) or "" for cell in cells]
    known = [
        s.lower() == "j" or (len(s) > 2 and heading_of(s).meaning in ("job", "order"))
        for s in stems
    ]
    return 2 * sum(known) > len(cells)


def _are_fields(cells: list[Any]) -> bool:
    """Rows such as "processing time" and "due date", as textbooks have them."""
    meanings = [heading_of(cell).meaning or vocabulary.LETTERS.get(str(cell)) for cell in cells]
    return (
        2 * sum(meaning in _JOB_FIELDS for meaning in meanings) > len(cells) and "time" in meanings
    )
