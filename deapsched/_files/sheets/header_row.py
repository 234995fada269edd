"""Finding a table's header among titles and other lines above it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from deapsched._errors import InputError
from deapsched._files.sheets.cells import is_date, is_nothing, is_numeric, roughly
from deapsched._files.sheets.grid import Grid
from deapsched._files.sheets.headings import heading_of, is_only_a_unit, is_quoted


def header_row(grid: Grid, key: str, has_key: Callable[[list[Any]], bool], any_key: bool) -> int:
    """The first row that `has_key`; with `any_key`, else the one that looks like a header.

    Rows above it are a title, and must not look like data.
    """
    top = list(grid.rows)[:30]
    width = sorted(len(row) for row in grid.rows.values())[len(grid.rows) // 2] if top else 0

    def is_keyed(row: int) -> bool:
        cells = list(grid.rows[row].values())
        return has_key(cells) and len(set(cells)) >= min(2, width)

    def has_repeats(row: int) -> bool:
        return len(set(grid.rows[row].values())) < len(grid.rows[row])

    keyed = list(filter(is_keyed, top))
    header = next(iter(keyed), None)
    # A heading merged over several columns has the true header below it.
    while header is not None and has_repeats(header) and header + 1 in keyed:
        header += 1
    guess = _row_of_words(grid, top) if any_key else None
    # A line such as "Order:, 4711" in a title block is narrower than the table.
    if header is not None and guess is not None and guess > header:
        is_narrow = len(grid.rows[header]) < min(width, len(grid.rows[guess]))
        header = guess if is_narrow and not _has_numbers(grid, header, guess) else header
    if guess is not None and (
        header is None or (guess < header and _has_numbers(grid, guess, header))
    ):
        header, above = guess, grid.rows.get(guess - 1, {})
        if (
            _known_words(grid, guess - 1) > _known_words(grid, guess)
            and len(above) > 1
            and (min(above) not in grid.rows[guess] or _is_row_of_units(grid.rows[guess]))
        ):
            header -= 1
        elif len(set(above.values())) >= len(grid.rows[guess]) and _known_words(grid, guess) < 2:
            raise grid.error(
                guess,
                None,
                f"this row or the one above could be the header. Write {key!r} in the header's "
                "first cell.",
            )
    if header is None and any_key:
        header = next((row for row in top if _is_header_with_numbers(grid, row, width)), None)
    if header is None:
        raise InputError(
            f"{grid.prefix}there is no header row. Add one, with {key!r} above the {key}s' names."
        )
    for row in top[: top.index(header)]:
        cells = list(grid.rows[row].values())
        if (
            len(set(cells)) > 1
            and len(cells) >= len(grid.rows[header])
            and all(map(is_numeric, cells[1:]))
        ):
            raise grid.error(
                row,
                None,
                f"this looks like data, above the header in row {header + 1}. Move or remove it.",
            )
    return header


def join_second_line(grid: Grid, header: int) -> None:
    """Take a row of units, or of machines under one wide heading, into the header above it."""
    headings, below = grid.rows[header], grid.rows.get(header + 1, {})
    if not below or any(map(is_numeric, below.values())):
        return
    if _is_row_of_units(below):
        for column in below.keys() & headings.keys():
            if is_only_a_unit(below[column]):
                headings[column] = f"{headings[column]} ({below[column].strip('()[]')})"
    elif min(headings) not in below and below.keys() - headings.keys():
        unit = next(filter(None, (heading_of(headings.get(c)).unit for c in below)), None)
        named = {column: f"{cell} ({unit})" if unit else cell for column, cell in below.items()}
        grid.rows[header] = dict(sorted((headings | named).items()))
    else:
        return
    del grid.rows[header + 1]


def _is_row_of_units(cells: dict[int, Any]) -> bool:
    stated = [cell for cell in cells.values() if not is_nothing(cell)]
    first, *others = map(is_only_a_unit, stated or [None])
    return all(others) and (first or bool(others))


def _known_words(grid: Grid, row: int) -> int:
    cells = grid.rows.get(row, {}).values()
    return sum(heading_of(cell).meaning is not None and not is_only_a_unit(cell) for cell in cells)


def _is_header_with_numbers(grid: Grid, row: int, width: int) -> bool:
    """Machines or jobs that are numbered: "Machine, 1, 2, 3", or the same without a corner."""
    cells = list(grid.rows[row].values())
    counted = [roughly(cell) for cell in cells]
    has_no_corner = min(grid.rows[row]) > min(grid.rows.get(row + 1, grid.rows[row]))
    return len(cells) >= max(2, width - 1) and (
        (heading_of(cells[0]).is_exact and heading_of(cells[0]).meaning is not None)
        or (has_no_corner and counted in ([*range(len(cells))], [*range(1, len(cells) + 1)]))
        or (isinstance(cells[0], str) and "\\" in cells[0])
    )


def _has_numbers(grid: Grid, after: int, before: int) -> bool:
    return any(
        sum(map(is_numeric, grid.rows[row].values())) > 1
        for row in grid.rows
        if after < row < before
    )


def _row_of_words(grid: Grid, top: list[int]) -> int | None:
    """The first row without numbers that is as wide as the table below it."""
    for index, row in enumerate(top):
        cells = grid.rows[row]
        if any(map(is_numeric, cells.values())):
            continue
        below = top[index + 1 : index + 6]
        reach = max((max(grid.rows[other]) for other in below), default=0)
        starts_data = bool(below) and any(map(is_numeric, list(grid.rows[below[0]].values())[1:]))
        if (
            starts_data
            and (len(set(cells.values())) > 1 or len(cells) == 1 == reach == max(cells))
            and max(cells) >= min(reach, max(grid.rows[below[0]]))
        ):
            return row
    return None


def reheaded(grid: Grid, plain: Callable[[str], str | None]) -> Grid:
    """The sheet with plain words in its header: the row of words that has most such."""
    worded = [
        row
        for row, cells in list(grid.rows.items())[:5]
        if all(isinstance(cell, str) and not is_date(cell) for cell in cells.values())
    ]
    if not worded:
        return grid
    header = max(worded, key=lambda row: sum(bool(plain(c)) for c in grid.rows[row].values()))
    cells = {
        column: cell if is_quoted(cell) else plain(cell) or cell
        for column, cell in grid.rows[header].items()
    }
    return replace(grid, rows=grid.rows | {header: cells})
