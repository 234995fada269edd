"""A plan's lots in pieces, from which the orders' quantities can be read back."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping

from deapsched._errors import shown
from deapsched._files.json_files import Document
from deapsched._files.sheets.cells import roughly
from deapsched._files.sheets.grid import keyword
from deapsched._files.sheets.table import Table

LOT_SIZE = "lot size"
# A smaller quantity is more likely in tonnes than in pieces.
_FEWEST_PIECES = 100
# A table that was saved as it was shown has its shares to this step.
_SHOWN_SHARE = 0.001


def lot_sizes(
    lots: Iterable[tuple[str, float]], quantity: Mapping[str, float]
) -> list[float | None]:
    """For pairs of a job and a share. They are rounded so that they add up to the quantity."""
    made, sizes = defaultdict[str, float](float), list[float | None]()
    for job, share in lots:
        before, whole = made[job], quantity.get(job)
        made[job] += share * (whole or 0)
        digits = None if _is_in_pieces(whole or 0) else 3
        size = round(round(made[job], digits) - round(before, digits), digits)
        sizes.append(None if whole is None else size)
    return sizes


def _is_in_pieces(quantity: float) -> bool:
    return quantity % 1 == 0 and quantity >= _FEWEST_PIECES


def read_quantities(table: Table, tasks: Mapping[int, Document], source: str) -> dict[str, float]:
    """`tasks` are by their row. An order whose sizes and shares disagree is left out."""
    grid = table.grid
    headed = [
        c for c, cell in grid.rows[table.header].items() if keyword(str(cell)) == keyword(LOT_SIZE)
    ]
    lots, quantity = defaultdict(list), {}
    for row, task in tasks.items() if headed and "share" in table.field else ():
        lots[task["job"]].append(
            (row, task.get("share", 1), roughly(grid.rows[row].get(headed[0])))
        )
    for job, own in lots.items():
        rows, shares, sizes = zip(*own)
        if None in sizes or abs(sum(shares) - 1) > len(own) * _SHOWN_SHARE:
            continue
        whole = round(sum(sizes), 3)
        room = _SHOWN_SHARE * (whole + 1) + _is_in_pieces(whole)
        if all(abs(size - share * whole) <= room for share, size in zip(shares, sizes)):
            quantity[job] = whole
        else:
            warnings.warn(
                f"{source}: {grid.place(rows[0], headed[0])}: the lot sizes of {shown(job)} do not "
                "agree with its shares. Only the shares and times are read, so change those.",
                stacklevel=2,
            )
    return quantity
