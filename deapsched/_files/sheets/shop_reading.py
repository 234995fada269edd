"""A shop from one table, or from a workbook with a labelled table on each sheet."""

import difflib
import re
from itertools import groupby

from deapsched._errors import InputError, listing, shown, unknown
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets.attributes import Attributes, with_attributes
from deapsched._files.sheets.cells import is_nothing
from deapsched._files.sheets.changeovers import Changeovers
from deapsched._files.sheets.details import read_details
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.headings import sheet_named
from deapsched._files.sheets.job_fields import OrderColumns
from deapsched._files.sheets.jobs_sheet import read_jobs
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.plant_sheets import PlantSheets
from deapsched._files.sheets.rates import Rates
from deapsched._files.sheets.settings import Settings
from deapsched._files.sheets.side_sheets import SideSheets
from deapsched._files.sheets.table import Names, loosely

SHEETS = (
    "shop", "jobs", "machines", "families", "stages", "setups", "workers", "worker_setups",
    "downtime", "shifts", "holidays", "absence", "fixed", "rates", "details",
)  # fmt: skip
_UNPLANNED = {
    "calendar": "holds a calendar. Give it on sheets called shifts, holidays, absence and "
    "downtime, each with columns start and end",
}


def read_shop(grids: list[Grid], reading: Reading) -> Document:
    with reading.faults:
        sheets = _by_name(grids, reading)
        numbers = Numbers(list(sheets.values()), reading.faults)
        document = _document(sheets, numbers, reading)
        for heading in reading.choices.columns.keys() - reading.settled:
            first_rows = list(sheets["jobs"].rows.values())[:10]
            headings = [str(cell) for cell in max(first_rows, key=len).values()]
            reading.faults.add(f"--column: {unknown('heading', heading, headings)}")
    _note_units(numbers, sheets["jobs"], reading)
    return document


def _document(sheets: dict[str, Grid], numbers: Numbers, reading: Reading) -> Document:
    side, settings = SideSheets(numbers, reading), Settings(sheets.get("shop"), numbers, reading)
    numbers.count_from(timeline := settings.timeline(needs_unit="rates" in sheets))
    document = settings.about_the_shop()
    reading.is_versioned = "format" in document
    document |= {"start_date": timeline.start.isoformat()} if timeline.start else {}
    document |= {"unit": timeline.unit} if timeline.unit else {}
    stages = side.stages(sheets["stages"]) if "stages" in sheets else None
    if stages is not None:
        document["stages"] = stages.unique("stage")
    if "machines" in sheets:
        document |= side.machines(sheets["machines"], _names("stage", document.get("stages")))
    by_attribute, setups = with_attributes(sheets["setups"]) if "setups" in sheets else None, None
    with reading.faults.collecting():
        if "setups" in sheets and by_attribute is None:
            setups = Changeovers(sheets["setups"], reading)
    listed = side.families(sheets["families"]) if "families" in sheets else None
    known = _names("machine", document.get("machines"))
    table, orders = read_jobs(
        sheets["jobs"],
        numbers,
        reading,
        machines=known,
        families=_names("family", listed),
        set_up=_names("family", listed or (setups.named() if setups else None)),
        route=document.get("stages") or list(dict.fromkeys(document.get("stage", ()))),
        rates=Rates(sheets["rates"], numbers, reading, known) if "rates" in sheets else None,
    )
    document = _joined(document, table)
    machines, jobs = Names("machine", document["machines"]), Names("job", document["jobs"])
    if "setups" in sheets and "setup" in document:
        raise InputError("has setups both in a column and on a sheet. Keep one of them.")
    if by_attribute is not None:
        attributes = Attributes(by_attribute, numbers, reading, orders, machines)
        if "mounted" in document:
            document["mounted"] = [attributes.mounted(jobs, *at) for at in document["mounted"]]
        document |= attributes.setups()
    else:
        if len(sheets) > 1 and listed is None and not document.keys() & {"family", "setup"}:
            document |= _products_as_families(orders, jobs, setups, reading)
        document |= _with_setups(document, setups, numbers, reading)
    document |= settings.times()
    with reading.faults.collecting():
        if stages is not None and "max_wait" in stages.field:
            document["max_wait"] = side.waits(stages)
        if "details" in sheets:
            document["details"] = document.get("details", {}) | read_details(
                sheets["details"], jobs
            )
    with reading.faults.collecting():
        if "workers" in sheets:
            document |= side.workers(sheets["workers"], machines)
        if "worker_setups" in sheets:
            workers = Names("worker", document.get("workers", []))
            document["worker_setup"] = side.worker_setups(
                sheets["worker_setups"], workers, jobs, machines
            )
    return document | PlantSheets(numbers, reading, document).read(sheets)


def _products_as_families(
    orders: OrderColumns, jobs: Names, setups: Changeovers | None, reading: Reading
) -> Document:
    if orders.kind is None or (
        setups and any(jobs.get(name) is not None for name in setups.named())
    ):
        return {}
    reading.note("families", f"each {orders.kind} is one")
    spelling: dict[str, str] = {}
    names = map(str, orders.values[orders.kind])
    return {"family": [spelling.setdefault(loosely(name), name) for name in names]}


