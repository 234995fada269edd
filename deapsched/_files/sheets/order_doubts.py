"""Columns of the orders that say something which the plan will not follow."""

from collections.abc import Iterator

from deapsched._errors import InputError, listing, shown
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.column import Column
from deapsched._files.sheets.headings import counts_in_bulk, joined, word_set, words_of
from deapsched._files.sheets.routes import Operation

_STATUS, _CLOSED = word_set(vocabulary.STATUS), word_set(vocabulary.CLOSED_ORDERS)


def unheeded(column: Column, operations: list[Operation]) -> Iterator[InputError]:
    if column.is_settled:
        return
    if column.role == "quantity" and counts_in_bulk(column.name):
        yield column.error(
            f"{shown(column.name)} was read as it stands, so 26 means 26 of what the rates count. "
            f"Give both in one unit. To confirm the reading, give {column.flag('quantity')}."
        )
    if not _STATUS.isdisjoint(words_of(column.name)):
        cells = {own.row: column.grid.rows[own.row].get(column.index) for own in operations}
        closed = [own for own in operations if joined(str(cells[own.row])) in _CLOSED]
        if closed:
            jobs = listing(dict.fromkeys(own.job for own in closed), 5)
            status = shown(cells[closed[0].row])
            yield column.grid.error(
                closed[0].row,
                column.index,
                f"{jobs}: planned in full, although marked {status} or the like. "
                f"Delete such rows. To accept that, give {column.flag('detail')}.",
            )
