"""A shop as a workbook that reads back with nothing lost."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from deapsched._files.json_files import Document
from deapsched._files.sheets.attributes import names_a_table
from deapsched._files.sheets.cells import is_nothing
from deapsched._files.sheets.changeovers import EVERY_MACHINE, FIRST
from deapsched._files.sheets.date_writing import timeline_of, with_dates
from deapsched._files.sheets.details import details_sheet
from deapsched._files.sheets.grid import quoted
from deapsched._files.sheets.headings import heading_of
from deapsched._files.sheets.name_lists import cell_of, parts_of
from deapsched._files.sheets.other_rows import is_sum_of_the_rest, label_meaning
from deapsched._files.sheets.plant_writing import plant_sheets_of
from deapsched._files.sheets.roles import FIELDS, PLANT_COLUMNS
from deapsched._files.sheets.settings import TIMES
from deapsched._files.sheets.table import Names, field_of, loosely
from deapsched._files.sheets.workbook_writing import Sheet

_RESERVED = {
    *FIELDS,
    *PLANT_COLUMNS,
    "who",
    "start",
    "day",
    "days",
    "weekday",
    "weekdays",
    "job",
    "machine",
    "worker",
    "from",
    "stage",
    "setting",
    FIRST,
    EVERY_MACHINE,
}


def sheets_of(shop: Document) -> list[Sheet]:
    machines, jobs = _written(shop["machines"]), _written(shop["jobs"])
    if is_sum_of_the_rest(shop["processing"]):
        jobs[-1] = quoted(shop["jobs"][-1], always=True)
    if not isinstance(shop["objective"], str):
        shop = shop | {"objective": ", ".join(shop["objective"])}
    shop = with_dates(shop, timeline := timeline_of(shop))
    settings = [
        [name, quoted(shop[name]) if name == "name" else shop[name]]
        for name in ("format", "problem", "name", "objective", "start_date", "unit", *TIMES)
        if name in shop
    ]
    about_jobs = _columns(shop, "job", jobs, (*FIELDS, *PLANT_COLUMNS))
    sheets = [
        Sheet(
            "jobs",
            [[*own, *times] for own, times in zip(about_jobs, [machines, *shop["processing"]])],
        ),
        Sheet(
            "machines",
            _columns(
                shop, "machine", machines, ("stage", "capacity", "operator", "mounted", "no_pause")
            ),
        ),
    ]
    if "families" in shop:
        sheets.append(Sheet("families", _columns(shop, "family", _written(shop["families"]), ())))
    if "stages" in shop:
        waits = {"max_wait": [*shop["max_wait"], None]} if "max_wait" in shop else {}
        sheets.append(
            Sheet("stages", _columns(waits, "stage", _written(shop["stages"]), ["max_wait"]))
        )
    if "setup" in shop or "first_setup" in shop:
        sheets.append(
            Sheet(
                "setups",
                list(_setups(shop, machines, _written(shop.get("families") or shop["jobs"]))),
            )
        )
    if "workers" in shop:
        workers = _written(shop["workers"])
        factors = (
            [machines, *shop["setup_factor"]]
            if "setup_factor" in shop
            else [[]] * (len(workers) + 1)
        )
        sheets.append(
            Sheet("workers", [[name, *row] for name, row in zip(["worker", *workers], factors)])
        )
        if "worker_setup" in shop:
            rows = [
                [worker, job, *row]
                for worker, own in zip(workers, shop["worker_setup"])
                for job, row in zip(jobs, own)
            ]
            sheets.append(Sheet("worker setups", [["worker", "job", *machines], *rows]))
    kinds = {"job": jobs, "machine": machines, "worker": _written(shop.get("workers", []))}
    written = {kind: dict(zip(shop.get(f"{kind}s", []), own)) for kind, own in kinds.items()}
    sheets += [*plant_sheets_of(shop, written, timeline), *details_sheet(shop, jobs)]
    return [*sheets, Sheet("shop", [["setting", "value"], *settings])]


def _written(names: Sequence[str]) -> list[str]:
    """In quotes where a name could pass for a heading, a total, or another name."""
    spellings = Counter(map(loosely, set(names)))
    return [
        quoted(
            name,
            always=field_of(name) in _RESERVED
            or is_nothing(name)
            or label_meaning(name) is not None
            or heading_of(name).measure is not None
            or heading_of(name).unit is not None
            or names_a_table(name)
            or spellings[loosely(name)] > 1,
        )
        for name in names
    ]


def _columns(
    shop: Document, key: str, names: list[str], fields: Sequence[str]
) -> list[Sequence[Any]]:
    columns = [[key, *names]]
    for field in fields:
        if field in shop:
            columns.append([field, *_cells(shop, field)])
    return list(zip(*columns))


def _cells(shop: Document, field: str) -> list[Any]:
    values = shop[field]
    if field in ("after", "skip"):
        known = Names(field, shop["jobs" if field == "after" else "stages"])
        return [cell_of(names, known) for names in values]
    if field in ("release", "due"):
        return list(values)
    if field == "no_pause":
        return ["yes" if value else "no" for value in values]
    texts = [value for value in values if isinstance(value, str)]
    written = dict(zip(texts, _written(texts)))
    if field == "tool":
        written |= {tool: quoted(tool, always=True) for tool in texts if len(parts_of(tool)) > 1}
    return [written.get(value, value) for value in values]


def _setups(shop: Document, machines: list[str], families: list[str]) -> Iterator[list[Any]]:
    yield ["machine", "from", *families]
    blocks = [
        ([[FIRST, *shop["first_setup"][m]]] if "first_setup" in shop else [])
        + [
            [origin, *row]
            for origin, row in zip(families, shop["setup"][m] if "setup" in shop else ())
        ]
        for m in range(len(machines))
    ]
    shared = len(blocks) > 1 and all(block == blocks[0] for block in blocks)
    for machine, block in zip([EVERY_MACHINE] if shared else machines, blocks):
        for row in block:
            yield [machine, *row]
