"""Whether a single column holds the processing times, and which then names the machines."""

from collections import Counter

from deapsched._errors import shown
from deapsched._files.sheets.column import Column, undecided, with_role
from deapsched._files.sheets.headings import (
    heading_of,
    is_machine_name,
    joined,
    series_of,
    words_of,
)
from deapsched._files.sheets.table import field_of


def choose_single_time(columns: list[Column]) -> None:
    """Give the roles `time` and `machine_name`, unless the machines have columns."""
    numeric = [column for column in undecided(columns) if column.is_numeric]
    unnamed = [column for column in numeric if column.meaning is None and column.name]
    naming = [column for column in undecided(columns) if names_machines(column)]
    if _choose_eligibility(columns, numeric):
        return
    named = [
        c
        for c in numeric
        if is_machine_name(c.name) or (c.meaning == "machine" and c not in naming)
    ]
    has_machines = with_role(columns, "machine") or named or in_series(unnamed)
    if (
        not with_role(columns, "time")
        and not has_machines
        and sum(c.is_numeric for c in naming) < 2
    ):
        is_long = any(column.role in ("machine_name", "stage", "step") for column in columns)
        if time := _single_time(numeric, unnamed, is_long or any(c.is_text for c in naming)):
            time.role = "time"
    if with_role(columns, "time") and naming and not with_role(columns, "machine_name"):
        max(naming, key=lambda c: (c.is_text, c.meaning == "machine")).role = "machine_name"


def _choose_eligibility(columns: list[Column], numeric: list[Column]) -> bool:
    """One time, beside a column of ticks for each machine."""
    times = [column for column in numeric if column.meaning == "time"]
    ticked = [c for c in undecided(columns) if c.meaning in (None, "machine") and c.is_ticks]
    if len(times) != 1 or not (
        in_series(ticked)
        or sum(c.meaning == "machine" or is_machine_name(c.name) for c in ticked) > 1
    ):
        return False
    times[0].role = "time"
    for column in ticked:
        column.role = "eligible"
    return True


def _single_time(numeric: list[Column], unnamed: list[Column], is_long: bool) -> Column | None:
    times = [column for column in numeric if column.meaning == "time"]
    plain = [c for c in times if c.heading.measure is None and c.heading.is_exact]
    times = plain if len(plain) == 1 else times
    if len(times) == 1:
        return times[0] if len(unnamed) < 2 or is_long else None
    if times and is_long:
        raise times[1].error(
            f"{shown(times[0].name)} and {shown(times[1].name)} could both be the processing "
            f"time. Choose one, as with {times[0].flag('time')}."
        )
    if not times and not unnamed:
        return next((column for column in numeric if column.meaning == "total"), None)
    return unnamed[0] if not times and len(unnamed) == 1 and is_long else None


def names_machines(column: Column) -> bool:
    if column.meaning == "machine":
        # Numbers under "Press" name presses if they repeat or count up; else they are times.
        are_names = (
            not column.has_unique_names
            or column.counts_the_rows
            or field_of(column.cell) == "machine"
        )
        are_whole = all(number.is_integer() for number in column.numbers)
        return column.is_text or (
            bool(column.values) and are_names and are_whole and not column.heading.unit
        )
    if column.meaning is not None or not column.is_text:
        return False
    if any(heading_of(word).meaning == "machine" for word in words_of(column.name)):
        return not column.has_unique_names or all(is_machine_name(str(v)) for v in column.values)
    stem = joined(column.name)
    return not column.is_ticks and all(
        is_machine_name(name) or joined(series_of(name) or "") == stem
        for name in set(map(str, column.values))
    )


def in_series(columns: list[Column]) -> list[Column]:
    """Those whose headings are numbered alike, as "Press 1" and "Press 2" are."""
    stems = Counter(series_of(column.name) for column in columns)
    return [c for c in columns if series_of(c.name) is not None and stems[series_of(c.name)] > 1]
