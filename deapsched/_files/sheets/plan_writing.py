"""Plans as tables: to print, to edit, and to read back."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from deapsched._files.json_files import Document
from deapsched._files.listings import Display, Kind, Listing
from deapsched._files.sheets.date_writing import as_cell
from deapsched._files.sheets.grid import quoted
from deapsched._files.sheets.lot_sizes import LOT_SIZE, lot_sizes
from deapsched._files.sheets.plan_reading import ACTUALS, HEADER, NEEDED, TASK, TIMES
from deapsched._files.sheets.workbook_writing import Sheet
from deapsched._files.timeline import Timeline

# More would not fit a printed page.
_MOST_PRINTED_DETAILS = 5


class Extras(NamedTuple):
    """What the shop adds to a plan's own fields."""

    #: By heading: the kind of value, and one for each task.
    columns: Mapping[str, tuple[Kind, Sequence[Any]]] = {}
    listings: Sequence[Listing] = ()
    headline: Sequence[tuple[str, str]] = ()
    operators: Mapping[str, str] = {}
    late: frozenset[str] = frozenset()


def display_of(plan: Document) -> Display:
    start = datetime.fromisoformat(plan["start_date"]) if "start_date" in plan else None
    spans = [(task["start"], task["end"]) for task in plan["tasks"]]
    spans += [(task["setup_start"],) * 2 for task in plan["tasks"] if "setup_start" in task]
    return Display.of(Timeline(start, plan.get("unit")), spans)


def task_listing(plan: Document, extras: Extras) -> Listing:
    tasks, columns = plan["tasks"], dict[str, tuple[Kind, Sequence[Any]]]()
    for name in TASK:
        if name in NEEDED or any(name in task for task in tasks):
            kind: Kind = "moment" if name in TIMES else "share" if name == "share" else "text"
            columns[name] = kind, [task.get(name) for task in tasks]
    if "quantity" in plan:
        lots = ((task["job"], task.get("share", 1.0)) for task in tasks)
        columns[LOT_SIZE] = "text", lot_sizes(lots, plan["quantity"])
    if "family" in plan:
        columns["family"] = "text", [plan["family"].get(task["job"]) for task in tasks]
    return Listing.of("plan", {**columns, **extras.columns}, columns["job"][1], extras.late)


def table_of(plan: Document, extras: Extras) -> list[list[Any]]:
    """One table: the tasks machine by machine, with the plan's own fields beside the first."""
    display = display_of(plan)
    head, *rows = _sheet(task_listing(plan, extras), display, is_text=True).rows
    fields = _own_fields(plan)
    first, *rest = rows or [[None] * len(head)]
    return [
        [*head, *fields],
        [*first, *fields.values()],
        *([*row, *[None] * len(fields)] for row in rest),
    ]


def _own_fields(plan: Document) -> Document:
    fields = {name: plan[name] for name in HEADER if name in plan}
    if "start_date" in plan:  # Its times are rounded too, and spreadsheets keep 15 digits.
        fields = {k: float(f"{v:.15g}") if isinstance(v, float) else v for k, v in fields.items()}
    if "values" in fields:
        fields["values"] = "; ".join(f"{k} = {v!r}" for k, v in fields["values"].items())
    for name in fields.keys() & {"mounted", "own_objectives"}:
        fields[name] = json.dumps(fields[name], ensure_ascii=False)
    return {name: quoted(own) if isinstance(own, str) else own for name, own in fields.items()}


