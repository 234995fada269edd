"""Writes the sheets of a plant's calendars and fixed work."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from deapsched._files.json_files import Document
from deapsched._files.sheets.dates import DAY
from deapsched._files.sheets.plant_sheets import TASK_NAMES, TASK_NUMBERS
from deapsched._files.sheets.weekly_shifts import WEEK, by_the_clock
from deapsched._files.sheets.workbook_writing import Sheet
from deapsched._files.timeline import Timeline

# The cells that name an owner, and its shifts.
_Owned = list[tuple[list[Any], list[Any]]]


def plant_sheets_of(
    shop: Document, written: dict[str, dict[str, str]], timeline: Timeline
) -> Iterator[Sheet]:
    """`written` has each job's, machine's and worker's name as it stands in a cell."""
    machines, workers = list(written["machine"].values()), list(written["worker"].values())
    for field, kind, owners in (("downtime", "machine", machines), ("absence", "worker", workers)):
        if field in shop:
            rows = [[name, *span] for name, spans in zip(owners, shop[field]) for span in spans]
            yield Sheet(field, [[kind, "start", "end"], *rows])
    if "holidays" in shop:
        yield Sheet("holidays", [["start", "end"], *shop["holidays"]])
    owned = [([name, None], own) for name, own in zip(machines, shop.get("shifts", ()))]
    owned += [([None, name], own) for name, own in zip(workers, shop.get("worker_shifts", ()))]
    if owned := [(who, own) for who, own in owned if own is not None]:
        yield Sheet("shifts", _clock_rows(owned, shop["period"], timeline) or _offset_rows(owned))
    if "fixed" in shop:
        rows = [
            [written[kind].get(task.get(kind)) for kind in TASK_NAMES]
            + [task.get(field) for field in TASK_NUMBERS]
            for task in shop["fixed"]
        ]
        yield Sheet("fixed", [[*TASK_NAMES, *TASK_NUMBERS], *rows])


def _offset_rows(owned: _Owned) -> list[list[Any]]:
    rows = ([*who, *span] for who, own in owned for span in own or [[]])
    return [["machine", "worker", "start", "end"], *rows]


def _clock_rows(owned: _Owned, period: float, timeline: Timeline) -> list[list[Any]] | None:
    """Unlike times within the period, these stay right when a planner moves the start date."""
    cycles = {own / timedelta(seconds=timeline.seconds): own for own in (DAY, WEEK)}
    if timeline.start is None or period not in cycles:
        return None
    skipped = int(cycles[period] == DAY)
    rows = [["machine", "worker", *("days", "start", "end")[skipped:]]]
    for who, spans in owned:
        if (own := by_the_clock(spans, timeline, cycles[period])) is None:
            return None
        rows += [[*who, *row[skipped:]] for row in own] or [who]
    return rows
