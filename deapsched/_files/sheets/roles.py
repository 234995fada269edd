"""Deciding what each column of the table of jobs holds, by its heading and by its values."""

import difflib
import re
from collections import Counter

from deapsched._errors import InputError, shown
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_date
from deapsched._files.sheets.column import Column, chosen_role, undecided, with_role
from deapsched._files.sheets.details import detail_in
from deapsched._files.sheets.grid import keyword
from deapsched._files.sheets.headings import (
    heading_of,
    is_also_a_name,
    is_machine_name,
    is_quoted,
    joined,
    word_set,
    words_of,
)
from deapsched._files.sheets.job_column import choose_job_column
from deapsched._files.sheets.leftover_columns import Leftovers
from deapsched._files.sheets.table import Names, field_of, loosely, repeated_heading
from deapsched._files.sheets.time_columns import choose_single_time

FIELDS = ("family", "release", "due", "weight")
#: Machines have had such names, so a heading of these is a machine if one is listed.
PLANT_COLUMNS = ("after", "tool", "skip", "min_share")

_SKIPS, _SMALLEST_LOTS = word_set(vocabulary.SKIPS), word_set(vocabulary.SMALLEST_LOTS)
_HYBRID_SHEET = "A hybrid_flow shop takes {} in a workbook, on a sheet called {}."
# Rules of the shop that this table cannot state. Skipping them would give a plan that breaks them.
_REFUSED = {
    "successor": "It makes jobs wait for one another. Head it after, if each cell names the jobs "
    "that must end before its own can start.",
    "downtime": "It goes on a sheet called downtime, with columns machine, start and end.",
    "max_wait": _HYBRID_SHEET.format("waiting limits", "stages with columns stage and max_wait"),
    "capacity": _HYBRID_SHEET.format("batches", "machines with a column capacity"),
}


def assign_roles(
    columns: list[Column],
    reading: Reading,
    machines: Names | None,
    families: Names | None,
    products: Names | None,
) -> None:
    """`machines`, `families` and `products` are those that other sheets name."""
    for column in columns:
        _settle(column, reading, machines)
    if products is not None:
        _find_product_column(columns, products)
    for column in columns if machines is not None else ():
        if field_of(column.cell) in PLANT_COLUMNS and not is_quoted(column.cell):
            _settle_plant_column(column, columns, machines)
    _textbook_letters(columns)
    choose_job_column(columns, reading)
    job = with_role(columns, "job")
    repeats = bool(job) and len({loosely(str(name)) for name in job[0].values}) < len(job[0].rows)
    for column in undecided(columns):
        with reading.faults.collecting():
            _by_heading(column, columns, reading, repeats)
    if families is not None and not with_role(columns, "family"):
        _find_family_column(columns, families)
    if products is None:
        choose_single_time(columns)
    Leftovers(columns, reading, machines is not None, has_rates=products is not None).settle()
    for role, count in Counter(column.role for column in columns).items():
        if count > 1 and role not in ("machine", "eligible", "detail", "ignore"):
            first, second, *_ = with_role(columns, str(role))
            if first.name == second.name:
                raise repeated_heading(second.grid, second.header, second.index)
            raise second.error(
                f"{shown(first.name)} and {shown(second.name)} both give the {role}. Choose one, "
                f"as with {second.flag('ignore')}."
            )


def _settle(column: Column, reading: Reading, machines: Names | None) -> None:
    """The roles that need no judgement."""
    if role := chosen_role(column.name, column.index, reading):
        column.role, column.is_settled = role, True
        if role == "ignore":
            column.skip(reading, "as asked")
    elif field_of(column.cell) in ("job", *FIELDS):
        column.role = field_of(column.cell)
        if column.role == "weight" and column.heading.measure == "mass":
            column.skip(reading, "a mass, not a priority")
    elif is_quoted(column.cell) or (machines and machines.get(column.name) is not None):
        column.role, column.is_settled = "machine", True
    is_stored_name = machines is not None and reading.is_stored_name(column.name, machines.names)
    if column.role == "machine" and (is_stored_name or column.has_bare_rate):
        column.take_as_name()


def _settle_plant_column(column: Column, columns: list[Column], machines: Names | None) -> None:
    has_twin = any(
        own is not column and loosely(own.name) == loosely(column.name) for own in columns
    )
    is_listed = machines is not None and machines.get(column.name) is not None
    if column.role is None or (column.role == "machine" and is_listed and has_twin):
        column.role = field_of(column.cell)


def _textbook_letters(columns: list[Column]) -> None:
    """p, r, d and w, unless they stand among machines that are called by letters."""
    letters = {c.index: "".join(words_of(keyword(c.name))) for c in undecided(columns)}
    lettered = [
        c
        for c in undecided(columns)
        if len(letters[c.index]) == 1 and letters[c.index] not in "ijn"
    ]
    lettered += [
        c for c in undecided(columns) if letters[c.index][1:] in ("i", "j") and c.meaning is None
    ]
    roles = [vocabulary.LETTERS.get(letters[column.index][0]) for column in lettered]
    has_time = "time" in roles or any(column.meaning == "time" for column in columns)
    is_lower = all(column.name[0].islower() for column in lettered)
    has_others = any(column.is_numeric and column not in lettered for column in undecided(columns))
    is_notation = (has_time and (is_lower or "due" in roles)) or (is_lower and has_others)
    if is_notation and all(roles) and len(set(roles)) == len(roles):
        for column, role in zip(lettered, roles):
            column.role = role


