"""Workbooks in and out, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from deapsched._errors import InputError
from deapsched._files import disk, limits
from deapsched._files.sheets.grid import Grid, Uncalculated, filled

_MERGE = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?ref=["\']([A-Z]+\d+:[A-Z]+\d+)')
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f[\s>/](.*?)</(?:\w+:)?c>", re.DOTALL
)
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s([^<>]*\bhidden=["'](?:1|true)[^<>]*)>""")
_LONGEST_TEXT, _MOST_COLUMNS, _MOST_ROWS = 32_767, 16_384, 1_048_576


class Sheet(NamedTuple):
    title: str
    rows: Sequence[Sequence[Any]]
    #: The rows, from the top, that are set in bold and stay in view.
    headings: int = 1
    locked: bool = False


def read_grids(data: bytes) -> list[Grid]:
    """The sheets that hold anything."""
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
    for number, values in enumerate(sheet.iter_rows(values_only=True)):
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
            last = min(numbers.get(b"max", 0), _MOST_COLUMNS)
            grid.hidden_columns.update(range(numbers.get(b"min", 1) - 1, last))


def write(sheets: Sequence[Sheet], path: Path) -> None:
    import openpyxl

    _require_room(sheets, path)
    with disk.atomic_writer(path) as file:
        book, taken = openpyxl.Workbook(write_only=True), {"history"}
        for sheet in sheets:
            _fill(book.create_sheet(_title(sheet.title, taken)), sheet)
        book.save(file)


def _require_room(sheets: Sequence[Sheet], path: Path) -> None:
    rows = [row for sheet in sheets for row in sheet.rows]
    if (
        sum(len(row) + 1 for row in rows) > limits.SHEET_CELLS
        or max(len(sheet.rows) for sheet in sheets) > _MOST_ROWS
        or max(map(len, rows)) > _MOST_COLUMNS
        or any(isinstance(cell, str) and len(cell) > _LONGEST_TEXT for row in rows for cell in row)
    ):
        raise InputError(f"{path}: this is too much for a workbook. Write it as .json.")


def _title(wish: str, taken: set[str]) -> str:
    """Excel allows 31 characters, bars some of them, ignores case, and reserves History."""
    base = "".join(
        " " if c in "[]:*?/\\'" or not c.isprintable() or c > "\uffff" else c for c in wish
    )[:26].strip()
    title = next(
        t
        for n in range(len(taken) + 1)
        if (t := f"{base} {n + 1}" if n else base).lower() not in taken
    )
    taken.add(title.lower())
    return title


def _fill(target: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, heading: bool) -> Any:
        # openpyxl would take text for a formula or an error code, and round off a 17th digit.
        long = isinstance(value, float) and float(f"{value:.16g}") != value
        if not (heading or long or (isinstance(value, str) and not value[:1].isalnum())):
            return value
        made = WriteOnlyCell(target, repr(value) if long else value)
        made.data_type = "s" if isinstance(value, str) else "n"
        made.quotePrefix = isinstance(value, str) and value[:1] in "=+-@"
        if heading:
            made.font = bold
        return made

    bold = Font(name="Calibri", size=11, bold=True)
    for column, width in enumerate(_widths(sheet.rows[sheet.headings - 1 : 200]), 1):
        target.column_dimensions[get_column_letter(column)].width = width
    # Without a stated size, openpyxl reads the whole sheet twice.
    size = f"A1:{get_column_letter(max(map(len, sheet.rows)))}{len(sheet.rows)}"
    target.calculate_dimension = lambda: size
    target.freeze_panes = f"A{sheet.headings + 1}"
    target.protection.sheet = sheet.locked
    target.sheet_properties.pageSetUpPr.fitToPage, target.page_setup.fitToHeight = True, 0
    for number, row in enumerate(sheet.rows):
        target.append([cell(value, number < sheet.headings) for value in row])


def _widths(rows: Iterable[Sequence[Any]]) -> list[int]:
    widths: list[int] = []
    for row in rows:
        widths += [9] * (len(row) - len(widths))
        for column, value in enumerate(row):
            if isinstance(value, str):
                widths[column] = min(40, max(widths[column], len(value) + 3))
    return widths
