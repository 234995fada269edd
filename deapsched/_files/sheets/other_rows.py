"""Rows of the table of jobs that are no jobs: totals, capacities and repeated headers."""

import math
from collections.abc import Sequence
from typing import Any

from deapsched._errors import shown
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.column import Column
from deapsched._files.sheets.grid import Uncalculated
from deapsched._files.sheets.headings import heading_of, is_quoted, joined, word_set, words_of
from deapsched._files.sheets.numbers import is_amount, is_nothing, roughly

_CAPACITY = word_set(vocabulary.CAPACITY_ROWS)
_ADVICE = {
    "capacity": "A limit on every machine's hours is the horizon, on a sheet called shop; the size "
    "of a batch is the capacity, on a sheet called machines.",
    "stage": "Stages go on a sheet called machines, with columns machine and stage.",
    "operator": "Operators go on a sheet called machines, with columns machine and operator.",
    "setup": "Setups go on a sheet called setups, or in a column setup.",
    "downtime": "Downtime goes on a sheet called downtime, with columns machine, start and end.",
    "time": "If the numbers below are rates, add (pcs/h) to the headings and a column quantity.",
}


def label_meaning(cell: Any) -> str | None:
    """What a row is, if its name says that it is no job."""
    if not isinstance(cell, str) or is_quoted(cell) or cell.startswith("="):
        return None
    heading = heading_of(cell)
    if joined(cell.split("(")[0].split("[")[0]) in _CAPACITY:
        return "capacity"
    if any(
        heading_of(word).meaning == "total" and word not in ("media", "mean")
        for word in words_of(cell)
    ):
        return "total"
    is_plain = heading.is_exact or heading.meaning == "capacity"
    return heading.meaning if heading.meaning in (*_ADVICE, "total") and is_plain else None


def job_rows(columns: Sequence[Column], reading: Reading) -> list[int]:
    """The rows that are jobs or operations."""
    grid, header, rows = columns[0].grid, columns[0].header, columns[0].rows
    timed = [c.index for c in columns if 2 * len(c.numbers) > len(c.values)]
    kept: list[int] = []
    block, whole = _Sums(timed), _Sums(timed)
    for row in rows:
        cells = grid.rows[row]
        # Printed exports repeat the header on each page, and draw lines with dashes.
        if cells == grid.rows[header] or (len(cells) > 1 and all(map(is_nothing, cells.values()))):
            continue
        if grid.is_transposed and heading_of(cells.get(columns[0].index)).meaning == "other":
            reading.note("skipped", f"{cells[columns[0].index]} (no job)")
            continue
        words = [
            (c, cell) for c, cell in cells.items() if isinstance(cell, str) and not is_amount(cell)
        ]
        column, label = words[0] if words else (None, "")
        meaning = label_meaning(label)
        is_first = column == min(cells) and (column == columns[0].index or len(words) == 1)
        is_sum = any(own.equal(cells, named=meaning == "total") for own in (block, whole))
        if meaning == "total" and is_first:
            is_sum |= len(words_of(label)) == 1 or heading_of(label).is_exact
            is_sum |= any(isinstance(cell, Uncalculated) for cell in cells.values())
        elif is_sum:
            is_sum = (row == rows[-1] or columns[0].index not in cells) and not is_quoted(label)
        if is_sum and not (reading.is_versioned and label):
            reading.note("skipped", f"{grid.place(row, None).removeprefix(grid.prefix)} (totals)")
            reading.doubt(
                grid.error(
                    row,
                    column,
                    "this totals row was skipped. If it is a job, rename it.",
                )
            )
            block = _Sums(timed)
            continue
        if meaning and is_first:
            error = grid.error(
                row,
                column,
                f"{shown(label)} looks like a {meaning} row, not a job. "
                f"{_ADVICE.get(meaning, 'Delete it.')} If it is a job, rename it.",
            )
            if meaning in ("capacity", "stage", "operator") and not reading.is_versioned:
                reading.faults.add(error)
                continue
            reading.doubt(error)
        kept.append(row)
        block.add(cells)
        whole.add(cells)
    return kept


class _Sums:
    def __init__(self, columns: list[int]) -> None:
        self._sums, self._count = dict.fromkeys(columns, 0.0), 0

    def add(self, cells: dict[int, Any]) -> None:
        self._count += 1
        for column in self._sums:
            self._sums[column] += roughly(cells.get(column)) or 0

    def equal(self, cells: dict[int, Any], *, named: bool) -> bool:
        """Without the word "total", it takes more to rule out chance."""
        first = next(
            ((n, own) for c, own in self._sums.items() if (n := roughly(cells.get(c)))), None
        )
        if not named and not (first and math.isclose(*first, rel_tol=1e-6)):
            return False
        stated = {c: number for c in self._sums if (number := roughly(cells.get(c)))}
        hits = sum(
            math.isclose(number, self._sums[c], rel_tol=1e-6) for c, number in stated.items()
        )
        if named:
            return hits > 0 and 2 * hits >= len(stated)
        return self._count >= 3 and hits > 1 and hits == len(stated)


def is_sum_of_the_rest(times: list[list[float | None]]) -> bool:
    sums = _Sums(list(range(len(times[0]))))
    for row in times[:-1]:
        sums.add(dict(enumerate(row)))
    return sums.equal(dict(enumerate(times[-1])), named=False)
