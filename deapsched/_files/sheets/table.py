"""A labelled table within a grid: its header, its named columns, and its rows."""

import unicodedata
from collections.abc import Collection, Sequence

from deapsched._errors import InputError, shown, unknown
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.numbers import is_numeric

_ALIASES = {
    "jobs": "job", "job_name": "job", "machines": "machine", "workers": "worker",
    "product_family": "family", "due_date": "due", "due_time": "due",
    "release_date": "release", "release_time": "release",
}  # fmt: skip

_JOB_WORDS = {"order", "orders", "item", "product", "part", "name", "task", "auftrag", "artikel"}


def field_of(cell: object) -> str:
    word = keyword(cell)
    return _ALIASES.get(word, word)


class Table:
    """`fields` are the headings with a meaning of their own. With `open_ended`, others are names.

    `key` is the field that every such table has. Where `any_key` is set and no column has that
    heading, the first column is taken.
    """

    def __init__(
        self,
        grid: Grid,
        key: str,
        fields: Collection[str],
        *,
        open_ended: bool = False,
        any_key: bool = False,
    ) -> None:
        self.grid, known = grid, list(dict.fromkeys([key, *fields]))
        self.header = _header(grid, key, any_key)
        self.rows = [row for row in grid.rows if row > self.header]
        self.field: dict[str, int] = {}
        self.named: dict[str, int] = {}
        headings = grid.rows[self.header]
        first = min(min(grid.rows[row]) for row in [self.header, *self.rows])
        if key not in map(field_of, headings.values()):
            if field_of(headings.get(first)) in known:
                raise grid.error(
                    self.header,
                    first,
                    f"the first column must name the {key}s. Add one headed {key}.",
                )
            self.field[key] = first
        for column in sorted(headings.keys() - self.field.values()):
            word, name = field_of(headings[column]), str(grid.name(self.header, column))
            if word not in known and not open_ended:
                raise grid.error(self.header, column, str(unknown("column", name, known)))
            columns, label = (self.field, word) if word in known else (self.named, name)
            if label in columns:
                raise grid.error(
                    self.header, column, f"{shown(name)} heads two columns. Rename or remove one."
                )
            columns[label] = column
        headed = {*self.field.values(), *self.named.values()}
        for row in self.rows:
            for column in grid.rows[row].keys() - headed:
                raise grid.error(
                    row,
                    column,
                    f"{shown(grid.rows[row][column])} stands in a column without a heading. "
                    "Give it one, or clear it. In a CSV file, look for a separator too many.",
                )

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self.field:
                raise self.grid.error(
                    self.header, None, f"there is no column headed {field}. Add it."
                )

    def text(self, row: int, field: str) -> str:
        name = self.grid.name(row, self.field[field])
        if name is None:
            raise self.grid.error(
                row, self.field[field], f"the {field} is missing. Fill it in, or remove the row."
            )
        return name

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
        """The column of each name, in the names' own order."""
        found: dict[int, int] = {}
        for heading, column in self.named.items():
            if (
                found.setdefault(names.find(heading, self.grid, self.header, column), column)
                != column
            ):
                raise self.grid.error(
                    self.header, column, f"{shown(heading)} heads two columns. Remove one."
                )
        for position, name in enumerate(names.names):
            if position not in found:
                raise self.grid.error(
                    self.header, None, f"the {names.kind} {shown(name)} has no column. Add one."
                )
        return [found[position] for position in range(len(found))]


class Names:
    """Matches a name to the letter or else, if that is clear, apart from case and spacing."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self.names = kind, list(names)
        self._exact = {name: i for i, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        for i, name in enumerate(names):
            self._loose[loosely(name)] = None if loosely(name) in self._loose else i

    def find(self, name: str, grid: Grid, row: int, column: int) -> int:
        position = self._exact[name] if name in self._exact else self._loose.get(loosely(name))
        if position is None:
            raise grid.error(row, column, str(unknown(self.kind, name, self.names)))
        return position


def loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _header(grid: Grid, key: str, any_key: bool) -> int:
    """The header's row. Rows above it are a title, and must not look like data."""
    top = list(grid.rows)[:30]
    width = sorted(len(row) for row in grid.rows.values())[len(grid.rows) // 2] if top else 0

    def is_keyed(row: int) -> bool:
        cells = list(grid.rows[row].values())
        named = key in map(field_of, cells) or (
            key == "job" and any_key and keyword(cells[0]) in _JOB_WORDS
        )
        return named and len(set(cells)) >= min(2, width)

    def has_repeats(row: int) -> bool:
        return len(set(grid.rows[row].values())) < len(grid.rows[row])

    header = next(filter(is_keyed, top), None)
    # A heading merged over several columns has the true header below it.
    while header is not None and has_repeats(header) and header + 1 in top and is_keyed(header + 1):
        header += 1
    guess = _row_of_words(grid, top) if any_key else None
    if guess is not None and (
        header is None or (guess < header and _has_numbers(grid, guess, header))
    ):
        header, above = guess, grid.rows.get(guess - 1, {})
        if len(set(above.values())) >= len(grid.rows[guess]):
            raise grid.error(
                guess,
                None,
                f"this row or the one above could be the header. Write {key!r} in the header's "
                "first cell.",
            )
    if header is None:
        raise InputError(
            f"{grid.prefix}there is no header row. Add one, with {key!r} above the {key}s' names."
        )
    for row in top[: top.index(header)]:
        cells = list(grid.rows[row].values())
        if (
            len(set(cells)) > 1
            and len(cells) >= len(grid.rows[header])
            and all(map(is_numeric, cells[1:]))
        ):
            raise grid.error(
                row,
                None,
                f"this looks like data, above the header in row {header + 1}. Move or remove it.",
            )
    return header


def _has_numbers(grid: Grid, after: int, before: int) -> bool:
    return any(
        sum(map(is_numeric, grid.rows[row].values())) > 1
        for row in grid.rows
        if after < row < before
    )


def _row_of_words(grid: Grid, top: list[int]) -> int | None:
    """The first row without numbers that is as wide as the table below it."""
    for index, row in enumerate(top):
        cells = grid.rows[row]
        if any(map(is_numeric, cells.values())):
            continue
        below = top[index + 1 : index + 6]
        reach = max((max(grid.rows[other]) for other in below), default=0)
        starts_data = bool(below) and any(map(is_numeric, list(grid.rows[below[0]].values())[1:]))
        if (
            starts_data
            and (len(set(cells.values())) > 1 or len(cells) == 1 == reach == max(cells))
            and max(cells) >= min(reach, max(grid.rows[below[0]]))
        ):
            return row
    return None
