"""A column of the table of jobs, with the evidence by which its role is judged."""

import shlex
import statistics
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from deapsched._errors import InputError, shown, unknown
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_amount, is_date, is_nothing, roughly
from deapsched._files.sheets.grid import Grid, letters
from deapsched._files.sheets.headings import (
    Heading,
    heading_of,
    joined,
    without_unit,
    word_set,
    words_of,
)
from deapsched._files.sheets.table import loosely

#: The roles that a user can give to a column, and how the summary words them.
ROLES = {
    "job": "the jobs' names",
    "machine": "the time on that machine",
    "time": "the processing time",
    "machine_name": "the machine that the row is for",
    "eligible": "whether that machine can run the job",
    "stage": "the stage that the row is for",
    "step": "the order of a job's operations",
    "quantity": "the number of pieces",
    "product": "what the job makes",
    "family": "the product family",
    "setup": "the setup time before the job",
    "release": "the earliest start",
    "due": "the due time",
    "weight": "the priority",
    "after": "the jobs that must end before it starts",
    "tool": "what only one job at a time can use",
    "skip": "the stages that it skips",
    "min_share": "the smallest share of a lot",
    "detail": "carried to the plan",
    "ignore": "skipped",
}

_PRODUCTS = word_set(vocabulary.PRODUCTS)
_TICKS = {*vocabulary.CAN.split(", "), *vocabulary.CANNOT.split(", "), "0"}


@dataclass(eq=False)
class Column:
    grid: Grid
    header: int
    index: int
    rows: list[int]
    role: str | None = None
    #: Whether the user gave the role, which ends all doubt about it.
    is_settled: bool = False
    #: Whether outputs show it as it was typed, whatever its role.
    is_also_a_detail: bool = False

    @property
    def cell(self) -> Any:
        return self.grid.rows[self.header].get(self.index)

    @cached_property
    def name(self) -> str:
        return self.grid.name(self.header, self.index) or ""

    @property
    def label(self) -> str:
        return self.name or self.grid.place(None, self.index).removeprefix(self.grid.prefix)

    @cached_property
    def heading(self) -> Heading:
        return heading_of(self.cell)

    @property
    def has_bare_rate(self) -> bool:
        """Whether it is headed like "Output" or "Speed", which may as well name a machine."""
        return self.heading.measure == "rate" and self.heading.is_exact and not self.heading.unit

    def take_as_name(self) -> None:
        """The heading is a machine's name, and says nothing of a rate or a unit."""
        self.heading = Heading(None)

    @property
    def meaning(self) -> str | None:
        return self.heading.meaning

    @cached_property
    def values(self) -> list[Any]:
        cells = (self.grid.rows[row].get(self.index) for row in self.rows)
        return [cell for cell in cells if not is_nothing(cell)]

    @cached_property
    def numbers(self) -> list[float]:
        return [number for cell in self.values if (number := roughly(cell)) is not None]

    @cached_property
    def is_text(self) -> bool:
        """A single number among the words is enough to make the words faults instead."""
        return bool(self.values) and not any(map(is_amount, self.values))

    @property
    def is_numeric(self) -> bool:
        return bool(self.values) and not self.is_text

    @property
    def is_ticks(self) -> bool:
        return all(str(cell).lower() in _TICKS for cell in self.values)

    @property
    def is_dates(self) -> bool:
        return bool(self.values) and all(map(is_date, self.values))

    @property
    def names_products(self) -> bool:
        return self.meaning == "item" and any(word in _PRODUCTS for word in words_of(self.name))

    @property
    def has_unique_names(self) -> bool:
        return len(set(map(str, self.values))) == len(self.rows)

    @property
    def counts_the_rows(self) -> bool:
        count = len(self.rows)
        return self.numbers in (list(range(count)), list(range(1, count + 1)))

    @property
    def looks_like_codes(self) -> bool:
        """Whole numbers from 1 without a gap, as when things are numbered."""
        distinct = sorted(set(self.numbers))
        return len(self.numbers) >= 3 and distinct == list(range(1, len(distinct) + 1))

    @property
    def typical(self) -> float:
        return statistics.median([number for number in self.numbers if number > 0] or [0])

    def flag(self, role: str) -> str:
        """The option that gives this column a role, ready to be pasted into a shell."""
        return f"--column {shlex.quote(f'{self.name or letters(self.index)}={role}')}"

    def error(self, message: str) -> InputError:
        return self.grid.error(self.header, self.index, message)

    def skip(self, reading: Reading, reason: str) -> None:
        """It plays no part in the search; but unless the user ruled it out, outputs show it."""
        is_carried = bool(self.name and self.values) and not self.is_settled
        self.role, self.is_also_a_detail = "ignore", is_carried
        reading.note("skipped", f"{self.label} ({reason})")

    def skip_in_doubt(self, reading: Reading, reason: str, remedy: str) -> None:
        self.skip(reading, "no machine")
        reading.doubt(
            self.error(f"{shown(self.label)} is no machine and was skipped: {reason}. {remedy}")
        )


def undecided(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.role is None]


def with_role(columns: list[Column], role: str) -> list[Column]:
    return [column for column in columns if column.role == role]


def chosen_role(name: str, index: int | None, reading: Reading) -> str | None:
    """The role that the user gave to a heading or, where there is none, to the column's letter."""
    given = reading.choices.columns
    spellings = (str, loosely, lambda text: joined(without_unit(text)))
    keys = [key for spell in spellings for key in given if name and spell(key) == spell(name)]
    if not name and index is not None:
        keys = [key for key in given if key.upper() == letters(index)]
    if not keys:
        return None
    reading.settled.add(keys[0])
    role = given[keys[0]].strip().lower().replace("-", "_")
    if role not in ROLES:
        raise unknown("role", given[keys[0]], ROLES)
    return role
