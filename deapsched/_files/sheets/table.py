"""A labelled table within a grid: its header, its named columns, and its rows."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from deapsched._errors import InputError, shown, unknown
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.header_row import header_row
from deapsched._files.sheets.headings import heading_of, is_quoted, without_unit

_ALIASES = {
    "jobs": "job", "job_name": "job", "machines": "machine", "workers": "worker",
    "product_family": "family", "due_date": "due", "due_time": "due",
    "release_date": "release", "release_time": "release",
}  # fmt: skip


def field_of(cell: object) -> str:
    """The field that a heading names beyond doubt, whatever the machines are called."""
    word = keyword(cell)
    return _ALIASES.get(word, word)


class Table:
    """`fields` are the headings with a meaning of their own. With `open_ended`, others are names.

    `key` is the field that every such table has. Where `any_key` is set and no column has that
    heading, the first column is taken. A field without a column of its own name takes one whose
    meaning `synonyms` maps to it, unless that heading is one of `names`.
    """

    def __init__(
        self,
        grid: Grid,
        key: str,
        fields: Collection[str],
        *,
        open_ended: bool = False,
        any_key: bool = False,
        synonyms: Mapping[str, str] = {},
        names: Collection[str] = (),
    ) -> None:
        self.grid, known = grid, list(dict.fromkeys([key, *fields]))
        taken = set(map(loosely, names))

        def synonym(cell: Any) -> str | None:
            is_name = loosely(without_unit(str(cell))) in taken or loosely(str(cell)) in taken
            return None if is_name else synonyms.get(heading_of(cell).meaning or "")

        def has_key(cells: list[Any]) -> bool:
            return key in map(field_of, cells) or (
                (len(cells) > 1 or len(grid.rows) > 1) and key == synonym(cells[0]) and not is_named
            )

        is_named = any(
            key in map(field_of, grid.rows[row].values()) for row in list(grid.rows)[:30]
        )
        self.header = header_row(grid, key, has_key, any_key)
        self.rows = [row for row in grid.rows if row > self.header]
        self.field: dict[str, int] = {}
        self.named: dict[str, int] = {}
        headings = grid.rows[self.header]
        words = {column: field_of(cell) for column, cell in headings.items()}
        for column, cell in headings.items():
            if (
                words[column] not in known
                and (field := synonym(cell))
                and field not in words.values()
            ):
                words[column] = field
        first = min(min(grid.rows[row]) for row in [self.header, *self.rows])
        if key not in words.values():
            if words.get(first) in known:
                raise grid.error(
                    self.header,
                    first,
                    f"the first column must name the {key}s. Add one headed {key}.",
                )
            self.field[key] = first
        for column in sorted(headings.keys() - self.field.values()):
            word, name = words[column], str(grid.name(self.header, column))
            if word not in known and not open_ended:
                raise grid.error(self.header, column, str(unknown("column", name, known)))
            columns, label = (self.field, word) if word in known else (self.named, name)
            if label in columns:
                raise repeated_heading(grid, self.header, column)
            columns[label] = column
        require_headings(grid, self.rows, {*self.field.values(), *self.named.values()})

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self.field:
                raise self.grid.error(
                    self.header, None, f"there is no column headed {field}. Add it."
                )

    def unit(self, column: int) -> str | None:
        return heading_of(self.grid.rows[self.header].get(column)).unit

    def text(self, row: int, field: str) -> str:
        return required_name(self.grid, row, self.field[field], field)

    def labels(self, field: str) -> list[str]:
        return labels(self.grid, self.rows, self.field[field], field)

    def unique(self, field: str) -> list[str]:
        """The names in a column, each of which may stand only once."""
        seen: dict[str, int] = {}
        for row in self.rows:
            if seen.setdefault(name := self.text(row, field), row) != row:
                raise self.grid.error(
                    row,
                    self.field[field],
                    f"{shown(name)} is in row {seen[name] + 1} too. Give each {field} its own "
                    "name.",
                )
        if not seen:
            raise self.grid.error(
                self.header, None, f"no {field} stands below this header. Add a row for each."
            )
        return list(seen)

    def lookup(self, row: int, field: str, names: "Names") -> int:
        return names.find(self.text(row, field), self.grid, row, self.field[field])

    def columns_for(self, names: "Names") -> list[int]:
        return names.columns(self.named, self.grid, self.header)


class Names:
    """Matches a name to the letter or else, if that is clear, apart from case, spacing and unit."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self.names = kind, list(names)
        self._exact = {name: i for i, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        self._bare: dict[str, int | None] = {}
        for i, name in enumerate(names):
            for index, key in ((self._loose, loosely(name)), (self._bare, _bare(name))):
                index[key] = None if key in index else i

    def get(self, name: str) -> int | None:
        if name in self._exact:
            return self._exact[name]
        return self._loose.get(loosely(name), self._bare.get(_bare(name)))

    def find(self, name: str, grid: Grid, row: int, column: int) -> int:
        position = self.get(name)
        if position is None:
            raise grid.error(row, column, str(unknown(self.kind, name, self.names)))
        return position

    def columns(self, headed: Mapping[str, int], grid: Grid, header: int) -> list[int]:
        """The column of each name, in the names' own order."""
        found: dict[int, int] = {}
        for heading, column in headed.items():
            if found.setdefault(self.find(heading, grid, header, column), column) != column:
                raise repeated_heading(grid, header, column)
        for position, name in enumerate(self.names):
            if position not in found:
                raise grid.error(
                    header, None, f"the {self.kind} {shown(name)} has no column. Add one."
                )
        return [found[position] for position in range(len(found))]


def loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _bare(name: str) -> str:
    return loosely(without_unit(name))


def required_name(grid: Grid, row: int, column: int, what: str) -> str:
    name = grid.name(row, column)
    if name is None:
        raise grid.error(row, column, f"the {what} is missing. Fill it in.")
    return name


def labels(grid: Grid, rows: Sequence[int], column: int, what: str) -> list[str]:
    """A column of repeating names. Spellings that differ in case or spacing alone are one name."""
    spelling: dict[str, str] = {}
    names = [required_name(grid, row, column, what) for row in rows]
    return [
        name if is_quoted(grid.rows[row][column]) else spelling.setdefault(loosely(name), name)
        for name, row in zip(names, rows)
    ]


def repeated_heading(grid: Grid, header: int, column: int) -> InputError:
    name = shown(grid.name(header, column))
    return grid.error(header, column, f"{name} heads two columns. Rename one of them.")


def require_headings(grid: Grid, rows: Sequence[int], headed: set[int]) -> None:
    for row in rows:
        for column in grid.rows[row].keys() - headed:
            raise grid.error(
                row,
                column,
                f"{shown(grid.rows[row][column])} stands in a column without a heading. "
                "Give it one, or clear it. In a CSV file, look for a separator too many.",
            )
