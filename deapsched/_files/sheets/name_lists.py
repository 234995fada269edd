"""Several names in one cell, as in "A-1, A-2". A name with a separator stands in JSON's quotes."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress

from deapsched._errors import unknown
from deapsched._files.sheets.cells import is_nothing
from deapsched._files.sheets.grid import Grid, quoted
from deapsched._files.sheets.table import Names

_PART = re.compile(r'\s*("(?:[^"\\]|\\.)*"(?=\s*(?:[,;\n]|$))|[^,;\n]+)')


def names_in(grid: Grid, row: int, column: int, known: Names) -> list[str]:
    cell, whole = grid.rows[row].get(column), grid.name(row, column)
    if whole is None or (is_nothing(cell) and known.get(whole) is None):
        return []
    parts = (
        [whole]
        if known.get(whole) is not None
        else parts_of(cell if isinstance(cell, str) else whole)
    )
    for part in parts if known.kind == "job" else ():
        if known.get(part) is None:
            remedy = "If it is done and its row is gone, remove it here too."
            raise grid.error(row, column, f"{unknown('job', part, known.names)} {remedy}")
    return [known.names[known.find(part, grid, row, column)] for part in parts]


def parts_of(text: str) -> list[str]:
    parts = [part.strip() for part in _PART.findall(text) if part.strip()]
    for position, part in enumerate(parts):
        with suppress(ValueError):
            parts[position] = json.loads(part) if part[0] == '"' else part
    return parts


def cell_of(names: Sequence[str], known: Names) -> str | None:
    is_plain = [name == quoted(name) and not re.search("[,;]", name) for name in names]
    if all(is_plain) and (len(names) < 2 or known.get(", ".join(names)) is None):
        return ", ".join(names) or None
    return ", ".join(quoted(name, always=True) for name in names)
