"""Rows of the table of jobs that are no jobs: totals, capacities and repeated headers."""

import math
from collections.abc import Sequence
from typing import Any

from deapsched._errors import shown
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.cells import is_amount, is_nothing, roughly
from deapsched._files.sheets.column import Column
from deapsched._files.sheets.grid import Uncalculated
from deapsched._files.sheets.headings import heading_of, is_quoted, joined, word_set, words_of

_CAPACITY = word_set(vocabulary.CAPACITY_ROWS)
_ALSO_PRODUCTS = word_set("step, process, work, charge, phase")
_IF_A_JOB = "If it is a job, rename it, or type double quotes around its name."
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
    words = words_of(cell)
    if any(heading_of(word).meaning == "total" for word in words):
        return "total"
    if words and heading_of(words[0]).meaning == "capacity":
        return "capacity"
    is_plain = heading.is_exact and joined(cell) not in _ALSO_PRODUCTS
    return heading.meaning if heading.meaning in _ADVICE and is_plain else None


def job_rows(columns: Sequence[Column], reading: Reading) -> list[int]:
    """The rows that are jobs or operations."""
    grid, header, rows = columns[0].grid, columns[0].header, columns[0].rows
    timed = [c.index for c in columns if 2 * len(c.numbers) > len(c.values)]
    kept: list[int] = []
    block, whole = _Sums(timed), _Sums(timed)
    for row in rows:
        cells = grid.rows[row]
        # Printed exports repeat the header on each page, and draw lines with dashes.
        is_line = set(cells) != {columns[0].index} and all(map(is_nothing, cells.values()))
        if cells == grid.rows[header] or is_line:
            continue
        if grid.is_transposed and heading_of(cells.get(columns[0].index)).meaning == "other":
            reading.note("skipped", f"{cells[columns[0].index]} (no job)")
            continue
        words = [
            (c, cell) for c, cell in cells.items() if isinstance(cell, str) and not is_amount(cell)
        ]
        column, label = words[0] if words else (None, "")
        names_row = column == min(cells) and (column == columns[0].index or len(words) == 1)
        meaning = label_meaning(label) if names_row else None
        if reading.is_versioned and label:
            pass
        elif _is_total(cells, label, meaning, (block, whole), row == rows[-1] or not names_row):
            reading.note("skipped", f"{grid.place(row, None).removeprefix(grid.prefix)} (totals)")
            reading.doubt(grid.error(row, column, f"this totals row was skipped. {_IF_A_JOB}"))
            block = _Sums(timed)
            continue
        elif meaning and (meaning != "total" or row in rows[-2:] or block.is_below(cells)):
            advice = _ADVICE.get(meaning, "If it is one, delete it.")
            error = grid.error(
                row,
                column,
                f"{shown(label)} looks like a {meaning} row, not a job. {advice} {_IF_A_JOB}",
            )
            if meaning == "capacity" or (meaning in ("stage", "operator") and len(words) > 1):
                reading.faults.add(error)
                continue
            reading.doubt(error)
        kept.append(row)
        block.add(cells)
        whole.add(cells)
    return kept


def _is_total(
    cells: dict[int, Any],
    label: str,
    meaning: str | None,
    above: Sequence["_Sums"],
    may_be_unnamed: bool,
) -> bool:
    """The numbers must bear the label out; without a label, they must be the sums exactly."""
    if meaning != "total":
        has_sums = any(sums.equal(cells, named=False) for sums in above)
        return has_sums and may_be_unnamed and not is_quoted(label)
    is_formula = any(isinstance(cell, Uncalculated) for cell in cells.values())
    is_bare = heading_of(label).is_exact and above[0].is_below(cells)
    return is_formula or is_bare or any(sums.equal(cells, named=True) for sums in above)


class _Sums:
    def __init__(self, columns: list[int]) -> None:
        self._sums, self._count = dict.fromkeys(columns, 0.0), 0

    def add(self, cells: dict[int, Any]) -> None:
        self._count += 1
        for column in self._sums:
            self._sums[column] += roughly(cells.get(column)) or 0

    def is_below(self, cells: dict[int, Any]) -> bool:
        """Whether the row is as large as a total of those before it."""
        stated = [(roughly(cells.get(column)), own) for column, own in self._sums.items()]
        return self._count > 0 and all(number >= 0.9 * own for number, own in stated if number)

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
