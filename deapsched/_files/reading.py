"""What the user has settled about a shop file, and what reading it brought to light."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date

from deapsched._errors import Faults


@dataclass(frozen=True)
class Choices:
    """The arguments of `load`, after the path."""

    format: str | None = None
    charset: str | None = None
    problem: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    instance: int | str | None = None
    start_date: date | str | None = None
    unit: str | None = None


CHOICES = tuple(own.name for own in fields(Choices))


@dataclass
class Reading:
    choices: Choices = field(default_factory=Choices)
    #: How the file was understood: labels, each with its statements.
    notes: dict[str, list[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    #: For a field of the shop, the cell that holds its entry at some indices.
    cells: dict[str, Callable[..., str | None]] = field(default_factory=dict)
    #: A published instance is what it is, however odd its numbers look.
    is_benchmark: bool = False
    #: Whether the file states a format version, as those do that deapsched writes.
    is_versioned: bool = False
    #: Which of a file's several instances was read.
    instance: str | None = None
    #: What the table's shape says about the kind of shop.
    implied_problem: str | None = None
    implied_stages: list[str] | None = None
    has_routes: bool = False
    has_machine_columns: bool = False
    #: The unit in a title such as "All times in minutes".
    title_unit: str | None = None
    #: Whether the processing times state their unit.
    has_stated_unit: bool = False
    #: The keys of `choices.columns` that some sheet had.
    settled: set[str] = field(default_factory=set)

    def is_stored_name(self, heading: str | None, names: list[str]) -> bool:
        """Version 0.1 wrote a name such as "Oven (min)" without quotes. It states no unit."""
        return self.is_versioned and heading in names

    def note(self, label: str, statement: str) -> None:
        if statement not in self.notes.setdefault(label, []):
            self.notes[label].append(statement)

    def doubt(self, message: object) -> None:
        if str(message) not in self.doubts:
            self.doubts.append(str(message))