def _by_heading(column: Column, columns: list[Column], reading: Reading, repeats: bool) -> None:
    meaning, is_numeric = column.meaning, column.is_numeric
    if meaning == "setup" and with_role(columns, meaning) and is_numeric:
        column.role = "ignore"
        raise column.error(
            "there are several columns of setups. Setups that differ by machine go on a sheet "
            "called setups, with columns machine, from, to and time."
        )
    if meaning in FIELDS and with_role(columns, meaning) and column.values:
        column.skip_in_doubt(
            reading,
            f"{shown(with_role(columns, meaning)[0].name)} gives the {meaning} already",
            f"To use this one, give {column.flag(meaning)} and ignore the other.",
        )
    elif meaning is not None and meaning != "machine" and not column.values:
        column.skip(reading, "empty")
    elif meaning == "predecessor":
        column.role = "after"
    elif field_of(column.cell) == "min_share":
        column.role = "min_share"
    elif joined(column.name) in _SKIPS and column.is_text:
        column.role = "skip"
    elif joined(keyword(column.name)) in _SMALLEST_LOTS and is_numeric:
        column.skip_in_doubt(
            reading,
            "it seems to hold the smallest lot in pieces",
            "Where orders are split, give that as a share, such as 25%, in a column min share. To "
            f"plan without it, give {column.flag('detail')}.",
        )
    elif meaning in _REFUSED or (meaning is None and _names_other_jobs(column, columns)):
        column.role = "ignore"
        raise column.error(
            f"{shown(column.name)} is no machine. {_REFUSED[meaning or 'successor']} To plan "
            f"without it, give {column.flag('ignore')}."
        )
    elif meaning == "weight" and column.heading.measure == "mass":
        column.skip(reading, "a mass, not a priority")
    elif meaning in ("release", "setup") and is_numeric and _may_be_a_step(column, columns):
        column.role = "machine"
        reading.doubt(
            column.error(
                f"{shown(column.name)} was read as a machine. If it holds the {meaning}, give "
                f"{column.flag(meaning)}; to confirm, {column.flag('machine')}."
            )
        )
    elif re.match(r"(?i)op\w*\s*\d+\W+(machine|resource|maschine)", column.name):
        column.role = "ignore"
        raise column.error(
            "routes that run along a row are not read. Give a row for each operation, with columns "
            "job, step, machine and time."
        )
    elif meaning in ("release", "due", "weight", "setup"):
        # Words under "Delivery" or "Ready" are an address or a yes; dates there must not be lost.
        column.role = meaning if is_numeric or any(map(is_date, column.values)) else None
    elif meaning == "family":
        column.role = meaning
    elif repeats and meaning in ("stage", "step"):
        role = "step" if is_numeric else "stage"
        column.role = None if with_role(columns, role) else role
    elif repeats and meaning == "item" and words_of(column.name)[0] in ("task", "activity"):
        column.role = "step" if is_numeric else "stage"
    elif (
        meaning is None
        and is_numeric
        and (near := difflib.get_close_matches(keyword(column.cell), FIELDS, 1, 0.8))
    ):
        column.role = "ignore"
        raise column.error(
            f"the column {shown(column.name)} would be read as a machine. Did you mean "
            f"{near[0]!r}? If not, give {column.flag('machine')}."
        )


def _names_other_jobs(column: Column, columns: list[Column]) -> bool:
    jobs = [job for job in with_role(columns, "job") if column.is_text and job.has_unique_names]
    is_partly_empty = len(column.values) < len(column.rows)
    return is_partly_empty and any(set(column.values) < set(job.values) for job in jobs)


def _may_be_a_step(column: Column, columns: list[Column]) -> bool:
    """ "Preparación" or "Ready mix", among other machines that go by names."""
    others = [c for c in columns if c.meaning is None and c.is_numeric and c.role is None]
    words = {heading_of(word).meaning for word in words_of(column.name)}
    is_unclear = is_also_a_name(column.name) or (
        column.meaning == "release"
        and None in words
        and not column.heading.is_exact
        and column.heading.unit is None
    )
    return is_unclear and bool(others) and not any(is_machine_name(other.name) for other in others)


def _find_family_column(columns: list[Column], families: Names) -> None:
    """The column whose values the table of setups names, whatever its heading."""
    fitting = [
        column
        for column in columns
        if column.role in (None, "job")
        and column.values
        and (column.is_text or column.meaning in ("job", "order", "item", "attribute", "tool"))
        and 2 * sum(families.get(str(cell)) is not None for cell in column.values)
        > len(column.values)
    ]
    if fitting and not with_role(fitting, "job"):
        fitting[0].role = "family"


def _find_product_column(columns: list[Column], products: Names) -> None:
    """The column whose values have rates. It may be that of the family, or of the jobs."""
    for column in with_role(columns, "machine"):
        raise column.error(
            f"{shown(column.name)} is a machine, and the sheet of rates gives the times too. Keep "
            f"one of them, as with {column.flag('ignore')}."
        )
    if with_role(columns, "product"):
        return

    def fit(column: Column) -> tuple[bool, int]:
        names = [str(detail_in(column.grid, row, column.index)) for row in column.rows]
        count = sum(products.get(name) is not None for name in names)
        return count > 0 and (column.names_products or column.is_text), count

    best = max(undecided(columns) or columns, key=fit)
    headed = [column for column in undecided(columns) if column.names_products]
    if best.role is None and any(fit(best)):
        best.role = "product"
    elif not any(any(fit(column)) for column in columns if column.role in ("family", "job")):
        if not headed:
            raise InputError(
                f"{best.grid.prefix}no column names the products of the sheet of rates, such as "
                f"{shown(products.names[0])}. Add one headed product."
            )
        headed[0].role = "product"


def require_times(columns: list[Column]) -> None:
    if not any(column.role in ("machine", "time") for column in columns):
        raise InputError(
            f"{columns[0].grid.prefix}there is no column of times. Add one headed time, or one for "
            "each machine; or name one with --column HEADING=time."
        )
