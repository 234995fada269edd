"""Which column names the jobs."""

from deapsched._errors import shown
from deapsched._files.reading import Reading
from deapsched._files.sheets.column import Column, undecided, with_role
from deapsched._files.sheets.headings import series_of

#: The meanings of headings that can name jobs, from the surest to the least sure.
NAMING = ("job", "order", "item", "number")
_NEVER_NAMES = ("time", "setup", "quantity", "family", "release", "due", "weight")


def choose_job_column(columns: list[Column], reading: Reading) -> None:
    """There may be none; the jobs are then numbered."""
    headed = with_role(columns, "job")
    if any(column.is_settled for column in headed):
        for column in headed:
            column.role = "job" if column.is_settled else None
    if not headed and (chosen := _likeliest(columns, reading)):
        chosen.role = "job"


def _likeliest(columns: list[Column], reading: Reading) -> Column | None:
    first = columns[0]
    is_first_free = first.role is None and first.meaning is None
    named = [
        column
        for column in undecided(columns)
        if column.meaning in NAMING
        and column.values
        # After a column of names, "Batch" over numbers may as well be a machine.
        and not (is_first_free and column.meaning == "item" and not column.is_text)
    ]
    named.sort(key=lambda column: NAMING.index(str(column.meaning)))
    best = named[0].meaning if named else None
    has_routes = any(column.meaning in ("stage", "step", "machine") for column in columns)
    if has_routes and best not in (None, "number"):
        return named[0]
    if is_first_free and first.is_text and first.has_unique_names and best not in ("job", "order"):
        return first
    if named:
        return next((column for column in named if column.has_unique_names), named[0])
    if first.role is None and _may_name_jobs(first, columns[1:], reading):
        return first
    texts = (c for c in undecided(columns) if c.is_text and c.meaning in (None, "other"))
    return next((column for column in texts if column.has_unique_names), None)


def _may_name_jobs(first: Column, others: list[Column], reading: Reading) -> bool:
    if first.meaning in _NEVER_NAMES:
        return False
    if len(first.numbers) < len(first.values) or not first.name:
        has_time = any(column.meaning == "time" for column in others)
        return first.meaning != "machine" or not has_time
    stem = series_of(first.name)
    if not first.has_unique_names or (stem and stem in (series_of(c.name) for c in others)):
        return False
    largest = max((column.typical for column in others), default=0)
    if not first.counts_the_rows and first.typical < 20 * largest:
        reading.doubt(
            first.error(
                f"{shown(first.name)} was taken for the job names, although it holds numbers. If "
                f"it is a machine, give {first.flag('machine')}; if not, {first.flag('job')}."
            )
        )
    return True
