"""A shop from one table, or from a workbook with a labelled table on each sheet."""

import re
import warnings
from itertools import groupby
from pathlib import Path

from deapsched._errors import InputError, shown, unknown
from deapsched._files.json_files import Document
from deapsched._files.sheets import setup_sheets
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.jobs_sheet import FIELDS, labels, read_jobs
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import Names, Table, loosely

SHEETS = (
    "shop",
    "jobs",
    "machines",
    "families",
    "stages",
    "setups",
    "workers",
    "worker_setups",
    "downtime",
)
_FOR_PEOPLE = ("notes", "readme", "read_me")
_SETTINGS = ("format", "problem", "name", "objective", "horizon")


def read_shop(grids: list[Grid], path: Path) -> Document:
    sheets = _by_name([grid for grid in grids if keyword(grid.title) not in _FOR_PEOPLE])
    numbers = Numbers(list(sheets.values()))
    document = _settings(sheets["shop"], numbers) if "shop" in sheets else {}
    if "machines" in sheets:
        document |= _machines(sheets["machines"], numbers)
    document |= read_jobs(sheets["jobs"], numbers, document.get("machines"))
    machines, jobs = Names("machine", document["machines"]), Names("job", document["jobs"])
    if "families" in sheets:
        document["families"] = Table(sheets["families"], "family", []).unique("family")
        if "family" in document:
            document["family"] = _matched(sheets["jobs"], "job", "family", document["families"])
    elif "family" in document:
        document["families"] = _families(document["family"], sheets.get("setups"))
    if "stages" in sheets:
        document |= _stages(sheets["stages"], numbers)
        if "stage" in document:
            document["stage"] = _matched(sheets["machines"], "machine", "stage", document["stages"])
    elif "stage" in document:
        document["stages"] = _stages_in_row_order(document["stage"])
    if "setups" in sheets:
        families = Names("family", document["families"]) if "families" in document else jobs
        document |= setup_sheets.read_setups(sheets["setups"], numbers, machines, families)
    if "workers" in sheets:
        document |= setup_sheets.read_workers(sheets["workers"], numbers, machines)
    if "worker_setups" in sheets:
        workers = Names("worker", document.get("workers", []))
        document |= setup_sheets.read_worker_setups(
            sheets["worker_setups"], numbers, workers, jobs, machines
        )
    if "downtime" in sheets:
        document["downtime"] = _downtime(sheets["downtime"], numbers, machines)
    if numbers.has_durations:
        warnings.warn(
            f"{path}: durations are read as hours:minutes, and all times are in minutes.",
            stacklevel=2,
        )
    implied = (
        "hybrid_flow"
        if "stage" in document
        else "splitting"
        if "operator" in document
        else "parallel"
    )
    return {"problem": implied} | document


def _by_name(grids: list[Grid]) -> dict[str, Grid]:
    if len(grids) == 1:
        return {"jobs": grids[0]}
    sheets: dict[str, Grid] = {}
    for grid in grids:
        word = keyword(grid.title)
        name = next((name for name in SHEETS if name in (word, word + "s", word[:-1])), None)
        if name is None:
            raise InputError(
                f"{unknown('sheet', grid.title, SHEETS)} A sheet called notes is skipped."
            )
        if sheets.setdefault(name, grid) is not grid:
            raise InputError(f"two sheets are called {name}. Keep one.")
    if "jobs" not in sheets:
        raise InputError("has no sheet of jobs. Add one called jobs, with their times.")
    return sheets


def _settings(grid: Grid, numbers: Numbers) -> Document:
    table, document = Table(grid, "setting", ["value"]), Document()
    table.require("value")
    for row in table.rows:
        name, column = keyword(table.text(row, "setting")), table.field["value"]
        if name not in _SETTINGS or name in document:
            raise grid.error(
                row,
                table.field["setting"],
                f"{shown(name)} is repeated, or not one of {', '.join(_SETTINGS)}.",
            )
        if column not in grid.rows[row]:
            continue
        if name in ("format", "horizon"):
            document[name] = (numbers.time if name == "horizon" else numbers.number)(
                grid, row, column
            )
        else:
            document[name] = (str if name == "name" else keyword)(table.text(row, "value"))
    return document


def _machines(grid: Grid, numbers: Numbers) -> Document:
    table = Table(grid, "machine", ["stage", "capacity", "operator"])
    document: Document = {"machines": table.unique("machine")}
    document |= {
        field: labels(table, field) for field in ("stage", "operator") if field in table.field
    }
    if "capacity" in table.field:
        rooms = [numbers.number(grid, row, table.field["capacity"]) for row in table.rows]
        document["capacity"] = [1 if room is None else room for room in rooms]
    return document


def _families(family: list[str], setups: Grid | None) -> list[str]:
    """Those of the jobs; a plant's setup table may also have some that no job has today."""
    names = list(dict.fromkeys(family))
    if setups is not None:
        own = set(map(loosely, names))
        listed = Table(setups, "from", ["machine"], open_ended=True, any_key=True).named
        names += [name for name in listed if loosely(name) not in own]
    return names


def _matched(grid: Grid, key: str, field: str, names: list[str]) -> list[str]:
    table, known = (
        Table(grid, key, [field, *FIELDS], open_ended=True, any_key=key == "job"),
        Names(field, names),
    )
    return [names[table.lookup(row, field, known)] for row in table.rows]


def _stages_in_row_order(stage: list[str]) -> list[str]:
    names = list(dict.fromkeys(stage))
    digits = [re.search(r"\d{1,9}", name) for name in names]
    numbers = [int(found[0]) for found in digits if found]
    scattered = len(list(groupby(stage))) > len(names)
    if scattered or (len(numbers) == len(names) and numbers != sorted(numbers)):
        raise InputError(
            "sheet 'machines' does not list the stages in a clear order. Sort it by stage, or add "
            "a sheet called stages that lists them in order."
        )
    return names


def _stages(grid: Grid, numbers: Numbers) -> Document:
    table = Table(grid, "stage", ["max_wait"])
    document: Document = {"stages": table.unique("stage")}
    if "max_wait" in table.field:
        *document["max_wait"], last = (
            numbers.time(grid, row, table.field["max_wait"]) for row in table.rows
        )
        if last is not None:
            raise grid.error(
                table.rows[-1],
                table.field["max_wait"],
                "this is the wait after a stage, and nothing follows the last. Clear it.",
            )
    return document


def _downtime(grid: Grid, numbers: Numbers, machines: Names) -> list[list[list[float]]]:
    table = Table(grid, "machine", ["start", "end"])
    table.require("start", "end")
    spans: list[list[list[float]]] = [[] for _ in machines.names]
    for row in table.rows:
        start, end = (numbers.time(grid, row, table.field[field]) for field in ("start", "end"))
        if start is None or end is None or end < start:
            raise grid.error(
                row, None, "a downtime needs a start, and an end that is not before it."
            )
        spans[table.lookup(row, "machine", machines)].append([start, end])
    return spans
