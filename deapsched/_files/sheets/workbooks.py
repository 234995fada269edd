"""Workbooks in, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import datetime, time
from typing import Any

from deapsched._errors import InputError
from deapsched._files import limits
from deapsched._files.sheets.grid import Grid, Uncalculated, filled
from deapsched._files.sheets.workbook_writing import MOST_COLUMNS

_MERGE = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?ref=["\']([A-Z]+\d+:[A-Z]+\d+)')
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f[\s>/](.*?)</(?:\w+:)?c>", re.DOTALL
)
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s([^<>]*\bhidden=["'](?:1|true)[^<>]*)>""")


def read_grids(data: bytes, unread: Collection[str] = ()) -> list[Grid]:
    """The sheets that hold anything. Those with an `unread` title count only if they are first."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limits.require_at_most(
                unpacked, limits.UNPACKED_BYTES, "bytes in the unpacked workbook"
            )
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            grids, formulas, cells = [], [], 0
            for sheet in book.worksheets:
                if sheet.title in unread and sheet is not book.worksheets[0]:
                    continue
                source = archive.read(sheet._worksheet_path)
                grid, cells = _grid(sheet, source, cells)
                _mark_hidden(grid, source)
                grids.append(grid)
                formulas += [(grid, *formula) for formula in _formulas(source)]
            # Programs that cannot calculate save 0 as every result, and ask for a calculation.
            are_placeholders = all(result in (b"0", None) for *_, result in formulas) and any(
                re.search(rb"fullCalcOnLoad=[\"'](1|true)", archive.read(name))
                for name in archive.namelist()
                if name.endswith("workbook.xml")
            )
    except InputError:
        raise
    except zipfile.BadZipFile:
        raise InputError(
            "is not a whole .xlsx workbook. It may be cut short; save it again."
        ) from None
    except Exception as error:  # A damaged workbook fails in openpyxl in more ways than it names.
        raise InputError(
            f"is damaged, or no .xlsx workbook ({type(error).__name__}). Save it again as .xlsx."
        ) from None
    for grid, row, column, result in formulas:
        if result is None or are_placeholders:
            grid.rows.setdefault(row, {})[column] = Uncalculated()
    for grid in grids:
        grid.rows = {row: dict(sorted(grid.rows[row].items())) for row in sorted(grid.rows)}
    return [grid for grid in grids if grid.rows]


def _grid(sheet: Any, source: bytes, cells: int) -> tuple[Grid, int]:
    from openpyxl.utils.cell import range_boundaries

    grid = Grid(sheet.title, {}, is_hidden=sheet.sheet_state != "visible")
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    has_dates = bool(sheet.parent._date_formats)
    for number, values in enumerate(sheet.iter_rows(values_only=not has_dates)):
        values = list(map(_shown_value, values)) if has_dates else values
        cells += len(values) + 1
        limits.require_at_most(cells, limits.SHEET_CELLS, "cells")
        if row := filled(values):
            grid.rows[number] = row
    # A merged cell shows its value all over, but stores it only in its first corner.
    for reference in _MERGE.findall(source) if b"mergeCell" in source else ():
        left, top, right, bottom = range_boundaries(reference.decode())
        cells += (right - left + 1) * (bottom - top + 1)
        limits.require_at_most(cells, limits.SHEET_CELLS, "cells")
        if (value := grid.rows.get(top - 1, {}).get(left - 1)) is not None:
            for number in range(top - 1, bottom):
                grid.rows.setdefault(number, {}).update(
                    dict.fromkeys(range(left - 1, right), value)
                )
    return grid, cells


def _shown_value(cell: Any) -> Any:
    """A date whose format shows no clock, and that has none, is a day."""
    value = cell.value
    is_midnight = isinstance(value, datetime) and value.time() == time() and value.year > 1900
    return value.date() if is_midnight and "h" not in cell.number_format.lower() else value


def _formulas(source: bytes) -> Iterator[tuple[int, int, bytes | None]]:
    """The row, column and saved result of each formula."""
    from openpyxl.utils.cell import coordinate_to_tuple

    for attributes, content in (
        _FORMULA_CELL.findall(source) if re.search(rb"[<:]f[\s>/]", source) else ()
    ):
        place, result = re.search(rb'\br="(\w+)"', attributes), _RESULT.search(content)
        row, column = coordinate_to_tuple(place[1].decode() if place else "A1")
        yield (
            row - 1,
            column - 1,
            result[1] if result else b"" if b't="str"' in attributes else None,
        )


def _mark_hidden(grid: Grid, source: bytes) -> None:
    for kind, attributes in _HIDDEN.findall(source) if b"hidden=" in source else ():
        numbers = {k: int(v) for k, v in re.findall(rb"\b(r|min|max)=[\"'](\d{1,7})", attributes)}
        if kind == b"row":
            grid.hidden_rows.add(numbers.get(b"r", 0) - 1)
        else:
            last = min(numbers.get(b"max", 0), MOST_COLUMNS)
            grid.hidden_columns.update(range(numbers.get(b"min", 1) - 1, last))
