"""The way in and out for shop and plan files of every kind."""

import re
from collections.abc import Mapping
from pathlib import Path

from deapsched._errors import InputError, unknown
from deapsched._files import disk, json_files, layouts, text
from deapsched._files.json_files import Document
from deapsched._files.reading import Choices, Reading
from deapsched._files.sheets import csv_files, plans, shop_reading, shop_writing, workbooks
from deapsched._files.sheets.kind import fit_to_problem, implied_problem

SHOP_FORMATS = ("json", "csv", "xlsx", *layouts.LAYOUTS)
SHOP_SUFFIXES = (".json", ".xlsx")
PLAN_SUFFIXES = (".json", ".csv", ".xlsx")
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


def read_shop(path: Path, reading: Reading) -> Document:
    choices = reading.choices
    kind, content = _opened(path, choices)
    if choices.columns and kind not in ("csv", "xlsx"):
        raise InputError("is no table, so it has no columns to give roles to. Leave out --column.")
    if kind != "layout" and str(choices.instance) not in ("None", "1"):
        raise InputError("holds one shop. Leave out --instance.")
    if isinstance(content, bytes):
        document = shop_reading.read_shop(workbooks.read_grids(content), reading)
    elif kind == "csv":
        document = shop_reading.read_shop([csv_files.read_grid(content)], reading)
    elif kind == "json":
        document = json_files.tidied(json_files.parse(content))
    else:
        document = layouts.read(content, reading)
    if choices.problem is not None:
        if document.get("problem") not in (None, choices.problem):
            reading.note("layout", f"the file's own kind is {document['problem']}")
        document["problem"] = choices.problem
    elif kind in ("csv", "xlsx") and "problem" not in document:
        document["problem"] = implied_problem(document, reading)
    if choices.problem is not None or kind in ("csv", "xlsx"):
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
    data = disk.read_bytes(path)
    if choices.format == "xlsx" or (choices.format is None and _is_workbook(data, path)):
        return "xlsx", data
    content = text.decode(data, path, choices.charset)
    kind = choices.format or _kind(content, path)
    if choices.format is None and choices.problem and _is_bare_matrix(content):
        return "layout", re.sub("[,;]", " ", content)  # A matrix without any heading.
    return (kind if kind in ("json", "csv") else "layout"), content


def write_shop(document: Document, path: Path) -> None:
    if disk.require_suffix(path, SHOP_SUFFIXES) == ".xlsx":
        workbooks.write(shop_writing.sheets_of(document), path)
    else:
        disk.write_text(path, json_files.render(document))


def read_plan(path: Path, charset: str | None) -> Document:
    data = disk.read_bytes(path)
    if _is_workbook(data, path):
        return plans.read_plan(workbooks.read_grids(data), path)
    content = text.decode(data, path, charset)
    if _kind(content, path) == "json":
        return json_files.parse(content)
    return plans.read_plan([csv_files.read_grid(content)], path)


def write_plan(document: Document, path: Path, operators: Mapping[str, str]) -> None:
    suffix = disk.require_suffix(path, PLAN_SUFFIXES)
    if suffix == ".xlsx":
        workbooks.write(plans.sheets_of(document, operators), path)
    elif suffix == ".csv":
        # The byte-order mark tells Excel that this is UTF-8.
        disk.write_text(path, "\ufeff" + csv_files.csv_text(plans.table_of(document)))
    else:
        disk.write_text(path, json_files.render(document))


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
