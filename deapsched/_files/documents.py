"""The way in and out for shop and plan files of every kind."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from deapsched._errors import InputError, located, unknown
from deapsched._files import disk, json_files, layouts, limits, text
from deapsched._files.json_files import Document
from deapsched._files.reading import Choices, Reading
from deapsched._files.sheets import (
    csv_files,
    plan_reading,
    plan_writing,
    shop_reading,
    shop_writing,
    workbook_writing,
    workbooks,
)
from deapsched._files.sheets.grid import Grid
from deapsched._files.sheets.headings import sheet_named
from deapsched._files.sheets.kind import fit_to_problem, implied_problem
from deapsched._files.sheets.settings import unit_from

SHOP_FORMATS = ("json", "csv", "xlsx", *layouts.LAYOUTS)
SHOP_SUFFIXES = (".json", ".xlsx")
PLAN_SUFFIXES = (".json", ".csv", ".xlsx", ".html")
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
_TABLES = ("csv", "xlsx", "folder")
_CSV_SUFFIXES = (".csv", ".tsv")
_OTHER_TABLE_SUFFIXES = ("", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


def read_shop(path: Path, reading: Reading) -> Document:
    choices = reading.choices
    kind, content = _opened(path, choices)
    if choices.columns and kind not in _TABLES:
        raise InputError("is no table, so it has no columns to give roles to. Leave out --column.")
    if kind != "layout" and str(choices.instance) not in ("None", "1"):
        raise InputError("holds one shop. Leave out --instance.")
    if kind == "folder":
        document = shop_reading.read_shop(_tables_in(path, choices), reading)
        _doubt_unread_tables(path, reading)
    elif isinstance(content, bytes):
        document = shop_reading.read_shop(workbooks.read_grids(content), reading)
    elif kind == "csv":
        document = shop_reading.read_shop([csv_files.read_grid(content)], reading)
    elif kind == "json":
        document = json_files.tidied(json_files.parse(content))
    else:
        document = layouts.read(content, reading)
    if kind not in _TABLES:
        chosen = {
            "start_date": choices.start_date,
            "unit": choices.unit and unit_from(choices.unit),
        }
        document |= {field: value for field, value in chosen.items() if value is not None}
    if choices.problem is not None:
        if document.get("problem") not in (None, choices.problem):
            reading.note("layout", f"the file's own kind is {document['problem']}")
        document["problem"] = choices.problem
    elif kind in _TABLES and "problem" not in document:
        document["problem"] = implied_problem(document, reading)
    if choices.problem is not None or kind in _TABLES:
        fit_to_problem(document, reading)
    return document


def instance_names(path: Path, choices: Choices) -> list[str]:
    """What `instance` can be for this file."""
    kind, content = _opened(path, choices)
    return layouts.instance_names(str(content), choices.format) if kind == "layout" else ["1"]


def _opened(path: Path, choices: Choices) -> tuple[str, bytes | str]:
    """The kind of file and its content: a workbook's bytes, or text."""
    if choices.format is not None and choices.format not in SHOP_FORMATS:
        raise unknown("format", choices.format, SHOP_FORMATS)
    if path.is_dir():
        return "folder", ""
    data = disk.read_bytes(path)
    if choices.format == "xlsx" or (choices.format is None and _is_workbook(data, path)):
        return "xlsx", data
    content = text.decode(data, path, choices.charset)
    kind = choices.format or _kind(content, path)
    if choices.format is None and choices.problem and _is_bare_matrix(content):
        return "layout", re.sub("[,;]", " ", content)  # A matrix without any heading.
    return (kind if kind in ("json", "csv") else "layout"), content


def _tables_in(folder: Path, choices: Choices) -> list[Grid]:
    """A folder's CSV files, as the sheets of a workbook."""
    grids, cells = [], 0
    for path in disk.files_in(folder, _CSV_SUFFIXES):
        with located(path.name):
            grid = csv_files.read_grid(text.decode(disk.read_bytes(path), path, choices.charset))
        grid.title, grid.file = path.stem, path.name
        grids += [grid] if grid.rows else []
        cells += sum(map(len, grid.rows.values()))
        limits.require_at_most(cells, limits.SHEET_CELLS, "cells")
    if not grids:
        raise InputError("is a folder without CSV files. Name a file, or add orders.csv to it.")
    return grids


def _doubt_unread_tables(folder: Path, reading: Reading) -> None:
    """Those that are named like a sheet, and have no CSV file in their place."""
    read = {sheet_named(path.stem) for path in disk.files_in(folder, _CSV_SUFFIXES)}
    for path in filter(Path.is_file, disk.files_in(folder, _OTHER_TABLE_SUFFIXES)):
        stem = path.name.partition(".")[0]
        if sheet_named(stem) not in {*read, "notes", None}:
            reading.doubt(
                f"{path.name} was skipped, since only a folder's CSV files are read. If it "
                f"matters, save it as {stem}.csv."
            )


def write_shop(document: Document, path: Path) -> None:
    if disk.require_suffix(path, SHOP_SUFFIXES) == ".xlsx":
        workbook_writing.write(shop_writing.sheets_of(document), path)
    else:
        disk.write_text(path, json_files.render(document))


def read_plan(path: Path, charset: str | None) -> plan_reading.StoredPlan:
    data = disk.read_bytes(path)
    if _is_workbook(data, path):
        return plan_reading.read_plan(workbooks.read_grids(data, plan_reading.REPORTS), path)
    content = text.decode(data, path, charset)
    if path.suffix.lower() in (".html", ".htm"):
        if not (found := re.search(r'<script [^<>]*id="plan-data">([^<]*)</script>', content)):
            raise InputError("is no whole page of deapsched's. Name the plan's own file.")
        return plan_reading.StoredPlan(json_files.parse(found[1]))
    if _kind(content, path) == "json":
        return plan_reading.StoredPlan(json_files.parse(content))
    return plan_reading.read_plan([csv_files.read_grid(content)], path)


def write_plan(document: Document, path: Path, extras: plan_writing.Extras) -> None:
    if path.suffix.lower() == ".xlsx":
        workbook_writing.write(plan_writing.sheets_of(document, extras), path)
    elif path.suffix.lower() == ".csv":
        write_table(plan_writing.table_of(document, extras), path)
    else:
        disk.write_text(path, json_files.render(document))


def write_table(rows: Sequence[Sequence[Any]], path: Path) -> None:
    # The byte-order mark tells Excel that this is UTF-8.
    disk.write_text(path, "\ufeff" + csv_files.csv_text(rows))


def _is_bare_matrix(content: str) -> bool:
    is_numbers = re.fullmatch(r"[\d\s.,]+|[\d\s;]+", content) and re.search("[,;]", content)
    return bool(is_numbers) and not re.search(r"(?m)^[,;]|[,;]\s*(?:[,;]|$)|\d[ \t]+\d", content)


def _is_workbook(data: bytes, path: Path) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() in (".ods", ".numbers"):
        raise InputError(
            "is a workbook of another kind, or has a password. Save it as plain .xlsx."
        )
    return data.startswith(b"PK\x03\x04")


def _kind(content: str, path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv"):
        return "csv"
    if suffix == ".json" or content.lstrip().startswith(("{", "[")):
        return "json"
    return "layout" if layouts.is_benchmark(content) else "csv"
