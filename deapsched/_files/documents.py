"""The way in and out for shop and plan files of every kind."""

import re
from collections.abc import Mapping
from pathlib import Path

from deapsched._errors import InputError, unknown
from deapsched._files import disk, json_files, layouts, text
from deapsched._files.json_files import Document
from deapsched._files.sheets import csv_files, plans, shop_reading, shop_writing, workbooks

SHOP_FORMATS = ("json", "csv", "xlsx", *layouts.LAYOUTS)
SHOP_SUFFIXES = (".json", ".xlsx")
PLAN_SUFFIXES = (".json", ".csv", ".xlsx")
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


def read_shop(path: Path, format: str | None, charset: str | None) -> Document:
    if format is not None and format not in SHOP_FORMATS:
        raise unknown("format", format, SHOP_FORMATS)
    data = disk.read_bytes(path)
    if format == "xlsx" or (format is None and _is_workbook(data, path)):
        return shop_reading.read_shop(workbooks.read_grids(data), path)
    content = text.decode(data, path, charset)
    kind = format or _kind(content, path)
    if kind == "json":
        return json_files.tidied(json_files.parse(content))
    if kind == "csv":
        return shop_reading.read_shop([csv_files.read_grid(content)], path)
    document = layouts.read(content, format)
    jobs, machines = document["processing"].shape
    document["jobs"] = [f"J{job + 1}" for job in range(jobs)]
    document["machines"] = [f"M{machine + 1}" for machine in range(machines)]
    return document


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


def _is_workbook(data: bytes, path: Path) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() in (".ods", ".numbers"):
        raise InputError(
            "is a workbook of another kind, or has a password. Save it as plain .xlsx."
        )
    return data.startswith(b"PK\x03\x04")


def _kind(content: str, path: Path) -> str | None:
    """JSON, CSV, or None for a benchmark layout."""
    suffix, start = path.suffix.lower(), content.lstrip()[:200]
    if suffix == ".json" or (suffix not in (".csv", ".tsv") and start.startswith(("{", "["))):
        return "json"
    is_layout = re.match(r"\d+\s+\d+\s", start) and suffix not in (".csv", ".tsv")
    return None if is_layout else "csv"