def _with_setups(
    shop: Document, setups: Changeovers | None, numbers: Numbers, reading: Reading
) -> Document:
    """The families, their setups, and what is mounted."""
    found, jobs, named = Document(), Names("job", shop["jobs"]), setups.named() if setups else []
    families = shop.get("families")
    if "family" in shop and families is None:
        # A plant's setup table may also have families that no job has today.
        own = Names("family", list(dict.fromkeys(shop["family"])))
        others = {loosely(name): name for name in reversed(named)}
        extra = [name for name in reversed(others.values()) if own.get(name) is None]
        families = found["families"] = own.names + extra
    kinds = _names("family", families) or jobs
    if named and "family" not in shop and all(jobs.get(name) is None for name in named):
        raise InputError(
            f"has setups between {listing(named, 5)}, which are no jobs. Give the jobs a "
            "column family that has these names."
        )
    with reading.faults.collecting():
        found |= setups.read(numbers, Names("machine", shop["machines"]), kinds) if setups else {}
    if "mounted" in shop:
        found["mounted"] = [_name_in(kinds, *cell) for cell in shop["mounted"]]
    return found


def _name_in(names: Names, grid: Grid, row: int, column: int) -> str | None:
    name = grid.name(row, column)
    is_empty = name is None or (is_nothing(grid.rows[row][column]) and names.get(name) is None)
    return None if is_empty else names.names[names.find(str(name), grid, row, column)]


def _names(kind: str, names: list[str] | None) -> Names | None:
    return Names(kind, names) if names else None


def _joined(side: Document, table: Document) -> Document:
    """What the sheets of machines and stages say counts before what the routes imply."""
    document = side | table
    for field in side.keys() & {"stage", "capacity", "operator", "mounted", "no_pause"}:
        own = dict(zip(side["machines"], side[field]))
        document[field] = [own[machine] for machine in table["machines"]]
    if "stage" in side:
        document["stages"] = (
            side.get("stages") or table.get("stages") or _in_row_order(side["stage"])
        )
        if "stages" in table and "stages" not in side:
            document["stages"] = list(dict.fromkeys(document["stage"]))
    elif "stages" in side and side["stages"] != table.get("stages", side["stages"]):
        raise InputError(
            f"the jobs pass {listing(table['stages'])}, but sheet 'stages' lists "
            f"{listing(side['stages'])}. Make them agree."
        )
    return document


def _by_name(grids: list[Grid], reading: Reading) -> dict[str, Grid]:
    meanings = [(grid, sheet_named(grid.title or "")) for grid in grids]
    meanings = [entry for entry in meanings if entry[1] != "notes"] or meanings[:1]
    if len(meanings) == 1:
        return {"jobs": meanings[0][0]}
    unnamed = [grid for grid, name in meanings if name is None]
    if "jobs" not in (name for _, name in meanings) and len(unnamed) == 1:
        meanings = [(grid, name or "jobs") for grid, name in meanings]
    sheets: dict[str, Grid] = {}
    for grid, name in meanings:
        title = shown(grid.title)
        if name in _UNPLANNED:
            reading.faults.add(
                f"sheet {title} {_UNPLANNED[name]}. To plan without it, call it notes."
            )
        elif name is None and difflib.get_close_matches(keyword(grid.title), SHEETS, 1, 0.75):
            reading.faults.add(
                f"{unknown('sheet', grid.title, SHEETS)} A sheet called notes is skipped."
            )
        elif name is None:
            reading.note("skipped", f"sheet {grid.title}")
            reading.doubt(
                f"sheet {title} was skipped. If it matters, give it one of the names "
                f"{', '.join(SHEETS)}; if not, begin its name with notes."
            )
        elif sheets.setdefault(name, grid) is not grid:
            reading.faults.add(
                f"sheets {shown(sheets[name].title)} and {title} both hold the {name}. Join them "
                "into one table, or begin the name of one with notes."
            )
        elif grid.is_hidden:
            reading.doubt(
                f"sheet {title} is hidden, and was read like the others. Unhide or delete it."
            )
    if "jobs" not in sheets:
        raise InputError("has no sheet of jobs. Call the one with their times jobs.")
    return sheets


def _in_row_order(stage: list[str]) -> list[str]:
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


def _note_units(numbers: Numbers, jobs: Grid, reading: Reading) -> None:
    if numbers.has_durations and not numbers.timeline.symbol:
        reading.doubt("durations are read as hours:minutes, and all times are in minutes.")
    if numbers.unit is None:
        return
    reading.note("units", f"times are in {numbers.unit}")
    for unit, place in numbers.units.items():
        if unit != numbers.unit:
            reading.note("units", f"{unit} were converted")
        # "due (h)" beside bare times is the usual way to say that all are in hours.
        is_telling = (
            unit in ("days", "weeks") or len(numbers.units) > 1 or not place.startswith(jobs.prefix)
        )
        if not reading.has_stated_unit and is_telling:
            reading.doubt(
                f"{place}: this is in {unit}, beside processing times without a unit. They were "
                f"taken as {numbers.unit}; state their unit in the headings, as in 'Press 1 (h)'."
            )
        elif unit != numbers.unit and {unit, numbers.unit} & {"days", "weeks"}:
            reading.doubt(
                f"{place}: there are two units, {unit} and {numbers.unit}, and a day was counted "
                "as 24 hours. If the plant works less, give all times in working hours."
            )
