"""The way in and out for shop and plan files of every kind."""

from pathlib import Path

from deapsched._errors import unknown
from deapsched._files import disk, json_files, layouts
from deapsched._files.json_files import Document

SHOP_FORMATS = ("json", *layouts.LAYOUTS)
SHOP_SUFFIXES = (".json",)
PLAN_SUFFIXES = (".json",)
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


def read_shop(path: Path, format: str | None) -> Document:
    if format is not None and format not in SHOP_FORMATS:
        raise unknown("format", format, SHOP_FORMATS)
    text = disk.decode_text(disk.read_bytes(path))
    looks_like_json = text.lstrip().startswith(("{", "[")) or path.suffix.lower() == ".json"
    if format == "json" or (format is None and looks_like_json):
        return json_files.parse(text)
    document = layouts.read(text, format)
    jobs, machines = document["processing"].shape
    document["jobs"] = [f"J{job + 1}" for job in range(jobs)]
    document["machines"] = [f"M{machine + 1}" for machine in range(machines)]
    return document


def write_shop(document: Document, path: Path) -> None:
    disk.require_suffix(path, SHOP_SUFFIXES)
    disk.write_text(path, json_files.render(document))


def read_plan(path: Path) -> Document:
    return json_files.parse(disk.decode_text(disk.read_bytes(path)))


def write_plan(document: Document, path: Path) -> None:
    disk.require_suffix(path, PLAN_SUFFIXES)
    disk.write_text(path, json_files.render(document))