def sheets_of(plan: Document, extras: Extras) -> list[Sheet]:
    """The plan, the tables about it, its summary, and a work list for each machine and person."""
    display, tasks = display_of(plan), task_listing(plan, extras)
    editable = tasks
    if display.timeline.unit or display.timeline.start:
        kinds: dict[str, Kind] = dict.fromkeys(map(_spaced, ACTUALS), "moment")
        rows = [(*row, None, None) for row in tasks.rows]
        editable = tasks._replace(kinds={**tasks.kinds, **kinds}, rows=rows)
    fields = _own_fields(plan)
    # A seed may have more digits than a spreadsheet's numbers keep.
    fields |= {"seed": str(fields["seed"])} if "seed" in fields else {}
    remarks = [[name, quoted(text)] for name, text in extras.headline if name != "now"]
    return [
        _sheet(editable, display),
        *(_sheet(listing, display, is_printed=True) for listing in extras.listings),
        Sheet(
            "summary",
            [["setting", "value"], *remarks, *map(list, fields.items())],
            formats=["General", "@"],
        ),
        *(
            _work_list(kind, name, tasks, rows, display)
            for (kind, name), rows in _rows_by_owner(plan["tasks"], extras.operators).items()
        ),
    ]


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _rows_by_owner(tasks: list[Document], operators: Mapping[str, str]) -> dict[Any, list[int]]:
    lists: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row, task in enumerate(tasks):
        lists["Machine", task["machine"]].append(row)
    begins: list[Any] = [task.get("setup_start", task["start"]) for task in tasks]
    for row, task in sorted(enumerate(tasks), key=lambda entry: begins[entry[0]]):
        if "worker" in task and "setup_start" in task:
            lists["Worker", task["worker"]].append(row)
        if task["machine"] in operators:
            lists["Operator", operators[task["machine"]]].append(row)
    return lists


def _work_list(kind: str, name: str, tasks: Listing, rows: list[int], display: Display) -> Sheet:
    """Only the columns that this machine or person has a use for."""
    columns = {
        heading: (own, [tasks.rows[row][place] for row in rows])
        for place, (heading, own) in enumerate(tasks.kinds.items())
    }
    known = {*TASK, "family", "changeover from", "changeover to", "batch", "due", "lateness"}
    known |= {LOT_SIZE}
    details = [heading for heading in columns if heading not in known]
    unused = {"lateness", *details[_MOST_PRINTED_DETAILS * (kind != "Worker") :]}
    unused |= {"family"} if details or kind == "Worker" else set()
    unused |= {"worker", "start", "end", "due"} if kind == "Worker" else {"setup_end"}
    unused |= {"machine"} if kind == "Machine" else set()
    shown = {
        _spaced(heading) if heading in TIMES else heading: column
        for heading, column in columns.items()
        if heading not in unused and any(value is not None for value in column[1])
    }
    title = name if name.strip().isalnum() or name[:1].isalpha() else kind
    sheet = _sheet(
        Listing.of(title, shown, columns["job"][1], tasks.late), display, is_printed=True
    )
    return sheet._replace(
        rows=[[f"{kind}: {quoted(name)}"], *sheet.rows],
        headings=2,
        locked=True,
        marked={row + 1 for row in sheet.marked},
    )


def _sheet(
    listing: Listing, display: Display, *, is_text: bool = False, is_printed: bool = False
) -> Sheet:
    timeline, kinds = display.timeline, list(listing.kinds.values())

    def cell(kind: Kind, value: Any) -> Any:
        if value is None or isinstance(value, str):
            return value and quoted(value)
        moment = None
        if kind in ("moment", "deadline"):
            moment = timeline.moment_of(value, to_seconds=1 if is_text else 0.001)
        if moment is None:
            return round(value, 6) if kind == "length" else value
        own: date = as_cell(moment, ends_day=True) if kind == "deadline" else moment
        return str(own) if is_text else own

    unit = f" ({timeline.symbol})" if timeline.symbol else ""
    head = [quoted(own) + unit * (kind == "length") for own, kind in listing.kinds.items()]
    rows = [[cell(kind, value) for kind, value in zip(kinds, row)] for row in listing.rows]
    plain = "0." + "0" * display.decimals if display.decimals else "General"
    clock = f"ddd {'dd mmm' if is_printed else 'yyyy-mm-dd'} hh:mm" + ":ss" * display.shows_seconds
    formats = {"share": "0.0%", "length": plain, "prose": "@"}
    formats |= dict.fromkeys(("moment", "deadline"), clock if timeline.start else plain)
    return Sheet(
        listing.title,
        [head, *rows],
        formats=[formats.get(kind, "General") for kind in kinds],
        marked={row for row, job in enumerate(listing.jobs, 1) if job in listing.late},
        is_narrow=is_printed,
    )
