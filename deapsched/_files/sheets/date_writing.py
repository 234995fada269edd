"""A shop's points in time as dates, wherever a date cell holds them exactly."""

from datetime import date, datetime, time
from typing import Any

from deapsched._files.json_files import Document
from deapsched._files.sheets.cells import counted_day
from deapsched._files.sheets.dates import DAY
from deapsched._files.timeline import Timeline


def as_cell(moment: datetime, *, ends_day: bool = False) -> date:
    """Midnight is a date alone: that of the day before, where a date means the end of its day."""
    return (moment - DAY * ends_day).date() if moment.time() == time() else moment


def timeline_of(shop: Document) -> Timeline:
    start = datetime.fromisoformat(shop["start_date"]) if "start_date" in shop else None
    return Timeline(start, shop.get("unit"))


def with_dates(shop: Document, timeline: Timeline) -> Document:
    if (start := timeline.start) is None:
        return shop

    def cell(value: Any, ends_day: bool = False) -> Any:
        moment = None if value is None else timeline.moment_of(value, to_seconds=1)
        is_exact = moment is not None and timeline.time_of(moment) == value
        if moment and is_exact:
            return as_cell(moment, ends_day=ends_day)
        return f"{value} {timeline.symbol}" if moment and counted_day(value, start) else value

    def spans(own: list[Any]) -> list[Any]:
        # As days, a span of no length would end on the day before it starts.
        return [
            [cell(first), cell(last, True)] if last > first else [f"{first} {timeline.symbol}"] * 2
            for first, last in own
        ]

    def task(own: Document) -> Document:
        return {k: cell(v) if k.endswith(("start", "end")) else v for k, v in own.items()}

    writers: dict[str, Any] = {
        "start_date": lambda _: as_cell(start),
        "now": cell,
        "horizon": lambda value: cell(value, True),
        "release": lambda values: list(map(cell, values)),
        "due": lambda values: [cell(value, True) for value in values],
        "holidays": spans,
        "downtime": lambda lists: list(map(spans, lists)),
        "absence": lambda lists: list(map(spans, lists)),
        "fixed": lambda tasks: list(map(task, tasks)),
    }
    return shop | {field: writers[field](shop[field]) for field in shop.keys() & writers}
